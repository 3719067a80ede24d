import { type Box, type Layer, label, stroke } from "../canvas/layer";
import type { HasSurroundings } from "../hub/fields";
import { el, setText } from "../ui/dom";
import { formatValue } from "../ui/format";
import type { Theme } from "../ui/theme";
import { Drawing } from "./drawing";
import { Shapes } from "./shapes";
import { Tiles } from "./tiles";

const OVER_TILES = 0.7;

/** What says where a map is: tiles beneath it, outlines over it, and its scale. */
export class Surroundings {
  /** The tiles' attribution. It lies in a corner of the stage, unless a view moves it. */
  readonly credit = el("div", "credit");
  private readonly trouble = Object.assign(el("div", "tile-trouble"), { role: "status" });
  private readonly tiles: Tiles;
  private outlines?: Shapes;

  constructor(stage: HTMLElement, tileArrived: () => void) {
    this.tiles = new Tiles(tileArrived);
    stage.append(this.trouble, this.credit);
  }

  static opacity({ opacity, tiles }: HasSurroundings): string {
    return String(opacity ?? (tiles ? OVER_TILES : ""));
  }

  beneath(layer: Layer, { tiles }: HasSurroundings, drawings: Drawing[]): void {
    setText(this.credit, tiles?.attribution ?? "");
    setText(this.trouble, tiles ? this.tiles.draw(layer, tiles, drawings) : "");
  }

  over(layer: Layer, { outlines }: HasSurroundings, { camera, box }: Drawing, theme: Theme): void {
    if (!outlines) return;
    if (this.outlines?.geometry !== outlines) this.outlines = new Shapes(outlines);
    const [lines, { context }] = [new Drawing(this.outlines, camera, box), layer];
    context.globalAlpha = 0.6;
    stroke(context, theme.ink, 0.8, () => {
      for (let line = 0; line < lines.shapes.count; line++) lines.trace(context, line);
    });
    context.globalAlpha = 1;
  }
}

/** A round distance, in the lower right corner. */
export function scaleBar(layer: Layer, { shapes, camera }: Drawing, box: Box, theme: Theme): void {
  if (!shapes.geometry.hasScale) return;
  const { context } = layer;
  const perPixel = shapes.geometry.frame[2] / camera.scale;
  const power = 10 ** Math.floor(Math.log10(60 * perPixel));
  const meters = power * ([5, 2].find((digit) => digit * power <= 60 * perPixel) ?? 1);
  const [right, bottom] = [box.right - 3.5, box.bottom - 3.5];
  const trace = () => {
    for (const [x, y] of [
      [right - meters / perPixel, bottom - 4],
      [right - meters / perPixel, bottom],
      [right, bottom],
      [right, bottom - 4],
    ])
      context.lineTo(x, y);
  };
  stroke(context, theme.paper, 3, trace);
  stroke(context, theme.muted, 1, trace);
  const text = meters < 1000 ? `${formatValue(meters)} m` : `${formatValue(meters / 1000)} km`;
  label(context, text, right, bottom - 11, { color: theme.muted, align: "right", halo: theme.paper });
}
