"""All about one selected unit, or the selected units against the rest."""

from typing import Any, NotRequired, TypedDict

import numpy as np

from stwidgets.base.errors import InputError
from stwidgets.base.links import links_of
from stwidgets.data.time.steps import step_labels
from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array, Int32Array
from stwidgets.state.variables import unit_names
from stwidgets.state.view_settings import Settings
from stwidgets.views.fields import Reference
from stwidgets.views.local import Local
from stwidgets.views.parts import is_plain, sentences

_MOST_NEIGHBORS = 200


class Comparison(TypedDict):
    names: list[str]
    rows: Float64Array  # Each variable's mean for the selected and for the rest, and their difference.


class AboutUnit(TypedDict):
    values: list[tuple[str, str]]  # Each variable's name, and its value as text.
    neighborCount: int
    neighbors: Int32Array
    variable: NotRequired[str]
    neighborValues: NotRequired[Float64Array]
    series: NotRequired[tuple[Float64Array, Float64Array]]  # Its own, and the mean of its neighbors'.
    verdict: NotRequired[str]
    reference: NotRequired[Reference]
    problem: NotRequired[str]  # Why some of those are lacking.


class InspectorFields(TypedDict):
    checksum: tuple[int, int]  # The number and the sum of the selected units that it was made for.
    step: int
    unit: NotRequired[AboutUnit]  # If one is selected.
    comparison: NotRequired[Comparison]  # If many are.


def inspector(settings: Settings, variable: Any = None, lag_of: Any = None) -> Content:
    units = np.flatnonzero(settings.selected)
    fields = InspectorFields(checksum=(len(units), int(units.sum())), step=settings.step)
    title, note = "Inspector", "Select a unit to see all about it, or many to compare them with the rest"
    if len(units) == 1:
        names = settings.cached("unit names", lambda: unit_names(settings.data))
        title, note = names[units[0]] if names else f"Unit {units[0]}", ""
        fields["unit"] = _one(settings, int(units[0]), variable, lag_of)
    elif len(units):
        summary = settings.summary().sort_values("difference", key=np.abs, ascending=False, kind="stable")
        summary = summary[[not is_plain(name) for name in summary.index]]
        title, note = f"{len(units):,} against the rest", "Means, and their difference in standard deviations"
        fields["comparison"] = {"names": list(map(str, summary.index)), "rows": summary.to_numpy(float)[:, :3].copy()}
    when = "" if settings.times.empty or not len(units) else f"At {step_labels(settings.times)[settings.step]}"
    return Content("inspector", title, fields, note=sentences(when, note), needs_kernel=True, height=380)


def _one(settings: Settings, unit: int, variable: Any, lag_of: Any) -> AboutUnit:
    settings.read.add("data")
    data, step = settings.data, settings.step
    values = []
    for name in data.variables:
        column = data[name]
        values.append((str(name), _text(name, column.iloc[unit] if column.ndim == 1 else column.iloc[unit, step])))
    neighbors = links_of(settings["weights"]).matrix[[unit]].indices
    neighbors = neighbors[neighbors != unit]
    fields = AboutUnit(values=values, neighborCount=len(neighbors), neighbors=neighbors[:_MOST_NEIGHBORS])
    try:
        shown = settings.variable(variable)
        fields["variable"] = shown.label
        fields["neighborValues"] = shown.values[step * shown.timed, fields["neighbors"]]
        if shown.timed:
            around = np.ma.masked_invalid(shown.values[:, neighbors])
            mean = around.mean(axis=1).filled(np.nan) if len(neighbors) else np.full(len(around), np.nan)
            fields["series"] = (shown.values[:, unit], mean)
        local = Local.of(settings, variable, lag_of)
        codes = local.table.codes
        fields["verdict"] = f"{local.test.title}: {local.table.categories[codes[min(step, len(codes) - 1), unit]]}"
        fields["reference"] = local.reference(settings, {"unit": unit, "step": step})
    except InputError as error:
        fields["problem"] = str(error)
    return fields


def _text(name: Any, value: Any) -> str:
    if not isinstance(value, int | float | np.number) or isinstance(value, bool):
        return "missing" if value is None or str(value) in ("<NA>", "NaT") else str(value).removesuffix(" 00:00:00")
    value = int(value) if isinstance(value, int | np.integer) else float(value)
    if np.isnan(value):
        return "missing"
    if np.isfinite(value) and (value % 1 == 0 or abs(value) >= 1e5):
        return str(int(value)) if is_plain(name) else f"{round(value):,}"
    return f"{value:,.5g}"
