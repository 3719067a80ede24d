"""The units' attributes, with a box for selecting by an SQL condition."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.errors import InputError, plural
from stwidgets.data.dataset import unit_labels
from stwidgets.state.content import Content
from stwidgets.state.packing import Numbers, compact
from stwidgets.state.view_settings import Column, Frames, Settings
from stwidgets.views.parts import is_plain


class TableColumn(TypedDict):
    name: str
    values: Numbers
    words: Sequence[str] | None  # Of a column of text, whose values are places among these.
    plain: bool  # Whether its numbers take no separators.


class TableFields(TypedDict):
    columns: list[TableColumn]
    selectedFirst: bool


def table(
    settings: Settings, variables: list[Any] | None, selected_first: bool, where: Callable[[Any], None]
) -> Content:
    results = settings.result_columns()
    usual = [name for name in results if name.rstrip("_") not in ("statistic", "lag")]
    settings.read.add("data")
    names = [*usual, *settings.data.variables] if variables is None else variables
    found: dict[str, Column | None] = {}
    for name in names:
        if isinstance(name, str) and name in results:
            # Unless it was asked for by name, a test that cannot be run does not stand in the table's way.
            with suppress(*([InputError] if variables is None else [])):
                found[name] = None
                found[name] = results[name].column(settings)
    shown = [settings.variable(name) for name in names if not (isinstance(name, str) and name in found)]
    limits.DRAWN_CELLS.check(len(names) * len(settings.data), "Name the columns to show: table([...]).")
    timed = sum(each.timed for each in shown) + sum(
        each is not None and len(each.values) > 1 for each in found.values()
    )
    frames = settings.steps(timed) if timed else Frames()
    ids = settings.data.ids
    columns = [
        _words(str(name or "id"), ids.get_level_values(level).to_series()) for level, name in enumerate(ids.names)
    ]
    if (labels := unit_labels(settings.data)) is not None:
        columns.insert(0, _words("Unit", labels))
    for each in shown:
        if each.timed:
            columns.append(_column(each.label, compact(frames.of(each.values))))
        elif each.data.dtype.kind == "f" or (each.data.dtype.kind in "iu" and not (each.data.abs() >= 10**15).any()):
            columns.append(_column(each.label, each.data.to_numpy(float, na_value=np.nan)))
        else:
            columns.append(_words(each.label, each.data))
    for name, result in found.items():
        if result is not None:
            columns.append(_column(name, compact(frames.of(result.values).astype(float)), result.words))

    def answer(question: dict[str, Any]) -> dict[str, Any]:
        where(question.get("sql"))
        return {}

    fields = TableFields(columns=columns, selectedFirst=selected_first)
    return Content("table", f"Table: {plural(len(ids), 'unit')}", fields, frames, answer=answer, height=320)


def _column(name: str, values: Numbers, words: Sequence[str] | None = None) -> TableColumn:
    return TableColumn(name=name, values=values, words=words, plain=is_plain(name))


def _words(name: str, cells: pd.Series) -> TableColumn:
    """A column as its distinct texts in sort order, and each unit's place among them."""
    codes, distinct = pd.factorize(cells.map(str, na_action="ignore") if cells.dtype == object else cells, sort=True)
    words = [str(each).removesuffix(" 00:00:00") for each in distinct]
    return _column(name, np.where(codes < 0, np.nan, codes).astype(np.float32), words)
