import { format } from "d3-format";
import { XYPlot } from "../../canvas/cloud-plot";
import type { Layer } from "../../canvas/layer";
import type { ScatterFields } from "../../hub/fields";
import { formatFixed } from "../../ui/format";
import type { Entry } from "../../ui/legend";
import type { Spec } from "../../ui/view";

const formatSlope = format(".3~g");

export default class Scatter extends XYPlot<Spec & ScatterFields> {
  protected override annotate({ context }: Layer): Entry[] {
    return this.clouds[0].fits(context, this.hub, this.theme).map(({ name, color, slope, r }) => ({
      label: name,
      color,
      shape: "line",
      longest: { value: "slope −0.00000, r −0.000" },
      value: Number.isNaN(slope) ? "–" : `slope ${formatSlope(slope)}, r ${Number.isNaN(r) ? "–" : formatFixed(r)}`,
    }));
  }
}
