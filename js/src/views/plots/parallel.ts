import { scaleLinear } from "d3-scale";
import { extentOf, project, type Scale, ticksOf } from "../../canvas/axes";
import { type Layer, label, segment, stroke } from "../../canvas/layer";
import { LinePlot } from "../../canvas/line-plot";
import type { PlotSpec } from "../../canvas/plot";
import type { Entry } from "../../ui/legend";

/** The axes are the tooltip's variables. */
type Spec = PlotSpec & Required<Pick<PlotSpec, "tips">>;

export default class Parallel extends LinePlot<Spec> {
  private scales: Scale[] = [];

  protected arrange(): void {
    const columns = this.spec.tips.map(({ values }) => this.now(values));
    const margin = Math.max(46, Math.min(70, this.width / columns.length / 2));
    this.scales = columns.map((values) => scaleLinear(extentOf(values, 0.03), [this.height - 26, 8]));
    this.xs = columns.map(
      (_, at) => Math.round(margin + (at * (this.width - 2 * margin)) / (columns.length - 1)) + 0.5,
    );
    this.ys = columns.map((values, at) => project(values, this.scales[at]));
  }

  /** The axes lie above the lines, which would hide them. */
  protected override annotate({ context }: Layer): Entry[] {
    const { theme, xs } = this;
    this.scales.forEach((scale, at) => {
      const x = xs[at];
      const [bottom, top] = scale.range();
      stroke(context, theme.muted, 1, () => segment(context, x, top, x, bottom));
      for (const [value, text] of ticksOf(scale.domain() as [number, number], 5)) {
        stroke(context, theme.muted, 1, () => segment(context, x - 3, scale(value), x, scale(value)));
        label(context, text, x - 5, scale(value), { color: theme.muted, align: "right", halo: theme.paper });
      }
      const width = Math.min(xs[1] - xs[0] - 6, 2 * x, 2 * (this.width - x));
      label(context, this.spec.tips[at].label, x, bottom + 15, { color: theme.ink, width });
    });
    return [];
  }
}
