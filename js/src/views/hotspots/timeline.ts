import { Axes, type Extent, extentOf, ticksOf } from "../../canvas/axes";
import { type Box, type Context, inBox, label, segment, stroke } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { Scrubber, type ScrubberSpec } from "../../canvas/scrubber";
import { combineFor } from "../../hub/mask";
import { formatCount } from "../../ui/format";
import { type Tip, Tooltip } from "../../ui/tooltip";
import { Change, type Mount } from "../../ui/view";
import { type Episode, isTouched, outline, visit } from "./episode";
import { type Name, placeNames } from "./names";
import { type Ribbon, stack } from "./ribbons";

interface Spec extends ScrubberSpec {
  /** Absent from a plain scrubber. */
  episodes?: Episode[];
  /** Of high and of low episodes. */
  colors: [string, string];
  /** What to say in place of the episodes. */
  verdict: string;
  hidesTrack?: boolean;
}

const TRACK_SHARE = 0.24;

/** A scrubber with a lane of episodes: ribbons as thick as their number of units, high above and low below. */
export default class Timeline extends Scrubber<Spec> {
  private readonly tooltip = new Tooltip();
  private lane?: Axes;
  private ribbons: Ribbon[] = [];
  private names: Name[] = [];
  private pointed = -1;

  constructor(mount: Mount) {
    super(mount);
    const { stage } = this;
    this.body.append(this.tooltip.root);
    stage.addEventListener("pointermove", ({ offsetX, offsetY, buttons }) => {
      this.point(buttons ? -1 : this.episodeAt([offsetX, offsetY]), [offsetX, offsetY]);
    });
    stage.onpointerleave = () => this.point(-1);
    // The keyboard's way to the episodes.
    stage.addEventListener("keydown", (event) => {
      const { length } = this.episodes;
      const move = { n: 1, p: length - 1 }[event.key];
      if (!move || !length || event.ctrlKey || event.metaKey) return;
      const at = this.pointed < 0 ? 0 : (this.pointed + move) % length;
      this.point(at, [this.lane?.x(this.episodes[at].peak) ?? 0, 0]);
      visit(this.hub, this.episodes[at], "replace");
    });
    stage.onblur = () => this.point(-1);
  }

  private get episodes(): Episode[] {
    return this.spec.episodes ?? [];
  }

  protected override get preferredHeight(): number {
    return this.spec.episodes ? 190 : super.preferredHeight;
  }

  protected override respecified(): void {
    this.point(-1);
  }

  protected override isMark(point: Point): boolean {
    return this.episodeAt(point) >= 0;
  }

  protected override markClicked(event: PointerEvent): void {
    const episode = this.episodes[this.episodeAt([event.offsetX, event.offsetY])];
    if (episode) visit(this.hub, episode, combineFor(event));
  }

  protected override arrange(context: Context, box: Box): Axes {
    const { spec, theme, episodes } = this;
    this.lane = undefined;
    if (!spec.episodes) return super.arrange(context, box);
    const top = spec.hidesTrack ? 0 : Math.max(38, Math.round(TRACK_SHARE * box.bottom));
    const reach = (ribbons: Ribbon[]) =>
      extentOf(
        ribbons.flatMap(({ outer }) => outer),
        0.01,
        -1,
        1,
      );
    const [low, high] = reach(stack(episodes, spec.track.length, 0));
    this.ribbons = stack(episodes, spec.track.length, (2.5 * (high - low)) / (box.bottom - top));
    // With room for a line of names on each side that has episodes.
    const margin = (20 * (high - low)) / (box.bottom - top);
    const [least, most] = reach(this.ribbons);
    const has = (isHigh: boolean) => Number(episodes.some((each) => each.isHigh === isHigh));
    const extent: Extent = [least - 0.5 * margin * has(false), most + margin * has(true)];
    const ticks = episodes.length ? ticksOf(extent, (box.bottom - top) / 40, true) : [];
    const up = {
      extent,
      title: box.bottom - top > 115 ? "Units: low, high" : "Units",
      ticks: ticks.map(([value, text]): [number, string] => [value, text.replace(/^[-−]/, "")]),
    };
    const lane = Axes.within(context, { ...box, top: top - 4 }, this.stepAxis(context, box), up, 52);
    lane.draw(context, theme);
    this.lane = lane;
    this.names = placeNames(context, lane, episodes, this.ribbons);
    const { left, right, bottom } = lane.box;
    if (spec.verdict) {
      const style = { color: theme.muted, width: right - left - 8, halo: theme.paper };
      label(context, spec.verdict, (left + right) / 2, (lane.box.top + bottom) / 2, style);
    }
    Object.assign(this.stage.dataset, { episodes: episodes.length, verdict: spec.verdict });
    this.stage.ariaDescription = spec.verdict || "N and P go to the next and the previous episode";
    return spec.hidesTrack ? lane : this.drawTrack(context, { ...box, bottom: top }, left);
  }

