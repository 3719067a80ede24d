"""Columns found by name, and what their names suggest."""

import re
from collections import Counter
from collections.abc import Hashable
from typing import Any

import pandas as pd

from stwidgets.base.errors import InputError, listing, unknown, warn

_KEPT_AS_TEXT = re.compile(r"(?i:fips|geoid|zip|code|key$|(^|[_ ])id($|[_ ]))|ID$")
# The patterns below are over `words`.
_CODE = re.compile(
    r"(?:^| )(?:[fgou]?id|ids|key|cod|codigo|cd|no|nr|index|idx|unnamed|[ft]node)(?: |$)"
    r"|(?:^| )(?:zip|zcta\w*|tract|blkgrp|insee|ags|iso\w?)(?: |$)"
    r"|fips|geoid|geocod|zipcod|gisjoin|nuts"
    r"|(?:code|key|(?:state|county|cousub|place)(?:fp|ns)|(?:tract|block|blkgrp)ce)(?: |$)"
    r"|(?:poly|object|osm|feature|unit|area|seg|station|region|county|state|tract|loc|site|neig)(?:id|no)(?: |$)"
    r"|^(?:cnty|stco|cbsa|record|rec|row|station|column 1)(?: ?(?:num|[0-9]*))$"
)
_GEOMETRY = re.compile(
    r"^(?:shape )?(?:area|perimeter|perim|len|leng|length|le|ar|st area|st length)(?: [0-9]+)?$"
    r"|^(?:aland|awater|intptl)"
    r"|^(?:[xy]|lat|latitude|lon|long|lng|longitude|easting|northing)(?: ?[0-9]*)$"
    r"|^[xy] ?(?:coo|cen|cnt)|^(?:cent\w*|point|coord) [xy]$"
)
_TIME_PART = re.compile(r"(?:^| )(?:year|yr|month|week|epiweek|day|quarter|date|hour|minute)(?: (?:code|no|num\w*))?$")


def words(name: Hashable) -> str:
    """The name in lower case with spaces between its words: `GeoId20` is `geo id 20`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])|[\W_]+", " ", str(name))
    return apart.strip().casefold()


def stays_text(name: Hashable) -> bool:
    """Whether digits under this name are a code, to be kept as they are written."""
    return bool(_KEPT_AS_TEXT.search(str(name)))


def names_a_code(name: Hashable) -> bool:
    return bool(_CODE.search(words(name))) and not re.match("(?:no|nr) (?:of )?[a-z]|.* index$", words(name))


def names_geometry(name: Hashable) -> bool:
    return bool(_GEOMETRY.search(words(name)))


def names_a_time(name: Hashable) -> bool:
    return bool(_TIME_PART.search(words(name)))


def column_like(names: Any, name: Hashable) -> Hashable | None:
    """The column of this name, or the only one that differs from it in case and outer spaces alone."""
    if isinstance(name, Hashable) and name in list(names):
        return name
    alike = [each for each in names if str(each).strip().casefold() == str(name).strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def find_column(names: Any, name: Hashable) -> Hashable:
    if (found := column_like(names, name)) is None:
        raise unknown("column", name, names)
    return found


def require_distinct_columns(frame: pd.DataFrame, what: str) -> None:
    if not frame.columns.is_unique:
        raise InputError(f"{what} has several columns named {listing(frame.columns[frame.columns.duplicated()])}.")


def distinct_names(names: list[str]) -> list[str]:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        warn(f"Several columns are named {listing(repeated)}. The later ones have a number added.")
    result: dict[str, None] = {}
    for name in names:
        renamed, number = name, 1
        while renamed in result:
            number += 1
            renamed = f"{name} ({number})"
        result[renamed] = None
    return list(result)
