import type { Context, Layer } from "../../canvas/layer";
import { SHAPE_TOOLS } from "../../canvas/plot";
import type { Point } from "../../canvas/region";
import { Shapes, unproject } from "../../geo/shapes";
import type { CartogramFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import type { Tip } from "../../ui/tooltip";
import type { Change, Mount, Spec } from "../../ui/view";
import { RateMap, type ScanWindow } from "./rate-map";
import { areaInside, EVERYWHERE } from "./scan-window";

export default class Cartogram extends RateMap<Spec & CartogramFields> {
  private readonly own = new Shapes(this.spec.shapes);
  private readonly areas = Float64Array.from(this.spec.cases, (_, unit) => areaInside(this.own, unit, EVERYWHERE));
  private readonly areaEach =
    this.areas.reduce((a, b) => a + b) /
    this.spec.population.reduce((sum, people, unit) => sum + (this.areas[unit] ? people : 0), 0);

  constructor(mount: Mount) {
    super(mount, ["window", ...SHAPE_TOOLS]);
  }

  protected override shapes(): Shapes {
    return this.own;
  }

  protected override arrange(back: Layer, change: Change): void {
    super.arrange(back, change);
    this.rates.pixelsEach.set(this.areaEach * (this.drawing?.camera.scale ?? 0) ** 2);
    this.rates.window.set(this.windowAt(this.pointer));
  }

  override pointed(point: Point | undefined): void {
    super.pointed(point);
    this.rates.window.set(this.windowAt(point));
    if (this.rates.window.value) this.hub.hovered.set(-1);
  }

  /** The window takes the districts that it mostly covers, and the one under the pointer. */
  override clicked(point: Point): Mask {
    const [window, under] = [this.windowAt(point), this.pick(point)];
    if (!window || under < 0) return super.clicked(point);
    return maskWhere(this.hub.count, (unit) => unit === under || this.covered(unit, window) > this.areas[unit] / 2);
  }

  protected override tip(point: Point): Tip | undefined {
    return this.brush.tool === "window" ? undefined : super.tip(point);
  }

  protected override overlay(layer: Layer): void {
    const window = this.rates.window.value;
    if (window) {
      const { context } = layer;
      context.beginPath();
      this.traceWindow(context, window);
      context.fillStyle = this.palette.colors[this.spec.breaks.filter((each) => each < window.rate).length];
      context.fill();
    }
    super.overlay(layer);
  }

  protected traceWindow(context: Context, { box }: ScanWindow): void {
    if (!this.drawing) return;
    const { scale, x, y } = this.drawing.camera;
    context.rect(
      x + scale * box.left,
      y + scale * box.top,
      scale * (box.right - box.left),
      scale * (box.bottom - box.top),
    );
  }

  private covered(unit: number, { box }: Pick<ScanWindow, "box">): number {
    return this.own.near(unit, box) ? areaInside(this.own, unit, box) : 0;
  }

  private windowAt(point: Point | undefined): ScanWindow | undefined {
    if (!point || !this.drawing || this.brush.tool !== "window") return undefined;
    const { camera } = this.drawing;
    const half = (camera.scale * Math.sqrt(this.rates.windowPopulation.value * this.areaEach)) / 2;
    const box = unproject(
      { left: point[0] - half, top: point[1] - half, right: point[0] + half, bottom: point[1] + half },
      camera,
    );
    const { cases, population } = this.spec;
    let [area, weighted] = [0, 0];
    for (let unit = 0; unit < cases.length; unit++) {
      const part = this.covered(unit, { box });
      if (!part) continue;
      area += part;
      weighted += (part * cases[unit]) / population[unit];
    }
    return area > 1e-12 ? { box, population: area / this.areaEach, rate: weighted / area } : undefined;
  }
}
