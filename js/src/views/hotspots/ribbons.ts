import type { Episode } from "./episode";

/** From its start, an episode's distance from the axis at each step: `inner` to `outer` units, negative below it. */
export interface Ribbon {
  inner: number[];
  outer: number[];
}

/** Stack the episodes, high ones up and low ones down. The longest lie at the axis, where they bend least. */
export function stack(episodes: Episode[], steps: number, thinnest: number): Ribbon[] {
  const heights = [new Array<number>(steps).fill(0), new Array<number>(steps).fill(0)];
  const ribbons: Ribbon[] = [];
  for (const at of [...episodes.keys()].sort((a, b) => episodes[b].sizes.length - episodes[a].sizes.length)) {
    const { isHigh, start, sizes } = episodes[at];
    const height = heights[Number(isHigh)];
    const inner = sizes.map((_, after) => height[start + after]);
    const outer = sizes.map((size, after) => inner[after] + (isHigh ? 1 : -1) * Math.max(size, thinnest));
    height.splice(start, outer.length, ...outer);
    ribbons[at] = { inner, outer };
  }
  return ribbons;
}
