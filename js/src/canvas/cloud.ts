import type { Hub } from "../hub/hub";
import type { Mask } from "../hub/mask";
import type { Theme } from "../ui/theme";
import { type Axes, project } from "./axes";
import { type Palette, plainPalette } from "./classes";
import { type Fit, Fits, fitLine } from "./fit";
import { type Context, clipped, dotStyle, inBox, type Layer, segment, stroke } from "./layer";
import { dotsWithin, nearestDot, type Point, type Region } from "./region";

export interface NamedFit extends Fit {
  name: string;
  color: string;
}

/** A dot for each unit on a pair of axes, with fitted lines. */
export class Cloud {
  readonly px: Float32Array;
  readonly py: Float32Array;
  private readonly radius: number;
  private readonly opacity: number;
  private fitted?: Fits;

  constructor(
    readonly axes: Axes,
    readonly x: ArrayLike<number>,
    readonly y: ArrayLike<number>,
  ) {
    [this.px, this.py] = [project(x, axes.x), project(y, axes.y)];
    // What a zoom has left outside the axes can be neither seen nor brushed.
    for (let unit = 0; unit < x.length; unit++)
      if (!inBox(axes.box, this.px[unit], this.py[unit])) this.px[unit] = Number.NaN;
    [this.radius, this.opacity] = dotStyle(x.length, axes.area);
  }

  /** Classed dots are opaque, and the selected ones have a `ring`. */
  paint(layer: Layer, palette: Palette, only?: Mask, ring?: string, shown?: Mask): void {
    const { px, py, radius } = this;
    if (only && ring) layer.dots(px, py, radius + 1.5, plainPalette(px.length, ring), 1, only);
    layer.dots(px, py, radius + (only ? 0.3 : 0), palette, only || ring ? 1 : this.opacity, only ?? shown);
  }

  pick(point: Point): number {
    return nearestDot(this.px, this.py, point);
  }

  within(region: Region): Mask {
    return dotsWithin(this.px, this.py, region);
  }

  outline(context: Context, unit: number): void {
    context.moveTo(this.px[unit] + this.radius + 2, this.py[unit]);
    context.arc(this.px[unit], this.py[unit], this.radius + 2, 0, 2 * Math.PI);
  }

  /** Draw and return the fits for all units, the selected and the rest. Those that do not exist have a NaN slope. */
  fits(context: Context, hub: Hub, theme: Theme): NamedFit[] {
    this.fitted ??= new Fits(this.x, this.y);
    const [selection, none] = [hub.selection.value, fitLine([], [])];
    const fits = [
      { ...this.fitted.all, name: "All", color: theme.ink },
      { ...(hub.selected ? fitLine(this.x, this.y, selection) : none), name: "Selected", color: theme.accent },
      { ...(hub.selected ? this.fitted.rest(selection) : none), name: "Rest", color: theme.muted },
    ];
    const { x, y, box } = this.axes;
    const [from, to] = x.domain();
    clipped(context, box, () => {
      for (const { slope, intercept, color } of fits) {
        const trace = () => segment(context, x(from), y(intercept + slope * from), x(to), y(intercept + slope * to));
        if (!Number.isNaN(slope)) stroke(context, color, 1.5, trace, color === theme.muted ? [6, 3] : []);
      }
    });
    return fits;
  }
}