  protected override overlay(context: Context, axes: Axes): void {
    const { hub, lane, theme, spec } = this;
    if (!spec.hidesTrack) super.overlay(context, axes);
    if (!lane) return;
    const touched = this.episodes.map((episode) => isTouched(hub, episode));
    this.stage.dataset.lit = touched.flatMap((is, at) => (is ? at + 1 : [])).join(" ");
    this.episodes.forEach(({ isHigh }, at) => {
      stroke(context, theme.paper, 1.25, () => this.trace(context, lane, at));
      context.fillStyle = hub.selected && !touched[at] ? theme.quietMark : spec.colors[Number(!isHigh)];
      context.fill();
      context.lineWidth = 0.6;
      context.stroke();
    });
    if (this.pointed >= 0) stroke(context, theme.ink, 2, () => this.trace(context, lane, this.pointed));
    context.fillStyle = theme.ink;
    context.fillRect(lane.x(hub.step.value) - 1, lane.box.top - 3, 2, lane.box.bottom - lane.box.top + 6);
    for (const { text, at, x, y, leader } of this.names) {
      const isDim = hub.selected > 0 && !touched[at];
      if (leader)
        stroke(context, theme.muted, 0.75, () => segment(context, leader.x, leader.from, leader.x, leader.to));
      const color = leader ? (isDim ? theme.muted : theme.ink) : isDim ? theme.ink : "#fff";
      label(context, text, x, y, { color, halo: leader && theme.paper });
    }
  }

  private trace(context: Context, { x, y }: Axes, at: number): void {
    const [{ start }, { inner, outer }] = [this.episodes[at], this.ribbons[at]];
    // Level over most of each step, so that ribbons which start or end there never overlap.
    const edge = (heights: number[]) =>
      heights.flatMap((height, after): Point[] => [
        [x(start + after - (after ? 0.35 : 0.5)), y(height)],
        [x(start + after + (after < heights.length - 1 ? 0.35 : 0.5)), y(height)],
      ]);
    for (const point of [...edge(outer), ...edge(inner).reverse()]) context.lineTo(...point);
    context.closePath();
  }

  private episodeAt([x, y]: Point): number {
    const { lane } = this;
    if (!lane || !inBox(lane.box, x, y)) return -1;
    const [step, height] = [Math.round(lane.x.invert(x)), lane.y.invert(y)];
    return this.ribbons.findIndex(({ inner, outer }, at) => {
      const after = step - this.episodes[at].start;
      return (height - inner[after]) * (height - outer[after]) <= 0;
    });
  }

  private point(at: number, where?: Point): void {
    this.tooltip.show(at < 0 ? undefined : this.tip(at), where);
    if (at === this.pointed) return;
    this.pointed = at;
    this.stage.style.cursor = at < 0 ? "" : "pointer";
    outline(this.hub, this.episodes[at]);
    this.invalidate(Change.Pointer);
  }

  private tip(at: number): Tip {
    const { isHigh, place, start, peak, end, units, p } = this.episodes[at];
    const steps = this.hub.steps.value;
    return {
      heading: `${at + 1}. ${isHigh ? "High" : "Low"}: ${place}`,
      rows: [
        ["When", start === end ? steps[start] : `${steps[start]} to ${steps[end]}`],
        ["Peak", steps[peak]],
        ["Units", formatCount(units.length)],
        ["p", String(Number(p.toPrecision(3)))],
      ],
    };
  }
}
