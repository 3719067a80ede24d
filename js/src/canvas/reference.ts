import type { Reference } from "../hub/fields";
import { el, iconButton, setText } from "../ui/dom";
import type { Theme } from "../ui/theme";
import { Axes, extentOf } from "./axes";
import { Layer } from "./layer";
import type { Plot } from "./plot";

/** A histogram of the simulated values, with the observed one marked. */
export function drawReference(layer: Layer, reference: Reference, right: number, bottom: number, theme: Theme): void {
  const { counts, edges, observed } = reference;
  layer.resize(right, bottom);
  layer.draw(({ context }) => {
    const across = { extent: extentOf(edges, 0.04, observed) };
    const up = { extent: [0, 1.05 * Math.max(...counts)] as [number, number], title: "Permutations" };
    const axes = Axes.within(context, { left: 0, top: 0, right, bottom }, across, up);
    axes.draw(context, theme);
    context.fillStyle = theme.mark;
    counts.forEach((count, bin) => {
      const left = axes.x(edges[bin]);
      context.fillRect(left, axes.y(count), Math.max(1, axes.x(edges[bin + 1]) - left), axes.y(0) - axes.y(count));
    });
    context.fillStyle = theme.ink;
    context.fillRect(axes.x(observed) - 1, axes.box.top, 2, axes.box.bottom - axes.box.top);
  });
}

/** Show a reference distribution over the plot. It is asked for again at each step and with each new test. */
export function showReference(plot: Plot, question: object): void {
  plot.body.querySelector<HTMLElement>(".stw-popup [data-tool=close]")?.click();
  const [heading, caption, layer] = [el("strong"), el("div", "note"), new Layer()];
  const life = new AbortController();
  const close = iconButton("close", "Close", () => life.abort());
  const popup = el("div", "popup", el("div", "", heading, close), layer.canvas, caption);
  Object.assign(popup, { role: "dialog", ariaLabel: "Reference distribution" });
  plot.body.append(popup);
  const ask = () => {
    setText(heading, "Waiting for the kernel…");
    setText(caption, "");
    layer.draw();
    const step = plot.spec.timed ? plot.hub.step.value : 0;
    plot.ask<Reference>({ ...question, step }, (answer) => {
      const when = plot.spec.timed ? ` · ${plot.hub.steps.value[step]}` : "";
      setText(heading, answer.error ?? answer.title + when);
      if (answer.error) return;
      setText(caption, answer.caption);
      const height = Math.max(70, Math.min(140, plot.height - 70));
      drawReference(layer, answer, popup.clientWidth - 16, height, plot.theme);
    });
  };
  const signal = AbortSignal.any([plot.signal, life.signal]);
  for (const store of [plot.revision, plot.hub.step]) store.watch(ask, signal);
  signal.addEventListener("abort", () => popup.remove());
  ask();
}
