import { Axes, type Tick } from "../../canvas/axes";
import { type Layer, label, stroke } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { stepTicks } from "../../canvas/step-ticks";
import type { CalendarFields } from "../../hub/fields";
import { formatValue } from "../../ui/format";
import { isDark } from "../../ui/theme";
import type { Spec } from "../../ui/view";
import { type Place, PlaceView } from "./place-view";

export default class Calendar extends PlaceView<Spec & CalendarFields> {
  private axes?: Axes;

  protected preferredHeight(): number {
    return 26 + Math.max(36, Math.min(340, 20 * this.spec.rowNames.length));
  }

  protected paint({ context }: Layer, { level, values }: Place, right: number, bottom: number): void {
    const { rows, columns, rowNames, columnNames, sliceOf } = this.spec;
    const every = Math.ceil((14 * rowNames.length) / (bottom - 25));
    const ticks = rowNames.map((name, at): Tick => [at, name]).filter((_, at) => at % every === 0);
    const axes = Axes.within(
      context,
      { left: 0, top: 0, right, bottom },
      { extent: [-0.5, columnNames.length - 0.5], ticks: stepTicks(context, columnNames, right - 60) },
      { extent: [rowNames.length - 0.5, -0.5], ticks },
    );
    axes.draw(context, { ...this.theme, grid: "transparent" });
    const [width, height] = [axes.x(1) - axes.x(0), axes.y(1) - axes.y(0)];
    const cell = (step: number): [number, number, number, number] => [
      axes.x(columns[step] - 0.5),
      axes.y(rows[step] - 0.5),
      width - Number(width > 4),
      height - Number(height > 4),
    ];
    sliceOf.forEach((slice, step) => {
      context.fillStyle = slice < 0 ? "transparent" : this.colorOf(level[slice]);
      context.fillRect(...cell(step));
      const text = Number.isNaN(values[step])
        ? ""
        : formatValue(Number(values[step].toPrecision(Number.isInteger(values[step]) ? 15 : 3)));
      if (slice < 0 || height < 11 || context.measureText(text).width > width - 4) return;
      const color = isDark(this.colorOf(level[slice])) ? "#fff" : "#000";
      label(context, text, axes.x(columns[step]), axes.y(rows[step]), { color });
    });
    stroke(context, this.theme.ink, 1.5, () => context.rect(...cell(this.hub.step.value)));
    this.axes = axes;
  }

  protected stepAt([x, y]: Point): number {
    if (!this.axes) return -1;
    const [column, row] = [Math.round(this.axes.x.invert(x)), Math.round(this.axes.y.invert(y))];
    return this.spec.rows.findIndex((each, step) => each === row && this.spec.columns[step] === column);
  }
}
