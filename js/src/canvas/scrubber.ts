import type { HasTrack } from "../hub/fields";
import { el, iconButton } from "../ui/dom";
import { formatFixed, formatValue } from "../ui/format";
import { Player } from "../ui/player";
import { Change, type Mount, type Spec, View } from "../ui/view";
import { Axes, extentOf, ticksOf } from "./axes";
import { type Box, type Context, disc, Layer, polyline, stroke } from "./layer";
import type { Point } from "./region";
import { stepTicks } from "./step-ticks";
import { followPress } from "./touch";

type ScrubberSpec = Spec & HasTrack;

const HEIGHT = 84;

/** The time slider, with a value for each step along its track. */
export class Scrubber<S extends ScrubberSpec = ScrubberSpec> extends View<S> {
  protected readonly stage = el("div", "stage track");
  private readonly back = new Layer();
  private readonly front = new Layer();
  protected axes?: Axes;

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
    this.tools.pin(
      iconButton("previous", "Previous step", () => go(hub.step.value - 1)),
      player.button,
      iconButton("next", "Next step", () => go(hub.step.value + 1)),
    );
    this.body.append(stage);
    stage.append(this.back.canvas, this.front.canvas);
    Object.assign(stage, { tabIndex: 0, role: "slider", ariaLabel: "Time step", ariaValueMin: "0" });
    const drag = (event: PointerEvent) =>
      this.axes && go(Math.round(this.axes.x.invert(event.clientX - stage.getBoundingClientRect().left)));
    let pressed: number | undefined;
    stage.onpointerdown = (event) => {
      // A press on a mark is a click on it, unless it becomes a drag.
      pressed = this.isMark([event.offsetX, event.offsetY]) ? event.clientX : undefined;
    };
    followPress(stage, (event) => {
      if (pressed !== undefined && Math.abs(event.clientX - pressed) < 5) return;
      pressed = undefined;
      drag(event);
    });
    stage.onpointerup = (event) => {
      if (pressed !== undefined) {
        player.stop();
        this.markClicked(event);
      }
      pressed = undefined;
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

  protected isMark(_point: Point): boolean {
    return false;
  }

  protected markClicked(_event: PointerEvent): void {}

  protected get preferredHeight(): number {
    return HEIGHT;
  }

  /** Draw the track in a box: with the axis of steps, or from `left` above something that has one. */
  protected drawTrack(context: Context, box: Box, left?: number): Axes {
    const { track, measure } = this.spec;
    const extent = extentOf(track, 0.1, 0);
    const height = box.bottom - box.top;
    const up = {
      extent,
      title: height > 80 ? measure : undefined,
      ticks: ticksOf(extent, height / 45).filter((_, at, all) => height > 50 || at % Math.max(1, all.length - 1) === 0),
    };
    const across = this.stepAxis(context, box);
    const axes = Axes.within(context, box, left ? { ...across, ticks: [] } : across, up, left);
    const color = this.theme.mark;
    axes.draw(context, this.theme);
    stroke(context, color, 1.75, () => polyline(context, track.length, axes.x, (at) => axes.y(track[at])));
    if (track.length < 60)
      for (const [at, value] of track.entries()) disc(context, axes.x(at), axes.y(value), 2, color);
    return axes;
  }

  protected stepAxis(context: Context, box: Box) {
    const steps = this.hub.steps.value;
    // Whole steps, so that what fills the first and the last stays inside the axes.
    return { extent: extentOf([-0.5, steps.length - 0.5], 0.001), ticks: stepTicks(context, steps, box.right - 60) };
  }

  /** Draw what stays as the step changes. The axes that it returns are the track's. */
  protected arrange(context: Context, box: Box): Axes {
    return this.drawTrack(context, box);
  }

  protected overlay(context: Context, { x, y, box }: Axes): void {
    const step = this.hub.step.value;
    context.fillStyle = this.theme.ink;
    context.fillRect(x(step) - 1, box.top - 3, 2, box.bottom - box.top + 6);
    disc(context, x(step), y(this.spec.track[step]), 4.5, this.theme.ink);
  }

  protected draw(change: Change): void {
    const { hub, stage } = this;
    const steps = hub.steps.value;
    if (!steps.length) return;
    if (change >= Change.Layout) {
      this.wantHeight(this.preferredHeight);
      const [right, bottom] = [stage.clientWidth, stage.clientHeight];
      for (const layer of [this.back, this.front]) layer.resize(right, bottom);
      this.back.draw(({ context }) => {
        this.axes = this.arrange(context, { left: 0, top: 0, right, bottom });
      });
    }
    const step = hub.step.value;
    Object.assign(stage, { ariaValueMax: steps.length - 1, ariaValueNow: step, ariaValueText: steps[step] });
    this.front.draw(({ context }) => this.axes && this.overlay(context, this.axes));
  }
}
