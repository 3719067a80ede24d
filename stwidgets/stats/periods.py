"""Runs of time steps in words.

A step's date may be its first day or its last, and the data does not say which. So a run of weeks is "the weeks of
March 14 to June 6", by the dates that the steps have, and never "from March 14 to June 12".
"""

from typing import Any

import numpy as np
import pandas as pd

from stwidgets.stats.wording import one_line

_YEARS = (1000, 2200)
_A_YEAR = {"hour": 8760, "day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}
_MOSTLY = 0.75  # Of the gaps between steps. Weekdays are days, and a series may lack a week.


class Periods:
    """Names the runs of these steps, which are given by position. Without steps, every name is empty."""

    def __init__(self, steps: pd.Index | None) -> None:
        if isinstance(steps, pd.PeriodIndex):
            steps = steps.to_timestamp()
        elif steps is not None and steps.inferred_type == "date":
            steps = pd.DatetimeIndex(steps)
        self._steps = steps
        self.length = _step_length(steps)

    @property
    def each(self) -> str:
        """How long a step is: "by month". Empty if it is no unit of the calendar."""
        return f"by {self.length}" if self.length in _A_YEAR else ""

    @property
    def a_year(self) -> int | None:
        """How many steps make one, if they are dated."""
        if self.length in _A_YEAR or not isinstance(self._steps, pd.DatetimeIndex) or len(self._steps) < 2:
            return _A_YEAR.get(self.length)
        return max(1, round(pd.Timedelta(days=365) / pd.Series(self._steps).diff().median()))

    def phrase(self, start: int, end: int) -> str:
        """To stand in a sentence: "from March to June 2020", "on March 14, 2020", "in the week of March 14, 2020"."""
        if self._steps is None:
            return ""
        span, length, is_one = self._span(start, end, brief=False), self.length, start == end
        if length in ("week", "hour"):
            return f"in the {length if is_one else length + 's'} of {span}"
        if length in ("period", "moment"):
            return f"in the {'period' if is_one else 'periods'} dated {span}"
        if length == "number":
            return f"at step {span}" if is_one else f"at steps {span}"
        if is_one:
            return f"on {span}" if length == "day" else f"in {span}"
        return f"from {span}"

    def short(self, start: int, end: int) -> str:
        """For a list: "Mar 14 to Jun 6, 2020"."""
        return "" if self._steps is None else self._span(start, end, brief=True)

    def _span(self, start: int, end: int, *, brief: bool) -> str:
        """What both ends share, such as the year, is said once."""
        (first, first_rest), (last, last_rest) = self._parts(start, brief), self._parts(end, brief)
        if start == end:
            return last + last_rest
        return f"{first}{'' if first_rest == last_rest else first_rest} to {last}{last_rest}"

    def _parts(self, at: int, brief: bool) -> tuple[str, str]:
        """A step's name: what changes from step to step, and the rest."""
        assert self._steps is not None
        step, length = self._steps[at], self.length
        if not isinstance(self._steps, pd.DatetimeIndex):
            return one_line(step).removesuffix(".0") if length != "name" else one_line(step), ""
        month = step.month_name()[: 3 if brief else None]
        if length == "year":
            return str(step.year), ""
        if length in ("quarter", "month"):
            return month if length == "month" else f"Q{step.quarter}", f" {step.year}"
        if length in ("hour", "moment"):
            clock = step.strftime("%H:%M:%S" if step.second else "%H:%M")
            return clock, f"{',' if brief else ' on'} {month} {step.day}, {step.year}"
        return f"{month} {step.day}", f", {step.year}"


def _step_length(steps: pd.Index | None) -> str:
    """A unit of the calendar; or "period" or "moment" for other dates and times, "number" or "name"."""
    if isinstance(steps, pd.DatetimeIndex):
        return _calendar_unit(steps)
    if steps is None or not pd.api.types.is_numeric_dtype(steps):
        return "name"
    are_years = _YEARS[0] <= steps.min() and steps.max() <= _YEARS[1] and (steps % 1 == 0).all()
    return "year" if are_years else "number"


def _calendar_unit(steps: pd.DatetimeIndex) -> str:
    wall = steps.tz_localize(None)
    if not wall.is_normalized:
        return "hour" if _usual_gap((steps - steps[0]) / pd.Timedelta(hours=1)) == 1 else "moment"
    if (wall.day == 1).all() or wall.is_month_end.all():
        months = _usual_gap(12 * wall.year + wall.month)
        opening_month = wall.month if wall[0].day == 1 else wall.month + 1
        for unit, length in (("year", 12), ("quarter", 3), ("month", 1)):
            if months == length and ((opening_month - 1) % length == 0).all():
                return unit
    return {1: "day", 7: "week"}.get(_usual_gap((wall - wall[0]).days), "period")


def _usual_gap(times: Any) -> Any:
    """The least gap between steps, if most gaps are that."""
    gaps = np.diff(times)
    return gaps.min() if len(gaps) and (gaps == gaps.min()).mean() >= _MOSTLY else None
