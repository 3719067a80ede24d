import type { Palette } from "../canvas/classes";
import { type Box, type Context, dotStyle, type Layer, over, stroke } from "../canvas/layer";
import { nearestDot, type Point, type Region } from "../canvas/region";
import { type Mask, maskWhere } from "../hub/mask";
import { DASHES, isHatched } from "../ui/textures";
import { rasterize } from "./rasterize";
import { type Camera, type Shapes, unproject } from "./shapes";

/** Past this many, outlines would cover the polygons' colors and cost more than a frame. */
const MOST_OUTLINES = 12_000;

/** Shapes as one camera sees them in one box. It lasts until either changes. */
export class Drawing {
  readonly kind: Shapes["geometry"]["kind"];
  readonly x: Float32Array;
  readonly y: Float32Array;
  private readonly visible: Box;
  private readonly radius: number;
  private owners?: Int32Array;

  constructor(
    readonly shapes: Shapes,
    readonly camera: Camera,
    private readonly box: Box,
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
    if (this.kind !== "point") return this.shapes.within(this.camera, region);
    return maskWhere(this.shapes.count, (unit) => region.contains(this.x[unit], this.y[unit]));
  }

  paint(layer: Layer, palette: Palette, only?: Mask): void {
    if (this.kind === "polygon") this.fill(layer, palette, only);
    else if (this.kind === "line") this.lines(layer.context, palette, only);
    else layer.dots(this.x, this.y, this.radius + (only ? 0.4 : 0), palette, 1, only);
  }

  /** Outline the polygons, or the dots, if they are large enough to have an inside. */
  edges(layer: Layer, color: string, width: number, only?: Mask): void {
    const size = this.kind === "point" ? 2 * this.radius : this.shapes.grain * this.camera.scale;
    if (this.kind === "line" || size < (this.kind === "point" ? 5 : 1.5)) return;
    const units: number[] = [];
    for (let unit = 0; unit < this.shapes.count; unit++) {
      if ((!only || only[unit]) && this.shapes.near(unit, this.visible)) units.push(unit);
    }
    if (units.length > MOST_OUTLINES) return;
    const { context } = layer;
    // Wider than a device pixel, a stroke is turned into polygons and takes many times longer.
    const thin = units.length > 400 ? Math.min(width, 1 / layer.ratio) : width;
    stroke(context, color, thin * Math.min(1, size / 12 + 0.1), () => {
      for (const unit of units) this.trace(context, unit);
    });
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

  private fill(layer: Layer, palette: Palette, only?: Mask): void {
    const { pixels, ratio, canvas } = layer;
    const { box, camera, shapes } = this;
    const [left, top] = [Math.round(box.left * ratio), Math.round(box.top * ratio)];
    const width = Math.min(Math.round(box.right * ratio), canvas.width) - left;
    const height = Math.min(Math.round(box.bottom * ratio), canvas.height) - top;
    const inDevice = { scale: camera.scale * ratio, x: camera.x * ratio - left, y: camera.y * ratio - top };
    this.owners ??= rasterize(shapes, inDevice, width, height);
    const { owners } = this;
    const { codes, textures } = palette;
    const colors = new Uint32Array(shapes.count + 1);
    for (let unit = 0; unit < shapes.count; unit++) {
      if (!only || only[unit]) colors[unit + 1] = palette.pixels[codes[unit]] | 0xff000000;
    }
    for (let row = 0; row < height; row++) {
      const [from, to] = [row * width, (top + row) * canvas.width + left];
      for (let column = 0; column < width; column++) pixels[to + column] = colors[owners[from + column]];
      for (let column = 0; textures.length && column < width; column++) {
        const texture = pixels[to + column] && textures[codes[owners[from + column] - 1]];
        if (texture && isHatched(texture, column / ratio, row / ratio)) {
          pixels[to + column] = over(0xffffff, 190, pixels[to + column]);
        }
      }
    }
    // A selected polygon smaller than a pixel must still be seen.
    for (let unit = 0; only && unit < shapes.count; unit++) {
      if (!only[unit] || (shapes.boxes[4 * unit + 2] - shapes.boxes[4 * unit]) * inDevice.scale > 2) continue;
      const [column, row] = [Math.floor(this.x[unit] * ratio) - left, Math.floor(this.y[unit] * ratio) - top];
      if (column >= 0 && column < width && row >= 0 && row < height) {
        pixels[(top + row) * canvas.width + left + column] = colors[unit + 1];
      }
    }
  }

  private lines(context: Context, palette: Palette, only?: Mask): void {
    const { shapes } = this;
    const width = Math.max(1, Math.min(3, (shapes.grain * this.camera.scale) / 6));
    const members = palette.colors.map((): number[] => []);
    for (let unit = 0; unit < shapes.count; unit++) {
      if ((!only || only[unit]) && shapes.near(unit, this.visible)) members[palette.codes[unit]].push(unit);
    }
    const order = [...members.keys()].sort(
      (a, b) => palette.beneath[b] - palette.beneath[a] || members[b].length - members[a].length,
    );
    const standOut = palette.beneath.includes(1) && palette.colors.length > 2;
    for (const code of order) {
      const few = members[code].length < 4000;
      const bold = palette.beneath[code] ? 0.7 : standOut && few ? 1.5 : 1;
      const trace = () => {
        for (const unit of members[code]) this.trace(context, unit);
      };
      const dash = DASHES[palette.textures[code] ?? 0];
      stroke(context, palette.colors[code], width * bold + (only && few ? 0.8 : 0), trace, dash);
    }
  }
}
