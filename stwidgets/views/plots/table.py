"""The units' attributes, with a box for selecting by an SQL condition."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from stwidgets.base import limits
from stwidgets.base.errors import plural
from stwidgets.state.packing import compact
from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope


def describe(scope: Scope, variables: list[Any] | None, selected_first: bool, where: Callable[[Any], None]) -> Picture:
    shown = [
        scope.variable(name)
        for name in ([*scope.data.variables, *scope.findings()] if variables is None else variables)
    ]
    limits.DRAWN_CELLS.check(len(shown) * len(scope.data), "Name the columns to show: table([...]).")
    frames = scope.frames(*shown, arrays=sum(each.timed for each in shown))
    ids = scope.data.ids
    columns = [
        _words(str(name or "id"), ids.get_level_values(level).to_series()) for level, name in enumerate(ids.names)
    ]
    for each in shown:
        if each.timed:
            columns.append({"name": each.label, "values": compact(frames.of(each.values)), "words": None})
        elif each.data.dtype.kind == "f" or (each.data.dtype.kind in "iu" and not (each.data.abs() >= 10**15).any()):
            columns.append({"name": each.label, "values": each.data.to_numpy(float, na_value=np.nan), "words": None})
        else:
            columns.append(_words(each.label, each.data))

    def answer(question: dict[str, Any]) -> dict[str, Any]:
        where(question.get("sql"))
        return {}

    fields = {"columns": columns, "selectedFirst": selected_first}
    return Picture(f"Table: {plural(len(ids), 'unit')}", fields, frames, answer=answer)


def _words(name: str, cells: pd.Series) -> dict[str, Any]:
    """A column as its distinct texts in sort order, and each unit's place among them."""
    codes, distinct = pd.factorize(cells.map(str, na_action="ignore") if cells.dtype == object else cells, sort=True)
    words = [str(each).removesuffix(" 00:00:00") for each in distinct]
    return {"name": name, "values": np.where(codes < 0, np.nan, codes).astype(np.float32), "words": words}
