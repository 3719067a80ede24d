import { format } from "d3-format";
import { Axes, extentOf } from "../core/axes";
import { Cloud } from "../core/cloud";
import { CloudPlot } from "../core/cloud-plot";
import { formatFixed } from "../core/format";
import type { Layer } from "../core/layer";
import type { Entry } from "../core/legend";
import type { Numbers } from "../core/model";
import type { PlotSpec } from "../core/plot";

interface Spec extends PlotSpec {
  x: Numbers;
  y: Numbers;
  across: string;
  up: string;
}

const formatSlope = format(".3~g");

export default class Scatter extends CloudPlot<Spec> {
  protected arrange({ context }: Layer): void {
    const { spec } = this;
    const [x, y] = [this.now(spec.x), this.now(spec.y)];
    const across = { extent: extentOf(x), title: spec.across };
    const axes = Axes.within(context, this.bounds, across, { extent: extentOf(y), title: spec.up });
    axes.draw(context, this.theme);
    this.clouds = [new Cloud(axes, x, y)];
  }

  protected override annotate({ context }: Layer): Entry[] {
    return this.clouds[0].fits(context, this.hub, this.theme).map(({ name, color, slope, r }) => ({
      label: name,
      color,
      shape: "line",
      value: Number.isNaN(slope) ? "–" : `slope ${formatSlope(slope)}, r ${Number.isNaN(r) ? "–" : formatFixed(r)}`,
    }));
  }
}
