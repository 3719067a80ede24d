import { type Palette, plainPalette, toPixel } from "../canvas/classes";
import { type Box, type Context, dotStyle, type Layer, label, over, stroke } from "../canvas/layer";
import { dotsWithin, nearestDot, type Point, type Region } from "../canvas/region";
import { type Mask, unitsOf } from "../hub/mask";
import { DASHES, isHatched } from "../ui/textures";
import type { Theme } from "../ui/theme";
import { rasterize } from "./rasterize";
import { hatchOver, markArea, type Raster } from "./selection-mark";
import { type Camera, type Shapes, unproject } from "./shapes";

/** Past this many, outlines would cover the polygons' colors and cost more than a frame. */
const MOST_OUTLINES = 12_000;
/** So few selected units, if they are smaller than so many pixels, get a halo. */
const [MOST_HALOS, TINY] = [12, 12];

/** Shapes as one camera sees them in one box. It lasts until either changes. */
export class Drawing {
  readonly kind: Shapes["geometry"]["kind"];
  readonly x: Float32Array;
  readonly y: Float32Array;
  private readonly visible: Box;
  private readonly radius: number;
  private raster?: Raster;
  private hatches?: Uint8Array;

  constructor(
    readonly shapes: Shapes,
    readonly camera: Camera,
    readonly box: Box,
    asPoints = false,
  ) {
    const { centers, kind, size } = shapes.geometry;
    this.kind = asPoints ? "point" : kind;
    this.visible = unproject(box, camera);
    [this.x, this.y] = [new Float32Array(shapes.count), new Float32Array(shapes.count)];
    for (let unit = 0; unit < shapes.count; unit++) {
      this.x[unit] = camera.x + camera.scale * centers[2 * unit];
      this.y[unit] = camera.y + camera.scale * centers[2 * unit + 1];
    }
    [this.radius] = dotStyle(shapes.count, Math.max(size[0] * size[1], 0.1) * camera.scale ** 2);
  }

  pick(point: Point): number {
    return this.kind === "point" ? nearestDot(this.x, this.y, point) : this.shapes.at(this.camera, point);
  }

  within(region: Region): Mask {
    return this.kind === "point" ? dotsWithin(this.x, this.y, region) : this.shapes.within(this.camera, region);
  }

  /** Every unit, or those in `only`, in the color of its class. */
  paint(layer: Layer, palette: Palette, only?: Mask): void {
    if (this.kind === "polygon") this.fill(layer, palette, only);
    else if (this.kind === "line") this.lines(layer.context, palette, only);
    else layer.dots(this.x, this.y, this.radius, palette, 1, only);
  }

  /** Mark the selected units by what is drawn around them, so that their colors and the others' stay true. */
  mark(layer: Layer, palette: Palette, selection: Mask, theme: Theme): void {
    if (this.kind === "polygon") {
      this.markPolygons(layer, palette, selection, theme);
    } else if (this.kind === "point") {
      layer.dots(this.x, this.y, this.radius + 1.7, plainPalette(this.shapes.count, theme.ink), 1, selection);
      layer.dots(this.x, this.y, this.radius + 0.3, palette, 1, selection);
    } else {
      const { context } = layer;
      this.casing(context, theme.ink, 3.2, palette, this.inSight(selection));
      this.lines(context, palette, selection, 0.8);
    }
  }

  /** A wider stroke beneath some lines. */
  casing(context: Context, color: string, wider: number, { codes, widths }: Palette, units: number[]): void {
    const widthOf = (unit: number) => Math.max(1, Math.round(2 * (widths?.[codes[unit]] ?? 1)) / 2);
    for (const width of new Set(widths ? units.map(widthOf) : [1])) {
      stroke(context, color, this.lineWidth * width + wider, () => {
        for (const unit of units) if (widthOf(unit) === width) this.trace(context, unit);
      });
    }
  }

  /** A ring around each of a few selected units that would be too small to find. */
  halos(layer: Layer, selection: Mask, count: number, theme: Theme): void {
    if (count > MOST_HALOS) return;
    const units = this.inSight(selection);
    const sizeOf = ({ left, top, right, bottom }: Box) => Math.max(right - left, bottom - top) * this.camera.scale;
    const apart = (a: number, b: number) => Math.hypot(this.x[a] - this.x[b], this.y[a] - this.y[b]);
    const isTiny = (unit: number) => this.kind === "point" || sizeOf(this.shapes.boxOf(unit)) < TINY;
    const ringed: number[] = [];
    for (const unit of units.filter(isTiny))
      if (ringed.every((other) => apart(unit, other) > 2 * TINY)) ringed.push(unit);
    for (const unit of ringed) {
      const { context } = layer;
      const trace = () => context.arc(this.x[unit], this.y[unit], TINY, 0, 2 * Math.PI);
      stroke(context, theme.paper, 3.5, trace);
      stroke(context, theme.ink, 1.5, trace);
    }
  }

