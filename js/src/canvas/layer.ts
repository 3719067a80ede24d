import { type Mask, unitsOf } from "../hub/mask";
import { el } from "../ui/dom";
import { pixelRatio } from "../ui/snapshot";
import { FONT } from "../ui/theme";
import type { Palette } from "./classes";

export type Context = CanvasRenderingContext2D;

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export function inBox(box: Box, x: number, y: number): boolean {
  return x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
}

/**
 * One canvas of a view, drawn on through its context in CSS pixels or written to pixel by pixel.
 *
 * Dots and polygon fills are written directly: a canvas call for each of 50,000 marks costs ten times more.
 */
export class Layer {
  readonly canvas = el("canvas");
  ratio = 1;
  private image?: ImageData;
  private written = false;
  private used = false;

  resize(width: number, height: number): void {
    this.ratio = pixelRatio();
    const [across, down] = [Math.round(width * this.ratio), Math.round(height * this.ratio)];
    if (across === this.canvas.width && down === this.canvas.height) return;
    Object.assign(this.canvas, { width: across, height: down });
    Object.assign(this.canvas.style, { width: `${across / this.ratio}px`, height: `${down / this.ratio}px` });
    this.image = undefined;
  }

  /** Replace what the layer shows. */
  draw(paint?: (layer: Layer) => void): void {
    if (this.used) this.context.clearRect(0, 0, this.canvas.width / this.ratio, this.canvas.height / this.ratio);
    this.used = false;
    paint?.(this);
    this.commit();
    // An empty canvas still costs the compositor its area.
    this.canvas.hidden = !this.used;
  }

  /** Drawing lands above any pixels written so far. */
  get context(): Context {
    this.commit();
    const context = this.canvas.getContext("2d") as Context;
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.font = `11px ${FONT}`;
    context.lineJoin = "round";
    this.used = true;
    return context;
  }

  get pixels(): Uint32Array {
    this.image ??= new ImageData(this.canvas.width, this.canvas.height);
    const pixels = new Uint32Array(this.image.data.buffer);
    if (!this.written) pixels.fill(0);
    this.written = this.used = true;
    return pixels;
  }

  /** A dot for each unit (or each in `only`) at x, y in CSS pixels; NaN draws none. */
  dots(x: Float32Array, y: Float32Array, radius: number, palette: Palette, opacity: number, only?: Mask): void {
    const { pixels, ratio } = this;
    const { width, height } = this.canvas;
    const { reach, across, down, alphas } = stamp(radius * ratio, opacity);
    const offsets = across.map((dx, at) => down[at] * width + dx);
    const { codes, beneath } = palette;
    const units = only && unitsOf(only);
    for (const layer of beneath.includes(1) ? [1, 0] : [0]) {
      for (let place = 0; place < (units ?? x).length; place++) {
        const unit = units ? units[place] : place;
        if (beneath[codes[unit]] !== layer) continue;
        const column = Math.floor(x[unit] * ratio);
        const row = Math.floor(y[unit] * ratio);
        if (!(column >= -reach && row >= -reach && column < width + reach && row < height + reach)) continue;
        const cut = column < reach || column >= width - reach || row < reach || row >= height - reach;
        const color = palette.pixels[codes[unit]];
        const center = row * width + column;
        for (let at = 0; at < offsets.length; at++) {
          if (cut && ((column + across[at]) >>> 0 >= width || (row + down[at]) >>> 0 >= height)) continue;
          pixels[center + offsets[at]] = over(color, alphas[at], pixels[center + offsets[at]]);
        }
      }
    }
  }

  private commit(): void {
    if (this.written && this.image) this.canvas.getContext("2d")?.putImageData(this.image, 0, 0);
    this.written = false;
  }
}

/** The pixels that a smooth-edged disc covers, and how much. */
function stamp(radius: number, opacity: number) {
  const reach = Math.ceil(radius);
  const cells: number[][] = [];
  for (let dy = -reach; dy <= reach; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      const cover = Math.min(1, radius + 0.5 - Math.hypot(dx, dy));
      if (cover > 0.05) cells.push([dx, dy, Math.round(255 * opacity * cover)]);
    }
  }
  const [across, down, alphas] = [0, 1, 2].map((part) => Int32Array.from(cells, (cell) => cell[part]));
  return { reach, across, down, alphas };
}

/** `color` at `alpha` over a pixel; neither is premultiplied. */
export function over(color: number, alpha: number, below: number): number {
  const total = alpha + ((((below >>> 24) + 1) * (255 - alpha)) >> 8);
  if (below === 0 || (below & 0xffffff) === color) return color | (total << 24);
  const share = ((alpha << 8) / total) | 0;
  const outer = (Math.imul(color & 0xff00ff, share) + Math.imul(below & 0xff00ff, 256 - share)) >>> 8;
  const green = ((color & 0xff00) * share + (below & 0xff00) * (256 - share)) >>> 8;
  return (outer & 0xff00ff) | (green & 0xff00) | (total << 24);
}

/** A dot's radius and opacity, for so many of them in so many square pixels. */
export function dotStyle(count: number, area: number): [number, number] {
  return [Math.max(1.1, Math.min(4, 0.3 * Math.sqrt(area / count))), count > 10_000 ? 0.5 : 0.8];
}

export function stroke(context: Context, color: string, width: number, trace: () => void, dash: number[] = []): void {
  context.beginPath();
  trace();
  context.strokeStyle = color;
  context.lineWidth = width;
  context.setLineDash(dash);
  context.stroke();
  context.setLineDash([]);
}

export function segment(context: Context, x0: number, y0: number, x1: number, y1: number): void {
  context.moveTo(x0, y0);
  context.lineTo(x1, y1);
}

/** A line through points, broken where one is missing. */
export function polyline(context: Context, count: number, x: (at: number) => number, y: (at: number) => number) {
  let joined = false;
  for (let at = 0; at < count; at++) {
    const [px, py] = [x(at), y(at)];
    const present = Number.isFinite(px + py);
    if (present && joined) context.lineTo(px, py);
    else if (present) context.moveTo(px, py);
    joined = present;
  }
}

export function disc(context: Context, x: number, y: number, radius: number, color: string): void {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fillStyle = color;
  context.fill();
}

export function clipped(context: Context, box: Box, paint: () => void): void {
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
  context.clip();
  paint();
  context.restore();
}

export interface TextStyle {
  color: string;
  align?: CanvasTextAlign;
  /** Longer text is cut short with an ellipsis. */
  width?: number;
  upright?: boolean;
  halo?: string;
}

export function label(context: Context, text: string, x: number, y: number, style: TextStyle): void {
  let shown = text;
  for (let keep = Math.min(text.length, 200); keep > 0 && context.measureText(shown).width > (style.width ?? 1e9); ) {
    shown = `${text.slice(0, --keep)}…`;
  }
  context.save();
  context.translate(x, y);
  if (style.upright) context.rotate(-Math.PI / 2);
  Object.assign(context, {
    textAlign: style.align ?? "center",
    textBaseline: "middle",
    fillStyle: style.color,
  });
  if (style.halo) Object.assign(context, { strokeStyle: style.halo, lineWidth: 3 }).strokeText(shown, 0, 0);
  context.fillText(shown, 0, 0);
  context.restore();
}
