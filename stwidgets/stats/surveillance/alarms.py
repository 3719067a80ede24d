"""Alarms: whether something is starting now, and what the same search would have raised at each earlier step."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import pandas as pd

from stwidgets.base.aliases import Values, Weights
from stwidgets.base.files import PathLike
from stwidgets.base.links import links_of
from stwidgets.data.variables.meaning import count_parts
from stwidgets.stats import plots
from stwidgets.stats.hotspots.counts import Counts
from stwidgets.stats.provenance import provenance
from stwidgets.stats.summary import Summary
from stwidgets.stats.surveillance.alarm_search import AlarmSearch


class AlarmsResult:
    """The alarms that were raised.

    Attributes
    ----------
    scores : Series
        The score of the strongest window at each step that was searched.
    settings : dict
    """

    def __init__(self, search: AlarmSearch) -> None:
        assert search.panel.steps is not None
        self._search, self._steps, self.settings = search, search.panel.steps, dict(search.settings)
        self.scores = pd.Series(search.scores, self._steps[search.first :], name="score", copy=True)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each alarm, numbered from 1 in the order in which they were raised.

        It has the step at which it was `raised`; the `start` of the excess and the `end` of the signals; the `ids` of
        the units and the `place` in words; the cases `observed` and `expected` there and then, and their `ratio`; the
        `recurrence` interval in steps; and whether it is `active` at the last step. The units and the recurrence are
        those of the latest signal if it is active, and otherwise of its strongest.
        """
        search, rows = self._search, self._search.components
        named = rows.assign(
            **{name: self._steps[rows[name]] for name in ("raised", "start", "end")},
            ids=pd.Series([search.ids[units].tolist() for units in rows["units"]], rows.index, dtype=object),
            place=[place.full for place in search.words.places()],
        )
        columns = ["raised", "start", "end", "ids", "place", "observed", "expected", "ratio", "recurrence", "active"]
        return named[columns].rename_axis("alarm")

    def to_frame(self) -> pd.DataFrame:
        """A copy of `table`, with the settings in its `attrs`."""
        search, frame = self._search, self.table.copy()
        frame.attrs = provenance(f"Alarms of {search.panel.name}", self.settings, search.links)
        return frame

    def summary(self) -> Summary:
        """The active alarms in plain sentences, strongest first, then the earlier ones, and then the method."""
        return self._search.words.summary()

    def save(self, path: PathLike, *, layer: str | None = None) -> None:
        """Write each alarm with its dissolved shape as .gpkg, .geojson or .parquet, or without as .csv or .xlsx.

        Parameters
        ----------
        path : path
        layer : str, optional
            The layer of a GeoPackage to add or replace; by default the file's stem. Other layers are kept.
        """
        self._search.save(self.to_frame(), path, layer)

    def plot(self) -> Any:
        """A bqplot Figure of `scores`."""
        return plots.over_time(self.scores.index, {"Score": self._search.scores}, "The strongest window", "Score")

    def __repr__(self) -> str:
        return str(Summary.of(*self._search.words.account(), self._search.words.describe()))


def alarms(
    cases: Values,
    w: Weights,
    population: Values | None = None,
    *,
    expected: Values | None = None,
    start: Any = None,
    history: int | None = None,
    recurrence: float | None = None,
    seed: int = 0,
) -> AlarmsResult:
    """Find the places whose latest cases are above their usual level, at each step from `start` to the last.

    Each search sees only its own step and those before, so later data changes no earlier alarm. A rise everywhere
    raises nothing, and nor do the days of the week.

    Parameters
    ----------
    cases : DataFrame or array
        Units by steps. A Dataset's rate stands for its cases and population.
    w : Graph, W or sparse matrix
    population, expected : optional
        They matter only if they change with time, and differently from place to place.
    start : step, optional
        The first to search. By default the fifth, or the fifteenth day. The last step alone is much the quickest.
    history : int, optional
        How many earlier steps give a place's usual level. By default up to 84.
    recurrence : float, optional
        Raise a signal that chance gives at most once in so many steps. By default a year of them, and at least 20.
    seed : int

    Examples
    --------
    >>> import numpy as np
    >>> sids = stw.examples.load("sids")
    >>> simulated = np.random.default_rng(1).poisson(2, (100, 30))
    >>> simulated[sids.ids.get_loc("Wake"), -2:] = 20
    >>> stw.alarms(simulated, sids.weights, recurrence=365).table[["raised", "place", "active"]].values.tolist()
    [[28, 'Wake', True]]
    """
    links = links_of(w)
    counts = Counts.of(cases, count_parts(cases), links, population, expected)
    return AlarmsResult(AlarmSearch(counts, links, start, history, recurrence, seed))