  /** Outline the polygons or the dots. Borders thin away as units get small, or they would darken the colors. */
  edges(layer: Layer, color: string): void {
    const { size } = this;
    if (this.kind === "line" || size < (this.kind === "point" ? 5 : 3)) return;
    const units = this.inSight();
    if (units.length > MOST_OUTLINES) return;
    const { context } = layer;
    context.globalAlpha = Math.min(1, (size - 2) / (this.kind === "point" ? 5 : 20));
    // Wider than a device pixel, a stroke is turned into polygons and takes many times longer.
    stroke(context, color, units.length > 400 ? Math.min(0.8, 1 / layer.ratio) : 0.8, () => {
      for (const unit of units) this.trace(context, unit);
    });
    context.globalAlpha = 1;
  }

  /** The boxes around the insets, each with its scale if that is not the map's. */
  insetFrames(layer: Layer, theme: Theme): void {
    const { scale, x, y } = this.camera;
    for (const { box, scale: own } of this.shapes.geometry.insets ?? []) {
      const { context } = layer;
      const [left, top, right, bottom] = box.map((edge, at) => Math.round((at % 2 ? y : x) + scale * edge) + 0.5);
      stroke(context, theme.grid, 1, () => context.rect(left, top, right - left, bottom - top));
      if (Math.abs(own - 1) > 0.05 && right - left > 60) {
        label(context, `× ${own.toPrecision(2)}`, right - 2, top + 7, { color: theme.muted, align: "right" });
      }
    }
  }

  trace(context: Context, unit: number): void {
    if (this.kind === "point") {
      context.moveTo(this.x[unit] + this.radius + 0.4, this.y[unit]);
      context.arc(this.x[unit], this.y[unit], this.radius + 0.4, 0, 2 * Math.PI);
      return;
    }
    const { xy, paths, units } = this.shapes.geometry;
    const { scale, x, y } = this.camera;
    const least = 0.6 / scale; // Vertices closer than this add nothing to see.
    for (let path = units[unit]; path < units[unit + 1]; path++) {
      let last = 2 * paths[path];
      const end = 2 * paths[path + 1] - 2;
      context.moveTo(x + scale * xy[last], y + scale * xy[last + 1]);
      for (let at = last + 2; at <= end; at += 2) {
        if (at < end && Math.abs(xy[at] - xy[last]) + Math.abs(xy[at + 1] - xy[last + 1]) < least) continue;
        context.lineTo(x + scale * xy[at], y + scale * xy[at + 1]);
        last = at;
      }
    }
  }

  /** A usual unit's size in pixels. */
  private get size(): number {
    return this.kind === "point" ? 2 * this.radius : this.shapes.grain * this.camera.scale;
  }

  get lineWidth(): number {
    return Math.max(1, Math.min(3, this.size / 6));
  }

  private inSight(only?: Mask): number[] {
    const units: number[] = [];
    for (let unit = 0; unit < this.shapes.count; unit++) {
      if ((!only || only[unit]) && this.shapes.near(unit, this.visible)) units.push(unit);
    }
    return units;
  }

  rasterFor({ ratio, canvas }: Layer): Raster {
    if (this.raster) return this.raster;
    const { box, camera, shapes } = this;
    const [left, top] = [Math.round(box.left * ratio), Math.round(box.top * ratio)];
    const width = Math.max(0, Math.min(Math.round(box.right * ratio), canvas.width) - left);
    const height = Math.max(0, Math.min(Math.round(box.bottom * ratio), canvas.height) - top);
    const inDevice = { scale: camera.scale * ratio, x: camera.x * ratio - left, y: camera.y * ratio - top };
    const owners = rasterize(shapes, inDevice, width, height);
    this.raster = { owners, width, height, offset: top * canvas.width + left, stride: canvas.width };
    return this.raster;
  }

  /** The empty pixels next to the polygons. Without borders, a pale class would have no edge against the page. */
  coast(layer: Layer, color: string): void {
    if (this.kind !== "polygon" || this.size >= 16) return;
    const { owners, width, height, offset, stride } = this.rasterFor(layer);
    const { pixels } = layer;
    const pixel = toPixel(color) | 0x50000000;
    for (let row = 1; row < height - 1; row++) {
      for (let column = 1, at = row * width + 1; column < width - 1; column++, at++) {
        if (owners[at] || !(owners[at - 1] | owners[at + 1] | owners[at - width] | owners[at + width])) continue;
        pixels[offset + row * stride + column] = pixel;
      }
    }
  }

