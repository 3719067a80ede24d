import { Axes, extentOf } from "../../canvas/axes";
import { Cloud } from "../../canvas/cloud";
import { CloudPlot } from "../../canvas/cloud-plot";
import { type Layer, segment, stroke } from "../../canvas/layer";
import type { BoxPlotFields } from "../../hub/fields";
import { formatValue } from "../../ui/format";
import { type Entry, longestOf } from "../../ui/legend";
import type { Mount, Spec } from "../../ui/view";

const GOLDEN = (Math.sqrt(5) - 1) / 2;

export default class BoxPlot extends CloudPlot<Spec & BoxPlotFields> {
  /** Spreads the dots evenly across the box, each in the same place at every step. */
  private readonly jitter = Float32Array.from({ length: this.hub.count }, (_, unit) => 2 * ((unit * GOLDEN) % 1) - 1);

  constructor(mount: Mount) {
    super(mount, false);
  }

  protected override preferredHeight(): number {
    return 170;
  }

  protected arrange({ context }: Layer): void {
    const values = this.now(this.spec.values);
    const across = { extent: extentOf(values), title: this.spec.across };
    const axes = Axes.within(context, this.bounds, across, { extent: [-1.5, 1.5], ticks: [] });
    axes.draw(context, this.theme);
    this.clouds = [new Cloud(axes, values, this.jitter)];
  }

  protected override annotate({ context }: Layer): Entry[] {
    const { theme } = this;
    const { x, y } = this.clouds[0].axes;
    const [low, first, median, third, high, mean] = this.now(this.spec.summary, 6);
    const upright = (value: number, half: number) => segment(context, x(value), y(-half), x(value), y(half));
    stroke(context, theme.ink, 1, () => {
      context.rect(x(first), y(1.2), x(third) - x(first), y(-1.2) - y(1.2));
      segment(context, x(low), y(0), x(first), y(0));
      segment(context, x(third), y(0), x(high), y(0));
      upright(low, 0.5);
      upright(high, 0.5);
    });
    stroke(context, theme.ink, 2.5, () => upright(median, 1.2));
    stroke(context, theme.muted, 1.5, () => upright(mean, 1.35), [4, 3]);
    const longest = { value: longestOf(Array.from(this.spec.summary, (value) => formatValue(value))) };
    return [
      { label: "Median", color: theme.ink, shape: "line", value: formatValue(median), longest },
      { label: "Mean", color: theme.muted, shape: "line", value: formatValue(mean), longest },
      { label: "IQR", color: theme.ink, shape: "ring", value: formatValue(third - first), longest },
    ];
  }
}
