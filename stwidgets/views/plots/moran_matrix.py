"""Moran scatterplots of each variable (columns) against the lag of each (rows)."""

from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.links import links_of
from stwidgets.state.picture import Picture, sentences, tips
from stwidgets.state.scope import Scope, left_out
from stwidgets.stats.autocorrelation.global_tests import moran
from stwidgets.stats.autocorrelation.local_moran import moran_coordinates

MOST_VARIABLES = 8


def describe(scope: Scope, variables: list[Any]) -> Picture:
    shown, weights = [scope.variable(name) for name in variables], scope["weights"]
    names = [each.label for each in shown]
    frames = scope.frames(*shown, arrays=len(shown))

    def analyze() -> tuple[list[Any], pd.DataFrame]:
        cells, statistics = [], []
        for row in shown:
            for column in shown:
                pair = (column.tested, weights, None if row is column else row.tested)
                cells.append([axis.astype(np.float32) for axis in moran_coordinates(*pair)])
                statistics.append(np.atleast_1d(moran(*pair).statistic))
        table = np.array(np.broadcast_arrays(*statistics)).T.reshape(-1, len(shown))
        levels = {"time": scope.times, "lag of": names}
        index = (
            pd.MultiIndex.from_product(levels.values(), names=levels)
            if frames.timed
            else pd.Index(names, name="lag of")
        )
        return cells, pd.DataFrame(table, index, names)

    cells, result = scope.cached(("matrix", links_of(weights), *(each.key for each in shown)), analyze)
    fields = {
        "names": names,
        "cells": [{"z": frames.of(z), "lag": frames.of(lag)} for z, lag in cells],
        "tips": tips(frames, *shown),
    }
    absent = left_out(*(lag for _, lag in cells[:: len(shown) + 1]), why="without a value or neighbors")
    note = sentences(
        "Standardized variables across, their spatial lags up",
        "Rates are standardized first" * any(each.rate is not None for each in shown),
        absent,
    )
    return Picture("Moran scatterplot matrix", fields, frames, note, result)
