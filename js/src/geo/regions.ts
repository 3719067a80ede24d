import { type Palette, toPixel } from "../canvas/classes";
import { inBox, type Layer, label, stroke } from "../canvas/layer";
import { type Mask, maskWhere, unitsOf } from "../hub/mask";
import type { Theme } from "../ui/theme";
import type { Drawing } from "./drawing";

/** A region for each unit, from 1; zero for none. */
export type Regions = ArrayLike<number>;

/** Of the regions in sight, so many of the strongest are numbered. */
const MOST_NUMBERS = 10;
/** In pixels. A region that is smaller would be missed without a ring. */
const [SMALL, LEAST_RADIUS] = [16, 6];
const BADGE_HEIGHT = 14;
const CORNERS = [
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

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

/** An edge along the regions' lines, which keep their own colors. From afar, quiet ones would only wash it out. */
export function edgeLines(
  layer: Layer,
  drawing: Drawing,
  regions: Regions,
  color: string,
  palette: Palette,
  shown?: Mask,
): void {
  drawing.casing(
    layer.context,
    color,
    3,
    palette,
    [...Array(regions.length).keys()].filter((unit) => regions[unit]),
  );
  const isDrawn = (unit: number) =>
    regions[unit] > 0 && shown?.[unit] !== 0 && (drawing.lineWidth > 1 || !palette.beneath[palette.codes[unit]]);
  drawing.paint(layer, palette, maskWhere(regions.length, isDrawn));
}

/** The region to stress: the strongest of those that are wholly selected, or else the strongest of all. */
export function stressedRegion(regions: Int32Array, selection: Mask): number {
  const [all, unselected] = [new Set<number>(), new Set<number>()];
  regions.forEach((region, unit) => {
    if (!region) return;
    all.add(region);
    if (!selection[unit]) unselected.add(region);
  });
  const selected = [...all].filter((region) => !unselected.has(region));
  return selected.length ? Math.min(...selected) : 1;
}

/** Lines around the regions' polygons or dots, thin if there are many, and a bold one around the stressed region. */
export function borderRegions(layer: Layer, drawing: Drawing, regions: Int32Array, stressed: number, theme: Theme) {
  const only = regions.map((region) => Number(region === stressed));
  outlineRegions(layer, drawing, regions, theme.found, new Set(regions).size > MOST_NUMBERS ? 1 : 2);
  if (drawing.kind === "polygon") outlineRegions(layer, drawing, only, theme.paper, 5);
  outlineRegions(layer, drawing, only, theme.found, drawing.kind === "polygon" ? 3 : 2);
}

/** A circle around some units, in pixels. */
function circleAround({ shapes, camera }: Drawing, units: Iterable<number>) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const unit of units) {
    const box = shapes.boxOf(unit);
    if (!(box.left <= box.right)) continue;
    [left, top] = [Math.min(left, box.left), Math.min(top, box.top)];
    [right, bottom] = [Math.max(right, box.right), Math.max(bottom, box.bottom)];
  }
  const across = camera.scale * Math.hypot(right - left, bottom - top);
  return {
    x: camera.x + (camera.scale * (left + right)) / 2,
    y: camera.y + (camera.scale * (top + bottom)) / 2,
    radius: Math.max(LEAST_RADIUS, across / 2 + 2),
    isSmall: across < SMALL,
  };
}

function ring({ context }: Layer, { x, y, radius }: ReturnType<typeof circleAround>, color: string, halo: string) {
  const trace = () => context.arc(x, y, radius, 0, 2 * Math.PI);
  stroke(context, halo, 3.5, trace);
  stroke(context, color, 1.75, trace);
}

export function ringIfSmall(layer: Layer, drawing: Drawing, units: Mask, theme: Theme): void {
  const circle = circleAround(drawing, unitsOf(units));
  if (circle.isSmall) ring(layer, { ...circle, radius: circle.radius + 3 }, theme.ink, theme.paper);
}

/** Number the strongest regions, each on the unit nearest to its middle. A small one gets a ring, and its number beside. */
export function markRegions(layer: Layer, drawing: Drawing, regions: Regions, stressed: number, theme: Theme): void {
  const { x, y, kind, box } = drawing;
  const members = new Map<number, number[]>();
  for (let unit = 0; unit < regions.length; unit++) {
    const region = regions[unit];
    if (!region || !inBox(box, x[unit], y[unit])) continue;
    if (!members.has(region)) members.set(region, []);
    members.get(region)?.push(unit);
  }
  const badges: { region: number; x: number; y: number; width: number }[] = [];
  const rank = (region: number) => (region === stressed ? 0 : region);
  for (const [region, units] of [...members].sort(([a], [b]) => rank(a) - rank(b)).slice(0, MOST_NUMBERS)) {
    const circle = circleAround(drawing, units);
    if (circle.isSmall) ring(layer, circle, theme.found, theme.paper);
    const away = (unit: number) => Math.hypot(x[unit] - circle.x, y[unit] - circle.y);
    const middle = units.reduce((best, unit) => (away(unit) < away(best) ? unit : best));
    const width = Math.max(BADGE_HEIGHT, layer.context.measureText(String(region)).width + 6);
    const from = circle.isSmall ? circle : { x: x[middle], y: y[middle], radius: kind === "polygon" ? -5 : 10 };
    const aside = (from.radius + 5) * Math.SQRT1_2;
    const spot = CORNERS.map(([dx, dy]) => ({ region, width, x: from.x + dx * aside, y: from.y + dy * aside })).find(
      (own) =>
        inBox(box, own.x, own.y - BADGE_HEIGHT / 2) &&
        badges.every(
          (other) => Math.abs(other.x - own.x) > (other.width + width) / 2 || Math.abs(other.y - own.y) > BADGE_HEIGHT,
        ),
    );
    if (spot) badges.push(spot);
  }
  for (const { region, x, y, width } of badges) {
    const { context } = layer;
    const trace = () => context.roundRect(x - width / 2, y - BADGE_HEIGHT / 2, width, BADGE_HEIGHT, BADGE_HEIGHT / 2);
    stroke(context, region === stressed ? theme.paper : theme.found, 2, trace);
    context.fillStyle = region === stressed ? theme.found : theme.paper;
    context.fill();
    label(context, String(region), x, y + 0.5, { color: region === stressed ? theme.paper : theme.ink });
  }
}
