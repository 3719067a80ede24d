import { format } from "d3-format";
import { XYPlot, type XYSpec } from "../core/cloud-plot";
import { formatFixed } from "../core/format";
import type { Layer } from "../core/layer";
import type { Entry } from "../core/legend";

const formatSlope = format(".3~g");

export default class Scatter extends XYPlot<XYSpec> {
  protected override annotate({ context }: Layer): Entry[] {
    return this.clouds[0].fits(context, this.hub, this.theme).map(({ name, color, slope, r }) => ({
      label: name,
      color,
      shape: "line",
      value: Number.isNaN(slope) ? "–" : `slope ${formatSlope(slope)}, r ${Number.isNaN(r) ? "–" : formatFixed(r)}`,
    }));
  }
}
