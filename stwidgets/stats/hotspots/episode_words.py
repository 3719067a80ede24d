"""Episodes in words."""

import re
from collections import Counter

from stwidgets.base.errors import plural
from stwidgets.data.steps import step_labels
from stwidgets.stats.hotspots.episode_search import EpisodeSearch

_MOST_REGIONS = 3


def places(search: EpisodeSearch) -> list[tuple[str, str]]:
    """Each episode's place, in short and in full: its center, and the regions that the labels' last parts name."""
    names = search.links.origin.names(search.ids)
    masses = search.cells.groupby(["number", "unit"])["score"].sum().abs()
    found = []
    for episode in search.episodes.itertuples():
        center = names[episode.center]
        if re.fullmatch(r"-?[\d.]+", center):  # "around 10" would read as a count.
            center = f"unit {center}"
        regions: Counter[str] = Counter()
        for unit, mass in masses[episode.Index].items():
            if ", " in names[unit]:
                regions[names[unit].rpartition(", ")[2]] += mass
        main = [name for name, mass in regions.most_common(_MOST_REGIONS) if mass >= 0.05 * episode.mass]
        if len(main) < 2:
            found.append((center, center if len(episode.units) == 1 else f"around {center}"))
        else:
            more = f" and {len(regions) - len(main)} more" * (len(regions) > len(main))
            found.append((", ".join(main), f"{', '.join(main)}{more}, around {center}"))
    return found


def sentence(search: EpisodeSearch, at: int) -> str:
    episode, when = search.episodes.iloc[at], ""
    if search.panel.steps is not None:
        start, peak, end = (step_labels(search.panel.steps)[episode[name]] for name in ("start", "peak", "end"))
        when = f"; {start}" if start == end else f"; {start} to {end}, peak {peak}"
    size = plural(len(episode["units"]), "unit")
    return f"{episode['kind']}: {places(search)[at][1]} ({size}){when}; p = {episode['p']:.3g}"


def describe(search: EpisodeSearch) -> str:
    return "Threshold {threshold:g}, {null} null, {permutations:,} shuffles, α = {alpha:g}".format(**search.settings)
