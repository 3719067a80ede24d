import { toPixel } from "../canvas/classes";
import { type Layer, label, stroke } from "../canvas/layer";
import type { Theme } from "../ui/theme";
import type { Drawing } from "./drawing";

/** A region for each unit, from 1; zero for none. */
export type Regions = ArrayLike<number>;

const MOST_NUMBERS = 60;

/** Draw a line around each region's polygons, or over its lines and around its dots. */
export function outlineRegions(layer: Layer, drawing: Drawing, regions: Regions, color: string, width: number): void {
  if (drawing.kind !== "polygon") {
    const { context } = layer;
    context.globalAlpha = drawing.kind === "line" ? 0.6 : 1;
    stroke(context, color, drawing.kind === "line" ? 3 + width : width, () => {
      for (let unit = 0; unit < regions.length; unit++) if (regions[unit]) drawing.trace(context, unit);
    });
    context.globalAlpha = 1;
    return;
  }
  const { owners, width: across, height, offset, stride } = drawing.rasterFor(layer);
  const { pixels } = layer;
  const ofOwner = new Int32Array(regions.length + 1);
  ofOwner.set(regions, 1);
  const pixel = toPixel(color) | 0xff000000;
  const thickness = Math.max(1, Math.round(width * layer.ratio));
  const back = (thickness - 1) >> 1;
  for (let row = back; row < height - thickness; row++) {
    for (let column = back, at = row * across + back; column < across - thickness; column++, at++) {
      const region = ofOwner[owners[at]];
      if (region === ofOwner[owners[at + 1]] && region === ofOwner[owners[at + across]]) continue;
      const corner = offset + (row - back) * stride + column - back;
      for (let down = 0; down < thickness; down++)
        pixels.fill(pixel, corner + down * stride, corner + down * stride + thickness);
    }
  }
}

/** Write each region's number on the unit that is nearest to its middle. */
export function numberRegions(layer: Layer, { x, y, kind }: Drawing, regions: Regions, theme: Theme): void {
  const members = new Map<number, number[]>();
  for (let unit = 0; unit < regions.length; unit++) {
    const region = regions[unit];
    if (!region || region > MOST_NUMBERS || Number.isNaN(x[unit])) continue;
    if (!members.has(region)) members.set(region, []);
    members.get(region)?.push(unit);
  }
  const written: number[] = [];
  for (const [region, units] of [...members].sort(([a], [b]) => a - b)) {
    const [mx, my] = [x, y].map((axis) => units.reduce((sum, unit) => sum + axis[unit], 0) / units.length);
    const away = (unit: number) => Math.hypot(x[unit] - mx, y[unit] - my);
    const middle = units.reduce((best, unit) => (away(unit) < away(best) ? unit : best));
    if (written.some((other) => Math.hypot(x[other] - x[middle], y[other] - y[middle]) < 14)) continue;
    written.push(middle);
    const aside = kind === "polygon" && units.length > 8 ? 0 : 9; // Or it would hide a small region.
    label(layer.context, String(region), x[middle] + aside, y[middle] - aside, { color: theme.ink, halo: theme.paper });
  }
}
