import type { Box, Context, Layer } from "../canvas/layer";
import type { Point } from "../canvas/region";
import type { Basemap } from "../hub/fields";
import { isPrinting } from "../ui/snapshot";
import { betweenNodes } from "./grid";
import type { Camera } from "./shapes";

const [TILE, PATCH, MOST_KEPT] = [256, 48, 300];

/** What to say when so many of the tiles in sight have failed. */
export function tileTrouble(failed: number, all: number): string {
  if (!failed) return "";
  return `${failed < all ? "Some of the" : "The"} basemap's tiles could not be loaded`;
}

/** Web tiles, bent onto the map's own plane patch by patch, so that areas stay true over a basemap. */
export class Tiles {
  private readonly images = new Map<string, HTMLImageElement>();
  private readonly failed = new WeakSet<HTMLImageElement>();
  private readonly inSight = new Set<HTMLImageElement>();
  private isTooFarOut = false;

  constructor(private readonly arrived: () => void) {}

  /** Draw beneath some maps, and return why tiles are lacking, if any are. */
  draw(layer: Layer, source: Basemap, maps: { camera: Camera; box: Box }[]): string {
    this.inSight.clear();
    this.isTooFarOut = false;
    for (const { camera, box } of maps) this.drawOne(layer, source, camera, box);
    if (this.isTooFarOut) return "The basemap has no tiles at this scale. Zoom in to see them";
    return tileTrouble([...this.inSight].filter((image) => this.failed.has(image)).length, this.inSight.size);
  }

  private drawOne(layer: Layer, source: Basemap, camera: Camera, box: Box): void {
    const { context } = layer;
    const world = (x: number, y: number) =>
      placeOf(source, (x - camera.x) / camera.scale, (y - camera.y) / camera.scale);
    const middle: Point = [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
    const [from, to] = [world(...middle), world(middle[0] + 1, middle[1])];
    const perPixel = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (!(perPixel > 0)) return;
    const zoom = Math.max(0, Math.min(source.deepest, Math.round(-Math.log2(perPixel * TILE))));
    this.isTooFarOut ||= zoom < source.shallowest;
    for (let top = box.top; !this.isTooFarOut && top < box.bottom; top += PATCH) {
      for (let left = box.left; left < box.right; left += PATCH) {
        const corners = [
          world(left, top),
          world(left + PATCH, top),
          world(left, top + PATCH),
          world(left + PATCH, top + PATCH),
        ];
        context.save();
        context.beginPath();
        context.rect(left, top, Math.min(PATCH, box.right - left), Math.min(PATCH, box.bottom - top));
        context.clip();
        context.translate(left, top);
        this.patch(context, source, zoom, corners);
        context.restore();
      }
    }
  }

  private patch(context: Context, source: Basemap, zoom: number, corners: Point[]): void {
    const count = 2 ** zoom;
    const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis] * count));
    // Off the globe, or where the projection tears.
    if (!(Math.max(...xs) - Math.min(...xs) + Math.max(...ys) - Math.min(...ys) < 3)) return;
    const slope = (ends: number[], at: number) => (ends[at] - ends[0]) / PATCH;
    const { a, b, c, d } = new DOMMatrix([slope(xs, 1), slope(ys, 1), slope(xs, 2), slope(ys, 2), 0, 0]).inverse();
    context.transform(a, b, c, d, 0, 0);
    for (let y = Math.max(0, Math.floor(Math.min(...ys))); y <= Math.min(count - 1, Math.max(...ys)); y++) {
      for (let x = Math.floor(Math.min(...xs)); x <= Math.max(...xs); x++) {
        const image = this.image(urlOf(source, zoom, x, y));
        this.inSight.add(image);
        // A tile that its server does not share would make the whole picture impossible to save.
        if (!image.complete || !image.naturalWidth || (isPrinting() && !image.crossOrigin)) continue;
        context.drawImage(image, x - xs[0], y - ys[0], 1.003, 1.003);
      }
    }
  }

  private image(url: string): HTMLImageElement {
    const known = this.images.get(url);
    if (known) return known;
    const image = Object.assign(new Image(), { crossOrigin: "anonymous", onload: this.arrived, src: url });
    const giveUp = () => {
      this.failed.add(image);
      this.arrived();
    };
    // A server that does not share its tiles may still show them.
    image.onerror = () => Object.assign(image, { onerror: giveUp, crossOrigin: null, src: url });
    this.images.set(url, image);
    if (this.images.size > MOST_KEPT) this.images.delete(this.images.keys().next().value ?? "");
    return image;
  }
}

/** Rows count from the north, and columns go on around the globe. */
function urlOf({ url, tms, zoomShift }: Basemap, zoom: number, column: number, row: number): string {
  const count = 2 ** zoom;
  const fields = { x: ((column % count) + count) % count, y: tms ? count - 1 - row : row, z: zoom + zoomShift };
  return url.replace(/\{([xyz])\}/g, (_, name: keyof typeof fields) => String(fields[name]));
}

function placeOf({ grids }: Basemap, x: number, y: number): Point {
  const grid = grids.find(({ first, last }) => Math.min(x, y) >= first && Math.max(x, y) < last);
  if (!grid) return [Number.NaN, Number.NaN];
  const { first, last, count, places } = grid;
  const [across, down] = [x, y].map((value) => ((value - first) / (last - first)) * (count - 1));
  return betweenNodes(places, count, across, down);
}
