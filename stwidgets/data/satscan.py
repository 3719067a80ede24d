"""A study from SaTScan's input files."""

import csv
from collections import Counter
from dataclasses import replace
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, advice_is_for, listing, plural, quote, warn
from stwidgets.base.files import PathLike, existing
from stwidgets.base.keys import match_keys
from stwidgets.base.projection import LONLAT
from stwidgets.base.text import open_text
from stwidgets.data.dataset import Dataset
from stwidgets.data.files.satscan_columns import are_degrees, split_at_blanks
from stwidgets.data.log import logged
from stwidgets.data.parsing.numbers import as_floats, is_number
from stwidgets.data.time.binning import Clock, bins_for, precision_of
from stwidgets.data.time.cube import check_cube
from stwidgets.data.time.dates import as_times, full_years, in_years
from stwidgets.data.variables.kinds import Cases, Count, Rate

_FREQ_BY_PRECISION = {0: "D", 1: "D", 2: "M", 3: "Y"}


@logged("stw.read_satscan")
def read_satscan(
    cases: PathLike,
    coordinates: PathLike,
    population: PathLike | None = None,
    *,
    controls: PathLike | None = None,
    freq: Any = None,
) -> Dataset:
    """Open the input files of a SaTScan study.

    Parameters
    ----------
    cases : path
        A `.cas` file: the place, the number of cases and, if there are such, the time and the covariates.
    coordinates : path
        A `.geo` file: the place, and its latitude and longitude or its x and y.
    population : path, optional
        A `.pop` file: the place, the year, the population and the covariates. Between its years it is interpolated.
    controls : path, optional
        A `.ctl` file, in place of a population.
    freq : str or list, optional
        As for `Dataset.with_events`. By default the year, month or day, as the cases are dated.

    Returns
    -------
    Dataset
        Points with `cases`, which is zero where the file has no row. With people or controls, also `population` and
        `expected`, which is adjusted for the covariates. Tests of `cases` take that as its exposure.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("a.cas").write_text("A 2 2020/1/5\\nB 1 2020/1/7\\n"), Path("a.geo").write_text("A 0 0\\nB 500 0\\n")
    >>> stw.read_satscan("a.cas", "a.geo")["cases"].loc["A"].tolist()
    [2, 0, 0]
    """
    if population is not None and controls is not None:
        raise InputError("Give a population file or a file of controls, and not both.")
    data = _places(coordinates)
    counted = [_Rows(each, data.ids) for each in (cases, controls) if each is not None]
    people = None if population is None else _Rows(population, data.ids, first_number=2)
    covariates = 0 if people is None else people.width - 3
    is_timed = counted[0].width > 2 + covariates
    if counted[0].width < 2 + covariates:
        raise InputError(f"The population has {plural(covariates, 'covariate')}, and the cases have fewer.")
    steps, places, spans = (
        _steps(counted, freq) if is_timed else (None, [np.zeros(len(each.units), int) for each in counted], None)
    )
    if freq is not None and not is_timed:
        raise InputError("The cases have no times, so they cannot be counted by a period. Leave freq out.")
    check_cube(len(data), count := 1 if steps is None else len(steps))

    def summed(rows: _Rows, at: Ints) -> Floats:
        cells = (rows.units * count + at)[at >= 0]
        return np.bincount(cells, rows.numbers[at >= 0], len(data) * count).reshape(len(data), count)

    cubes = {"cases": summed(counted[0], places[0])}
    if controls is not None:
        cubes["controls"] = summed(counted[1], places[1])
        cubes["population"] = cubes["cases"] + cubes["controls"]
        cubes["expected"] = cubes["population"] * cubes["cases"].sum() / cubes["population"].sum()
    elif people is not None:
        strata = counted[0].strata(2 + is_timed, covariates)[places[0] >= 0]
        by_stratum = pd.Series(counted[0].numbers[places[0] >= 0]).groupby(strata).sum()
        cubes["population"], cubes["expected"] = _at_risk(people, by_stratum, len(data), spans)
    return _with_variables(data, cubes, steps, is_adjusted=covariates > 0)


