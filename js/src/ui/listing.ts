import { el } from "./dom";

/** In letters. A longer text may take two lines in a narrow panel. */
const LONGEST_UNBROKEN = 9;

export interface Column<T> {
  name: string;
  text(row: T): string;
  /** For a column of numbers or steps. Others sort by their text. */
  key?(row: T): number;
  hint?(row: T): string;
  color?(row: T): string;
}

export interface Actions<T> {
  click(row: T, event: MouseEvent | KeyboardEvent): void;
  hover?(row: T | undefined): void;
}

/** A short, sortable table whose rows can be chosen by mouse or keys. */
export class Listing<T> {
  readonly root = Object.assign(el("div", "listing"), { tabIndex: 0 });
  private lines = new Map<T, HTMLElement>();
  private sort?: { name: string; sign: number };

  constructor(private readonly actions?: Actions<T>) {
    this.root.onpointerleave = () => actions?.hover?.(undefined);
  }

  show(columns: Column<T>[], rows: T[]): void {
    const by = columns.find(({ name }) => name === this.sort?.name);
    const sign = this.sort?.sign ?? 1;
    const compare = (a: T, b: T) => (by?.key ? by.key(a) - by.key(b) : by ? by.text(a).localeCompare(by.text(b)) : 0);
    const headings = columns.map((column, at) => {
      const button = el("button", "", column.name);
      button.onclick = () => {
        this.sort = { name: column.name, sign: column === by ? -sign : 1 };
        const marked = new Set([...this.lines].filter(([, line]) => line.ariaCurrent === "true").map(([row]) => row));
        this.show(columns, rows);
        this.mark((row) => marked.has(row));
        this.root.querySelectorAll<HTMLElement>("th button")[at].focus();
      };
      const ariaSort = column !== by ? "none" : sign > 0 ? "ascending" : "descending";
      return Object.assign(el("th", column.key ? "number" : "", button), { ariaSort, scope: "col" });
    });
    this.lines = new Map(rows.toSorted((a, b) => sign * compare(a, b)).map((row) => [row, this.line(columns, row)]));
    const body = el("tbody", "", ...this.lines.values());
    this.root.replaceChildren(el("table", "", el("thead", "", el("tr", "", ...headings)), body));
  }

  mark(isMarked: (row: T) => boolean): void {
    for (const [row, line] of this.lines) line.ariaCurrent = String(isMarked(row));
  }

  /** Scroll a row into sight, and nothing but the listing. */
  reveal(row: T): void {
    const { root } = this;
    const line = this.lines.get(row);
    if (!line) return;
    const [top, height] = [line.offsetTop, line.offsetHeight];
    // The headings cover one line.
    root.scrollTop = Math.min(top - height, Math.max(root.scrollTop, top + height - root.clientHeight));
  }

  private line(columns: Column<T>[], row: T): HTMLElement {
    const cells = columns.map((column) => {
      const text = column.text(row);
      const cell = Object.assign(el("td", column.key ? "number" : "words", text), {
        title: column.hint?.(row) ?? text,
      });
      cell.classList.toggle("stw-long", text.length > LONGEST_UNBROKEN);
      if (column.color) cell.style.boxShadow = `inset 4px 0 ${column.color(row)}`;
      return cell;
    });
    const line = el("tr", "", ...cells);
    const { actions } = this;
    if (!actions) return line;
    line.tabIndex = 0;
    line.onclick = (event) => actions.click(row, event);
    line.onkeydown = (event) => event.key !== "Enter" || actions.click(row, event);
    line.onpointerenter = () => actions.hover?.(row);
    return line;
  }
}
