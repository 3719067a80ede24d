"""What every local statistic shares. A statistic is a function from a step to a `LocalStep`, and its labels."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.errors import InputError, plural, quote
from stwidgets.base.work import run_all
from stwidgets.stats import plots
from stwidgets.stats.nulls.inference import Inference
from stwidgets.stats.nulls.local import NeighborSum
from stwidgets.stats.panel import Panel
from stwidgets.stats.provenance import provenance

UNTESTED = ("Not significant", "No neighbors", "Undefined")
OUTLIER = "Outlier"


@dataclass(frozen=True)
class LocalStep:
    """One step's statistic, `scale * sum + shift`, for the valid units."""

    valid: Mask | slice
    sum: NeighborSum
    scale: Floats
    shift: Floats | float = 0.0
    extras: dict[str, Floats] = field(default_factory=dict)

    def tails(self, seed: int, permutations: int, units: Mask | None) -> Ints:
        tails = self.sum.tails(permutations, seed, units)
        if (self.scale > 0).all():
            return tails
        # A negative scale swaps the tails, and zero ties every draw.
        swap = (tails[1] - tails[0]) * (self.scale < 0)
        tails = np.array([tails[0] + swap, tails[1] - swap])
        tails[:, np.flatnonzero(self.scale == 0)] = permutations
        return tails


@dataclass(frozen=True)
class LocalStatistic:
    title: str
    step: Callable[[int], LocalStep | None]
    categories: tuple[str, ...]
    # From the result's arrays, with "high" for the tail that the test found, to a place in `categories`.
    label: Callable[[dict[str, Array]], Array]
    caveat: str = ""


