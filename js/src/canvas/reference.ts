import { el, iconButton, setText } from "../ui/dom";
import { Axes, extentOf } from "./axes";
import { Layer } from "./layer";
import type { Plot } from "./plot";

interface Reference {
  title: string;
  caption: string;
  counts: Int32Array;
  edges: Float64Array;
  observed: number;
}

/** Ask the kernel for a reference distribution, and show it over the plot with the observed value marked. */
export function showReference(plot: Plot, question: object): void {
  plot.body.querySelector(".stw-popup")?.remove();
  const [heading, caption] = [el("strong", "", "Waiting for the kernel…"), el("div", "note")];
  const popup = el(
    "div",
    "popup",
    el(
      "div",
      "",
      heading,
      iconButton("close", "Close", () => popup.remove()),
    ),
  );
  popup.role = "dialog";
  plot.body.append(popup);
  plot.ask<Reference>({ ...question, step: plot.spec.first + plot.frame }, (answer) => {
    setText(heading, answer.error ?? answer.title);
    if (answer.error) return;
    const { counts, edges, observed } = answer;
    const layer = new Layer();
    const [right, bottom] = [popup.clientWidth - 16, 140];
    popup.append(layer.canvas, caption);
    setText(caption, answer.caption);
    layer.resize(right, bottom);
    layer.draw(({ context }) => {
      const across = { extent: extentOf(edges, 0.04, observed) };
      const up = { extent: [0, 1.05 * Math.max(...counts)] as [number, number], title: "Permutations" };
      const axes = Axes.within(context, { left: 0, top: 0, right, bottom }, across, up);
      axes.draw(context, plot.theme);
      context.fillStyle = plot.theme.mark;
      counts.forEach((count, bin) => {
        const left = axes.x(edges[bin]);
        context.fillRect(left, axes.y(count), Math.max(1, axes.x(edges[bin + 1]) - left), axes.y(0) - axes.y(count));
      });
      context.fillStyle = plot.theme.accent;
      context.fillRect(axes.x(observed) - 1, axes.box.top, 2, axes.box.bottom - axes.box.top);
    });
  });
}
