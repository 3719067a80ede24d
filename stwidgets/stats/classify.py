"""Class breaks for maps, and bins for histograms. A class holds the values above one break and up to the next."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, get_args

import numpy as np

from stwidgets.base import checks
from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.errors import InputError

SchemeName = Literal["quantile", "equal", "natural", "std", "box", "percentile", "unique"]
SCHEMES = get_args(SchemeName)
MOST_CLASSES = 12
_NATURAL_SAMPLE = 1000
_AT_THE_MEAN = 2  # The class of "std" that ends there.
_MOST_DIGITS = 17  # They tell any two floats apart.
_ABOVE_ONE = [1.02, 1.05, 1.1, 1.25, 1.5, 2.0, 4.0, 10.0]
_BELOW_ONE = [0.98, 0.95, 0.9, 0.8, 0.67, 0.5, 0.25, 0.1]

NAMES = {
    "std": ["< −2 sd", "−2 to −1 sd", "−1 sd to mean", "Mean to 1 sd", "1 to 2 sd", "> 2 sd"],
    "box": ["Lower outlier", "< 25%", "25–50%", "50–75%", "> 75%", "Upper outlier"],
    "percentile": ["< 1%", "1–10%", "10–50%", "50–90%", "90–99%", "> 99%"],
}


@dataclass(frozen=True)
class Scheme:
    name: str
    k: int
    given: Floats | None = None

    @classmethod
    def of(cls, scheme: str | Sequence[float], k: int) -> "Scheme":
        if isinstance(scheme, str):
            k = checks.whole("k", k, 2, MOST_CLASSES)
            return cls(checks.one_of("scheme", scheme, SCHEMES), len(NAMES[scheme]) if scheme in NAMES else k)
        try:
            given = np.asarray(scheme, dtype=float)
        except (TypeError, ValueError):
            given = np.array(np.nan)
        if (
            given.ndim != 1
            or not 0 < len(given) < MOST_CLASSES
            or not np.isfinite(given).all()
            or (np.diff(given) <= 0).any()
        ):
            raise InputError(f"Breaks must be a rising list of 1 to {MOST_CLASSES - 1} finite numbers, not {scheme!r}.")
        return cls("given", len(given) + 1, given)

    def breaks(self, values: Floats) -> Floats:
        """The k - 1 inner breaks for the values, which are not all missing. Ties may repeat a break."""
        values = values[~np.isnan(values)]
        match self.name:
            case "given":
                return np.asarray(self.given)
            # These two need no more than NumPy, and a first map should not wait a second for an import.
            case "quantile":
                return np.quantile(values, np.arange(1, self.k) / self.k)
            case "equal":
                return np.linspace(values.min(), values.max(), self.k + 1)[1:-1]
        distinct = np.unique(values)
        if len(distinct) == 1 or (self.name == "natural" and len(distinct) <= self.k):
            return np.pad(distinct, (0, self.k), "edge")[: self.k - 1]
        with warnings.catch_warnings(action="ignore"):  # Its advice on ties; the legend shows their effect.
            if self.name == "natural":
                return _natural_breaks(values, distinct, self.k)
            # Rounding can put the breaks of nearly equal values out of order.
            return np.sort(np.asarray(self._classifier(values).bins[: self.k - 1], dtype=float))

    def _classifier(self, values: Floats) -> Any:
        import mapclassify

        match self.name:
            case "std":
                return mapclassify.StdMean(values, multiples=[-2, -1, 0, 1, 2])
            case "box":
                return mapclassify.BoxPlot(values, hinge=1.5)
        return mapclassify.Percentiles(values, pct=[1, 10, 50, 90, 99, 100])

    def codes(self, values: Floats, breaks: Floats) -> Ints:
        """Each value's class; k for a missing one."""
        codes = np.searchsorted(breaks, values)
        if self.name in NAMES:  # The lowest class is strictly below its break, as a lower outlier is.
            codes[(codes == 0) & (values == breaks[0])] = 1
        if self.name == "std" and breaks[0] == breaks[-1]:  # Without any deviation, values are at the mean.
            codes[codes == 1] = _AT_THE_MEAN
        return np.where(np.isnan(values), self.k, codes)

    def labels(self, values: Floats, breaks: Floats) -> list[str]:
        """Each class's range. Empty for a class that ties have squeezed out."""
        edges = [np.nanmin(values), *breaks, np.nanmax(values)]
        texts = distinct_texts(edges)
        ranges = [first if first == last else f"{first} to {last}" for first, last in pairwise(texts)]
        if self.name == "given":
            return [f"≤ {texts[1]}", *ranges[1:-1], f"> {texts[-2]}"]
        if edges[0] == edges[-1]:  # One value has no quartiles or deviations to name.
            (only,) = self.codes(np.array(edges[:1]), breaks)
            return [texts[0] if code == only else "" for code in range(self.k)]
        if self.name in NAMES:
            return _named_ranges(NAMES[self.name], edges)
        if np.abs(edges).max() < 1e15 and not (np.nan_to_num(values) % 1).any():  # Counts: 0, 1 to 2, 3 to 6.
            highs = np.floor(edges[1:])
            lows = np.append(edges[0], highs[:-1] + 1)
            return [
                " to ".join(distinct_texts(sorted({a, b}))) * bool(a <= b) for a, b in zip(lows, highs, strict=True)
            ]
        return [text if at == 0 or edges[at] < edges[at + 1] else "" for at, text in enumerate(ranges)]