class LocalResult:
    """A local statistic with its permutation test, shaped and labeled like the input.

    Attributes
    ----------
    statistic, p, cluster
        `p` is not corrected; `cluster` names what is significant after the correction.
    topologies : int
        How many distinct null distributions served a step, at most.
    settings : dict
    """

    def __init__(self, statistic: LocalStatistic, panel: Panel, inference: Inference, **settings: Any) -> None:
        shape = panel.values.shape
        inference = inference.for_units(shape[1])
        self._definition, self._panel, self._inference = statistic, panel, inference
        self.settings = {**settings, **inference.settings}
        self._draws: dict[int, Ints | int] = {}
        self._arrays: dict[str, Array] = {name: np.full(shape, np.nan) for name in ("statistic", "p")}
        self._arrays["high"] = np.zeros(shape, dtype=bool)
        self._in_play = np.zeros(shape, dtype=bool)
        self.topologies = max(run_all(self._test, range(shape[0]), statistic.title))
        if not self._in_play.any():
            raise InputError(f"Too few units of {quote(panel.name)} have values throughout the window.")
        if inference.correction:
            inference.warn_if_too_coarse(int(np.isfinite(self._arrays["p"]).sum(axis=1).max()))

    def _test(self, at: int) -> int:
        step, inference = self._definition.step(at), self._inference
        if step is None:
            return 0
        statistic = step.scale * step.sum.observed + step.shift
        if inference.permutations:
            p, tails, self._draws[at] = inference.test(partial(step.tails, inference.seed), ~np.isnan(statistic))
        else:
            tails = ndtr([-statistic, statistic])
            p = inference.p(tails)
        high = {"greater": True, "less": False}.get(inference.alternative, tails[0] < tails[1])
        for name, values in {"statistic": statistic, "p": p, "high": high, **step.extras}.items():
            if name not in self._arrays:
                self._arrays.setdefault(name, np.full(self._in_play.shape, np.nan))  # Atomic between threads.
            self._arrays[name][at, step.valid] = values
        self._in_play[at, step.valid] = np.isfinite(statistic) | ~step.sum.topology.linked
        return step.sum.topology.keys.distinct

    @cached_property
    def _codes(self) -> Ints:
        p, count = self._arrays["p"], len(self._definition.categories)
        significant = p <= self._inference.cutoffs(p)[:, None]
        codes = np.where(significant, self._definition.label(self._arrays), count).astype(np.int8)
        codes[np.isnan(p)] = count + 1
        codes[~self._in_play] = count + 2
        return codes

    @property
    def _categories(self) -> tuple[str, ...]:
        return self._definition.categories + UNTESTED

    @cached_property
    def statistic(self) -> Any:
        return self._panel.shaped(self._arrays["statistic"], "statistic")

    @cached_property
    def p(self) -> Any:
        return self._panel.shaped(self._arrays["p"], "p")

    @cached_property
    def cluster(self) -> Any:
        return self._panel.categories(*as_published(self._codes, self._categories), "cluster")

    def reference(self, id: Hashable, step: Any = None) -> Floats:
        """One unit's simulated statistics: the very ones behind its p."""
        unit, at = self._panel.unit(id), self._panel.step(step)
        local = self._definition.step(at)
        if not self._inference.permutations:
            raise InputError("Without permutations nothing is simulated, so there is no reference distribution.")
        if local is None or np.isnan(self._arrays["p"][at, unit]):
            why = self._categories[self._codes[at, unit]]
            raise InputError(f"{quote(id)} was not tested ({why}), so it has no reference distribution.")
        place = unit if isinstance(local.valid, slice) else int(local.valid[:unit].sum())
        draws = int(np.broadcast_to(self._draws[at], local.scale.shape)[place])
        sums = local.sum.reference(place, draws, self._inference.seed)
        return local.scale[place] * sums + np.broadcast_to(local.shift, local.scale.shape)[place]

    def to_frame(self) -> pd.DataFrame:
        """A row for each unit, or for each unit and step."""
        names = ["statistic", *(["lag"] if isinstance(self, LocalMoranResult) else []), "p"]
        columns = {name: self._panel.ordered(self._arrays[name]).T.ravel() for name in names}
        cluster = pd.Categorical.from_codes(*as_published(self._panel.ordered(self._codes).T.ravel(), self._categories))
        frame = pd.DataFrame({**columns, "cluster": cluster}, self._panel.long_index())
        frame.attrs = provenance(self._definition.title, self.settings, self._panel.links)
        return frame

    def plot(self, id: Hashable | None = None, step: Any = None) -> Any:
        """A bqplot Figure: a unit's reference distribution or, without an id, the size of each cluster."""
        title, names = self._definition.title, self._definition.categories
        if id is not None:
            at = self._panel.step(step), self._panel.unit(id)
            observed, p = self._arrays["statistic"][at], self._arrays["p"][at]
            return plots.reference(self.reference(id, step), observed, p, f"{title} at {id}")
        counts = np.array([(self._codes == code).sum(axis=1) for code in range(len(names))])
        if step is None and self._panel.steps is not None:
            return plots.over_time(self._panel.steps, dict(zip(names, counts, strict=True)), title, "Units")
        return plots.bars(names, counts[:, self._panel.step(step)], title, "Units")

    def __repr__(self) -> str:
        counts = np.bincount(self._codes.ravel(), minlength=len(self._categories))
        steps, units = self._codes.shape
        size = plural(units, "unit") + ("" if self._panel.steps is None else f" by {plural(steps, 'step')}")
        rows = [f"  {name:<16}{count:>10,}" for name, count in zip(self._categories, counts, strict=True)]
        caveat = [f"  {self._definition.caveat}."] if self._definition.caveat else []
        return "\n".join([f"{self._definition.title}: {size}", f"  {self._inference.describe()}", *rows, *caveat])


class LocalMoranResult(LocalResult):
    """A local result that also has `lag`, the weighted mean of the neighbors' standardized values."""

    @cached_property
    def lag(self) -> Any:
        return self._panel.shaped(self._arrays["lag"], "lag")


@dataclass(frozen=True)
class LocalTable:
    """A local result as bare `[step, unit]` arrays in the user's order, for the layers above."""

    arrays: dict[str, Array]
    codes: Ints
    categories: tuple[str, ...]
    inference: Inference
    title: str

    @classmethod
    def of(cls, result: LocalResult) -> "LocalTable":
        ordered = result._panel.ordered
        arrays = {name: ordered(values) for name, values in result._arrays.items()}
        return cls(arrays, ordered(result._codes), result._categories, result._inference, result._definition.title)

    @cached_property
    def cutoffs(self) -> Floats:
        """For each step, the largest p that is significant."""
        return self.inference.cutoffs(self.arrays["p"])


def as_published(codes: Ints, categories: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    """With Outlier last, so that the codes of the others are those that programs rely on."""
    if OUTLIER not in categories:
        return codes, categories
    names = tuple(sorted(categories, key=lambda name: name == OUTLIER))
    return np.array([names.index(name) for name in categories], dtype=np.int8)[codes], names


def quadrant(is_high: Mask, neighbors_are_high: Mask) -> Ints:
    """0 to 3 for High-High, Low-Low, High-Low and Low-High."""
    return (~is_high).astype(np.int8) + np.int8(2) * (is_high != neighbors_are_high)
