import { Axes, type Tick } from "../../canvas/axes";
import { disc, type Layer, segment, stroke } from "../../canvas/layer";
import { Plot } from "../../canvas/plot";
import { distanceToSegment, type Point, type Region } from "../../canvas/region";
import type { SpreadTreeFields } from "../../hub/fields";
import { type Mask, maskOf } from "../../hub/mask";
import type { Spec } from "../../ui/view";
import { withDescendants } from "./lineage";

type Segment = [number, number, number, number];

export default class SpreadTree extends Plot<Spec & SpreadTreeFields> {
  private branches: { segments: Segment[]; events: Int32Array }[] = [];

  protected override preferredHeight(): number {
    return 210;
  }

  protected arrange({ context }: Layer): void {
    const { nodes, tops, children, leaves } = this.spec;
    const names = Array.from(leaves, (event, place): Tick => [place, this.hub.name(event)]);
    const fit = names.every(([, name]) => context.measureText(name).width + 6 < (this.width - 60) / names.length);
    const highest = tops.at(-1) ?? 1;
    const across = { extent: [-0.7, leaves.length - 0.3] as Point, ticks: fit ? names : [], title: "First event" };
    const axes = Axes.within(context, this.bounds, across, {
      extent: [-0.05 * highest, highest],
      title: "Canberra distance",
    });
    axes.draw(context, this.theme);
    const { x, y } = axes;
    this.branches = Array.from(tops, (top, node) => {
      const [place, height, first, last] = nodes.subarray(4 * node, 4 * node + 4);
      const segments: Segment[] = [[x(place), y(height), x(place), y(top)]];
      const merger = 2 * (node - leaves.length);
      if (merger >= 0)
        segments.push([x(nodes[4 * children[merger]]), y(height), x(nodes[4 * children[merger + 1]]), y(height)]);
      return { segments, events: leaves.subarray(first, last + 1) };
    });
  }

  protected paint({ context }: Layer, only?: Mask): void {
    const color = only ? this.theme.accent : this.theme.mark;
    const shown = this.branches.filter(({ events }) => !only || events.every((event) => only[event]));
    stroke(context, color, only ? 2 : 1.5, () => {
      for (const each of shown.flatMap(({ segments }) => segments)) segment(context, ...each);
    });
    for (const { segments, events } of shown)
      if (events.length === 1) disc(context, segments[0][0], segments[0][1], 3, color);
  }

  protected pick(point: Point): number {
    const events = this.branchAt(point);
    return events.length === 1 ? events[0] : -1;
  }

  override clicked(point: Point): Mask {
    return withDescendants(maskOf(this.hub.count, this.branchAt(point)), this.spec);
  }

  within(region: Region): Mask {
    const met = this.branches.filter(({ segments }) => segments.some((each) => region.touches(...each)));
    return withDescendants(
      maskOf(
        this.hub.count,
        met.flatMap(({ events }) => [...events]),
      ),
      this.spec,
    );
  }

  private branchAt(point: Point): Int32Array {
    let found: Int32Array = new Int32Array();
    let least = 7;
    for (const { segments, events } of this.branches) {
      const distance = Math.min(...segments.map((each) => distanceToSegment(...point, ...each)));
      if (distance < least) [found, least] = [events, distance];
    }
    return found;
  }
}
