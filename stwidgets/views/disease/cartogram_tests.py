"""A cartogram's controls, the figures of the window and the selected region, and the significance legend."""

import numpy as np

from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope
from stwidgets.stats.disease.cartogram import moments
from stwidgets.views.disease.rate_map import RateMap


def describe(scope: Scope, rates: RateMap) -> Picture:
    breaks, clusters = rates.breaks, rates.clusters
    above = zip(breaks[len(breaks) // 2 :], rates.colors[len(breaks) // 2 + 1 :], strict=True)
    fields = {
        **rates.shared(),
        "moments": moments(rates.shapes),
        "squares": [{"rate": rate, "color": color} for rate, color in above],
        "scanned": rates.result.scan is not None,
        "clusters": [
            {"units": np.flatnonzero(scope.data.ids.isin(ids)), "p": p}
            for ids, p in zip(clusters["ids"], clusters["p"], strict=True)
        ],
    }
    note = "These p-values are exploratory: one-sided, and not corrected for the regions that you try"
    return Picture(f"Significance: {rates.label}", fields, note=note, result=rates.result)
