"""One unit's levels with the fast cycle down and the slow one across (Arribas-Bel and Tranos 2018)."""

from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints
from stwidgets.data.time.steps import step_labels
from stwidgets.state.content import Content
from stwidgets.state.packing import Int32Array
from stwidgets.state.view_settings import Settings
from stwidgets.views.hotspots.emerging import Emerging, OfOnePlace

_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]

# For each step its place in the cycle, and for each place a name.
Cycle = tuple[Ints, list[str]]


class CalendarFields(OfOnePlace):
    rows: Int32Array  # Each step's cell.
    columns: Int32Array
    rowNames: list[str]
    columnNames: list[str]


def calendar(settings: Settings, variable: Any) -> Content:
    found = Emerging.of(settings, variable)
    (rows, row_names), (columns, column_names) = cycles(settings.times)
    if len(column_names) == 1:  # A single cycle reads better as a row.
        rows, row_names, columns, column_names = columns, column_names, rows, row_names

    def complete(shared: OfOnePlace) -> CalendarFields:
        return CalendarFields(**shared, rows=rows, columns=columns, rowNames=row_names, columnNames=column_names)

    return found.of_one_place(
        settings, "calendar", f"Calendar of {found.variable.label}", {"level": found.analysis.tests.levels}, complete
    )


def cycles(steps: pd.Index) -> tuple[Cycle, Cycle]:
    if isinstance(steps, pd.DatetimeIndex):
        wall = steps.tz_localize(None)
        days = np.median(np.diff(wall.to_numpy()) / np.timedelta64(1, "D"))
        if days < 1:
            # The hour that comes twice in autumn gets a row of its own.
            clock = wall.strftime("%H:%M:%S" if wall.second.any() else "%H:%M") + np.where(
                wall.duplicated(), " again", ""
            )
            return _named(clock), _named(wall.strftime("%Y-%m-%d"))
        if days < 7:
            mondays = wall - pd.to_timedelta(wall.day_of_week, unit="D")
            return (wall.day_of_week.to_numpy(), _WEEKDAYS), _named(mondays.strftime("%Y-%m-%d"))
        if days < 28 and (wall[-1] - wall[0]).days < 2.5 * 365:  # Too few years to fill columns of their own.
            return _named(((wall.day - 1) // 7 + 1).map("Week {}".format)), _named(wall.strftime("%Y-%m"))
        if days < 28:
            weeks = wall.isocalendar()
            return _named(weeks.week.map("W{:02}".format)), _named(weeks.year)
        if days < 360:
            places, months = pd.factorize(wall.month, sort=True)
            return (places, [_MONTHS[month - 1] for month in months]), _named(wall.year)
        steps = wall.year
    if pd.api.types.is_integer_dtype(steps) and steps.is_unique:
        return _named(pd.Index([f"+{step % 10}" for step in steps])), _named(steps // 10 * 10)
    return (np.zeros(len(steps), dtype=int), [""]), (np.arange(len(steps)), step_labels(steps))


def _named(labels: Any) -> Cycle:
    places, names = pd.factorize(labels, sort=True)
    return places, [str(name) for name in names]
