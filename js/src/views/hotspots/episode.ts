import type { Hub } from "../../hub/hub";
import { type Combine, combine, maskOf } from "../../hub/mask";

/** As views/hotspots/episode_rows.py lists it. Its number is one more than its place in the list. */
export interface Episode {
  name: string;
  place: string;
  sentence: string;
  isHigh: boolean;
  start: number;
  /** Null if the variable does not change with time. */
  peak: number | null;
  units: Int32Array;
  /** At each step from `start` to its end: its cases or, for values, its number of units. */
  sizes: number[];
}

/** A column of the list, worded by Python. It has a text, and if it is of numbers a key, for each episode. */
export interface EpisodeColumn {
  name: string;
  texts: string[];
  keys: number[] | null;
}

export function outline(hub: Hub, episode: Episode | undefined): void {
  hub.outlined.set(episode && maskOf(hub.count, episode.units));
}

/** Select an episode's units and go to its peak. Unless it joins others, zoom to it. */
export function visit(hub: Hub, episode: Episode, how: Combine): void {
  hub.select(combine(hub.selection.value, maskOf(hub.count, episode.units), how));
  if (episode.peak !== null) hub.seek(episode.peak);
  hub.settle();
  if (how === "replace") hub.closeIn();
}

export function isTouched(hub: Hub, { units }: Episode): boolean {
  const selection = hub.selection.value;
  return hub.selected > 0 && units.some((unit) => selection[unit] === 1);
}

/** The place in the list of the episode whose units are the selection, or -1. Of several, the one that peaks nearest. */
export function chosenAmong(hub: Hub, episodes: Episode[]): number {
  const selection = hub.selection.value;
  const away = (at: number) => Math.abs((episodes[at].peak ?? 0) - hub.step.value);
  return episodes.reduce((best, { units }, at) => {
    const isSelection = units.length === hub.selected && units.every((unit) => selection[unit] === 1);
    return isSelection && (best < 0 || away(at) < away(best)) ? at : best;
  }, -1);
}
