"""Indirect and direct standardization."""

import numpy as np
from scipy.special import ndtri

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError, plural
from stwidgets.data.strata.counts import StrataCounts

PER = 100_000
_LEAST_CASES = 10  # Under this a direct rate is unstable, and its limits do not hold (Morris et al. 2018).
_Z = ndtri(0.975)


def expected_cases(counts: StrataCounts, rates: Floats | None, warnings: list[str]) -> Floats:
    """`[unit, step]`, at the strata's given rates, or at those over all cells in which everything is known."""
    is_whole = ~np.isnan(counts.cases + counts.people).any(axis=2)
    if not is_whole.any():
        raise InputError(" ".join(["No unit has both its cases and its people.", *warnings]))
    if (is_empty := (counts.cases > 0) & (counts.people == 0)).any():
        warnings.append(
            f"{counts.strata.names(is_empty.any(axis=(0, 1)))} in {counts.units_with(is_empty)} had "
            f"{plural(round(counts.cases[is_empty].sum()), 'case')} and no people. They count as observed, which "
            "makes the ratio too high."
        )
    if rates is None:
        cases, people = counts.cases[is_whole].sum(axis=0), counts.people[is_whole].sum(axis=0)
        rates = np.divide(cases, people, out=np.zeros(len(cases)), where=people > 0)
    return np.asarray(counts.people @ rates)


def adjusted_rates(counts: StrataCounts, groups: Ints, weights: Floats, warnings: list[str]) -> list[Floats]:
    """`[unit, step]`: the rate that the standard population would have, and its 95% limits (Dobson et al. 1991)."""
    members = (groups[:, None] == np.arange(len(weights))).astype(float)
    cases, people = counts.cases @ members, counts.people @ members
    shares = np.divide(PER * weights, people, out=np.zeros(people.shape), where=people > 0)
    observed, has_no_people = cases.sum(axis=2), ((cases > 0) & (people == 0)).any(axis=2)
    if (are_few := observed < _LEAST_CASES).any():
        warnings.append(
            f"{plural(int(are_few.sum()), 'adjusted rate')} would rest on under {_LEAST_CASES} cases, and "
            f"{'is' if are_few.sum() == 1 else 'are'} missing: {counts.units_with(are_few)}."
        )
    if has_no_people.any():
        warnings.append(
            f"With cases and no people in a stratum, {counts.units_with(has_no_people)} cannot be adjusted."
        )
    observed = np.where(are_few | has_no_people | np.isnan(people).any(axis=2), np.nan, observed)
    rate, spread = (shares * cases).sum(axis=2), np.sqrt((shares**2 * cases).sum(axis=2) / observed)
    low, high = _byar(observed, -_Z), _byar(observed + 1, _Z)
    return [(rate + spread * (count - observed)).clip(0) for count in (observed, low, high)]


def _byar(count: Floats, z: float) -> Floats:
    """Byar's approximation to a Poisson limit, which Public Health England uses in Dobson's."""
    return count * (1 - 1 / (9 * count) + z / (3 * np.sqrt(count))) ** 3
