import { type Box, type Layer, stroke } from "../../canvas/layer";
import { nearestDot, type Point } from "../../canvas/region";
import { Drawing } from "../../geo/drawing";
import { GeoPlot } from "../../geo/geo-plot";
import { Shapes, unproject } from "../../geo/shapes";
import type { SpreadFields } from "../../hub/fields";
import { type Mask, maskOf } from "../../hub/mask";
import type { Change, Mount, Spec } from "../../ui/view";
import { withDescendants } from "./lineage";

export default class Spread extends GeoPlot<Spec & SpreadFields> {
  private readonly window = new Shapes(this.spec.window);
  private readonly areas = new Shapes(this.spec.areas.shapes);

  constructor(mount: Mount) {
    super(mount);
    this.stage.addEventListener("dblclick", (event) => {
      const area = this.areaAt(this.brush.locate(event));
      if (area >= 0) this.navigation.show(this.areas.boxOf(area));
    });
  }

  protected override extent(): Box {
    return this.window.boxOf(0);
  }

  protected override arrange(back: Layer, change: Change): void {
    super.arrange(back, change);
    if (!this.drawing) return;
    const { context } = back;
    const { areas, theme } = this;
    const { camera } = this.drawing;
    const [drawing, visible] = [new Drawing(areas, camera, this.bounds), unproject(this.bounds, camera)];
    const trace = (wanted: (since: number) => boolean) => () =>
      this.spec.areas.since.forEach(
        (since, area) => void (wanted(since) && areas.near(area, visible) && drawing.trace(context, area)),
      );
    stroke(
      context,
      theme.quietMark,
      1,
      trace((since) => since < this.step),
    );
    stroke(
      context,
      theme.muted,
      1,
      trace((since) => since === this.step),
    );
    context.fillStyle = "rgba(128,140,160,0.14)";
    context.fill();
  }

  /** An event right under the pointer, or else the smallest subarea there; with all its descendants. */
  override clicked(point: Point): Mask {
    const exact = this.drawing ? nearestDot(this.drawing.x, this.drawing.y, point, 3) : -1;
    const owner = exact >= 0 ? exact : (this.spec.areas.owners[this.areaAt(point)] ?? -1);
    const event = owner >= 0 ? owner : this.pick(point);
    return withDescendants(maskOf(this.hub.count, event < 0 ? [] : [event]), this.spec);
  }

  private get step(): number {
    return this.spec.first + this.frame;
  }

  private areaAt(point: Point): number {
    const { drawing, areas } = this;
    return drawing
      ? this.spec.areas.since.findLastIndex(
          (since, area) => since <= this.step && areas.covers(area, drawing.camera, point),
        )
      : -1;
  }
}