  private markPolygons(layer: Layer, palette: Palette, selection: Mask, theme: Theme): void {
    const { pixels, ratio } = layer;
    const { shapes, camera, size } = this;
    const { boxes } = shapes;
    const raster = this.rasterFor(layer);
    const ink = toPixel(theme.ink) | 0xff000000;
    const hatchOf = Uint8Array.from(palette.colors, hatchOver);
    this.hatches ??= new Uint8Array(shapes.count + 1);
    const hatches = this.hatches.fill(0);
    const [x, y] = [(camera.x - this.box.left) * ratio, (camera.y - this.box.top) * ratio];
    const scale = camera.scale * ratio;
    const units = unitsOf(selection);
    for (let at = 0; at < units.length; at++) hatches[units[at] + 1] = hatchOf[palette.codes[units[at]]];
    const { left, top, right, bottom } = shapes.around(selection) ?? { left: 0, top: 0, right: 0, bottom: 0 };
    const box = {
      left: Math.max(0, Math.floor(x + scale * left)),
      top: Math.max(0, Math.floor(y + scale * top)),
      right: Math.min(raster.width, Math.ceil(x + scale * right) + 1),
      bottom: Math.min(raster.height, Math.ceil(y + scale * bottom) + 1),
    };
    markArea(pixels, raster, hatches, box, {
      ink,
      paper: toPixel(theme.paper) | 0xff000000,
      outer: Math.round(ratio * (size < 12 ? 1 : 2)),
      inner: size < 12 ? 0 : Math.round(ratio),
      pitch: Math.round(7 * ratio),
    });
    // A selected polygon that covers no pixel must still be seen.
    for (let at = 0; at < units.length; at++) {
      const unit = units[at];
      const column = Math.floor((this.x[unit] - this.box.left) * ratio);
      const row = Math.floor((this.y[unit] - this.box.top) * ratio);
      const isOnMap = column >= 0 && column < raster.width && row >= 0 && row < raster.height;
      if (!isOnMap || hatches[raster.owners[row * raster.width + column]]) continue;
      const isTiny = (boxes[4 * unit + 2] - boxes[4 * unit]) * scale <= 2;
      if (isTiny) pixels[raster.offset + row * raster.stride + column] = ink;
    }
  }

  private fill(layer: Layer, palette: Palette, only?: Mask): void {
    const { pixels, ratio } = layer;
    const { shapes } = this;
    const { owners, width, height, offset, stride } = this.rasterFor(layer);
    const { codes, textures } = palette;
    const colors = new Uint32Array(shapes.count + 1);
    for (let unit = 0; unit < shapes.count; unit++) {
      if (!only || only[unit]) colors[unit + 1] = palette.pixels[codes[unit]] | 0xff000000;
    }
    for (let row = 0; row < height; row++) {
      const [from, to] = [row * width, offset + row * stride];
      for (let column = 0; column < width; column++) pixels[to + column] = colors[owners[from + column]];
      for (let column = 0; textures.length && column < width; column++) {
        const texture = pixels[to + column] && textures[codes[owners[from + column] - 1]];
        if (texture && isHatched(texture, column / ratio, row / ratio)) {
          pixels[to + column] = over(0xffffff, 190, pixels[to + column]);
        }
      }
    }
  }

  private lines(context: Context, palette: Palette, only?: Mask, wider = 0): void {
    const { shapes } = this;
    const members = palette.colors.map((): number[] => []);
    for (let unit = 0; unit < shapes.count; unit++) {
      if ((!only || only[unit]) && shapes.near(unit, this.visible)) members[palette.codes[unit]].push(unit);
    }
    const { beneath, widths } = palette;
    const order = [...members.keys()].sort(
      (a, b) => beneath[b] - beneath[a] || (widths ? a - b : members[b].length - members[a].length),
    );
    const standOut = palette.beneath.includes(1) && palette.colors.length > 2;
    for (const code of order) {
      const few = members[code].length < 4000;
      const bold = widths?.[code] ?? (beneath[code] ? 0.7 : standOut && few ? 1.5 : 1);
      const trace = () => {
        for (const unit of members[code]) this.trace(context, unit);
      };
      const dash = DASHES[palette.textures[code] ?? 0];
      stroke(context, palette.colors[code], this.lineWidth * bold + (few ? wider : 0), trace, dash);
    }
  }
}
