import type { Palette } from "../../canvas/classes";
import { type Box, type Context, clipped, inBox, type Layer, label, segment, stroke } from "../../canvas/layer";
import { Plot } from "../../canvas/plot";
import { meets, type Point, type Region } from "../../canvas/region";
import { Drawing } from "../../geo/drawing";
import { outlineRegions } from "../../geo/regions";
import { fitted, shapesOf } from "../../geo/shapes";
import { Surroundings } from "../../geo/surroundings";
import type { StripFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import { formatCount } from "../../ui/format";
import { Change, type Mount, type Spec } from "../../ui/view";

interface Cell {
  box: Box;
  bars: Box;
  drawing: Drawing;
  palette: Palette;
  bins: Uint8Array;
}

const [NARROWEST, HEADING, BARS, FOOT] = [160, 20, 30, 20];

export default class Strip extends Plot<Spec & StripFields> {
  private cells: Cell[] = [];
  private tallest = 1;
  private readonly surroundings = new Surroundings(this.stage, () => this.invalidate(Change.Frame));

  constructor(mount: Mount) {
    super(mount);
    this.body.after(this.surroundings.credit);
  }

  /** The cell under the pointer, or else the last one at or before the current step. */
  override get frame(): number {
    const pointed = this.pointer ? this.cellAt(this.pointer) : -1;
    return pointed >= 0 ? pointed : this.current;
  }

  private get current(): number {
    return Math.max(
      0,
      this.spec.steps.findLastIndex((step) => step <= this.hub.step.value),
    );
  }

  protected override get filled(): boolean {
    return shapesOf(this.hub, this.spec.shapesName)?.geometry.kind === "polygon";
  }

  override title(): [string, string] {
    return [this.spec.title, `counts for ${this.hub.steps.value[this.spec.steps[this.current]]}`];
  }

  protected override preferredHeight(width: number): number {
    const { rows, height } = this.grid(width);
    return rows * height;
  }

  protected override draw(change: Change): void {
    // The legend counts the current step, whichever cell the pointer is over.
    const { pointer } = this;
    const needed = this.counted === this.current ? change : Math.max(change, Change.Frame);
    if (needed >= Change.Frame) this.pointer = undefined;
    this.retitle();
    super.draw(needed);
    [this.pointer, this.counted] = [pointer, this.current];
  }

  private counted = -1;

  protected arrange(back: Layer, change: Change): void {
    const { context } = back;
    const { hub, spec, theme } = this;
    const shapes = shapesOf(hub, spec.shapesName);
    if (!shapes) return;
    const { columns, width, height } = this.fittedGrid();
    const row = (array: Uint8Array, at: number) => array.subarray(at * hub.count, (at + 1) * hub.count);
    if (change >= Change.Layout) {
      this.cells = spec.steps.map((_, at) => {
        const [left, top] = [Math.round((at % columns) * width), Math.floor(at / columns) * height];
        const box = { left, top, right: left + Math.floor(width), bottom: top + height };
        const bars = {
          left: left + 10,
          top: box.bottom - FOOT - BARS,
          right: box.right - 10,
          bottom: box.bottom - FOOT,
        };
        const map = { ...box, top: top + HEADING, bottom: bars.top };
        const palette = { ...this.palette, codes: row(spec.classes.codes, at) };
        return {
          box,
          bars,
          palette,
          bins: row(spec.bins, at),
          drawing: new Drawing(shapes, fitted(shapes.extent, map), map),
        };
      });
      this.tallest = Math.max(
        1,
        ...this.cells.flatMap((cell) => this.stacks(cell).map((stack) => stack.reduce((a, b) => a + b))),
      );
      this.layers.edges.draw((layer) => {
        for (const { drawing } of this.cells) drawing.coast(layer, theme.edge);
        for (const { drawing } of this.cells) drawing.edges(layer, theme.edge);
        for (const { drawing } of this.cells)
          clipped(layer.context, drawing.box, () => this.surroundings.over(layer, spec, drawing, theme));
      });
    }
    this.layers.marks.canvas.style.opacity = Surroundings.opacity(spec);
    const drawings = this.cells.map(({ drawing }) => drawing);
    this.surroundings.beneath(back, spec, drawings);
    this.cells.forEach(({ box, bars, palette }, at) => {
      const count = formatCount(palette.codes.filter((code) => code < spec.clusters).length);
      const color = theme.muted;
      const [low, high] = spec.ranges[at];
      label(context, hub.steps.value[spec.steps[at]], bars.left, box.top + 12, {
        color: theme.ink,
        align: "left",
      });
      label(context, `${count} sig.`, bars.right, box.top + 12, { color, align: "right" });
      stroke(context, color, 1, () => segment(context, bars.left, bars.bottom + 0.5, bars.right, bars.bottom + 0.5));
      label(context, low, bars.left, bars.bottom + 9, { color, align: "left" });
      label(context, high, bars.right, bars.bottom + 9, { color, align: "right" });
    });
  }

  protected paint(layer: Layer, only?: Mask): void {
    if (only) this.markSelected(layer, only);
    else this.paintAll(layer);
  }

  private paintAll(layer: Layer): void {
    const { hidden = [] } = this.spec.classes;
    for (const { drawing, palette } of this.cells) {
      drawing.paint(
        layer,
        palette,
        hidden.length ? palette.codes.map((code) => Number(!hidden.includes(code))) : undefined,
      );
    }
    const { context } = layer;
    for (const cell of this.cells) {
      this.stacks(cell).forEach((stack, bin) => {
        let { left, right, bottom } = this.bar(cell, bin);
        stack.forEach((count, code) => {
          const height = count && Math.max(1, (count * (BARS - 2)) / this.tallest);
          context.fillStyle = code === this.spec.clusters ? this.theme.quietMark : cell.palette.colors[code];
          bottom -= height;
          context.fillRect(left, bottom, right - left - 1, height);
        });
      });
    }
  }

  /** On each map as on any other, and under each bar that has selected units. */
  private markSelected(layer: Layer, selection: Mask): void {
    for (const { drawing, palette } of this.cells) drawing.mark(layer, palette, selection, this.theme);
    for (const cell of this.cells) {
      cell.drawing.halos(layer, selection, this.hub.selected, this.theme);
      const { context } = layer;
      context.fillStyle = this.theme.accent;
      this.stacks(cell, selection).forEach((stack, bin) => {
        const { left, right, bottom } = this.bar(cell, bin);
        if (stack.some(Boolean)) context.fillRect(left, bottom + 1, right - left - 1, 2.5);
      });
    }
  }

  protected override overlay(layer: Layer): void {
    const outlined = this.hub.outlined.value;
    for (const { drawing } of this.cells) if (outlined) outlineRegions(layer, drawing, outlined, this.theme.ink, 1);
    const { context } = layer;
    const box = this.cells[this.spec.steps.indexOf(this.hub.step.value)]?.box;
    if (!box) return;
    const trace = () =>
      context.roundRect(box.left + 1, box.top + 1, box.right - box.left - 2, box.bottom - box.top - 2, 4);
    stroke(context, this.theme.muted, 1.5, trace);
  }

  protected override outline(context: Context, unit: number): void {
    for (const { drawing } of this.cells) drawing.trace(context, unit);
  }

  protected pick(point: Point): number {
    return this.cells[this.cellAt(point)]?.drawing.pick(point) ?? -1;
  }

  /** A click goes to that step and selects its significant units. */
  override clicked(point: Point): Mask {
    const at = this.cellAt(point);
    if (at >= 0) this.hub.seek(this.spec.steps[at]);
    return maskWhere(this.hub.count, (unit) => at >= 0 && this.cells[at].palette.codes[unit] < this.spec.clusters);
  }

  within(region: Region): Mask {
    const cell = this.cells[this.cellAt(region.anchor)];
    if (!cell) return new Uint8Array(this.hub.count);
    if (region.anchor[1] < cell.bars.top) return cell.drawing.within(region);
    const met = Array.from({ length: this.spec.binCount }, (_, bin) => meets(region, this.bar(cell, bin)));
    return maskWhere(this.hub.count, (unit) => met[cell.bins[unit]]);
  }

  private cellAt(point: Point): number {
    return this.cells.findIndex(({ box }) => inBox(box, ...point));
  }

  /** Rows of equal length where that can be had. */
  private grid(across: number) {
    const count = this.spec.steps.length;
    const rows = Math.ceil(count / Math.max(1, Math.floor(across / NARROWEST)));
    const columns = Math.ceil(count / rows);
    const [wide, high] = shapesOf(this.hub, this.spec.shapesName)?.geometry.size ?? [1, 1];
    const width = across / columns;
    return {
      rows,
      columns,
      width,
      height: Math.round(HEADING + Math.min(220, (width * high) / wide) + BARS + FOOT),
    };
  }

  /** In the height that there is, the rows that make the maps largest. */
  private fittedGrid() {
    const count = this.spec.steps.length;
    const [wide, high] = shapesOf(this.hub, this.spec.shapesName)?.geometry.size ?? [1, 1];
    const grids = Array.from({ length: count }, (_, at) => {
      const columns = Math.ceil(count / (at + 1));
      const [width, height] = [this.width / columns, Math.floor(this.height / Math.ceil(count / columns))];
      return { columns, width, height, scale: Math.min(width / wide, (height - HEADING - BARS - FOOT) / high) };
    });
    return grids.reduce((best, each) => (each.scale > best.scale || best.width < 125 ? each : best));
  }

  private bar({ bars }: Cell, bin: number): Box {
    const width = (bars.right - bars.left) / this.spec.binCount;
    return { ...bars, left: bars.left + bin * width, right: bars.left + (bin + 1) * width };
  }

  /** For each bin, the count of each class. */
  private stacks({ bins, palette }: Cell, only?: Mask): number[][] {
    const stacks = Array.from({ length: this.spec.binCount + 1 }, () => palette.colors.map(() => 0));
    for (let unit = 0; unit < bins.length; unit++) stacks[bins[unit]][palette.codes[unit]] += only ? only[unit] : 1;
    return stacks.slice(0, -1);
  }
}
