import { Axes, extentOf, type Tick } from "../../canvas/axes";
import { disc, type Layer, label, polyline, stroke } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { stepTicks } from "../../canvas/step-ticks";
import type { HotspotHistoryFields } from "../../hub/fields";
import type { Spec } from "../../ui/view";
import { type Place, PlaceView } from "./place-view";

const THRESHOLDS = ["10%", "5%", "1%"];

export default class HotspotHistory extends PlaceView<Spec & HotspotHistoryFields> {
  private charts: Axes[] = [];

  protected preferredHeight(): number {
    return 170;
  }

  protected paint({ context }: Layer, { z, p, level, values }: Place, width: number, bottom: number): void {
    const { hub, spec, theme } = this;
    const steps = hub.steps.value;
    const starts = Array.from(level, (_, slice) => spec.sliceOf.indexOf(slice));
    const across = { extent: extentOf([0, steps.length - 1], 0.03), ticks: stepTicks(context, steps, width / 3 - 60) };
    const logs = p.map(Math.log10);
    const lowest = Math.floor(extentOf(logs, 0, -3, Math.log10(extentOf(spec.cutoffs[2], 0, 0.01, 1)[0]))[0] - 0.01);
    const powers = Array.from(
      { length: 1 - lowest },
      (_, at): Tick => [-at, at < 4 ? String(1 / 10 ** at) : `1e−${at}`],
    );
    const ticks = powers.filter((_, at) => at % Math.ceil((16 * powers.length) / (bottom - 25)) === 0);
    const third = (width - 20) / 3;
    const [first, left, right] = [0, 1, 2].map((at) => ({ left: at * third, top: 0, right: (at + 1) * third, bottom }));
    const counts = Axes.within(context, first, across, { extent: extentOf(values, 0.05, 0), title: spec.variable });
    const scores = Axes.within(context, left, across, { extent: extentOf(z, 0.08, -2, 2), title: "Gi* z" });
    const chances = Axes.within(context, right, across, { extent: [0.15, lowest], title: "p", ticks });
    this.charts = [scores, chances, counts];
    for (const axes of this.charts) axes.draw(context, theme);
    context.fillStyle = theme.mark;
    const bar = Math.max(1, 0.75 * (counts.x(1) - counts.x(0)));
    values.forEach((value, step) => {
      context.fillRect(counts.x(step) - bar / 2, counts.y(value), bar, counts.y(0) - counts.y(value));
    });
    counts.rule(context, "x", hub.step.value, theme.ink, []);
    scores.rule(context, "y", 0, theme.muted);
    let labeled = Number.POSITIVE_INFINITY;
    spec.cutoffs.forEach((cutoffs, at) => {
      const y = (slice: number) => chances.y(Math.log10(cutoffs[slice]));
      stroke(
        context,
        theme.muted,
        1,
        () => polyline(context, starts.length, (slice) => chances.x(starts[slice]), y),
        [3, 3],
      );
      labeled = Math.min(y(starts.length - 1) + (at ? 0 : 2), labeled - 11);
      label(context, THRESHOLDS[at], chances.box.right + 4, labeled, { color: theme.muted, align: "left" });
    });
    [z, logs].forEach((series, chart) => {
      const axes = this.charts[chart];
      const [x, y] = [(slice: number) => axes.x(starts[slice]), (slice: number) => axes.y(series[slice])];
      axes.rule(context, "x", hub.step.value, theme.ink, []);
      stroke(context, theme.muted, 1.25, () => polyline(context, series.length, x, y));
      level.forEach((each, slice) => {
        const radius = series.length > 30 ? 2 : 3.5;
        if (each || series.length <= 30)
          disc(context, x(slice), y(slice), radius, each ? this.colorOf(each) : theme.quietMark);
      });
    });
  }

  protected stepAt([x]: Point): number {
    const axes = this.charts.find(({ box }) => x >= box.left && x <= box.right);
    return axes ? Math.round(axes.x.invert(x)) : -1;
  }
}
