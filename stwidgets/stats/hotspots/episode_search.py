"""The components of high and low cells, and which of them are episodes, as bare arrays."""

import re
from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import plural
from stwidgets.base.links import Links
from stwidgets.data.steps import step_labels
from stwidgets.stats.nulls.cluster_mass import ClusterMass
from stwidgets.stats.nulls.local import TIE
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import Sections

_MOST_REGIONS = 3


class EpisodeSearch:
    """Units are positions in the weights, and steps are positions too. Components are numbered from 1 by mass."""

    def __init__(self, panel: Panel, links: Links, settings: dict[str, Any]) -> None:
        self.panel, self.links, self.settings = panel, links, settings
        panel.require_time_order()
        pattern = sparse.csr_array(sparse.triu(links.matrix, 1) + sparse.tril(links.matrix, -1))
        values = Sections([panel], links, uses_self=True).z[0]
        self.test = ClusterMass(values, pattern, settings["threshold"], settings["seed"])
        self.test.check_size(settings["permutations"])
        units, steps, scores, component = self.test.observed()
        masses = np.bincount(component, np.abs(scores))
        rank = np.argsort(np.argsort(-masses.round(9), kind="stable"))
        self.cells = pd.DataFrame({"number": rank[component] + 1, "unit": units, "step": steps, "score": scores})
        self.maxima = self.test.maxima(settings["null"], settings["permutations"])
        self.components = self._components()
        self.count = int((self.components["p"] <= settings["alpha"] * (1 + 1e-12)).sum())

    @property
    def episodes(self) -> pd.DataFrame:
        return self.components.iloc[: self.count]

    @cached_property
    def labels(self) -> Ints:
        """`[step, unit]`: each cell's episode, or 0."""
        cells = self.cells[self.cells["number"] <= self.count]
        labels = np.zeros(self.panel.values.shape, dtype=np.int32)
        labels[cells["step"], cells["unit"]] = cells["number"]
        return labels

    @cached_property
    def ids(self) -> pd.Index:
        """In the order of the weights."""
        return self.panel.ids if self.panel.places is None else self.panel.ids[np.argsort(self.panel.places)]

    @cached_property
    def places(self) -> list[tuple[str, str]]:
        """Each episode's place, in short and in full: its center, and the regions that the labels' last parts name."""
        names = self.links.origin.names(self.ids)
        masses = self.cells.groupby(["number", "unit"])["score"].sum().abs()
        places = []
        for episode in self.episodes.itertuples():
            center = names[episode.center]
            if re.fullmatch(r"-?[\d.]+", center):  # "around 10" would read as a count.
                center = f"unit {center}"
            regions: Counter[str] = Counter()
            for unit, mass in masses[episode.Index].items():
                if ", " in names[unit]:
                    regions[names[unit].rpartition(", ")[2]] += mass
            main = [name for name, mass in regions.most_common(_MOST_REGIONS) if mass >= 0.05 * episode.mass]
            if len(main) < 2:
                places.append((center, center if len(episode.units) == 1 else f"around {center}"))
            else:
                more = f" and {len(regions) - len(main)} more" * (len(regions) > len(main))
                places.append((", ".join(main), f"{', '.join(main)}{more}, around {center}"))
        return places

    def sentence(self, at: int) -> str:
        episode, when = self.episodes.iloc[at], ""
        if self.panel.steps is not None:
            start, peak, end = (self._step_labels[episode[name]] for name in ("start", "peak", "end"))
            when = f"; {start}" if start == end else f"; {start} to {end}, peak {peak}"
        size = plural(len(episode["units"]), "unit")
        return f"{episode['kind']}: {self.places[at][1]} ({size}){when}; p = {episode['p']:.3g}"

    def describe(self) -> str:
        return "Threshold {threshold:g}, {null} null, {permutations:,} shuffles, α = {alpha:g}".format(**self.settings)

    @cached_property
    def _step_labels(self) -> list[str]:
        return step_labels(self.panel.steps)

    def _components(self) -> pd.DataFrame:
        cells = self.cells.assign(mass=self.cells["score"].abs())
        groups = cells.groupby("number")

        def heaviest(name: str) -> Ints:
            sums = cells.groupby(["number", name], as_index=False)["mass"].sum().round(9)
            return sums.loc[sums.groupby("number")["mass"].idxmax(), name].to_numpy()

        mass = groups["mass"].sum()
        members = cells[["number", "unit"]].drop_duplicates().sort_values(["number", "unit"])
        units = np.split(members["unit"].to_numpy(), np.cumsum(members.groupby("number").size()))[:-1]
        beaten = len(self.maxima) - np.searchsorted(np.sort(self.maxima), mass * (1 - TIE))
        columns = {
            "kind": np.where(groups["score"].first() > 0, "High", "Low"),
            "start": groups["step"].min(),
            "peak": heaviest("step"),
            "end": groups["step"].max(),
            "units": pd.Series(units, mass.index, dtype=object),
            "center": heaviest("unit"),
            "cells": groups.size(),
            "mass": mass,
            "p": (1 + beaten) / (1 + len(self.maxima)),
        }
        return pd.DataFrame(columns, mass.index).rename_axis("episode")
