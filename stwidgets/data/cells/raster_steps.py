"""The steps of a stack of raster files, from their names."""

import datetime as dt
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from stwidgets.base.errors import InputError, listing

_YEAR, _MONTH, _DAY = r"((?:1[89]|2[01])[0-9]{2})", r"(0[1-9]|1[0-2])", r"(0[1-9]|[12][0-9]|3[01])"
# From the most exact. Each must tell all the files apart.
_FORMS: dict[str, Callable[..., Any]] = {
    rf"{_YEAR}[-_.]?{_MONTH}[-_.]?{_DAY}": lambda *parts: "-".join(parts),
    rf"{_YEAR}[-_.]?([0-3][0-9]{{2}})": lambda year, day: dt.date(int(year), 1, 1) + dt.timedelta(int(day) - 1),
    rf"{_YEAR}[-_.]?{_MONTH}": lambda *parts: "-".join(parts),
    rf"{_YEAR}[-_.]([1-9]|1[0-2])": lambda *parts: "-".join(parts),
    rf"{_YEAR}[-_.]?([QqWw][0-9]{{1,2}})": lambda *parts: "".join(parts),
    rf"{_MONTH}[-_.]{_YEAR}": lambda month, year: f"{year}-{month}",
    _YEAR: int,
}


def steps_of_files(files: list[Path]) -> list[Any]:
    """The first date in their names that differs between all of them, or else the one number that does."""
    for form, step_of in _FORMS.items():
        found = [[match.groups() for match in re.finditer(rf"(?<![0-9]){form}(?![0-9])", each.stem)] for each in files]
        for parts in zip(*found, strict=False):
            if len(set(parts)) == len(files):
                return [step_of(*each) for each in parts]
    numbers = [re.findall("[0-9]+", each.stem) for each in files]
    differing = [each for each in zip(*numbers, strict=False) if len(set(each)) > 1]
    if len({re.sub("[0-9]+", "", each.stem) for each in files}) == 1 == len(differing) and len(
        set(differing[0])
    ) == len(files):
        return list(map(int, differing[0]))
    names = listing([each.name for each in files], 3)
    raise InputError(
        f"The names of the files ({names}) do not give each a step of its own. Give the steps with times=."
    )
