import { Axes, extentOf, ticksOf } from "../../canvas/axes";
import { disc, Layer, polyline, stroke } from "../../canvas/layer";
import { stepTicks } from "../../canvas/step-ticks";
import { el, iconButton } from "../../ui/dom";
import { formatFixed, formatValue } from "../../ui/format";
import { Player } from "../../ui/player";
import { Change, type Mount, View, type Spec as ViewSpec } from "../../ui/view";

interface Spec extends ViewSpec {
  /** A value for each step, drawn along the track. */
  track: Float64Array;
  measure: string;
}

const HEIGHT = 84;

export default class Scrubber extends View<Spec> {
  private readonly stage = el("div", "stage track");
  private readonly back = new Layer();
  private readonly front = new Layer();
  private axes?: Axes;

  constructor(mount: Mount) {
    super(mount);
    const { hub, stage } = this;
    const last = () => hub.steps.value.length - 1;
    const start = () => {
      if (hub.step.value === last()) hub.seek(0);
      return Math.max(80, Math.min(700, 20_000 / (last() + 1)));
    };
    const advance = () => {
      if (!hub.behind.size) hub.seek(hub.step.value + 1);
      return hub.step.value < last();
    };
    const player = new Player(start, advance, this.signal);
    const go = (step: number) => {
      player.stop();
      hub.seek(step);
    };
    this.tools.prepend(
      iconButton("previous", "Previous step", () => go(hub.step.value - 1)),
      player.button,
      iconButton("next", "Next step", () => go(hub.step.value + 1)),
    );
    this.root.classList.add("stw-low");
    this.wantHeight(HEIGHT);
    this.body.append(stage);
    stage.append(this.back.canvas, this.front.canvas);
    Object.assign(stage, { tabIndex: 0, role: "slider", ariaLabel: "Time step", ariaValueMin: "0" });
    const drag = (event: PointerEvent) =>
      this.axes && go(Math.round(this.axes.x.invert(event.clientX - stage.getBoundingClientRect().left)));
    stage.onpointerdown = (event) => {
      stage.setPointerCapture(event.pointerId);
      drag(event);
    };
    stage.onpointermove = (event) => stage.hasPointerCapture(event.pointerId) && drag(event);
    stage.onpointerup = () => {
      stage.focus({ preventScroll: true });
      hub.settle();
    };
    stage.onkeydown = (event) => {
      const moves = {
        ArrowLeft: -1,
        ArrowDown: -1,
        ArrowRight: 1,
        ArrowUp: 1,
        PageDown: -10,
        PageUp: 10,
        Home: -last(),
        End: last(),
      };
      if (event.key === " ") player.toggle();
      else if (event.key in moves) go(hub.step.value + moves[event.key as keyof typeof moves]);
      else return;
      event.preventDefault();
    };
  }

  override title(): [string, string] {
    const value = this.spec.track[this.hub.step.value];
    const text = Number.isNaN(value) ? "undefined" : Number.isInteger(value) ? formatValue(value) : formatFixed(value);
    return [`${this.hub.steps.value[this.hub.step.value]} · ${this.spec.title}: ${text}`, ""];
  }

  protected draw(change: Change): void {
    const { hub, stage, theme } = this;
    const { track, measure } = this.spec;
    const steps = hub.steps.value;
    if (change < Change.Frame || !steps.length) return;
    if (change >= Change.Layout) {
      const [right, bottom] = [stage.clientWidth, stage.clientHeight];
      for (const layer of [this.back, this.front]) layer.resize(right, bottom);
      this.back.draw(({ context }) => {
        const across = {
          extent: extentOf([0, steps.length - 1], 0.01),
          ticks: stepTicks(context, steps, right - 60),
        };
        const extent = extentOf(track, 0.1, 0);
        const up = { extent, title: bottom > 80 ? measure : undefined, ticks: ticksOf(extent, bottom / 45) };
        const axes = Axes.within(context, { left: 0, top: 0, right, bottom }, across, up);
        axes.draw(context, theme);
        stroke(context, theme.mark, 1.75, () => polyline(context, track.length, axes.x, (at) => axes.y(track[at])));
        if (track.length < 60)
          for (const [at, value] of track.entries()) disc(context, axes.x(at), axes.y(value), 2, theme.mark);
        this.axes = axes;
      });
    }
    const step = hub.step.value;
    Object.assign(stage, { ariaValueMax: steps.length - 1, ariaValueNow: step, ariaValueText: steps[step] });
    this.front.draw(({ context }) => {
      if (!this.axes) return;
      const { x, y, box } = this.axes;
      context.fillStyle = theme.ink;
      context.fillRect(x(step) - 1, box.top - 3, 2, box.bottom - box.top + 6);
      disc(context, x(step), y(track[step]), 4.5, theme.ink);
    });
  }
}
