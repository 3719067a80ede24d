/** What a timeline draws beside its ribbons: the epidemic curve, and one episode's curve against what was expected. */
import type { Axes } from "../../canvas/axes";
import { type Context, label, polyline, segment, stroke } from "../../canvas/layer";
import type { Theme } from "../../ui/theme";

export interface Key {
  text: string;
  color: string;
  shape: "box" | "line" | "dashes";
}

const DASHES = [4, 2];

/** A bar for each value, from the step `first` on. */
export function bars(context: Context, { x, y }: Axes, values: ArrayLike<number>, color: string, first = 0): void {
  const width = x(1) - x(0);
  const gap = width > 5 ? 1 : 0;
  context.beginPath();
  for (let at = 0; at < values.length; at++) {
    if (values[at] > 0) context.rect(x(first + at - 0.5) + gap / 2, y(values[at]), width - gap, y(0) - y(values[at]));
  }
  context.fillStyle = color;
  context.fill();
}

export function line(context: Context, { x, y }: Axes, values: ArrayLike<number>, { color, shape }: Key): void {
  const trace = () => polyline(context, values.length, x, (at) => y(values[at]));
  stroke(context, color, 1.75, trace, shape === "dashes" ? DASHES : []);
}

/** A legend in one line. It is on the canvas, for one beneath would change the timeline's size with the selection. */
export function drawKeys(context: Context, keys: Key[], left: number, level: number, theme: Theme): void {
  let x = left;
  for (const { text, color, shape } of keys) {
    context.fillStyle = color;
    if (shape === "box") context.fillRect(x + 3, level - 5, 11, 9);
    else stroke(context, color, 1.75, () => segment(context, x, level, x + 14, level), shape === "line" ? [] : DASHES);
    label(context, text, x + 18, level, { color: theme.muted, align: "left" });
    x += 30 + context.measureText(text).width;
  }
}
