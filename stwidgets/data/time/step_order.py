"""The order of steps that are not dates: numbers and names that run over a New Year, a century, or backwards."""

import re
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.errors import listing, quote, warn
from stwidgets.data.time.months import is_month, month_numbers

_SPAN = re.compile(r"([0-9]{4}) ?[-/–] ?([0-9]{2})?([0-9]{2})")
_HALF_YEAR = re.compile(r"(?i)[0-9]{4}[ \-]?[sh][12]|[sh][12][ \-][0-9]{4}")
_YEAR = re.compile(r"(?<![0-9])(?:1[89]|20)[0-9]{2}(?![0-9])")
_FOR_ANOTHER = "For another, make them an ordered Categorical."


def stem(label: Any) -> str:
    """What the labels of one series have in common: all but their digits."""
    return re.sub("[0-9]+", "#", str(label))


def names_a_period(label: str) -> bool:
    """As a month's name, a half year, 2019-20 or 2017-2019."""
    label = label.strip()
    return bool(_HALF_YEAR.fullmatch(label)) or _span(label) is not None or is_month(label, western=True)


def are_spans(labels: list[str]) -> bool:
    """Whether the labels are runs of years of one length."""
    lengths = set(map(_span, labels))
    return len(labels) > 1 and len(lengths) == 1 and None not in lengths


def _span(label: str) -> int | None:
    years = _SPAN.fullmatch(label)
    length = (int(years[3]) - int(years[1])) % 100 if years else 0
    return length if 0 < length <= 10 else None


def numbers_in_order(numbers: pd.Index, cells: list[str], name: Hashable) -> Any:
    """Values that sort by time. Years get their century, and weeks or months over a New Year become names."""
    given = numbers.dropna().unique()
    if len(given) < 2 or (given % 1 != 0).any() or given.min() < 0 or given.max() > 99:
        return numbers
    rising = np.sort(given).astype(int)
    turn = int(np.diff(rising).argmax())
    before, after = rising[turn + 1], rising[turn]
    are_years = any(re.fullmatch("0[0-9]", cell) for cell in cells) or re.search("(?i)year|yr|jahr|año|ann", str(name))
    if rising[-1] > 53 and before - after > 50 and (are_years or (rising[0], rising[-1]) == (0, 99)):
        warn(f"The two-digit years in {quote(name)} are read as {1900 + before} to {2000 + after}.")
        return numbers + np.where(numbers >= before, 1900, 2000)
    if rising[0] != 1 or rising[-1] not in (12, 52, 53):
        return numbers
    order = given.astype(int).tolist()
    first = order.index(1)
    if first and order[first:] + order[:first] == rising.tolist():
        warn(f"{quote(name)} runs over a New Year, from {order[0]} to {order[-1]}, and was kept in that order.")
        names = [None if np.isnan(number) else str(int(number)) for number in numbers]
        return pd.Categorical(names, [str(number) for number in order])
    if before - after > rising[-1] / 4 and len(rising) > 2 and (np.delete(np.diff(rising), turn) == 1).all():
        warn(
            f"{quote(name)} jumps from {after} to {before}, and was put in rising order. If it runs over a New Year, "
            "the steps need their years."
        )
    return numbers


def names_in_order(names: list[str]) -> list[str]:
    """By the months, years or numbers that they hold; otherwise as they come."""
    numbers = {name: re.findall("[0-9]+", name) for name in names}
    is_one_series = len(set(map(stem, names))) == 1
    if all(is_month(name, western=len(names) < 3) for name in names):
        return _unless_turning(names, sorted(names, key=month_numbers(names, "the steps").__getitem__))
    if is_one_series and _are_short_years(list(numbers.values())):
        return _over_the_century(names, [int(each[0]) for each in numbers.values()])
    if is_one_series and len(numbers[names[0]]) == 1:
        return _unless_turning(names, sorted(names, key=lambda name: int(numbers[name][0])))
    if all(map(_YEAR.search, names)):
        return _by_year(names, is_one_series)
    return names


def _unless_turning(names: list[str], rising: list[str]) -> list[str]:
    """Nov, Dec, Jan stay as they are."""
    turn = names.index(rising[0])
    if turn and names[turn:] + names[:turn] == rising:
        if len(names) > 2 and names != sorted(names):
            return names
        warn(f"The steps were put in the order {listing(rising)}. {_FOR_ANOTHER}")
    return rising


def _are_short_years(numbers: list[list[str]]) -> bool:
    """As HR90 and HR00, which straddle 2000, or any seasons like 99/00."""
    if not all(each and all(len(number) == 2 for number in each) for each in numbers):
        return False
    if len(numbers[0]) == 2:
        return all((int(last) - int(first)) % 100 == 1 for first, last in numbers)
    rising = sorted(int(each[0]) for each in numbers)
    return len(numbers[0]) == 1 and np.diff(rising).max(initial=0) > rising[0] + 100 - rising[-1]


def _over_the_century(names: list[str], years: list[int]) -> list[str]:
    """Starting after the longest gap."""
    rising = sorted(years)
    first = rising[(int(np.diff([*rising, rising[0] + 100]).argmax()) + 1) % len(rising)]
    ordered = [
        name for _, name in sorted(((year - first) % 100, name) for year, name in zip(years, names, strict=True))
    ]
    if first != rising[0] and ordered != names:
        warn(f"The steps were taken for two-digit years, and put in the order {listing(ordered)}. {_FOR_ANOTHER}")
    return ordered


def _by_year(names: list[str], is_one_series: bool) -> list[str]:
    year = {name: int(_YEAR.findall(name)[0]) for name in names}
    others = {name: [int(each) for each in re.findall("[0-9]+", _YEAR.sub("", name, count=1))] for name in names}
    if is_one_series and (
        len(others[names[0]]) <= 1 or all(stem(name).index("#") == name.index(str(year[name])) for name in names)
    ):
        return sorted(names, key=lambda name: (year[name], others[name]))
    changes = [year[later] - year[earlier] for earlier, later in pairwise(names)]
    if min(changes, default=0) >= 0:
        return names
    # Within a year only the table's own order shows that spring comes before summer.
    ordered = names[::-1] if max(changes) <= 0 else sorted(names, key=year.__getitem__)
    warn(f"The steps were put in the order of their years: {listing(ordered)}. {_FOR_ANOTHER}")
    return ordered
