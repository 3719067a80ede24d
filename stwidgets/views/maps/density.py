"""A density on a map: as a surface, at a bandwidth that the user may change."""

from dataclasses import replace

import numpy as np

from stwidgets.base import checks, colors
from stwidgets.base.arrays import Floats
from stwidgets.base.errors import InputError
from stwidgets.data.cells.choices import round_sizes, size_words
from stwidgets.data.variables.kinds import Density
from stwidgets.state.controls import Option
from stwidgets.state.variables import Variable
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.views.fields import Classes, Surface

_SHADES_A_CLASS = 9
_WIDTHS = (0.7, 3.2)


def at_bandwidth(settings: Settings, shown: Variable, bandwidth: float | None) -> Variable:
    """Any other variable is as it was, for a map may move on to one."""
    density = shown.meaning
    if bandwidth is not None:
        checks.positive("bandwidth", bandwidth)
    if bandwidth is None or not isinstance(density, Density) or bandwidth == density.bandwidth:
        return shown
    if (smoother := density.smoother) is None:
        raise InputError("This density was worked out from another. For a new bandwidth, call with_density again.")
    whole = settings.cached(("density", shown.key[0], bandwidth), lambda: smoother.at(bandwidth)).loc[shown.data.index]
    if whole.ndim == 2:
        whole = whole.reindex(columns=settings.times)
    values = whole if whole.ndim == shown.data.ndim else whole.iloc[:, shown.key[1]]
    return replace(shown, data=values, label=shown.label.replace(density.words, smoother.words(bandwidth)))


def bandwidth_option(settings: Settings, shown: Variable, bandwidth: float | None) -> Option:
    density, has_meters = shown.meaning, settings.data.geometry.crs is not None
    if not isinstance(density, Density) or density.smoother is None:
        return Option("bandwidth", "Bandwidth", bandwidth, [("Usual", None)], applies=False)
    own = density.bandwidth
    sizes = sorted({own, *round_sizes(own / 5, own * 5), *([] if bandwidth is None else [bandwidth])})
    choices = [(f"Bandwidth {size_words(size, has_meters)}", size) for size in sizes]
    return Option("bandwidth", "Bandwidth", bandwidth or own, choices, hint="How far an event reaches")


def even_breaks(values: Floats, k: int) -> list[float]:
    """Round and evenly spaced. Only the highest few of all values lie above the last."""
    positive = values[values > 0]
    wanted = (np.quantile(positive, 0.995) if len(positive) else 1) / k
    widths = 10 ** np.floor(np.log10(wanted)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
    return [float(f"{widths[np.abs(widths - wanted).argmin()] * at:.12g}") for at in range(1, k)]


def surface_of(values: Floats, frames: Frames, breaks: list[float], legend: Classes, *, is_line: bool) -> Surface:
    """The middle shade of each class is its color in the legend. A street without any density is gray."""
    count = (len(breaks) + 1) * _SHADES_A_CLASS
    ramp = colors.ramp(tuple(legend["colors"][: len(breaks) + 1]), count - _SHADES_A_CLASS + 1)
    ends = _SHADES_A_CLASS // 2
    # Beyond the middle of the first class a surface fades on, so that its low ground can be told from none.
    foot = [ramp[0]] * ends if is_line else colors.ramp(("#fffef2", ramp[0]), ends + 1)[:-1]
    values = frames.of(values)
    levels = np.clip(np.ceil(values / breaks[0] * _SHADES_A_CLASS) - 1, 0, count - 1)
    levels = np.where(np.isnan(values), count + 1, np.where((values <= 0) & is_line, count, levels))
    return Surface(
        levels=levels.astype(np.uint8),
        colors=[*foot, *ramp, *[ramp[-1]] * ends, colors.QUIET, colors.MISSING],
        widths=[*np.linspace(*_WIDTHS, count).round(3).tolist(), _WIDTHS[0], _WIDTHS[0]],
    )
