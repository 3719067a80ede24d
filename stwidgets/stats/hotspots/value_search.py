"""Episodes of values: joined cells that are high or low, against the same with the values shuffled."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.links import Links
from stwidgets.stats.findings import outlines
from stwidgets.stats.hotspots.episode_search import EpisodeSearch
from stwidgets.stats.nulls.cluster_mass import ClusterMass
from stwidgets.stats.nulls.local import TIE
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import Sections


class ValueSearch(EpisodeSearch):
    is_of_counts = False

    def __init__(self, panel: Panel, links: Links, settings: dict[str, Any]) -> None:
        self.panel, self.links, self.settings = panel, links, settings
        panel.require_time_order()
        pattern = sparse.csr_array(sparse.triu(links.matrix, 1) + sparse.tril(links.matrix, -1))
        values = Sections([panel], links, uses_self=True).z[0]
        self.test = ClusterMass(values, pattern, settings["threshold"], settings["seed"], settings["direction"])
        self.test.check_size(settings["permutations"])
        units, steps, scores, component = self.test.observed()
        masses = np.bincount(component, np.abs(scores))
        rank = np.argsort(np.argsort(-masses.round(9), kind="stable"))
        self.cells = pd.DataFrame({"number": rank[component] + 1, "unit": units, "step": steps, "score": scores})
        self.maxima = self.test.maxima(settings["null"], settings["permutations"])
        mass = self.cells["score"].abs().groupby(self.cells["number"]).sum()
        beaten = len(self.maxima) - np.searchsorted(np.sort(self.maxima), mass * (1 - TIE))
        self.components = outlines(self.cells).assign(mass=mass, p=(1 + beaten) / (1 + len(self.maxima)))
        self.components = self.components.assign(**self._means())

    def _means(self) -> dict[str, Any]:
        """The mean of each candidate's cells, and that of the other units at the same steps, weighted as those are."""
        values, cells = self.panel.values, self.cells
        own = cells.assign(value=values[cells["step"], cells["unit"]]).groupby(["number", "step"])["value"]
        sums, sizes = own.sum(), own.size()
        steps = sums.index.get_level_values("step").to_numpy(dtype=int)
        others = (np.nansum(values, axis=1)[steps] - sums) / ((~np.isnan(values)).sum(axis=1)[steps] - sizes)
        total = sizes.groupby("number").sum()
        return {
            "mean_inside": sums.groupby("number").sum() / total,
            "mean_outside": (others * sizes).groupby("number").sum() / total,
        }
