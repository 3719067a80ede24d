import type { Episode } from "../../hub/fields";
import type { Hub } from "../../hub/hub";
import { type Combine, combine, maskOf } from "../../hub/mask";

/** As "Episode 3". */
export function titleOf(noun: string, at: number): string {
  return `${noun[0].toUpperCase()}${noun.slice(1)} ${at + 1}`;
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