class _Rows:
    """A file whose rows each have a place and a number."""

    def __init__(self, path: PathLike, ids: pd.Index, first_number: int = 1) -> None:
        self.name, self.cells = quote(existing(path).name), _cells(path, first_number + 1)
        self.width, self.numbers = self.cells.shape[1], as_floats(self.cells.iloc[:, first_number])
        self.units = match_keys(ids, self.cells.iloc[:, 0], repeats=True)
        if (self.units < 0).any():
            names = self.cells.iloc[:, 0][self.units < 0].unique()
            raise InputError(f"{self.name} has {plural(len(names), 'place')} without coordinates: {listing(names)}.")
        if (is_bad := ~(self.numbers >= 0)).any():
            raise InputError(
                f"{self.name} has a blank or negative number, for {listing(ids[self.units[is_bad]].unique())}."
            )

    def strata(self, first: int, count: int) -> Any:
        """Each row's covariates as one text, with 01 and 1 alike."""
        columns = [
            self.cells.iloc[:, at].str.replace(r"^0+([0-9])", r"\1", regex=True) for at in range(first, first + count)
        ]
        return np.array([" ".join(row) for row in zip(*columns, strict=True)] or [""] * len(self.cells))


def _cells(path: PathLike, least: int) -> pd.DataFrame:
    """As text, whatever the file is called. Its last needed column holds numbers, so a word there is a header's."""
    file = existing(path)
    with advice_is_for("read_table"), open_text(file) as text:
        lines = list(text)
    rows = {number: row for number, line in enumerate(lines, 1) if (row := split_at_blanks(line))}
    if (delimiter := next((each for each in ";," if all(each in lines[number - 1] for number in rows)), None)) and rows:
        rows = {
            number: [cell.strip() for cell in next(csv.reader([lines[number - 1]], delimiter=delimiter))]
            for number in rows
        }
    width = Counter(map(len, rows.values())).most_common(1)[0][0] if rows else 0
    if width < least:
        raise InputError(f"{quote(file.name)} needs {least} columns or more, and has {width}.")
    if not is_number(rows[first := next(iter(rows))][-1 if len(rows[first]) < least else least - 1]):
        del rows[first]
    if odd := [number for number, row in rows.items() if len(row) != width]:
        raise InputError(f"Most lines of {quote(file.name)} have {width} cells, but not line {listing(odd)}.")
    if not rows:
        raise InputError(f"{quote(file.name)} has a header and no rows.")
    return pd.DataFrame(
        rows.values(), list(rows), [f"column {at + 1} of {file.name}" for at in range(width)], dtype=object
    )


def _places(path: PathLike) -> Dataset:
    cells = _cells(path, 3)
    if cells.shape[1] > 3:
        warn(f"{quote(existing(path).name)} has more than two coordinates. The first two were used.")
    first, second = (as_floats(cells.iloc[:, at]) for at in (1, 2))
    is_in_degrees = are_degrees(cells.to_numpy().tolist())
    points = gpd.points_from_xy(second, first, crs=LONLAT) if is_in_degrees else gpd.points_from_xy(first, second)
    ids = pd.Index(cells.iloc[:, 0].tolist(), name="id")
    if ids.has_duplicates:
        raise InputError(
            f"{quote(existing(path).name)} has several rows for {listing(ids[ids.duplicated()].unique())}."
        )
    return Dataset(gpd.GeoDataFrame(geometry=points, index=ids))


def _steps(counted: list[_Rows], freq: Any) -> tuple[pd.Index, list[Ints], Floats]:
    """Every step from the first to the last; each row's place among them; and where each starts and ends, in years."""
    if any(each.width < 3 for each in counted):
        raise InputError("The cases have times, and the controls have none.")
    written = pd.concat([each.cells.iloc[:, 2] for each in counted], ignore_index=True).rename("the time")
    is_whole = bool(written.str.fullmatch(r"-?[0-9]{1,7}").all())
    if is_whole and freq is None:  # Years, or SaTScan's generic times.
        numbers = as_floats(written).astype(int)
        check_cube(1, int(np.ptp(numbers)) + 1)
        steps, places = pd.Index(np.arange(numbers.min(), numbers.max() + 1), name="time"), numbers - numbers.min()
        edges = np.append(steps, steps[-1] + 1).astype(float)
    else:
        times = _dates(written)
        bins = bins_for(_FREQ_BY_PRECISION[precision_of(times)] if freq is None else freq, Clock())
        keys = bins.keys(times)
        if (outside := keys.isna()).any():
            warn(f"Left out {plural(int(outside.sum()), 'row')} without a time, or outside the breaks.")
        codes, distinct = pd.factorize(keys)
        steps, found = bins.steps(distinct, None)
        places, end = np.append(found, -1)[codes], bins.end(steps)
        edges = in_years(steps.append(pd.DatetimeIndex([_dates(pd.Series(freq))[-1] if end is None else end])))
    return steps, np.split(places, [len(counted[0].units)]), np.column_stack([edges[:-1], edges[1:]])


