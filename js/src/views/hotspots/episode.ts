import type { Hub } from "../../hub/hub";
import { type Combine, combine, maskOf } from "../../hub/mask";

/** As views/hotspots/episodes.py lists it. Its number is one more than its place in the list. */
export interface Episode {
  name: string;
  place: string;
  isHigh: boolean;
  start: number;
  peak: number;
  end: number;
  units: Int32Array;
  /** Its number of units at each step from `start` to `end`. */
  sizes: number[];
  mass: number;
  p: number;
}

export function outline(hub: Hub, episode: Episode | undefined): void {
  hub.outlined.set(episode && maskOf(hub.count, episode.units));
}

/** Select an episode's units, and go to its peak. */
export function visit(hub: Hub, episode: Episode, how: Combine): void {
  hub.select(combine(hub.selection.value, maskOf(hub.count, episode.units), how));
  hub.seek(episode.peak);
  hub.settle();
}

export function isTouched(hub: Hub, { units }: Episode): boolean {
  const selection = hub.selection.value;
  return hub.selected > 0 && units.some((unit) => selection[unit] === 1);
}
