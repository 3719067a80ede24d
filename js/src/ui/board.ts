import type { Hub } from "../hub/hub";
import { listen, type Model } from "../hub/model";
import { Bar } from "./bar";
import { controlButton, el, iconButton, keepKeys, setIcon } from "./dom";
import { fitRows, GAP, type Row, roomFor } from "./fitting";
import { HeadlineBar, type Said } from "./headline";
import { undoKeys } from "./keys";
import { focusIn } from "./shadow";
import { applyTheme, themeAround, watchTheme } from "./theme";
import type { Mount } from "./view";

export type Cell = Required<Pick<Mount, "el" | "signal" | "panel">>;
export type FillCell = (id: string, cell: Cell) => Promise<void>;

/** A bar of controls and a headline above rows of panels, whose sizes follow the screen and nothing else. */
export class Board {
  private readonly root = el("div", "board");
  private readonly rows = el("div", "panels");
  private readonly aside = el("div", "aside");
  private readonly hub: Hub;
  private readonly bar: Bar;
  private readonly headline: HeadlineBar;
  private readonly cells = new Map<string, { el: HTMLElement; life: AbortController; said?: Said }>();
  private readonly model: Model;
  private readonly signal: AbortSignal;

  constructor(
    { hub, model, el: parent, signal }: Mount,
    private readonly fill: FillCell,
  ) {
    [this.hub, this.model, this.signal] = [hub, model, signal];
    const { root } = this;
    this.bar = new Bar(hub, model, signal);
    this.headline = new HeadlineBar(hub, signal);
    root.append(this.bar.root, this.headline.root, el("div", "beside", this.rows, this.aside));
    root.dataset.stwBoard = "";
    Object.assign(root, { role: "group", ariaLabel: "Linked views" });
    keepKeys(root);
    undoKeys(root, hub);
    hub.noteTouches(root);
    parent.append(root);
    const fit = () => this.fit();
    let width = 0;
    const observer = new ResizeObserver(() => {
      // In the next frame: sizes that change inside an observer are reported as a loop.
      if (root.clientWidth !== width) requestAnimationFrame(fit);
      width = root.clientWidth;
    });
    observer.observe(root);
    addEventListener("resize", () => requestAnimationFrame(fit), { signal });
    watchTheme(() => applyTheme(root, themeAround(root)), signal);
    for (const name of ["_cells", "_rows"]) listen(model, `change:${name}`, () => this.arrange(), signal);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      root.remove();
    });
    this.arrange();
  }

  private get shape(): Row[] {
    return (this.model.get("_rows") as Row[]).filter((row) => !row.aside);
  }

  private arrange(): void {
    const focused = focusIn(this.root);
    const ids = [...(this.model.get("_cells") as string[])];
    for (const [id, cell] of this.cells) {
      if (ids.includes(id)) continue;
      cell.life.abort();
      this.cells.delete(id);
    }
    const rows = this.shape.map(({ widths }) =>
      el("div", "panel-row", ...ids.splice(0, widths.length).map((id) => this.cell(id))),
    );
    this.rows.replaceChildren(...rows);
    this.aside.replaceChildren(...ids.map((id) => this.cell(id)));
    this.headline.root.hidden = !this.shape.some((row) => row.hasHeadline);
    this.showHeadline();
    this.fit();
    if (focused instanceof HTMLElement) (focused.isConnected ? focused : this.root).focus({ preventScroll: true });
  }

  /** That of the first panel that has one. */
  private showHeadline(): void {
    const ids = this.model.get("_cells") as string[];
    this.headline.show(ids.map((id) => this.cells.get(id)?.said).find(Boolean));
  }

  private cell(id: string): HTMLElement {
    const known = this.cells.get(id);
    if (known) return known.el;
    const [cell, life] = [el("div", "cell"), new AbortController()];
    this.cells.set(id, { el: cell, life });
    const maximize = controlButton("maximize", "Maximize", () => {
      const isOn = cell.classList.toggle("stw-maximized");
      setIcon(maximize, isOn ? "restore" : "maximize", isOn ? "Restore" : "Maximize");
    });
    const signal = AbortSignal.any([this.signal, life.signal]);
    const send = (type: string, more?: object) => () => this.model.send?.({ type, id, ...more });
    const tools = [
      iconButton("earlier", "Move this panel earlier", send("move", { by: -1 })),
      iconButton("later", "Move this panel later", send("move", { by: 1 })),
      controlButton("close", "Close this panel", send("close")),
    ];
    for (const tool of tools) tool.classList.add("stw-live");
    const say = (said: Said) => {
      if (signal.aborted) return;
      this.cells.set(id, { el: cell, life, said });
      this.showHeadline();
    };
    const panel = { maximize, tools: this.hub.hasKernel ? tools : [], inspect: send("inspect"), say };
    this.fill(id, { el: cell, signal, panel }).catch((error: Error) =>
      cell.append(el("div", "note", `This panel cannot be shown: ${error.message}`)),
    );
    return cell;
  }

  private fit(): void {
    const { root, rows, shape } = this;
    applyTheme(root, themeAround(root));
    this.bar.fit();
    root.classList.toggle("stw-narrow", root.clientWidth < 640);
    const room = roomFor(rows, this.bar.root.offsetHeight + GAP + this.headline.root.offsetHeight);
    fitRows(shape, { ...room, width: room.width || 930 }).forEach(({ columns, height }, at) => {
      const { widths } = shape[at];
      const shares = columns === widths.length ? widths : Array<number>(columns).fill(1);
      Object.assign((rows.children[at] as HTMLElement).style, {
        gridTemplateColumns: shares.map((share) => `minmax(0, ${share}fr)`).join(" "),
        gridAutoRows: `${height}px`,
      });
    });
  }
}
