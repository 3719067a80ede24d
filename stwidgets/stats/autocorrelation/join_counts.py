"""Local join counts (Anselin and Li 2019) and the quantile LISA, whose conditional null is hypergeometric."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaln

from stwidgets.base import checks
from stwidgets.base.aliases import Correction, Values, Weights
from stwidgets.base.arrays import Floats, Ints, Mask
from stwidgets.base.errors import InputError, listing, plural, quote
from stwidgets.base.links import Links, links_of
from stwidgets.stats.at_risk import warn_of_raw_rates
from stwidgets.stats.classify import MOST_CLASSES, Scheme
from stwidgets.stats.local import LocalResult, LocalStatistic
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.topology import unweighted
from stwidgets.stats.panel import Panel, listed
from stwidgets.stats.sections import Sections

CATEGORIES = ("Cluster",)


class JoinCountResult(LocalResult):
    """A local result with exact p-values. A unit that is not a "yes" has a count of 0 and no p."""

    def __init__(
        self, title: str, sections: Sections, marks: tuple[Mask, Mask], inference: Inference, **settings: Any
    ) -> None:
        self._sections, self._marks = sections, marks
        super().__init__(LocalStatistic(title, _no_step, CATEGORIES, _label), sections.panel, inference, **settings)

    def reference(self, id: Hashable, step: Any = None) -> Floats:
        """There is none."""
        raise InputError("The p of a join count is exact, so no reference distribution is simulated.")

    def _test(self, at: int) -> int:
        if (units := self._sections.valid_units(at)) is None:
            return 0
        valid, topology = units
        focal, counted = (each[at, valid] for each in self._marks)
        counts = (topology.matrix @ counted.astype(float)) * focal
        tested = focal & topology.linked
        sizes, which = np.unique(topology.sizes[tested], return_inverse=True)
        p = np.full(len(focal), np.nan)
        if len(sizes):
            marked_others = int(counted.sum()) - int(counted[focal].any())
            p[tested] = _at_least(len(focal) - 1, marked_others, sizes)[which, counts[tested].astype(int)]
        self._arrays["statistic"][at, valid] = np.where(topology.linked, counts, np.nan)
        self._arrays["p"][at, valid], self._in_play[at, valid] = p, True
        return len(sizes)

    @cached_property
    def _codes(self) -> Ints:
        is_no = np.isnan(self._arrays["p"]) & ~np.isnan(self._arrays["statistic"])
        return np.where(is_no, len(CATEGORIES), super()._codes).astype(np.int8)


def local_join_count(
    x: Values | Sequence[Values],
    w: Weights,
    lag_of: Values | None = None,
    *,
    alpha: float = 0.05,
    correction: Correction = None,
) -> LocalResult:
    """For each unit that is a "yes", how many of its neighbors are too, with an exact one-sided p.

    Parameters
    ----------
    x : Series, DataFrame or array of 0 and 1, or a list of them
        A list is co-location: a "yes" is a unit that has all of them.
    w : Graph, W or sparse matrix
        Neighbors count equally.
    lag_of : like x, optional
        What is counted at the neighbors. No unit may have both it and `x`.
    alpha, correction
        As for `local_moran`.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> int(stw.local_join_count(data["CRIME"] > 50, data.weights).statistic.max())
    5
    """
    links, variables = unweighted(links_of(w)), listed(x)
    if lag_of is not None and len(variables) > 1:
        raise InputError("Give a list of variables for co-location, or one variable with lag_of; not both.")
    panels = Panel.several([*variables, *([] if lag_of is None else [lag_of])], links, "x")
    for panel in panels:
        if not is_yes_or_no(panel.values):
            others = np.setdiff1d(panel.values[~np.isnan(panel.values)], (0, 1))
            raise InputError(
                f"A join count needs a yes-or-no variable, of 0 and 1, and {quote(panel.name)} also has "
                f"{listing(others.tolist())}. Compare it with a threshold, or use quantile_lisa."
            )
    names = (" and " if lag_of is None else " beside ").join(panel.name for panel in panels)
    return _counted(f"Local join count of {names}", panels, links, lag_of is not None, alpha, correction)


def quantile_lisa(
    y: Values | Sequence[Values],
    w: Weights,
    k: int | Sequence[int] = 5,
    quantile: int | Sequence[int] = 5,
    *,
    alpha: float = 0.05,
    correction: Correction = None,
) -> LocalResult:
    """The local join count of one class of quantiles: by default, where the highest fifth cluster.

    Parameters
    ----------
    y : Series, DataFrame or array, or a list of them
        With a list, a "yes" is a unit that is in the class of each.
    w, alpha, correction
        As for `local_join_count`.
    k, quantile : int, or a list with one for each variable
        The number of classes at each step, and the one to test, from 1 for the lowest.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> int(stw.quantile_lisa(data["CRIME"], data.weights).p.count())
    10
    """
    links = unweighted(links_of(w))
    panels = Panel.several(listed(y), links, "y")
    ks, quantiles = (list(each) if isinstance(each, Sequence) else [each] * len(panels) for each in (k, quantile))
    if not len(ks) == len(quantiles) == len(panels):
        raise InputError(f"With {plural(len(panels), 'variable')}, k and quantile are numbers or lists of as many.")
    warn_of_raw_rates(listed(y))
    panels = list(map(_in_class, panels, ks, quantiles))
    title = f"Quantile LISA of {' and '.join(panel.name for panel in panels)}"
    return _counted(title, panels, links, False, alpha, correction, k=k, quantile=quantile)


def is_yes_or_no(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _in_class(panel: Panel, k: int, quantile: int) -> Panel:
    scheme = Scheme.of("quantile", checks.whole("k", k, 2, MOST_CLASSES))
    wanted, marks = checks.whole("quantile", quantile, 1, k) - 1, np.full(panel.values.shape, np.nan)
    for step, row in enumerate(panel.values):
        if not np.isnan(row).all():
            marks[step] = np.where(np.isnan(row), np.nan, scheme.codes(row, scheme.breaks(row)) == wanted)
    if not (marks == 1).any():
        raise InputError(f"{quote(panel.name)} has so many ties that class {quantile} of {k} is empty. Try another.")
    return replace(panel, values=marks, name=f"{panel.name}, class {quantile} of {k}")


def _counted(
    title: str, panels: list[Panel], links: Links, is_bivariate: bool, alpha: float, correction: Correction, **more: Any
) -> LocalResult:
    inference = Inference(0, 0, "greater", alpha, correction, is_exact=True)
    marks = [panel.values == 1 for panel in panels]
    everything = np.logical_and.reduce(marks)
    if is_bivariate and everything.any():
        both = panels[0].ids[panels[0].ordered(everything).any(axis=0)]
        raise InputError(
            f"{quote(panels[0].name)} and {quote(panels[1].name)} overlap at {listing(both)}, and the bivariate join "
            "count needs them to exclude each other. For units that have both, give the two as a list."
        )
    pair = (marks[0], marks[1]) if is_bivariate else (everything, everything)
    return JoinCountResult(title, Sections(panels, links), pair, inference, **more)


def _at_least(others: int, marked: int, sizes: Ints) -> Floats:
    """`[size, count]`: the chance that so many or more are marked, among `size` drawn from the others."""

    def log_ways(total: Any, chosen: Any) -> Floats:
        return gammaln(total + 1) - gammaln(np.maximum(chosen + 1, 0)) - gammaln(np.maximum(total - chosen + 1, 0))

    counts, drawn = np.arange(sizes.max() + 1), sizes[:, None]
    chances = np.exp(log_ways(marked, counts) + log_ways(others - marked, drawn - counts) - log_ways(others, drawn))
    tails = chances[:, ::-1].cumsum(axis=1)[:, ::-1]
    return tails / tails[:, :1]


def _no_step(_: int) -> None:
    return None


def _label(_: Any) -> Any:
    return 0
