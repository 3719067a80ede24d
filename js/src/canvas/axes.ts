import { format } from "d3-format";
import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { Theme } from "../ui/theme";
import { type Box, type Context, label, segment, stroke } from "./layer";

export type Scale = ScaleLinear<number, number>;
export type Extent = [number, number];

/** The range of the finite values and of `also`, with `margin` of its length added at each end. */
export function extentOf(values: ArrayLike<number>, margin = 0.04, ...also: number[]): Extent {
  let low = Math.min(...also);
  let high = Math.max(...also);
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  if (!(low <= high)) return [0, 1];
  const pad = low === high ? Math.abs(low) / 10 || 1 : (high - low) * margin;
  return [low - pad, high + pad];
}

export function project(values: ArrayLike<number>, scale: Scale): Float32Array {
  const [[low, high], [from, to]] = [scale.domain(), scale.range()];
  const slope = (to - from) / (high - low);
  const pixels = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) pixels[at] = from + slope * (values[at] - low);
  return pixels;
}

export type Tick = [value: number, text: string];

export function ticksOf(extent: Extent, count: number, whole = false): Tick[] {
  const scale = scaleLinear().domain(extent);
  const size = Math.max(Math.abs(extent[0]), Math.abs(extent[1]));
  const short = size >= 1e5 && extent[1] - extent[0] > size / 50;
  const wanted = Math.max(2, count);
  const text = short ? format("~s") : scale.tickFormat(wanted, size < 1e-4 ? "~e" : ",~f");
  const values = scale.ticks(wanted).filter((value) => !whole || Number.isInteger(value));
  return values.map((value) => [value, value === 0 ? "0" : text(value)]);
}

/** For an axis of logarithms: powers of ten and, where those are few, their doubles and fives. */
export function logTicks([low, high]: Extent, count: number): Tick[] {
  const text = (value: number) => format(value >= 1e5 ? "~s" : value < 1e-4 ? "~e" : ",.6~r")(value);
  if (high - low < 0.7)
    return ticksOf([10 ** low, 10 ** high], count).map(([value, each]) => [Math.log10(value), each]);
  const every = Math.max(1, Math.ceil((high - low) / Math.max(2, count)));
  const ticks: Tick[] = [];
  for (let power = Math.floor(low / every) * every; power <= high; power += every) {
    for (const digit of high - low < count / 2 ? [1, 2, 5] : [1]) {
      const value = power + Math.log10(digit);
      if (value >= low && value <= high) ticks.push([value, text(digit * 10 ** power)]);
    }
  }
  return ticks;
}

function ticksFor({ ticks, extent, whole, log }: Axis, count: number): Tick[] {
  return ticks ?? (log ? logTicks(extent, count) : ticksOf(extent, count, whole));
}

export interface Axis {
  extent: Extent;
  title?: string;
  /** Instead of round numbers. An empty list hides them. */
  ticks?: Tick[];
  whole?: boolean;
  /** The values are logarithms, and the ticks name what they are of. */
  log?: boolean;
}

/** Two scales over a box, with their grid, ticks and titles. */
export class Axes {
  readonly x: Scale;
  readonly y: Scale;

  constructor(
    readonly box: Box,
    private readonly across: Axis,
    private readonly up: Axis,
  ) {
    this.x = scaleLinear(across.extent, [box.left, box.right]);
    this.y = scaleLinear(up.extent, [box.bottom, box.top]);
  }

  /** Axes that fill `outer`, leaving room for their labels. */
  static within(context: Context, outer: Box, across: Axis, up: Axis, leastLeft = 0): Axes {
    const bottom = outer.bottom - (across.ticks?.length === 0 ? 4 : 18) - (across.title ? 17 : 0);
    const ticks = ticksFor(up, (bottom - outer.top) / 55);
    const widest = Math.max(ticks.length ? 24 : 0, ...ticks.map(([, text]) => context.measureText(text).width));
    const left = Math.max(leastLeft, outer.left + Math.ceil(widest) + 7 + (up.title ? 17 : 0));
    const axes = new Axes({ left, top: outer.top + 7, right: outer.right - 8, bottom }, across, {
      ...up,
      ticks,
    });
    axes.titleAt = outer.left + 7;
    return axes;
  }

  titleAt = 7;

  get area(): number {
    return (this.box.right - this.box.left) * (this.box.bottom - this.box.top);
  }

  draw(context: Context, theme: Theme): void {
    const { left, top, right, bottom } = this.box;
    const { across, up } = this;
    const color = theme.muted;
    const edge = context.canvas.width / context.getTransform().a;
    for (const [value, text] of ticksFor(across, (right - left) / 75)) {
      const x = Math.round(this.x(value)) + 0.5;
      const half = context.measureText(text).width / 2;
      stroke(context, theme.grid, 1, () => segment(context, x, top, x, bottom));
      label(context, text, Math.max(half, Math.min(edge - half, x)), bottom + 11, { color });
    }
    for (const [value, text] of up.ticks ?? []) {
      const y = Math.round(this.y(value)) + 0.5;
      stroke(context, theme.grid, 1, () => segment(context, left, y, right, y));
      label(context, text, left - 5, y, { color, align: "right" });
    }
    stroke(context, theme.grid, 1, () => context.rect(left + 0.5, top + 0.5, right - left, bottom - top));
    const title = { color: theme.ink, width: right - left };
    if (across.title) label(context, across.title, (left + right) / 2, bottom + 27, title);
    if (up.title && bottom - top > 30)
      label(context, up.title, this.titleAt, (top + bottom) / 2, {
        ...title,
        width: bottom - top,
        upright: true,
      });
  }

  /** A dashed line across the box at a value of one axis. */
  rule(context: Context, axis: "x" | "y", value: number, color: string, dash = [3, 3]): void {
    const { left, top, right, bottom } = this.box;
    const at = Math.round(this[axis](value)) + 0.5;
    if (axis === "x" ? at < left - 1 || at > right + 1 : at < top - 1 || at > bottom + 1) return;
    const trace = () => (axis === "x" ? segment(context, at, top, at, bottom) : segment(context, left, at, right, at));
    stroke(context, color, 1, trace, dash);
  }
}
