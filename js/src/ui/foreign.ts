import type { Model } from "../hub/model";
import type { Cell } from "./board";
import { el } from "./dom";
import { Toolbar } from "./toolbar";

interface LuminoWidget {
  constructor: { attach(widget: LuminoWidget, host: HTMLElement): void };
  processMessage(message: { type: string }): void;
}

/** Show in a board's cell a widget that is not one of our views, as an ipywidgets box would. */
export async function mountForeign(board: Model, id: string, { el: cell, signal, panel }: Cell): Promise<void> {
  const manager = board.widget_manager;
  if (!manager) throw new Error("This front end cannot show other widgets in a board.");
  const view = (await manager.create_view(await manager.get_model(id))) as {
    luminoWidget: LuminoWidget;
    remove(): void;
  };
  if (signal.aborted) return view.remove();
  const inner = el("div", "foreign");
  const tools = new Toolbar(signal);
  tools.add("panel", ...panel.tools);
  cell.append(el("div", "foreign-tools", tools.menu.button, tools.menu.root, panel.maximize), inner);
  const { luminoWidget } = view;
  // Lumino attaches only to an element that is on the page, and the observer first reports once it is.
  const observer = new ResizeObserver(() => {
    if (inner.firstChild) luminoWidget.processMessage({ type: "resize" });
    else if (inner.isConnected) luminoWidget.constructor.attach(luminoWidget, inner);
  });
  observer.observe(inner);
  signal.addEventListener("abort", () => {
    observer.disconnect();
    // The whole board has left the page, and Lumino refuses to detach what is not on it.
    if (!inner.isConnected) luminoWidget.processMessage({ type: "after-detach" });
    view.remove();
  });
}
