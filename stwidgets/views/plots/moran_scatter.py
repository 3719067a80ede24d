"""A variable against its spatial lag."""

from typing import Any, NotRequired

import numpy as np

from stwidgets.base import checks
from stwidgets.base.errors import plural
from stwidgets.base.links import links_of
from stwidgets.state.content import Content, index_in
from stwidgets.state.controls import Option
from stwidgets.state.packing import Float32Array
from stwidgets.state.view_settings import CELLS_AT_ONCE, Settings
from stwidgets.stats.autocorrelation.global_tests import one_step
from stwidgets.stats.autocorrelation.local_moran import moran_coordinates
from stwidgets.stats.sections import BIVARIATE
from stwidgets.views.fields import Classes, HasTips, Reference
from stwidgets.views.local import Local, global_moran, pair, reference, subject_of
from stwidgets.views.parts import left_out, sentences, tip, tips

_MOST_PATHS = 50  # As in the browser.


class MoranScatterFields(HasTips):
    z: Float32Array
    lag: Float32Array
    across: str
    up: str
    paths: bool  # Whether the selected units' ways through time are drawn.
    classes: NotRequired[Classes]


def moran_scatter(
    settings: Settings, variable: Any = None, lag_of: Any = None, colored: bool = True, paths: bool = False
) -> Content:
    """Without `colored` it shows no clusters, and so suits a board whatever its statistic."""
    first, second = pair(settings, variable, lag_of)
    shown = [first, second] if second else [first]
    frames, weights = settings.frames(*shown), settings["weights"]
    result, window, legend = None, 1, None
    if settings["statistic"] == "moran":
        local = Local.of(settings, variable, lag_of)
        z, lag, result = local.table.arrays["z"], local.table.arrays["lag"], local.result
        window = result.settings["window"]
        legend = local.classes(frames) if colored else None
    else:
        key = ("moran coordinates", first.key, second and second.key, links_of(weights))
        z, lag = settings.cached(key, lambda: moran_coordinates(first.tested, weights, second and second.tested))
    fields = MoranScatterFields(
        z=frames.of(z).astype(np.float32),
        lag=frames.of(lag).astype(np.float32),
        across=f"{first.label}, standardized",
        up=(f"Lag of {shown[-1].label}" if colored or second else "Lag") + (f", {window} steps" if window > 1 else ""),
        tips=[*tips(frames, *shown), tip("Standardized", z, frames), tip("Lag", lag, frames)],
        paths=checks.flag("paths", paths) and frames.timed,
    )
    if legend:
        fields["classes"] = legend | {"counted": False}
    subject = subject_of(first, second)

    def answer(question: dict[str, Any]) -> Reference:
        at = index_in(question, "step", len(settings.times)) if frames.timed else 0
        return reference(f"Global Moran's I of {subject}", *one_step(global_moran(settings, first, second), at))

    slope = "The slope for all is Moran's I"
    if window > 1:
        slope = "With a window, the slope is not Moran's I"
    elif islands := int((np.isnan(lag) & ~np.isnan(z)).sum(axis=1).max()):
        slope = f"Moran's I, unlike the slope, counts {plural(islands, 'island')}"
    note = sentences(slope, left_out(frames.of(z)) * colored, BIVARIATE * (second is not None and colored))
    title = "Moran scatterplot" + f": {subject}" * colored
    if paths and z.size > CELLS_AT_ONCE:
        note = sentences(note, "There are too many values for paths")

    def for_figure(selected: Any) -> dict[str, Any]:
        return {"trails": np.stack([z.T, lag.T], axis=-1)[selected][:_MOST_PATHS]} if fields["paths"] else {}

    options = [Option("paths", "Paths of the selected", paths, applies=frames.timed)]
    return Content("moran_scatter", title, fields, frames, note, result, answer, options=options, for_figure=for_figure)
