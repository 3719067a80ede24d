"""A column of age bands as intervals, and the bands that two such columns have in common."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

from stwidgets.base.errors import InputError, quote
from stwidgets.data.parsing.bands import are_bands, band_of, names_an_age

Band = tuple[float, float]  # The least age in it, and the least above it.


def bands_of(name: Hashable, labels: Iterable[str]) -> dict[str, Band]:
    """For those labels that are bands, if the column holds ages. Otherwise empty."""
    labels = list(labels)
    if not (names_an_age(name) or are_bands(name, labels)):
        return {}
    bands = {label: band for label in labels if (band := band_of(label))}
    if 2 * len(bands) <= len(labels):
        return {}
    distinct = sorted(set(bands.values()))
    starts = [low for low, _ in distinct]
    if _are_first_ages(distinct):
        ends = dict(zip(starts, [*starts[1:], math.inf], strict=True))
        return {label: (low, ends[low]) for label, (low, _) in bands.items()}
    if _share_their_limits(distinct):
        bands = {label: (low, high - (high - 1 in starts and high - 1 > low)) for label, (low, high) in bands.items()}
        last = max(bands, key=bands.__getitem__)
        bands[last] = bands[last][0], bands[last][1] - 1
    by_age = sorted(bands, key=bands.__getitem__)
    for lower, upper in pairwise(by_age):
        if bands[lower] != bands[upper] and bands[upper][0] < bands[lower][1]:
            raise InputError(
                f"The ages {quote(lower)} and {quote(upper)} in {quote(name)} overlap, so people would count twice. "
                "Keep one set of bands."
            )
    return bands


def _are_first_ages(bands: list[Band]) -> bool:
    """As in 0, 1, 5, 10 and so on, where each number stands for the band that it begins."""
    are_single = all(high in (low + 1, math.inf) for low, high in bands)
    return len(bands) > 2 and are_single and all(low % 5 == 0 or low == 1 for low, _ in bands)


def _share_their_limits(bands: list[Band]) -> bool:
    """As in 0-5, 5-10 and 10-15, where each ends just before its second age."""
    overlaps = [lower[1] - upper[0] for lower, upper in pairwise(bands)]
    return 1 in overlaps and all(overlap == 1 for overlap in overlaps[1:]) and overlaps[0] in (0, 1)


def merged(bands: Iterable[Band]) -> dict[Band, Band]:
    """Each band's place in the finest bands that cut none of them."""
    groups: list[list[Band]] = []
    for band in sorted(set(bands)):
        if groups and band[0] < max(high for _, high in groups[-1]):
            groups[-1].append(band)
        else:
            groups.append([band])
    return {band: (group[0][0], max(high for _, high in group)) for group in groups for band in group}


def label_of(band: Sequence[float]) -> str:
    low, high = band
    return f"{low:g}+" if high == math.inf else f"{low:g}" if high == low + 1 else f"{low:g}-{high - 1:g}"
