import type { Mask } from "../hub/mask";
import type { Numbers } from "../hub/model";
import type { Mount } from "../ui/view";
import { Axes, extentOf } from "./axes";
import { Cloud } from "./cloud";
import type { Context, Layer } from "./layer";
import { Plot, type PlotSpec, SHAPE_TOOLS } from "./plot";
import type { Point, Region } from "./region";

/** A plot whose marks are dots: in one cloud, or in several of which a gesture addresses the nearest. */
export abstract class CloudPlot<S extends PlotSpec> extends Plot<S> {
  protected clouds: Cloud[] = [];

  constructor(mount: Mount) {
    super(mount, SHAPE_TOOLS);
  }

  protected cloudAt([x, y]: Point): Cloud {
    const away = ({ axes: { box } }: Cloud) =>
      Math.max(box.left - x, 0, x - box.right) + Math.max(box.top - y, 0, y - box.bottom);
    return this.clouds.reduce((nearest, cloud) => (away(cloud) < away(nearest) ? cloud : nearest));
  }

  protected paint(layer: Layer, only?: Mask): void {
    const ring = this.spec.classes && this.theme.ink;
    for (const cloud of this.clouds) cloud.paint(layer, only ? this.pickedPalette : this.palette, only, ring);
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

export interface XYSpec extends PlotSpec {
  x: Numbers;
  y: Numbers;
  across: string;
  up: string;
}

/** One variable against another. */
export class XYPlot<S extends XYSpec> extends CloudPlot<S> {
  protected arrange({ context }: Layer): void {
    const { spec } = this;
    const [x, y] = [this.now(spec.x), this.now(spec.y)];
    const across = { extent: extentOf(x), title: spec.across };
    const axes = Axes.within(context, this.bounds, across, { extent: extentOf(y), title: spec.up });
    axes.draw(context, this.theme);
    this.clouds = [new Cloud(axes, x, y)];
  }
}
