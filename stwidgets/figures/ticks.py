"""Ticks as the screen has them. tests/cases/ticks.json holds this and js/src/canvas to the same answers."""

import re
from collections.abc import Sequence
from datetime import date
from math import ceil, floor, inf, log10

import numpy as np

Tick = tuple[float, str]

_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_DATE = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?(?:$|[ T/])|Q([1-4])$)")
_PREFIXES = ["", *"kMGTPEZY"]
# In pixels: a letter, the air around a label, the room for a month's name, the least between two, and an axis that
# has no room for two whole dates.
_LETTER, _AIR, _FOR_A_MONTH, _BETWEEN_MONTHS, _NARROW = 6, 26, 52, 40, 180


def tick_texts(values: Sequence[float], extent: Sequence[float]) -> list[str]:
    """All the evenly spaced ticks of an axis in one form: 50k and 100k, never 50,000 and 100k."""
    size, span = max(abs(extent[0]), abs(extent[1])), abs(extent[1] - extent[0])
    step = (abs(values[1] - values[0]) if len(values) > 1 else span / 100) or 1
    decimals = -floor(log10(step) + 1e-3)

    def text(value: float) -> str:
        if (value := round(value, decimals)) == 0:
            return "0"
        if size >= 1e5 and span > size / 50:
            power = min(floor(log10(value)) // 3, len(_PREFIXES) - 1)
            return f"{value / 1000**power:g}{_PREFIXES[power]}"
        if size < 1e-4:
            return np.format_float_scientific(value, trim="-", exp_digits=1)
        return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") if decimals > 0 else f"{value:,.0f}"

    return ["−" * bool(value < -step / 2) + text(abs(float(value))) for value in values]


def step_ticks(steps: list[str], width: float) -> list[Tick]:
    """At months or years if the steps are dates, and otherwise as many labels as fit in so many pixels."""
    dated = _date_ticks(steps, width)
    if len(dated) > (0 if width < _NARROW else 1):
        return dated
    room = _LETTER * max(len(steps[0]), len(steps[-1])) + _AIR
    least = ceil(len(steps) * room / max(width, 1))
    every = next((each for each in (1, 2, 3, 5, 10, 20, 25, 50) if each >= least), least)
    years = [at for at, step in enumerate(steps[:every]) if re.fullmatch(r"\d{4}", step) and int(step) % every == 0]
    return [(at, steps[at]) for at in range(years[0] if years else 0, len(steps), every)]


def _day_of(step: str) -> int | None:
    if not (match := _DATE.match(step)):
        return None
    year, month, day, quarter = match.groups()
    try:
        return date(int(year), 3 * int(quarter) - 2 if quarter else int(month), int(day or 1)).toordinal()
    except ValueError:  # Such as the season 2019-20.
        return None


def _date_ticks(steps: list[str], width: float) -> list[Tick]:
    """The first of a month may lie between two steps."""
    days = [day for day in map(_day_of, steps) if day is not None]
    if len(days) < max(2, len(steps)) or days != sorted(days):
        return []
    # Months are counted from the year 0. A series that starts on a first has a tick there.
    first, last = (12 * each.year + each.month - 1 for each in map(date.fromordinal, (max(days[0] - 1, 1), days[-1])))
    least = max(_FOR_A_MONTH / (width or 1), 1 / len(days) / 1.1) * (last - first)
    every = next((each for each in (1, 2, 3, 6, 12, 24, 60, 120, 240, 600) if each >= least), 1200)
    ticks: list[Tick] = []
    for months in range(ceil((first + 1) / every) * every, last + 1, every):
        year, month = divmod(months, 12)
        day = date(year, month + 1, 1).toordinal()
        after = int(np.searchsorted(days, day))
        place = after - (days[after] - day) / (days[after] - days[after - 1]) if after else 0
        previous = ticks[-1][0] if ticks else -inf
        if (place - previous) * width / len(days) >= _BETWEEN_MONTHS:  # Uneven steps can bring two close together.
            ticks.append((place, str(year) if month == 0 else _MONTHS[month] + ("" if ticks else f" {year}")))
    return ticks
