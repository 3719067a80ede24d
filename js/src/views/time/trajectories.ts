import { Axes, extentOf, project } from "../../canvas/axes";
import { AxisZoom } from "../../canvas/axis-zoom";
import { type Layer, polyline, stroke } from "../../canvas/layer";
import { LinePlot } from "../../canvas/line-plot";
import type { Point } from "../../canvas/region";
import { stepTicks } from "../../canvas/step-ticks";
import type { TrajectoriesFields } from "../../hub/fields";
import type { Mask } from "../../hub/mask";
import { formatValue } from "../../ui/format";
import type { Entry } from "../../ui/legend";
import type { Tip } from "../../ui/tooltip";
import type { Mount, Spec } from "../../ui/view";

export default class Trajectories extends LinePlot<Spec & TrajectoriesFields> {
  private axes!: Axes;
  private readonly zoom = new AxisZoom(this, true);

  constructor(mount: Mount) {
    super(mount, ["pan"]);
  }

  protected arrange({ context }: Layer): void {
    const { hub, spec } = this;
    const steps = hub.steps.value;
    const across = {
      extent: extentOf([0, steps.length - 1], 0.01),
      ticks: stepTicks(context, steps, this.width - 70),
    };
    this.axes = Axes.within(context, this.bounds, across, {
      extent: this.zoom.extents(across.extent, extentOf(spec.cube)).y,
      title: spec.up,
      log: spec.log,
    });
    this.zoom.drawn(this.axes, [], spec.cube);
    const { top, bottom } = this.axes.box;
    for (const name of ["marks", "picked", "traced", "front"] as const) {
      this.layers[name].canvas.style.clipPath = `inset(${top - 2}px 0 ${this.height - bottom - 2}px)`;
    }
    this.axes.draw(context, this.theme);
    const ys = project(spec.cube, this.axes.y);
    this.xs = steps.map((_, step) => this.axes.x(step));
    this.ys = steps.map((_, step) => ys.subarray(step * hub.count, (step + 1) * hub.count));
  }

  protected override annotate({ context }: Layer): Entry[] {
    const { hub, theme, xs } = this;
    const meanLine = (label: string, color: string, only?: Mask): Entry => {
      const mean = (step: number) => {
        let [total, count] = [0, 0];
        this.ys[step].forEach((y, unit) => {
          if (Number.isNaN(y) || (only && !only[unit])) return;
          total += y;
          count++;
        });
        return total / count;
      };
      const trace = () => polyline(context, xs.length, (step) => xs[step], mean);
      // Among the selected units' own lines, which have its color, their mean needs a casing.
      stroke(context, only ? theme.ink : theme.paper, only ? 5 : 4, trace);
      stroke(context, color, only ? 3 : 2, trace);
      return { label, color, shape: "line" };
    };
    return [meanLine("Mean of all", theme.ink), meanLine("Mean of selected", theme.accent, hub.selection.value)];
  }

  protected override overlay({ context }: Layer): void {
    this.axes.rule(context, "x", this.hub.step.value, this.theme.muted);
  }

  protected override tip([x]: Point): Tip | undefined {
    const { hub, spec } = this;
    const unit = hub.hovered.value;
    if (unit < 0) return undefined;
    const step = Math.max(0, Math.min(this.xs.length - 1, Math.round(this.axes.x.invert(x))));
    const value = spec.cube[step * hub.count + unit];
    return {
      heading: hub.name(unit),
      rows: [[hub.steps.value[step], formatValue(spec.log ? 10 ** value : value)]],
    };
  }
}