def breaks_around_one(ratios: Floats, k: int) -> list[float]:
    """Round breaks for k classes, as many below 1 as above. The two outer classes hold about a fifth of the ratios."""
    pairs, positive = (k - 1) // 2, ratios[ratios > 0]
    reach = np.quantile(np.abs(np.log(positive)), 0.8) if len(positive) else 0
    last = max(pairs, 1 + int(np.abs(np.log(_ABOVE_ONE) - reach).argmin()))
    rungs = slice(last - pairs, last)
    return [*_BELOW_ONE[rungs][::-1], *[1.0] * (k % 2 == 0), *_ABOVE_ONE[rungs]]


def _natural_breaks(values: Floats, distinct: Floats, k: int) -> Floats:
    import mapclassify

    if len(values) > _NATURAL_SAMPLE:  # The exact method is quadratic.
        ranks = np.linspace(0, 1, _NATURAL_SAMPLE)
        values = np.append(np.quantile(values, ranks, method="nearest"), distinct[-k:])
    # mapclassify sums squares in single precision, which loses small differences between large values.
    values = np.sort(values)
    scaled = (values - np.median(values)) / np.ptp(values)
    breaks = np.sort(mapclassify.FisherJenks(scaled, k).bins[: k - 1])
    return values[np.searchsorted(scaled, breaks, side="right") - 1]


def _named_ranges(names: list[str], edges: list[float]) -> list[str]:
    """A fence or a deviation may lie beyond all values, and a rate's class must not seem to start below zero."""
    low, high = edges[0], edges[-1]
    texts = distinct_texts(np.clip(edges, low, high).tolist())
    labels = []
    for at, name in enumerate(names):
        start, end = edges[at], edges[at + 1]
        if at == 0:
            is_empty = end <= low
        elif at == 1:  # It alone holds the values at its lower break.
            is_empty = end < low or start > high
        else:
            is_empty = end < low or start >= high or start == end
        span = texts[at] if texts[at] == texts[at + 1] else f"{texts[at]} to {texts[at + 1]}"
        if at > 1 and start == low and end >= high:  # Or it would seem to hold the ties of the second class.
            span = f"over {texts[at]}"
        labels.append(name if is_empty else f"{name}: {span}")
    return labels


def without_rounding_errors(values: Floats) -> Floats:
    """To 14 digits, so that no break parts 0.1 + 0.2 from 0.3. Whole numbers stay as they are."""
    is_whole = values == np.floor(values)
    if (is_whole | np.isnan(values)).all():
        return values
    with np.errstate(all="ignore"):
        scale = 10.0 ** (13 - np.floor(np.log10(np.abs(values))))
        rounded = np.round(values * scale) / scale
    return np.where(is_whole | ~np.isfinite(rounded), values, rounded)


def distinct_texts(numbers: Sequence[float]) -> list[str]:
    """The numbers with three digits, or as many more as tell them apart."""

    def text(number: float, digits: int) -> str:
        if number != 0 and not 1e-4 <= abs(number) < 1e15:
            return f"{number:.{digits}g}"
        exponent = int(f"{number:.{_MOST_DIGITS}e}".partition("e")[2])
        decimals = max(0, digits - 1 - exponent)
        fixed = f"{number + 0.0:,.{decimals}f}"
        return fixed.rstrip("0").rstrip(".") if decimals else fixed

    for digits in range(3, _MOST_DIGITS + 1):
        texts = [text(number, digits) for number in numbers]
        if len(set(texts)) == len(set(numbers)):
            break
    return [each.replace("-", "−") for each in texts]


def histogram_bins(values: Floats, count: int, span: tuple[float, float] | None = None) -> tuple[Floats, Ints]:
    """The edges of equal bins over the values or a span, and each value's bin; `count` for a missing one."""
    present = values[~np.isnan(values)]
    if span is None and len(present):
        size = np.abs(present).max()
        if np.ptp(present) < 4 * count * np.spacing(size):  # No floats lie between them to be edges.
            reach = max(0.5, 1e-9 * size)
            span = (present[0] - reach, present[0] + reach)
            values = np.where(np.isnan(values), np.nan, present[0])
    edges = np.histogram_bin_edges(present, count, span)
    return edges, np.where(np.isnan(values), count, np.searchsorted(edges[1:-1], values, side="right"))
