import type { HasXY } from "../hub/fields";
import type { Mask } from "../hub/mask";
import type { Mount } from "../ui/view";
import { Axes, type Axis, extentOf } from "./axes";
import { AxisZoom } from "./axis-zoom";
import { Cloud } from "./cloud";
import type { Context, Layer } from "./layer";
import { Plot, type PlotSpec, SHAPE_TOOLS } from "./plot";
import type { Point, Region } from "./region";

/** A plot whose marks are dots: in one cloud, or in several of which a gesture addresses the nearest. */
export abstract class CloudPlot<S extends PlotSpec> extends Plot<S> {
  protected clouds: Cloud[] = [];

  private readonly zoom?: AxisZoom;

  constructor(mount: Mount, zooms = true) {
    super(mount, zooms ? [...SHAPE_TOOLS, "pan"] : SHAPE_TOOLS);
    if (zooms) this.zoom = new AxisZoom(this);
  }

  /** Draw the axes of one cloud that fills the stage, as far as it is zoomed. */
  protected oneCloud(context: Context, x: ArrayLike<number>, y: ArrayLike<number>, across: Axis, up: Axis): Axes {
    const shown = this.zoom?.extents(across.extent, up.extent) ?? { x: across.extent, y: up.extent };
    const axes = Axes.within(context, this.bounds, { ...across, extent: shown.x }, { ...up, extent: shown.y });
    axes.draw(context, this.theme);
    this.zoom?.drawn(axes, x, y);
    this.clouds = [new Cloud(axes, x, y)];
    return axes;
  }

  protected cloudAt([x, y]: Point): Cloud {
    const away = ({ axes: { box } }: Cloud) =>
      Math.max(box.left - x, 0, x - box.right) + Math.max(box.top - y, 0, y - box.bottom);
    return this.clouds.reduce((nearest, cloud) => (away(cloud) < away(nearest) ? cloud : nearest));
  }

  protected paint(layer: Layer, only?: Mask): void {
    const ring = this.spec.classes && this.theme.ink;
    for (const cloud of this.clouds)
      cloud.paint(layer, only ? this.pickedPalette : this.palette, only, ring, this.shown);
  }

  protected pick(point: Point): number {
    return this.clouds.length ? this.cloudAt(point).pick(point) : -1;
  }

  within(region: Region): Mask {
    const { left, top, right, bottom } = region.box;
    return this.cloudAt([(left + right) / 2, (top + bottom) / 2]).within(region);
  }

  protected override outline(context: Context, unit: number): void {
    for (const cloud of this.clouds) cloud.outline(context, unit);
  }
}

/** One variable against another. */
export class XYPlot<S extends PlotSpec & HasXY> extends CloudPlot<S> {
  protected arrange({ context }: Layer): void {
    const { spec } = this;
    const [x, y] = [this.now(spec.x), this.now(spec.y)];
    const across = { extent: extentOf(x), title: spec.across, log: spec.logs?.[0] };
    this.oneCloud(context, x, y, across, { extent: extentOf(y), title: spec.up, log: spec.logs?.[1] });
  }
}
