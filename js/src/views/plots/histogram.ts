import { Axes, extentOf } from "../../canvas/axes";
import type { Box, Context, Layer } from "../../canvas/layer";
import { Plot } from "../../canvas/plot";
import { meets, type Point, type Region } from "../../canvas/region";
import type { HistogramFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import { formatCount, formatValue } from "../../ui/format";
import type { Entry } from "../../ui/legend";
import type { Tip } from "../../ui/tooltip";
import type { Spec } from "../../ui/view";

export default class Histogram extends Plot<Spec & HistogramFields> {
  private axes!: Axes;
  private counts: Int32Array = new Int32Array();

  protected override preferredHeight(): number {
    return 240;
  }

  protected arrange({ context }: Layer): void {
    this.counts = this.tallied();
    const across = {
      extent: extentOf(this.edges, 0.02),
      title: this.spec.across,
      log: this.spec.log,
      whole: this.spec.whole,
    };
    const most = 1.05 * Math.max(1, ...this.counts);
    this.axes = Axes.within(context, this.bounds, across, { extent: [0, most], title: "Units", whole: true });
    this.axes.draw(context, this.theme);
  }

  protected paint({ context }: Layer, only?: Mask): void {
    context.fillStyle = only ? this.theme.accent : this.theme.mark;
    (only ? this.tallied(only) : this.counts).forEach((count, bin) => {
      const { left, top, right, bottom } = this.bar(bin, count);
      if (count) context.fillRect(left + 0.5, top, Math.max(1, right - left - 1), bottom - top);
    });
  }

  protected override annotate(): Entry[] {
    const values = this.now(this.spec.values);
    const mean = (only?: Mask) => {
      const present = values.filter((value, unit) => !Number.isNaN(value) && (!only || only[unit] === 1));
      let total = 0;
      for (const value of present) total += value;
      return present.length ? `${formatValue(total / present.length)} (${formatCount(present.length)})` : "–";
    };
    const most = formatCount(
      Math.max(1e5, ...this.spec.edges.map((edge) => (this.spec.log ? 10 ** edge : Math.abs(edge)))),
    );
    const longest = { value: `−${most}.0 (${formatCount(this.hub.count)})` };
    return [
      { label: "All: mean", color: this.theme.mark, value: mean(), longest },
      { label: "Selected: mean", color: this.theme.accent, value: mean(this.hub.selection.value), longest },
    ];
  }

  protected pick(): number {
    return -1;
  }

  override clicked(point: Point): Mask {
    const bin = this.binAt(point);
    return this.unitsIn((each) => each === bin);
  }

  within(region: Region): Mask {
    const met = Array.from(this.counts, (count, bin) => meets(region, this.bar(bin, count)));
    return this.unitsIn((bin) => met[bin]);
  }

  protected override outline(context: Context, unit: number): void {
    const bin = this.now(this.spec.bins)[unit];
    const { left, top, right, bottom } = this.bar(bin, this.counts[bin]);
    context.rect(left, top, right - left, bottom - top);
  }

  protected override tip(point: Point): Tip | undefined {
    const bin = this.binAt(point);
    if (bin < 0) return undefined;
    const selected = this.tallied(this.hub.selection.value)[bin];
    const { log, whole } = this.spec;
    const ends = [0, 1].map((side) => {
      const edge = this.edges[bin + side];
      return formatValue(log ? 10 ** edge : whole ? edge + 0.5 - side : edge);
    });
    return {
      heading: ends[0] === ends[1] ? ends[0] : ends.join(" to "),
      rows: [
        ["Units", formatCount(this.counts[bin])],
        ["Selected", formatCount(selected)],
      ],
    };
  }

  private get edges(): Float64Array {
    return this.now(this.spec.edges, this.spec.binCount + 1);
  }

  private tallied(only?: Mask): Int32Array {
    const counts = new Int32Array(this.spec.binCount + 1);
    const bins = this.now(this.spec.bins);
    for (let unit = 0; unit < bins.length; unit++) counts[bins[unit]] += only ? only[unit] : 1;
    return counts.subarray(0, -1);
  }

  /** At least two pixels high, so that a lone outlier among thousands shows. */
  private bar(bin: number, count: number): Box {
    const { x, y } = this.axes;
    return {
      left: x(this.edges[bin]),
      top: Math.min(y(count), y(0) - 2),
      right: x(this.edges[bin + 1]),
      bottom: y(0),
    };
  }

  private binAt([x, y]: Point): number {
    return this.counts.findIndex((count, bin) => {
      const { left, top, right, bottom } = this.bar(bin, count);
      return count > 0 && x >= left && x < right && y >= top - 8 && y <= bottom + 4;
    });
  }

  private unitsIn(test: (bin: number) => boolean): Mask {
    const bins = this.now(this.spec.bins);
    return maskWhere(bins.length, (unit) => test(bins[unit]));
  }
}
