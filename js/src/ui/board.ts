import type { Hub } from "../hub/hub";
import { listen, type Model } from "../hub/model";
import { Bar } from "./bar";
import { controlButton, el, keepKeys, setChildren, setIcon } from "./dom";
import { fitAside, fitRows, GAP, type Row, roomFor, screenful } from "./fitting";
import { HeadlineBar, type Said } from "./headline";
import { undoKeys } from "./keys";
import { focusIn } from "./shadow";
import { applyTheme, themeAround, watchTheme } from "./theme";
import { toolButton } from "./toolbar";
import type { Mount } from "./view";

export type Cell = Required<Pick<Mount, "el" | "signal" | "panel">>;
export type FillCell = (id: string, cell: Cell) => Promise<void>;

const TALLEST_MAXIMIZED = 1400;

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
    const added = ids.filter((id) => !this.cells.has(id));
    // Rows are kept, with their heights, or the page would shrink for a moment and lose its scroll position.
    const rows = this.shape.map(({ widths }, at) => {
      const row = (this.rows.children[at] as HTMLElement | undefined) ?? el("div", "panel-row");
      const cells = ids.splice(0, widths.length).map((id) => this.cell(id));
      setChildren(row, cells);
      return row;
    });
    setChildren(this.rows, rows);
    const beside = ids.map((id) => this.cell(id));
    setChildren(this.aside, beside);
    this.headline.root.hidden = !this.shape.some((row) => row.hasHeadline);
    this.showHeadline();
    this.fit();
    if (added.length) this.restore();
    // Someone at work on the board is taken to the panel that was added or moved. A cell's change scrolls nothing.
    if (!(focused instanceof HTMLElement)) return;
    (focused.isConnected ? focused : this.root).focus({ preventScroll: true });
    const changed = added.length ? this.cell(added[0]) : focused.closest(".stw-cell");
    changed?.scrollIntoView({ block: "nearest" });
  }

  /** A maximized panel would hide a new one. */
  private restore(): void {
    this.root.querySelector<HTMLElement>(".stw-maximized [data-stw-control=maximize]")?.click();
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
      cell.scrollIntoView({ block: "nearest" });
    });
    const signal = AbortSignal.any([this.signal, life.signal]);
    const send = (type: string, more?: object) => () => this.model.send?.({ type, id, ...more });
    const close = toolButton("close", "Close this panel", send("close"));
    close.dataset.stwControl = "close";
    const tools = [
      toolButton("earlier", "Move this panel earlier", send("move", { by: -1 })),
      toolButton("later", "Move this panel later", send("move", { by: 1 })),
      close,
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
    // It is hidden, as while JupyterLab changes its theme. Showing it again resizes it, or leaves it as it was.
    if (root.isConnected && !root.clientWidth) return;
    const isNarrow = root.clientWidth < 640;
    root.classList.toggle("stw-narrow", isNarrow);
    this.bar.fit();
    const measured = roomFor(rows, this.bar.root.offsetHeight + GAP + this.headline.root.offsetHeight);
    const room = { ...measured, width: measured.width || 930 };
    const aside = this.aside.firstChild && !isNarrow ? fitAside(shape, room) : { width: 0, rows: 0 };
    let asideHeight = -GAP;
    fitRows(shape, room, aside).forEach(({ columns, height }, at) => {
      const { widths } = shape[at];
      const shares = columns === widths.length ? widths : Array<number>(columns).fill(1);
      const isBeside = at < aside.rows;
      Object.assign((rows.children[at] as HTMLElement).style, {
        gridTemplateColumns: shares.map((share) => `minmax(0, ${share}fr)`).join(" "),
        gridAutoRows: `${height}px`,
        marginRight: isBeside ? `${aside.width + GAP}px` : "",
      });
      if (isBeside) asideHeight += Math.ceil(widths.length / columns) * (height + GAP);
    });
    root.style.setProperty("--stw-aside-width", `${aside.width}px`);
    root.style.setProperty("--stw-aside-height", `${Math.min(asideHeight, screenful(room))}px`);
    root.style.setProperty("--stw-screenful", `${Math.min(screenful(room), TALLEST_MAXIMIZED)}px`);
  }
}
