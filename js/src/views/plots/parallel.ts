import { scaleLinear } from "d3-scale";
import { type Extent, extentOf, project, type Scale, ticksOf } from "../../canvas/axes";
import { type Layer, label, segment, stroke } from "../../canvas/layer";
import { LinePlot } from "../../canvas/line-plot";
import type { Point, Region } from "../../canvas/region";
import type { ParallelFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import { el, setText } from "../../ui/dom";
import type { Entry } from "../../ui/legend";
import { Change, type Mount, type Spec } from "../../ui/view";

/** A rectangle that stays within so many pixels of an axis is a range on it. */
const REACH = 22;

export default class Parallel extends LinePlot<Spec & ParallelFields> {
  private scales: Scale[] = [];
  private readonly names: HTMLButtonElement[] = [];
  /** By the axes' labels, in the data's units. */
  private readonly ranges = new Map<string, Extent>();

  constructor(mount: Mount) {
    super(mount);
    this.hub.selection.watch(() => this.hub.author === this.brush || this.ranges.clear(), this.signal);
  }

  protected arrange(): void {
    const columns = this.spec.tips.map(({ values }) => this.now(values));
    const margin = Math.max(46, Math.min(70, this.width / columns.length / 2));
    this.scales = columns.map((values) => scaleLinear(extentOf(values, 0.03), [this.height - 26, 8]));
    this.xs = columns.map(
      (_, at) => Math.round(margin + (at * (this.width - 2 * margin)) / (columns.length - 1)) + 0.5,
    );
    this.ys = columns.map((values, at) => project(values, this.scales[at]));
    for (const name of this.names.splice(columns.length)) name.remove();
    this.xs.forEach((x, at) => {
      this.names[at] ??= this.body.appendChild(this.nameButton(at));
      const width = Math.min(this.xs[1] - this.xs[0] - 4, 2 * margin);
      Object.assign(this.names[at].style, { left: `${x - width / 2}px`, width: `${width}px` });
      setText(this.names[at], this.spec.tips[at].label);
      this.names[at].title = `${this.spec.tips[at].label}. Drag it, or use the arrow keys, to move the axis`;
    });
  }

  override within(region: Region): Mask {
    const { left, top, right, bottom } = region.box;
    const at = this.xs.findIndex((x) => left >= x - REACH && right <= x + REACH);
    if (at < 0 || this.brush.tool !== "rectangle") {
      this.ranges.clear();
      return super.within(region);
    }
    this.ranges.set(this.spec.tips[at].label, [this.scales[at].invert(bottom), this.scales[at].invert(top)]);
    const tests = this.spec.tips.flatMap(({ label: name, values }) => {
      const range = this.ranges.get(name);
      return range ? { range, values: this.now(values) } : [];
    });
    return maskWhere(this.hub.count, (unit) =>
      tests.every(({ range, values }) => values[unit] >= range[0] && values[unit] <= range[1]),
    );
  }

  override clicked(point: Point): Mask {
    this.ranges.clear();
    return super.clicked(point);
  }

  /** The axes lie above the lines, which would hide them. */
  protected override annotate({ context }: Layer): Entry[] {
    const { theme, xs } = this;
    this.scales.forEach((scale, at) => {
      const x = xs[at];
      const [bottom, top] = scale.range();
      stroke(context, theme.muted, 1, () => segment(context, x, top, x, bottom));
      for (const [value, text] of ticksOf(scale.domain() as Extent, Math.min(5, (bottom - top) / 35))) {
        stroke(context, theme.muted, 1, () => segment(context, x - 3, scale(value), x, scale(value)));
        label(context, text, x - 5, scale(value), { color: theme.muted, align: "right", halo: theme.paper });
      }
    });
    return [];
  }

  protected override overlay({ context }: Layer): void {
    this.spec.tips.forEach(({ label: name }, at) => {
      const [bottom, top] = this.ranges.get(name)?.map(this.scales[at]) ?? [];
      if (top !== undefined)
        stroke(context, this.theme.ink, 1.5, () => context.rect(this.xs[at] - 5, top, 10, bottom - top));
    });
  }

  private nameButton(at: number): HTMLButtonElement {
    const button = el("button", "axis-name");
    let start: number | undefined;
    button.onpointerdown = (event) => {
      button.setPointerCapture(event.pointerId);
      start = event.clientX;
    };
    button.onpointermove = (event) => {
      if (start !== undefined) button.style.translate = `${event.clientX - start}px`;
    };
    button.onpointerup = (event) => {
      if (start !== undefined) this.move(at, at + Math.round((event.clientX - start) / (this.xs[1] - this.xs[0])));
    };
    button.onlostpointercapture = () => {
      [start, button.style.translate] = [undefined, ""];
    };
    button.onkeydown = ({ key }) => this.move(at, at + Number(key === "ArrowRight") - Number(key === "ArrowLeft"));
    return button;
  }

  private move(from: number, wanted: number): void {
    const { tips } = this.spec;
    const to = Math.max(0, Math.min(tips.length - 1, wanted));
    if (to === from) return;
    const order = [...tips.keys()].filter((at) => at !== from).toSpliced(to, 0, from);
    this.spec.tips = order.map((at) => tips[at]);
    if (this.hub.hasKernel) this.model.send?.({ type: "revise", value: order });
    this.names[to].focus({ preventScroll: true });
    this.brush.drop();
    this.invalidate(Change.Frame);
  }
}
