"""Gi* of every unit and step, as levels of hot and cold."""

from dataclasses import replace

import numpy as np

from stwidgets.base.errors import InputError, quote
from stwidgets.base.links import Links
from stwidgets.stats.getis_ord import g_statistic, getis_ord, star_scale, warn_if_far_from_normal
from stwidgets.stats.local import LocalResult, LocalStep, LocalTable
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import NeighborSum, Pool
from stwidgets.stats.nulls.topology import topology_of
from stwidgets.stats.panel import Panel
from stwidgets.stats.sections import LEAST_UNITS, flaw_of, window_sums

THRESHOLDS = (0.10, 0.05, 0.01)


class Levels:
    """As `[step, unit]` arrays in the user's order."""

    def __init__(self, panel: Panel, links: Links, window: int, baseline: str, inference: Inference) -> None:
        inference = replace(inference, other_alphas=THRESHOLDS)
        if baseline == "step":
            result = getis_ord(panel, links, True, False, window, inference)
        else:
            title = f"Getis-Ord Gi* of {panel.name}"
            result = LocalResult(g_statistic(title, _AgainstCube(panel, links, window)), panel, inference)
            if not inference.permutations:
                warn_if_far_from_normal(window_sums(panel, window), links)
        table = LocalTable.of(result)
        self.inference, self.z, self.p = table.inference, table.arrays["statistic"], table.arrays["p"]
        self.cutoffs = np.array([inference.cutoffs(self.p, alpha) for alpha in THRESHOLDS])
        passed = sum((self.p <= cutoff[:, None]).astype(np.int8) for cutoff in self.cutoffs)
        # Where the tail and the sign of z disagree, the place is neither hot nor cold.
        high = table.arrays["high"]
        self.levels = (passed * ((high & (self.z > 0)).astype(np.int8) - (~high & (self.z < 0)))).astype(np.int8)


class _AgainstCube:
    """Gi* against all cells. A shortened window at the start is compared with all windows of its own length."""

    def __init__(self, panel: Panel, links: Links, window: int) -> None:
        if flaw := flaw_of(panel.values[~np.isnan(panel.values)]):
            raise InputError(f"{quote(panel.name)} {flaw}.")
        self._panel = replace(panel, values=panel.values - np.nanmean(panel.values))
        self._links, self._window, self._sums = links, window, window_sums(self._panel, window).values
        self._whole = self._population(min(window, len(self._sums)))

    def __call__(self, at: int) -> LocalStep | None:
        valid = ~np.isnan(self._sums[at])
        found = self._whole if at + 1 >= self._window else self._population(at + 1)
        if found is None or valid.sum() < LEAST_UNITS:
            return None
        (pool, mean, spread), topology = found, topology_of(self._links, valid)
        total = NeighborSum(topology, ((self._sums[at, valid] - mean) / spread)[None, None], free=1, pool=pool)
        return LocalStep(valid, total, star_scale(topology, pool.values.size))

    def _population(self, length: int) -> tuple[Pool, float, float] | None:
        cells = window_sums(self._panel, length).values[length - 1 :]
        cells = cells[~np.isnan(cells)]
        if flaw_of(cells):
            return None
        mean, spread = cells.mean(), cells.std(ddof=1)
        return Pool(((cells - mean) / spread)[None, None]), mean, spread
