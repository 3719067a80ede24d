import { Axes, type Extent, extentOf, ticksOf } from "../../canvas/axes";
import { type Box, type Context, inBox, label, segment, stroke } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { Scrubber } from "../../canvas/scrubber";
import type { Episode, EpisodesInTime, TimelineFields } from "../../hub/fields";
import { combineFor } from "../../hub/mask";
import { formatCount, formatRounded } from "../../ui/format";
import { type Tip, Tooltip } from "../../ui/tooltip";
import { Change, type Mount, type Spec } from "../../ui/view";
import { bars, drawKeys, type Key, line } from "./curves";
import { chosenAmong, isTouched, outline, visit } from "./episode";
import { type Name, placeNames } from "./names";
import { type Ribbon, stack } from "./ribbons";

const TRACK_SHARE = 0.24;
/** In pixels. */
const [KEYS_HEIGHT, NAMES_HEIGHT, LEFT, THIN] = [11, 20, 52, 8];
/** For a plain scrubber. */
const NOTHING_FOUND: EpisodesInTime = {
  noun: "episode",
  episodes: [],
  order: [],
  columns: [],
  colors: [],
  verdict: "",
  curves: null,
  ofCounts: false,
  hidesTrack: false,
};

/** A scrubber with the episodes along it as ribbons or, while one is chosen, with that one's curve. */
export default class Timeline extends Scrubber<Spec & TimelineFields> {
  private readonly tooltip = new Tooltip();
  private lane?: Axes;
  private ribbons: Ribbon[] = [];
  private names: Name[] = [];
  private pointed = -1;
  private chosen = -1;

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
      const at = chosenAmong(this.hub, this.episodes);
      visit(this.hub, this.episodes[at < 0 ? 0 : (at + move) % length], "replace");
    });
  }

  private get found(): EpisodesInTime {
    return this.spec.found ?? NOTHING_FOUND;
  }

  private get episodes(): Episode[] {
    return this.found.episodes;
  }

  protected override get preferredHeight(): number {
    return this.spec.found ? 190 : super.preferredHeight;
  }

  override title(): [string, string] {
    const { hub, found, chosen } = this;
    if (!this.episodes[chosen]) return super.title();
    const [observed, expected] = this.curves().map((curve) => formatRounded(curve[hub.step.value]));
    const amounts = found.ofCounts
      ? `${observed} observed, ${expected} expected`
      : `Mean ${observed}, elsewhere ${expected}`;
    return [`${hub.steps.value[hub.step.value]} · ${amounts}`, ""];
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

  protected override draw(change: Change): void {
    const [before, chosen] = [this.chosen, chosenAmong(this.hub, this.episodes)];
    this.chosen = chosen;
    if (chosen !== before) {
      this.point(-1);
      this.retitle();
    }
    super.draw(chosen === before ? change : Change.Layout);
  }

  protected override arrange(context: Context, box: Box): Axes {
    const { spec, found, episodes, chosen } = this;
    [this.lane, this.ribbons, this.names] = [undefined, [], []];
    if (!spec.found) {
      for (const name of ["episodes", "verdict", "curve", "lit"]) delete this.stage.dataset[name];
      return super.arrange(context, box);
    }
    Object.assign(this.stage.dataset, { episodes: episodes.length, verdict: found.verdict, curve: chosen + 1 || "" });
    this.stage.ariaDescription = found.verdict || `N and P go to the next and the previous ${found.noun}`;
    if (chosen >= 0) return this.drawCurve(context, box);
    if (found.ofCounts) return this.drawEpidemicCurve(context, box);
    const top = found.hidesTrack ? 0 : Math.max(38, Math.round(TRACK_SHARE * box.bottom));
    const lane = this.drawLane(context, { ...box, top });
    return found.hidesTrack ? lane : this.drawTrack(context, { ...box, bottom: top }, lane.box.left);
  }

  protected override overlay(context: Context, axes: Axes): void {
    const { hub, lane, theme, found } = this;
    if (axes !== lane) super.overlay(context, axes);
    if (!lane) return;
    const touched = this.episodes.map((episode) => isTouched(hub, episode));
    this.stage.dataset.lit = touched.flatMap((is, at) => (is ? at + 1 : [])).join(" ");
    this.ribbons.forEach((_, at) => {
      const isDim = hub.selected > 0 && !touched[at];
      const { isHigh, sizes } = this.episodes[at];
      const color = isDim ? theme.quietMark : found.colors[Number(!isHigh)];
      // Borders would cover the many thin episodes of an epidemic curve.
      const isThin = found.ofCounts && lane.y(0) - lane.y(Math.max(...sizes)) < THIN;
      context.beginPath();
      this.trace(context, lane, at);
      context.fillStyle = color;
      context.fill();
      stroke(context, isThin ? color : theme.paper, 0.6, () => this.trace(context, lane, at));
    });
    if (this.pointed >= 0) stroke(context, theme.ink, 2, () => this.trace(context, lane, this.pointed));
    context.fillStyle = theme.ink;
    context.fillRect(lane.x(hub.step.value) - 1, lane.box.top - 3, 2, lane.box.bottom - lane.box.top + 6);
    for (const { text, at, x, y, box, leader } of this.names) {
      const isDim = hub.selected > 0 && !touched[at];
      if (leader) {
        stroke(context, theme.muted, 0.75, () => segment(context, leader.x, leader.from, leader.x, leader.to));
        context.fillStyle = theme.paper;
        context.fillRect(box.left, box.top, box.right - box.left, box.bottom - box.top);
      }
      const color = leader ? (isDim ? theme.muted : theme.ink) : isDim ? theme.ink : "#fff";
      const fill = isDim ? theme.quietMark : found.colors[Number(!this.episodes[at].isHigh)];
      label(context, text, x, y, { color, halo: leader ? undefined : fill });
    }
  }

  /** Axes for an amount through time, beneath a line of keys. */
  private keyedAxes(context: Context, box: Box, extent: Extent, keys: Key[]): Axes {
    const ticks = ticksOf(extent, (box.bottom - KEYS_HEIGHT) / 45, this.found.ofCounts && extent[1] > 2);
    const axes = Axes.within(
      context,
      { ...box, top: KEYS_HEIGHT },
      this.stepAxis(context, box),
      { extent, ticks },
      LEFT,
    );
    axes.draw(context, this.theme);
    drawKeys(context, keys, axes.box.left, 7, this.theme);
    this.lane = axes;
    return axes;
  }

  /** All cases by step, with those of the episodes among them. */
  private drawEpidemicCurve(context: Context, box: Box): Axes {
    const { spec, found, theme, episodes } = this;
    const keys: Key[] = [{ text: "All", color: theme.quietMark, shape: "box" }];
    for (const [side, name] of [found.noun === "alarm" ? "" : "high ", "low "].entries()) {
      if (episodes.some(({ isHigh }) => isHigh === (side === 0)))
        keys.push({ text: `In ${name}${found.noun}s`, color: found.colors[side], shape: "box" });
    }
    const most = extentOf(spec.track, 0, 0, 1)[1];
    const axes = this.keyedAxes(context, box, [0, most * (1 + NAMES_HEIGHT / Math.max(40, box.bottom - 55))], keys);
    bars(context, axes, spec.track, theme.quietMark);
    this.ribbons = stack(episodes, spec.track.length, 0, true);
    this.names = placeNames(context, axes, episodes, this.ribbons, spec.track);
    return axes;
  }

  /** Ribbons as thick as their number of units, high above and low below. */
  private drawLane(context: Context, box: Box): Axes {
    const { spec, found, theme, episodes } = this;
    const height = box.bottom - box.top;
    const reach = (ribbons: Ribbon[]) =>
      extentOf(
        ribbons.flatMap(({ outer }) => outer),
        0.01,
        -1,
        1,
      );
    const [low, high] = reach(stack(episodes, spec.track.length, 0, false));
    this.ribbons = stack(episodes, spec.track.length, (2.5 * (high - low)) / height, false);
    // With room for a line of names on each side that has episodes.
    const margin = (NAMES_HEIGHT * (high - low)) / height;
    const [least, most] = reach(this.ribbons);
    const has = (isHigh: boolean) => Number(episodes.some((each) => each.isHigh === isHigh));
    const extent: Extent = [least - 0.5 * margin * has(false), most + margin * has(true)];
    const ticks = episodes.length ? ticksOf(extent, height / 40, true) : [];
    const up = {
      extent,
      title: height > 115 ? "Units: low, high" : "Units",
      ticks: ticks.map(([value, text]): [number, string] => [value, text.replace(/^[-−]/, "")]),
    };
    const lane = Axes.within(context, { ...box, top: box.top - 4 }, this.stepAxis(context, box), up, LEFT);
    lane.draw(context, theme);
    this.lane = lane;
    this.names = placeNames(context, lane, episodes, this.ribbons);
    const { left, top, right, bottom } = lane.box;
    if (found.verdict) {
      const style = { color: theme.muted, width: right - left - 8, halo: theme.paper };
      label(context, found.verdict, (left + right) / 2, (top + bottom) / 2, style);
    }
    return lane;
  }

  /** The chosen episode's units at every step, against what was expected of them. */
  private drawCurve(context: Context, box: Box): Axes {
    const { found, theme } = this;
    const { isHigh, start, sizes, units } = this.episodes[this.chosen];
    const [observed, expected] = this.curves();
    const [color, its] = [
      found.colors[Number(!isHigh)],
      units.length > 1 ? `its ${formatCount(units.length)} units` : "",
    ];
    if (found.ofCounts) {
      const keys: Key[] = [
        { text: its ? `Observed in ${its}` : "Observed", color: theme.quietMark, shape: "box" },
        { text: `In ${found.noun} ${this.chosen + 1}`, color, shape: "box" },
        { text: "Expected", color: theme.ink, shape: "dashes" },
      ];
      const axes = this.keyedAxes(context, box, [0, 1.04 * extentOf([...observed, ...expected], 0, 0)[1]], keys);
      bars(context, axes, observed, theme.quietMark);
      bars(context, axes, sizes, color, start);
      line(context, axes, expected, keys[2]);
      return axes;
    }
    const keys: Key[] = [
      { text: its ? `Mean of ${its}` : "Its value", color, shape: "line" },
      { text: "Elsewhere", color: theme.ink, shape: "dashes" },
      { text: `Episode ${this.chosen + 1}`, color: `${color}30`, shape: "box" },
    ];
    const axes = this.keyedAxes(context, box, extentOf([...observed, ...expected]), keys);
    const [left, right] = [start - 0.5, start + sizes.length - 0.5].map(axes.x);
    context.fillStyle = keys[2].color;
    context.fillRect(left, axes.box.top, right - left, axes.box.bottom - axes.box.top);
    line(context, axes, expected, keys[1]);
    line(context, axes, observed, keys[0]);
    return axes;
  }

  private curves(): Float64Array[] {
    const [{ curves }, { length }] = [this.found, this.spec.track];
    const both = curves ? [curves.observed, curves.expected] : [];
    return both.map((all) => all.subarray(this.chosen * length, (this.chosen + 1) * length));
  }

  private trace(context: Context, { x, y }: Axes, at: number): void {
    const [{ start }, { inner, outer }] = [this.episodes[at], this.ribbons[at]];
    // Level over most of each step, so that ribbons which start or end there never overlap. Cases fill their bars.
    const half = this.found.ofCounts ? 0.5 : 0.35;
    const edge = (heights: number[]) =>
      heights.flatMap((height, after): Point[] => [
        [x(start + after - (after ? half : 0.5)), y(height)],
        [x(start + after + (after < heights.length - 1 ? half : 0.5)), y(height)],
      ]);
    for (const point of [...edge(outer), ...edge(inner).reverse()]) context.lineTo(...point);
    context.closePath();
  }

  /** The episode whose name or ribbon is at a point, or -1. */
  private episodeAt([x, y]: Point): number {
    const { lane } = this;
    const name = this.names.find((each) => inBox(each.box, x, y));
    if (name || !lane || !inBox(lane.box, x, y)) return name?.at ?? -1;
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
    const { isHigh, place } = this.episodes[at];
    const [_number, _place, ...figures] = this.found.columns;
    return {
      heading: `${at + 1}. ${isHigh ? "High" : "Low"}: ${place}`,
      rows: figures.map(({ name, texts }) => [name, texts[at]]),
    };
  }
}
