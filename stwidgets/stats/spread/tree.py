"""Events placed in nested subareas, step by step, with each subarea's indices."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints
from stwidgets.stats.spread.areas import Areas, first_at_place
from stwidgets.stats.spread.pairs import pair_sums

LEFT_OUT = -2  # In `parents`, beside -1 for an event that the window itself holds.


@dataclass(frozen=True)
class Tree:
    parents: Ints
    generations: list[Areas]  # For each step, the subareas that hold its events.
    table: pd.DataFrame  # A row for each of those: step, owner, points, area, moran, geary.
    troubles: Counter[str]

    @classmethod
    def grow(cls, xy: Floats, steps: Ints, window: Areas, magnified: Floats, weight: str) -> "Tree":
        """`steps` is each event's place among the steps, or -1 for one that is left out."""
        parents, troubles = np.full(len(xy), LEFT_OUT), Counter[str]()
        areas, generations, tables = window, [], []
        for step, factor in enumerate(magnified):
            events = np.flatnonzero(steps == step)
            homes = areas.holding(xy[events])
            troubles["in no disc"] += int((homes < 0).sum())
            events, homes = events[homes >= 0], homes[homes >= 0]
            parents[events] = areas.owners[homes]
            generations.append(areas)
            tables.append(
                _indices(areas, xy[events] * factor, homes, parents, weight).assign(
                    step=step, area=areas.sizes() * factor**2
                )
            )
            distinct = int(first_at_place(xy[events]).sum())
            troubles["coincident"] += len(events) - distinct
            if len(events) and step + 1 < len(magnified):
                following = areas.around(events, xy[events], homes)
                troubles["on an edge"] += distinct - int(np.isin(following.owners, events).sum())
                areas = following if len(following.owners) else areas
        return cls(parents, generations, pd.concat(tables, ignore_index=True), troubles)

    def founders(self, steps: Ints) -> Ints:
        """Each event's ancestor among those that the window holds; -1 for one left out."""
        founders = np.where(self.parents == -1, np.arange(len(steps)), -1)
        for step in range(len(self.generations)):
            children = (steps == step) & (self.parents >= 0)
            founders[children] = founders[self.parents[children]]
        return founders


def _indices(areas: Areas, xy: Floats, homes: Ints, parents: Ints, weight: str) -> pd.DataFrame:
    count = len(areas.owners)
    points, moran = np.bincount(homes, minlength=count), pair_sums(xy, homes, count, weight)
    # Siblings arose in the same subarea. The Geary-type index sets each against all of their events together.
    families, kinds = pd.factorize(np.where(areas.owners < 0, LEFT_OUT, parents[areas.owners]))
    alone = len(kinds) == count
    together = moran if alone else pair_sums(xy, families[homes], len(kinds), weight)[families]
    scale = np.maximum(np.bincount(families, points)[families] - 1, 0) / 2
    geary = np.divide(moran * scale, together, out=np.zeros(count), where=together > 0)
    return pd.DataFrame({"owner": areas.owners, "points": points, "moran": moran, "geary": geary})
