"""What a search for episodes gives, whichever test made it, as bare arrays."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.links import Links
from stwidgets.stats.panel import Panel


class EpisodeSearch:
    """Units are positions in the weights, and steps are positions too. Candidates are numbered from 1, by strength."""

    panel: Panel  # What was tested: the values, or the cases.
    links: Links
    settings: dict[str, Any]
    cells: pd.DataFrame  # A row for each cell of a candidate: its `number`, `unit`, `step` and `score`.
    components: pd.DataFrame  # A row for each candidate.
    maxima: Floats  # The greatest mass in each draw of the null.

    @cached_property
    def count(self) -> int:
        return int((self.components["p"] <= self.settings["alpha"] * (1 + 1e-12)).sum())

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


def outlines(cells: pd.DataFrame) -> pd.DataFrame:
    """Each candidate's kind, dates, units and size. Its peak is the step, and its center the unit, of most score."""
    groups = cells.groupby("number")
    is_high = groups["score"].sum() > 0

    def heaviest(name: str) -> Ints:
        sums = cells.groupby(["number", name], as_index=False)["score"].sum().round(9)
        sums["weight"] = np.where(is_high[sums["number"]], sums["score"], -sums["score"])
        return sums.loc[sums.groupby("number")["weight"].idxmax(), name].to_numpy()

    sizes = groups.size()
    members = cells[["number", "unit"]].drop_duplicates().sort_values(["number", "unit"])
    units = np.split(members["unit"].to_numpy(), np.cumsum(members.groupby("number").size()))[:-1]
    columns = {
        "kind": np.where(is_high, "High", "Low"),
        "start": groups["step"].min(),
        "peak": heaviest("step"),
        "end": groups["step"].max(),
        "units": pd.Series(units, sizes.index, dtype=object),
        "center": heaviest("unit"),
        "cells": sizes,
    }
    return pd.DataFrame(columns, sizes.index).rename_axis("episode")
