import { Axes, extentOf } from "../../canvas/axes";
import { type Box, disc, inBox, type Layer, segment, stroke } from "../../canvas/layer";
import { Plot } from "../../canvas/plot";
import { meets, type Point, type Region } from "../../canvas/region";
import { stepTicks } from "../../canvas/step-ticks";
import type { SpreadIntensityFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import { formatValue } from "../../ui/format";
import type { Tip } from "../../ui/tooltip";
import type { Spec } from "../../ui/view";

export default class SpreadIntensity extends Plot<Spec & SpreadIntensityFields> {
  private axes!: Axes;
  private bars: Box[] = [];

  protected override preferredHeight(): number {
    return 210;
  }

  protected arrange({ context }: Layer): void {
    const { estimate, se } = this.spec;
    const ticks = stepTicks(context, this.hub.steps.value, this.width - 60);
    const up = {
      extent: extentOf(
        estimate.map((value, step) => value + se[step]),
        0.06,
        0,
      ),
      title: "Intensity",
    };
    this.axes = Axes.within(context, this.bounds, { extent: [-0.5, estimate.length - 0.5], ticks, title: "Step" }, up);
    this.axes.draw(context, this.theme);
    const { x, y } = this.axes;
    this.bars = Array.from(estimate, (value, step) => {
      const [top, bottom] = [y(value + se[step]), y(Math.max(0, value - se[step]))];
      return { left: x(step) - 8, top: top - 6, right: x(step) + 8, bottom: bottom + 6 };
    });
  }

  protected paint({ context }: Layer, only?: Mask): void {
    const { estimate, places } = this.spec;
    const shown = new Set(only ? places.filter((_, event) => only[event]) : estimate.keys());
    const color = only ? this.theme.accent : this.theme.mark;
    this.bars.forEach(({ top, bottom }, step) => {
      if (!shown.has(step)) return;
      const x = this.axes.x(step);
      stroke(context, color, 1.5, () => segment(context, x, top + 6, x, bottom - 6));
      disc(context, x, this.axes.y(estimate[step]), 3.5, color);
    });
  }

  protected override overlay({ context }: Layer): void {
    this.axes.rule(context, "x", this.hub.step.value, this.theme.quietMark);
  }

  protected pick(): number {
    return -1;
  }

  override clicked(point: Point): Mask {
    return this.eventsOf((bar) => inBox(bar, ...point));
  }

  within(region: Region): Mask {
    return this.eventsOf((bar) => meets(region, bar));
  }

  protected override tip(point: Point): Tip | undefined {
    const step = this.bars.findIndex((bar) => inBox(bar, ...point));
    const { estimate, se } = this.spec;
    if (step < 0) return undefined;
    return {
      heading: this.hub.steps.value[step],
      rows: [
        ["Estimate", formatValue(estimate[step])],
        ["Standard error", formatValue(se[step])],
      ],
    };
  }

  private eventsOf(test: (bar: Box) => boolean): Mask {
    const chosen = this.bars.map(test);
    return maskWhere(this.hub.count, (event) => chosen[this.spec.places[event]]);
  }
}
