import type { Episode } from "../../hub/fields";

/** From its start, an episode's distance from the axis at each step: `inner` to `outer`, negative below it. */
export interface Ribbon {
  inner: number[];
  outer: number[];
  isUp: boolean;
}

/**
 * Stack the episodes. Those of values go up if high and down if low, with the longest at the axis, where they bend
 * least. Those of counts are all parts of one epidemic curve, with the strongest at the axis.
 */
export function stack(episodes: Episode[], steps: number, thinnest: number, ofCounts: boolean): Ribbon[] {
  const heights = [new Array<number>(steps).fill(0), new Array<number>(steps).fill(0)];
  const ribbons: Ribbon[] = [];
  const order = [...episodes.keys()];
  if (!ofCounts) order.sort((a, b) => episodes[b].sizes.length - episodes[a].sizes.length);
  for (const at of order) {
    const { isHigh, start, sizes } = episodes[at];
    const isUp = ofCounts || isHigh;
    const height = heights[Number(isUp)];
    const inner = sizes.map((_, after) => height[start + after]);
    const outer = sizes.map((size, after) => inner[after] + (isUp ? 1 : -1) * Math.max(size, thinnest));
    height.splice(start, outer.length, ...outer);
    ribbons[at] = { inner, outer, isUp };
  }
  return ribbons;
}
