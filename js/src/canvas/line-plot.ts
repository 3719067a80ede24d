import { type Mask, maskWhere, sizeOf } from "../hub/mask";
import type { Mount } from "../ui/view";
import type { Tool } from "./brush";
import { type Context, type Layer, polyline, stroke } from "./layer";
import { Plot, type PlotSpec } from "./plot";
import { distanceToSegment, type Point, type Region } from "./region";

/** Lines in one path do not darken where they overlap, so they are stroked a few at a time. */
const MOST_STROKES = 400;

/** A plot with a line for each unit, through the same columns. */
export abstract class LinePlot<S extends PlotSpec> extends Plot<S> {
  /** The x of each column, and in each the y of every unit. */
  protected xs: number[] = [];
  protected ys: Float32Array[] = [];

  constructor(mount: Mount, more: Tool[] = []) {
    super(mount, ["point", "rectangle", "line", ...more]);
  }

  protected paint(layer: Layer, only?: Mask): void {
    const { context } = layer;
    const count = only ? sizeOf(only) : this.hub.count;
    const together = Math.ceil(count / MOST_STROKES);
    const color = only ? this.theme.accent : this.theme.mark;
    context.globalAlpha = Math.max(only ? 0.2 : 0.1, Math.min(only ? 1 : 0.7, (only ? 6 : 4) / Math.sqrt(count)));
    for (let unit = 0; unit < this.hub.count; ) {
      stroke(context, color, count > 200 ? 1 / layer.ratio : only ? 1.6 : 1.1, () => {
        for (let drawn = 0; drawn < together && unit < this.hub.count; unit++) {
          if (only && !only[unit]) continue;
          this.outline(context, unit);
          drawn++;
        }
      });
    }
    context.globalAlpha = 1;
  }

  protected override outline(context: Context, unit: number): void {
    polyline(
      context,
      this.xs.length,
      (at) => this.xs[at],
      (at) => this.ys[at][unit],
    );
  }

  protected pick([x, y]: Point): number {
    const { xs, ys } = this;
    let [nearest, least] = [-1, 5];
    for (const at of this.gaps(x - least, x + least)) {
      for (let unit = 0; unit < this.hub.count; unit++) {
        const distance = distanceToSegment(x, y, xs[at], ys[at][unit], xs[at + 1], ys[at + 1][unit]);
        if (distance < least) [nearest, least] = [unit, distance];
      }
    }
    return nearest;
  }

  within(region: Region): Mask {
    const { xs, ys } = this;
    const gaps = this.gaps(region.box.left, region.box.right);
    const hits = (unit: number, at: number) => {
      const [from, to] = [ys[at][unit], ys[at + 1][unit]];
      if (!Number.isNaN(from + to)) return region.touches(xs[at], from, xs[at + 1], to);
      return region.contains(xs[at], from) || region.contains(xs[at + 1], to);
    };
    return maskWhere(this.hub.count, (unit) => gaps.some((at) => hits(unit, at)));
  }

  /** The gaps between columns that reach into a range of x. */
  private gaps(left: number, right: number): number[] {
    return [...this.xs.keys()].filter((at) => this.xs[at] <= right && this.xs[at + 1] >= left);
  }
}
