"""What a search gives, as bare arrays, whether it was for episodes, for the clusters of a scan or for alarms."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.files import PathLike, as_path
from stwidgets.base.origin import Origin
from stwidgets.data.files.writers import save_frame
from stwidgets.stats.panel import Panel

if TYPE_CHECKING:
    from stwidgets.stats.finding_words import Words


class Findings:
    """Units and steps are positions in the panel's values. Candidates are numbered from 1, the findings first."""

    panel: Panel  # What was tested: the values, or the cases.
    origin: Origin
    settings: dict[str, Any]
    cells: pd.DataFrame  # A row for each cell of a candidate: its `number`, `unit`, `step` and `score`.
    components: pd.DataFrame  # A row for each candidate.
    is_of_counts = True
    # Only for counts, whose cells also have `observed` and `expected`.
    expected: Floats
    exposure_kind: str | None

    @property
    def words(self) -> Words:
        raise NotImplementedError

    @cached_property
    def count(self) -> int:
        return int((self.components["p"] <= self.settings["alpha"] * (1 + 1e-12)).sum())

    @property
    def found(self) -> pd.DataFrame:
        return self.components.iloc[: self.count]

    @property
    def order(self) -> list[int]:
        """The findings' positions, the most important first."""
        return list(range(self.count))

    @cached_property
    def labels(self) -> Ints:
        """`[step, unit]`: each cell's finding, or 0."""
        cells = self.cells[self.cells["number"] <= self.count]
        labels = np.zeros(self.panel.values.shape, dtype=np.int32)
        labels[cells["step"], cells["unit"]] = cells["number"]
        return labels

    @cached_property
    def ids(self) -> pd.Index:
        """In the order of the values."""
        return self.panel.ids if self.panel.places is None else self.panel.ids[np.argsort(self.panel.places)]

    def curves(self, at: int) -> tuple[Floats, Floats]:
        """For a finding's units at every step: the observed and expected cases, or their mean and the others'."""
        values, units = self.panel.values, self.components["units"].iloc[at]
        is_known = ~np.isnan(values[:, units])
        inside, sizes = np.nansum(values[:, units], axis=1), is_known.sum(axis=1)
        if self.is_of_counts:
            expected = self.expected[:, units].sum(axis=1, where=is_known)
            return np.where(sizes > 0, inside, np.nan), np.where(sizes > 0, expected, np.nan)
        totals, counts = self._step_totals
        others = counts - sizes
        return inside / np.where(sizes > 0, sizes, np.nan), (totals - inside) / np.where(others > 0, others, np.nan)

    @cached_property
    def _step_totals(self) -> tuple[Floats, Ints]:
        return np.nansum(self.panel.values, axis=1), (~np.isnan(self.panel.values)).sum(axis=1)

    def save(self, table: pd.DataFrame, path: PathLike, layer: str | None) -> None:
        """Write a table of the first candidates, each with its dissolved shape if the format has shapes."""
        frame, suffix = (
            table.assign(ids=["; ".join(map(str, ids)) for ids in table["ids"]]),
            as_path(path).suffix.lower(),
        )
        if suffix in (".gpkg", ".geojson") or (suffix == ".parquet" and self.origin.geometry is not None):
            shapes = self.origin.shapes(self.ids)
            parts, members = np.asarray(shapes.array), self.components["units"].iloc[: len(table)]
            dissolved = [shapely.union_all(shapely.make_valid(parts[units])) for units in members]
            frame = gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(dissolved, frame.index, shapes.crs))
        frame.attrs = table.attrs
        save_frame(frame, path, layer=layer)


def cells_of_counts(blocks: list[tuple[Ints, int, Floats, Floats]]) -> pd.DataFrame:
    """The cells of candidates that are blocks: units, a first step, and observed and expected as `[step, unit]`."""
    parts = [np.zeros((5, 0))]
    for number, (units, first, observed, expected) in enumerate(blocks, 1):
        steps, columns = np.indices(observed.shape).reshape(2, -1)
        parts.append(
            np.array([np.full(len(steps), number), units[columns], first + steps, observed.ravel(), expected.ravel()])
        )
    cells = pd.DataFrame(np.concatenate(parts, axis=1).T, columns=["number", "unit", "step", "observed", "expected"])
    cells = cells.astype(dict.fromkeys(("number", "unit", "step"), int))
    return cells.assign(score=cells["observed"] - cells["expected"])


def with_amounts(table: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """With each candidate's observed and expected cases, their ratio and the excess."""
    sums = cells.groupby("number")[["observed", "expected"]].sum()
    observed, expected = sums["observed"], sums["expected"]
    return table.assign(observed=observed, expected=expected, ratio=observed / expected, excess=observed - expected)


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
