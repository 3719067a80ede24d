"""Standard populations and reference rates, matched to a study's strata."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, listing, quote, unknown
from stwidgets.data.parsing.names import column_like
from stwidgets.data.parsing.numbers import as_floats
from stwidgets.data.strata import ages
from stwidgets.data.strata.ages import Band
from stwidgets.data.strata.labels import Strata
from stwidgets.data.strata.rows import as_labels

# The first age of each band, and its people.
# fmt: off
STANDARDS = {
    # Eurostat's European Standard Population of 2013.
    "esp2013": ([0, 1, *range(5, 100, 5)], [
        1000, 4000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000, 5500, 5000, 4000, 2500,
        1500, 800, 200,
    ]),
    # The WHO's world standard for 2000 to 2025 (Ahmad et al. 2001), as SEER scales it to a million.
    "who2000": ([*range(0, 105, 5)], [
        88569, 86870, 85970, 84670, 82171, 79272, 76073, 71475, 65877, 60379, 53681, 45484, 37187, 29590, 22092, 15195,
        9097, 4398, 1500, 400, 50,
    ]),
    # The standard million of the United States in 2000 (Census P25-1130).
    "us2000": ([0, 1, *range(5, 90, 5)], [
        13818, 55317, 72533, 73032, 72169, 66478, 64529, 71044, 80762, 81851, 72118, 62716, 48454, 38793, 34264, 31773,
        26999, 17842, 15508,
    ]),
}
# fmt: on


def standard_weights(standard: Any, strata: Strata, warnings: list[str]) -> tuple[Ints, Floats]:
    """Each stratum's group, or -1 for one of unknown age; and the groups' shares of the standard population."""
    if isinstance(standard, str):
        given, pooled = _named(standard, strata)
    else:
        given, pooled = _given("standard", standard, strata), []
    own, theirs = _side_by_side(given, strata, pooled, "standard")
    is_known = own.notna().all(axis=1).to_numpy()
    if not is_known.all():
        warnings.append(f"The adjusted rates leave out {strata.names(~is_known)}, which are no ages.")
    groups = pd.MultiIndex.from_frame(own[is_known]).unique()
    places = groups.get_indexer(pd.MultiIndex.from_frame(theirs.fillna("")))
    weights = np.bincount(places[places >= 0], given.to_numpy()[places >= 0], len(groups))
    if len(lacking := np.setdiff1d(np.arange(len(groups)), places)):
        raise InputError(f"The standard lacks {listing([', '.join(each) for each in groups[lacking]])}.")
    if not weights.any():
        raise InputError("The standard has no people in these strata.")
    if (places < 0).any():
        left_out = listing([", ".join(row) for row in given.index[places < 0]])
        warnings.append(
            f"The data lacks the standard's {left_out}, so the adjusted rates are for the other strata alone."
        )
    return groups.get_indexer(pd.MultiIndex.from_frame(own.fillna(""))), weights / weights.sum()


def reference_rates(reference: Any, strata: Strata) -> Floats:
    """For each stratum."""
    given = _given("reference", reference, strata)
    own, theirs = (pd.MultiIndex.from_frame(each.fillna("")) for each in _side_by_side(given, strata, [], "reference"))
    is_used = theirs.isin(own)
    if theirs[is_used].has_duplicates:
        raise InputError(
            "The reference has finer bands than the data, and rates cannot be added up. Give the same bands."
        )
    places = theirs[is_used].get_indexer(own)
    if (places < 0).any():
        raise InputError(f"The reference has no rate for {strata.names(places < 0)}.")
    if (given > 1).any():
        raise InputError(f"The reference must have cases a person, and has up to {given.max():g}. Divide it.")
    return given.to_numpy()[is_used][places]


def _named(name: str, strata: Strata) -> tuple[pd.Series, list[Band]]:
    """Standards differ in how they cut infants and the oldest. There the data's bands may be finer, and are pooled."""
    if name not in STANDARDS:
        raise unknown("standard", name, STANDARDS)
    if len(strata.bands) != 1:
        raise InputError(
            f"The standard {quote(name)} is by age, and needs one column of ages among the strata, written as in 0-4, "
            f"<1 or 85+. They are {strata.names(np.ones(len(strata), dtype=bool))}."
        )
    starts, people = STANDARDS[name]
    bands = list(zip(starts, [*starts[1:], math.inf], strict=True))
    index = pd.MultiIndex.from_arrays([list(map(ages.label_of, bands))], names=list(strata.bands))
    return pd.Series(people, index, dtype=float), [bands[0], bands[-1]]


def _given(role: str, given: Any, strata: Strata) -> pd.Series:
    """Numbers by stratum, with labels as text and levels named like the strata's columns."""
    if isinstance(given, Mapping):
        given = pd.Series(given)
    if not isinstance(given, pd.Series) or given.empty:
        raise InputError(f"{role} must be a Series with a number for each stratum, not a {type(given).__name__}.")
    levels = [as_labels(given.index.get_level_values(at)) for at in range(given.index.nlevels)]
    names = [_column_for(role, name, labels, strata) for name, labels in zip(given.index.names, levels, strict=True)]
    result = pd.Series(as_floats(given.rename(role)), pd.MultiIndex.from_arrays(levels, names=names))
    if len(set(names)) < len(names) or result.index.has_duplicates:
        raise InputError(f"The {role} has a stratum more than once. Its index must tell them apart.")
    if not (np.isfinite(result) & (result >= 0)).all():
        raise InputError(f"The {role} has a missing or negative number.")
    return result


def _column_for(role: str, name: Hashable, labels: np.ndarray, strata: Strata) -> Hashable:
    if name is not None and (found := column_like(strata.table.columns, name)) is not None:
        return found
    if len(strata.bands) == 1 and ages.bands_of("age", set(labels)) and not all(map(str.isdecimal, labels)):
        return next(iter(strata.bands))
    folded = {label.casefold() for label in labels}
    fitting = [column for column, own in strata.table.items() if set(own.str.casefold()) & folded]
    if len(fitting) != 1:
        raise InputError(
            f"It is not clear which of {listing(strata.table.columns)} the {role}'s {listing(pd.unique(labels), 3)} "
            "are. "
            "Give its index that name."
        )
    return fitting[0]


def _side_by_side(given: pd.Series, strata: Strata, pooled: list[Band], role: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The strata and the given rows in the same labels, and missing where an age is no band."""
    own, theirs = {}, {}
    for name in given.index.names:
        labels = pd.Series(given.index.get_level_values(name))
        if name not in strata.bands:
            own[name], theirs[name] = strata.table[name].str.casefold(), labels.str.casefold()
            continue
        own_bands, their_bands = strata.bands[name], ages.bands_of("age", labels.unique())
        wider = ages.merged([*own_bands.values(), *their_bands.values()])
        for label, band in own_bands.items():
            if wider[band] != band and wider[band] not in pooled:
                raise InputError(
                    f"The {role}'s bands are coarser than the data's, or cut elsewhere: {quote(label)} is only a part "
                    f"of the ages {ages.label_of(wider[band])}. Regroup the data's ages, or give a {role} with its "
                    "bands."
                )
            if (
                sum(high - low for low, high in set(their_bands.values()) if wider[low, high] == wider[band])
                < band[1] - band[0]
            ):
                raise InputError(f"The {role} lacks some or all of the ages {quote(label)}.")
        own[name] = strata.table[name].map({label: ages.label_of(wider[band]) for label, band in own_bands.items()})
        theirs[name] = labels.map({label: ages.label_of(wider[band]) for label, band in their_bands.items()})
    return pd.DataFrame(own), pd.DataFrame(theirs)
