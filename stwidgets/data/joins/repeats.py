"""Rows that repeat a unit and yet are not its parts: those of another place of the same name, and totals."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, listing, plural, quote
from stwidgets.base.keys import match_keys
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.parsing.names import names_a_code, names_a_time
from stwidgets.data.parsing.numbers import stored_numbers

_TOTAL = re.compile(
    r"(?i)(?:(?:grand )?tota+l(?:e|es|s|t)?|all|both|overall|(?:ins)?gesamt|zusammen|alle|ensemble|tou(?:s|tes)"
    r"|tod[oa]s|ambos|tutt[ie]|ogółem|celkem|yhteensä|toplam|всего|итого)\b.*|t|_t|総数|総計|合計|計|合计|总计|계|합계"
)
_MOST_LABELS = 200
_NEARLY_ALL = 0.9


def follows(column: pd.Series, groups: Ints) -> bool:
    """Whether the column has one value in each group."""
    return not len(_divided(column, groups))


def rows_to_join(
    units: Units,
    match: Match,
    keys: pd.Series,
    rest: pd.DataFrame,
    found: Ints,
    cells: Ints,
    how: str | None,
    warnings: list[str],
) -> Mask:
    """`found` has each row's place in the match, and `cells` its unit, or unit and step; -1 for none."""
    used = cells >= 0
    if not pd.Index(cells[used]).has_duplicates:
        return used
    _refuse_namesakes_on_both_sides(match, found[used], cells[used])
    describing = [name for name, column in rest.items() if stored_numbers(column) is None or names_a_code(name)]
    for name in describing:
        if (theirs := units.column(name)) is not None and match.target.keys.dropna().is_unique:
            used[used] = _agree(
                keys[used], rest[name][used], theirs.iloc[match.rows(keys[used])], found[used], warnings
            )
    if how is None:
        return used
    _warn_of_namesakes(keys[used], rest[describing][used], found[used], warnings)
    amounts = [name for name in rest if name not in describing and not names_a_time(name)]
    for name in rest:
        values = [stored_numbers(rest[each][used]) for each in amounts if each != name][:3]
        numbers = [each.to_numpy(dtype=float, na_value=np.nan) for each in values if each is not None]
        used[used] = _without_parts(rest[name][used], numbers, cells[used], warnings)
    return used


def _divided(column: pd.Series, groups: Ints) -> Ints:
    """The groups in which the column has several values."""
    codes = pd.factorize(column)[0]
    known = codes >= 0
    last = np.zeros(groups.max(initial=0) + 1, dtype=codes.dtype)
    last[groups[known]] = codes[known]
    return np.unique(groups[known][last[groups[known]] != codes[known]])


def _refuse_namesakes_on_both_sides(match: Match, found: Ints, cells: Ints) -> None:
    """Where most units have a key of their own, it is meant as a name, and not as that of a region."""
    target = match.target
    if not 0 < len(target.shared) < len(target.distinct) / 2:
        return
    repeated = target.distinct[np.unique(found[pd.Index(cells).duplicated()])]
    if len(names := repeated.intersection(target.shared)):
        raise InputError(
            f"Several units and several rows are called {listing(names)}, so they cannot be told apart. Join on a "
            "code, or on a column that has the region with the name."
        )


def _agree(keys: pd.Series, column: pd.Series, of_units: pd.Series, found: Ints, warnings: list[str]) -> Mask:
    """False for the rows that the layer's own column, such as its states, shows to be of another place."""
    is_doubtful = np.isin(found, _divided(column, found))
    if not is_doubtful.any():
        return ~is_doubtful
    codes, distinct = pd.factorize(of_units)
    agrees = match_keys(distinct, column, repeats=True) == np.where(codes < 0, -2, codes)
    is_other = is_doubtful & ~agrees & column.notna().to_numpy() & np.isin(found, found[agrees])
    # Unless it names a place, and the others agree on it, the column may as well be a class of the rows.
    if is_doubtful.all() or agrees[~is_doubtful].mean() < _NEARLY_ALL or not is_other.any():
        return np.ones(len(column), dtype=bool)
    warnings.append(
        f"Left out {plural(int(is_other.sum()), 'row')} of other places called {listing(keys[is_other].unique())}: "
        f"their {quote(column.name)} is not the layer's."
    )
    return ~is_other


def _warn_of_namesakes(keys: pd.Series, describing: pd.DataFrame, found: Ints, warnings: list[str]) -> None:
    """A class of the rows, such as sex, differs within most units. A state or a code differs within a few."""
    if keys.iloc[:100].astype(str).str.contains("[0-9]").all():
        return
    divided = {name: _divided(column, found) for name, column in describing.items()}
    few = {name: groups for name, groups in divided.items() if 0 < len(groups) <= len(np.unique(found)) / 3}
    if few:
        names = keys[np.isin(found, np.concatenate(list(few.values())))].unique()
        warnings.append(
            f"The rows of {listing(names)} differ in {listing(few)}, so they may be several places of one name. They "
            "were joined all the same: keep the right ones, or join on a code."
        )


def _without_parts(column: pd.Series, values: list[Floats], cells: Ints, warnings: list[str]) -> Mask:
    """Where the column has a row for the total, such as "All ages", that row stands for the others."""
    kept = np.ones(len(column), dtype=bool)
    codes, labels = pd.factorize(column)
    if not 1 < len(labels) <= _MOST_LABELS or follows(column, cells):
        return kept
    groups = pd.factorize(cells)[0]
    named = [at for at, label in enumerate(labels) if is_called_total(label, len(labels))]
    sums = [total for each in values if (total := _sum_of_the_rest(codes, groups, each)) is not None]
    if (total := next(iter(sums or (named if len(named) == 1 else [])), None)) is None:
        if named:
            raise InputError(
                f"{quote(column.name)} has {listing(labels[named])} beside their parts, which would count twice. "
                "Keep one kind of row."
            )
        return kept
    is_total = codes == total
    warnings.append(f"{quote(labels[total])} in {quote(column.name)} is the total, so its parts were left out.")
    return is_total | ~np.isin(groups, groups[is_total])


def is_called_total(label: Hashable, labels: int) -> bool:
    text = str(label).strip()
    is_flag = text.lower() == "t" and labels != 3  # Only beside M and F.
    return bool(_TOTAL.fullmatch(text)) and not is_flag and not re.search(r"(?i)\b(?:other|but|except|excl)", text)


def _sum_of_the_rest(codes: Ints, groups: Ints, values: Floats) -> int | None:
    """The label whose values are the sum of all the others' in nearly every group, in whatever language."""
    known = (codes >= 0) & ~np.isnan(values)
    if len(np.unique(codes[known])) < 3:
        return None
    label = int(np.bincount(codes[known], values[known]).argmax())
    own, every = (
        np.bincount(groups[rows], values[rows], groups.max() + 1) for rows in (known & (codes == label), known)
    )
    with_parts = np.bincount(groups[known & (codes != label) & (values > 0)], minlength=len(own)) > 1
    is_sum = np.isclose(2 * own, every, rtol=1e-3)[with_parts]
    # Among a few small counts it could be chance.
    is_enough = len(is_sum) >= 2 and every[with_parts].sum() >= 40
    return label if is_enough and is_sum.mean() >= _NEARLY_ALL else None
