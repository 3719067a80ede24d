import type { TableColumn, TableFields } from "../../hub/fields";
import { type Combine, combine, combineFor, type Mask, maskOf } from "../../hub/mask";
import { checkbox, el, setText } from "../../ui/dom";
import { formatValue } from "../../ui/format";
import { focusIn } from "../../ui/shadow";
import { download } from "../../ui/snapshot";
import { Change, type Mount, type Spec, View } from "../../ui/view";
import { toCsv } from "./csv";

const ROW = 24;
const MOST_ROWS = 12;

/** Only the rows in sight exist in the page. */
export default class Table extends View<Spec & TableFields> {
  private readonly scroller = el("div", "scroller");
  private readonly head = el("div", "row head");
  private readonly rows = el("div", "rows");
  private sort?: { name: string; descending: boolean };
  private selectedFirst = this.spec.selectedFirst;
  private sorted: Int32Array = new Int32Array();
  private order: Int32Array = new Int32Array();
  private drag?: { from: number; before: Mask; how: Combine };
  private cursor = -1;

  constructor(mount: Mount) {
    super(mount);
    const { hub, scroller, rows } = this;
    const first = checkbox("Selected first", this.selectedFirst, (checked) => {
      this.selectedFirst = checked;
      this.invalidate(Change.Selection);
    });
    const save = Object.assign(el("button", "chip", "CSV"), { title: "Download the rows as CSV, in this order" });
    save.onclick = () => {
      const columns = this.spec.columns.map((column) => ({ ...column, values: this.now(column.values) }));
      download(new Blob([toCsv(columns, this.order)], { type: "text/csv" }), `table ${this.title()[1]}`.trim(), "csv");
    };
    this.body.before(el("div", "controls", ...(hub.hasKernel ? this.queryBox() : []), first, save));
    hub.reveal.watch(() => {
      const at = this.selectedFirst ? 0 : this.order.findIndex((unit) => hub.selection.value[unit] === 1);
      scroller.scrollTop = at * ROW - scroller.clientHeight / 3;
    }, this.signal);
    this.body.append(scroller);
    this.wantHeight((Math.min(hub.count, MOST_ROWS) + 1) * ROW + 16);
    scroller.append(this.head, rows);
    Object.assign(scroller, { tabIndex: 0, role: "grid", ariaLabel: "Units", ariaRowCount: hub.count + 1 });
    [this.head.role, rows.role] = ["row", "rowgroup"];
    scroller.onscroll = () => this.invalidate(Change.Pointer);
    const rowAt = (event: PointerEvent) => Math.floor((event.clientY - rows.getBoundingClientRect().top) / ROW);
    rows.onpointerdown = (event) => {
      if (event.button !== 0) return;
      rows.setPointerCapture(event.pointerId);
      this.drag = { from: rowAt(event), before: hub.selection.value, how: combineFor(event) };
      if (event.pointerType !== "touch") this.extend(rowAt(event));
    };
    rows.onpointermove = (event) => {
      if (!this.drag) hub.hovered.set(this.order[rowAt(event)] ?? -1);
      else if (event.pointerType !== "touch") this.extend(rowAt(event)); // A finger scrolls.
    };
    rows.onpointerup = (event) => this.extend(rowAt(event));
    rows.onpointerleave = () => hub.hovered.set(-1);
    rows.onlostpointercapture = () => {
      this.drag = undefined;
      hub.settle();
      this.invalidate(Change.Selection);
    };
    scroller.onkeydown = (event) => {
      const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!move) return;
      event.preventDefault();
      this.cursor = Math.max(0, Math.min(hub.count - 1, this.cursor + move));
      this.choose(maskOf(hub.count, [this.sorted[this.cursor]]), combineFor(event));
      if (!this.selectedFirst) scroller.scrollTop = (this.cursor - MOST_ROWS / 2) * ROW;
    };
  }

  protected draw(change: Change): void {
    const { hub, scroller } = this;
    const selection = hub.selection.value;
    if (change >= Change.Layout) this.layOut();
    if (change >= Change.Frame) this.sorted = this.sortedUnits();
    // Rows hold still under a drag.
    if (change >= Change.Selection && !this.drag) {
      const side = (value: number) => this.sorted.filter((unit) => selection[unit] === value);
      this.order = this.selectedFirst ? Int32Array.from([...side(1), ...side(0)]) : this.sorted;
    }
    const first = Math.floor(scroller.scrollTop / ROW);
    const shown = this.order.subarray(first, first + Math.ceil(scroller.clientHeight / ROW) + 1);
    const columns = this.spec.columns.map((column) => ({ ...column, values: this.now(column.values) }));
    const rows = Array.from(shown, (unit, at) => {
      const row = el("div", "row", ...columns.map((column) => this.cell(column, textOf(column, unit), "gridcell")));
      row.style.top = `${(first + at) * ROW}px`;
      return Object.assign(row, { role: "row", ariaSelected: String(selection[unit] === 1) });
    });
    this.rows.replaceChildren(...rows);
  }

  private cell(column: TableColumn, text: string, role: string): HTMLElement {
    return Object.assign(el("div", column.words ? "" : "number", text), { role, title: text });
  }

  private layOut(): void {
    const { columns } = this.spec;
    const sample = [...Array(Math.min(this.hub.count, 200)).keys()];
    const widths = columns.map((column) => {
      const letters = Math.max(1.15 * column.name.length + 2, ...sample.map((unit) => textOf(column, unit).length));
      return Math.min(260, Math.round(7 * letters + 20));
    });
    this.scroller.style.setProperty("--stw-columns", widths.map((width) => `minmax(${width}px, ${width}fr)`).join(" "));
    this.scroller.style.setProperty("--stw-width", `${widths.reduce((a, b) => a + b)}px`);
    this.rows.style.height = `${this.hub.count * ROW}px`;
    const headings = columns.map((column) => {
      const { name } = column;
      const sort = this.sort?.name === name ? this.sort : undefined;
      const cell = this.cell(column, name, "columnheader");
      Object.assign(cell, {
        tabIndex: 0,
        ariaSort: !sort ? "none" : sort.descending ? "descending" : "ascending",
      });
      cell.onclick = () => {
        this.sort = sort?.descending ? undefined : { name, descending: sort !== undefined };
        this.invalidate(Change.Layout);
      };
      cell.onkeydown = (event) => event.key !== "Enter" || cell.click();
      return cell;
    });
    const focused = [...this.head.children].indexOf(focusIn(this.head) as Element);
    this.head.replaceChildren(...headings);
    headings[focused]?.focus({ preventScroll: true });
  }

  private sortedUnits(): Int32Array {
    const units = Int32Array.from({ length: this.hub.count }, (_, unit) => unit);
    const column = this.spec.columns.find(({ name }) => name === this.sort?.name);
    if (!column) return units;
    const sign = this.sort?.descending ? -1 : 1;
    const keys = Float64Array.from(this.now(column.values), (value) => (Number.isNaN(value) ? Infinity : sign * value));
    return units.sort((a, b) => keys[a] - keys[b] || a - b);
  }

  private extend(to: number): void {
    if (!this.drag) return;
    const { from, before, how } = this.drag;
    const units = this.order.subarray(Math.max(0, Math.min(from, to)), Math.max(from, to) + 1);
    this.cursor = to;
    this.hub.select(combine(before, maskOf(this.hub.count, units), how));
  }

  private queryBox(): HTMLElement[] {
    const input = Object.assign(el("input", "query live"), {
      type: "text",
      spellcheck: false,
      ariaLabel: "SQL WHERE clause",
    });
    input.placeholder = "Select where…  (an SQL condition, then Enter)";
    const problem = Object.assign(el("div", "problem"), { role: "alert" });
    input.onkeydown = (event) => {
      event.stopPropagation();
      if (event.key === "Enter") this.ask({ sql: input.value }, ({ error }) => setText(problem, error ?? ""));
    };
    return [input, problem];
  }
}

function textOf({ values, words, plain }: TableColumn, unit: number): string {
  return Number.isNaN(values[unit]) ? "" : words ? words[values[unit]] : formatValue(values[unit], plain);
}
