import type { Mask } from "../hub/mask";
import { formatCount } from "../ui/format";
import type { Tip } from "../ui/tooltip";
import { Axes, type Tick } from "./axes";
import { type Box, inBox, type Layer, label } from "./layer";
import { Plot, type PlotSpec } from "./plot";
import { meets, type Point, type Region } from "./region";

export interface Matrix {
  rows: string[];
  columns: string[];
  /** Row by row. */
  counts: ArrayLike<number>;
}

/** A table of moves from each row to each column, shaded by their share of the row. Its cells can be brushed. */
export abstract class MatrixPlot<S extends PlotSpec> extends Plot<S> {
  private table: Matrix = { rows: [], columns: [], counts: [] };
  private cells: Box[] = [];

  protected abstract matrix(): Matrix;
  /** The units that made any of the moves whose cells are chosen. */
  protected abstract unitsIn(isChosen: boolean[]): Mask;

  /** For each cell, the share of its units that are selected. */
  protected selectedShares(): number[] {
    return [];
  }

  protected arrange({ context }: Layer): void {
    const { theme } = this;
    this.table = this.matrix();
    const { rows, columns } = this.table;
    const ticks = (names: string[], fit: number) =>
      names
        .map((name, at): Tick => [at, name])
        .filter((_, at) => at % Math.ceil(names.length / Math.max(1, fit)) === 0);
    const across = ticks(columns, (this.width - 60) / (context.measureText(columns.at(-1) ?? "").width + 10));
    const axes = Axes.within(
      context,
      this.bounds,
      { extent: [-0.5, columns.length - 0.5], ticks: across, title: "To" },
      { extent: [rows.length - 0.5, -0.5], ticks: ticks(rows, (this.height - 40) / 14), title: "From" },
    );
    axes.draw(context, { ...theme, grid: "transparent" });
    this.cells = rows.flatMap((_, row) =>
      columns.map((_, column) => ({
        left: axes.x(column - 0.5),
        top: axes.y(row - 0.5),
        right: axes.x(column + 0.5) - 1,
        bottom: axes.y(row + 0.5) - 1,
      })),
    );
    const shares = this.shares();
    this.cells.forEach(({ left, top, right, bottom }, at) => {
      Object.assign(context, { globalAlpha: 0.05 + 0.55 * shares[at], fillStyle: theme.mark });
      context.fillRect(left, top, right - left, bottom - top);
      context.globalAlpha = 1;
      const lines = [formatCount(this.table.counts[at]), `${Math.round(100 * shares[at])}%`];
      if (bottom - top < 13 || context.measureText(lines[0]).width > right - left) return;
      const shown = bottom - top < 32 ? lines.slice(0, 1) : lines;
      shown.forEach((text, line) => {
        label(context, text, (left + right) / 2, (top + bottom) / 2 + 13 * (line - (shown.length - 1) / 2), {
          color: theme.ink,
        });
      });
    });
  }

  /** Under each cell, a bar as long as the share of its units that are selected. */
  protected paint({ context }: Layer, only?: Mask): void {
    context.fillStyle = this.theme.accent;
    (only ? this.selectedShares() : []).forEach((share, at) => {
      const { left, right, bottom } = this.cells[at];
      if (share) context.fillRect(left, bottom - 4, Math.max(2, share * (right - left)), 4);
    });
  }

  protected pick(): number {
    return -1;
  }

  override clicked(point: Point): Mask {
    return this.unitsIn(this.cells.map((cell) => inBox(cell, ...point)));
  }

  within(region: Region): Mask {
    return this.unitsIn(this.cells.map((cell) => meets(region, cell)));
  }

  protected override tip(point: Point): Tip | undefined {
    const at = this.cells.findIndex((cell) => inBox(cell, ...point));
    const { rows, columns, counts } = this.table;
    if (at < 0) return undefined;
    return {
      heading: `${rows[Math.floor(at / columns.length)]} to ${columns[at % columns.length]}`,
      rows: [
        ["Count", formatCount(counts[at])],
        ["Share of the row", `${(100 * this.shares()[at]).toFixed(1)}%`],
      ],
    };
  }

  private shares(): number[] {
    const { rows, columns, counts } = this.table;
    return rows.flatMap((_, row) => {
      const own = columns.map((_, column) => counts[row * columns.length + column]);
      const total = own.reduce((sum, count) => sum + count, 0);
      return own.map((count) => count / (total || 1));
    });
  }
}