def _dates(written: pd.Series) -> pd.DatetimeIndex:
    """SaTScan's dates have the year or else the month first."""
    return as_times(written, Clock(dayfirst=False))


def _at_risk(people: _Rows, cases: pd.Series, units: int, spans: Floats | None) -> tuple[Floats, Floats]:
    """`[unit, step]`: the population at each step's middle, and the cases that the strata's overall rates give."""
    codes, strata = pd.factorize(people.strata(3, people.width - 3))
    years, census = np.unique(_census_years(people), return_inverse=True)
    counts = np.zeros((units, len(strata), len(years)))
    np.add.at(counts, (people.units, codes, census), people.numbers)
    is_counted = np.zeros((units, len(years)), dtype=bool)
    is_counted[people.units, census] = True
    if spans is None:
        spans = np.array([[years[0] - 0.5, years[-1] + 0.5]])
    # How much each census counts at each step: the mean of a straight line between them, and level beyond the ends.
    moments = np.linspace(spans[:, 0], spans[:, 1], 25)[1::2]
    patterns, pattern_of = np.unique(is_counted, axis=0, return_inverse=True)
    shares = np.zeros((len(patterns), len(years), len(spans)))
    for at, census in zip(*np.nonzero(patterns), strict=True):
        own = years[patterns[at]]
        shares[at, census] = np.interp(moments, own, own == years[census]).mean(axis=0)
    shares, lengths = shares[pattern_of.ravel()], spans[:, 1] - spans[:, 0]

    person_years = pd.Series(np.einsum("usy,uy->s", counts, shares @ lengths), strata)
    if len(empty := cases.index[(cases > 0) & ~(person_years.reindex(cases.index) > 0)]):
        raise InputError(f"There are cases, and no people in {people.name}, with the covariates {listing(empty)}.")
    rates = (cases.reindex(strata, fill_value=0) / person_years).fillna(0).to_numpy()
    population = np.einsum("uy,uyt->ut", counts.sum(axis=1), shares)
    return population, np.einsum("uy,uyt->ut", np.einsum("usy,s->uy", counts, rates), shares) * lengths


def _census_years(people: _Rows) -> Floats:
    """A bare year stands for its middle."""
    written = people.cells.iloc[:, 1]
    if not written.str.fullmatch("[0-9]{1,4}").all():
        return in_years(_dates(written))
    years = as_floats(written).astype(int)
    if written.str.len().eq(2).all():
        full = full_years(set(years.tolist()), people.name)
        years = np.array([full[year] for year in years])
    return years + 0.5


def _with_variables(data: Dataset, cubes: dict[str, Floats], steps: pd.Index | None, is_adjusted: bool) -> Dataset:
    def variable(cube: Floats) -> Any:
        cube = cube.astype(np.int64) if (cube % 1 == 0).all() else cube
        return pd.Series(cube[:, 0], data.ids) if steps is None else pd.DataFrame(cube, data.ids, steps)

    data = data._adding({name: variable(cube) for name, cube in cubes.items()})
    cases = data._stored("cases")
    if "population" not in cubes:
        return data._knowing("cases", Count(cases, "cases", None))
    kind: Literal["expected", "population"] = "expected" if is_adjusted else "population"
    rate = Rate.of(cases, data._stored(kind), 1 if is_adjusted else None, ("cases", kind))
    return data._knowing("cases", Cases(replace(rate, exposure_kind=kind, people="population")))
