"""What a view module returns: everything its front end needs, and the parts that several views share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stwidgets.base.arrays import Floats, Ints
from stwidgets.base.colors import BY_LABEL, QUIET
from stwidgets.base.errors import InputError, plural
from stwidgets.base.geometry import has_shape, shapes_of
from stwidgets.state.packing import compact
from stwidgets.state.scope import Frames, Local, Scope
from stwidgets.state.variables import Variable
from stwidgets.stats.local import UNTESTED


@dataclass(frozen=True)
class Picture:
    title: str
    fields: dict[str, Any]
    frames: Frames = field(default_factory=Frames)
    note: str = ""
    result: Any = None
    # Replies to a question from the front end. The question is unchecked: it may hold anything.
    answer: Callable[[dict[str, Any]], dict[str, Any]] | None = None
    is_map: bool = False  # The units' shapes are sent only once a view needs them.

    def spec(self) -> dict[str, Any]:
        frames = {"timed": self.frames.timed, "first": self.frames.first, "frames": self.frames.count}
        return {"title": self.title, "note": self.note, **frames, **self.fields}


def sentences(*parts: str) -> str:
    return ". ".join(filter(None, parts))


def tip(label: str, values: Floats, frames: Frames) -> dict[str, Any]:
    """A row of the tooltip."""
    return {"label": label, "values": compact(frames.of(values))}


def tips(frames: Frames, *variables: Variable) -> list[dict[str, Any]]:
    return [tip(each.label, each.values, frames) for each in variables]


def classes(
    codes: Ints, colors: Sequence[str], labels: Sequence[Sequence[str]], *, always: int, **more: Any
) -> dict[str, Any]:
    """Classes for `codes[frame, unit]`. The legend lists the first `always`, and the rest where they occur."""
    occurs = np.bincount(codes.ravel(), minlength=len(colors)) > 0
    return {
        "codes": codes.astype(np.uint8),
        "colors": colors,
        "labels": labels,
        "listed": [code for code in range(len(colors)) if code < always or occurs[code]],
        "beneath": [code for code, color in enumerate(colors) if color == QUIET or code >= always],
        **more,
    }


def cluster_classes(local: Local, steps: Frames | list[int]) -> dict[str, Any]:
    """Under a correction, each step's legend says where the cutoff lies."""
    table = local.table
    codes, cutoffs = (
        steps.of(each) if isinstance(steps, Frames) else each[steps] for each in (table.codes, table.cutoffs)
    )
    names = table.categories
    labels = [list(names)]
    if table.inference.correction and isinstance(steps, Frames):
        labels = [
            [f"{name}, p > {cutoff:.2g}" if name == UNTESTED[0] else name for name in names] for cutoff in cutoffs
        ]
    return classes(codes, [BY_LABEL[name] for name in names], labels, always=len(names) - len(UNTESTED) + 1)


def local_tips(local: Local, frames: Frames) -> list[dict[str, Any]]:
    arrays = local.table.arrays
    return [
        *tips(frames, *local.variables),
        tip(local.name, arrays["statistic"], frames),
        tip("p", arrays["p"], frames),
    ]


def undrawn(scope: Scope) -> str:
    """A map's note on the units that it cannot show."""
    count = int((~has_shape(shapes_of(scope.data.geometry))).sum())
    return f"{plural(count, 'unit')} without geometry" if count else ""


def index_in(question: dict[str, Any], name: str, count: int) -> int:
    value = question.get(name)
    if not isinstance(value, int) or not 0 <= value < count:
        raise InputError(f"Select one {name} first.")
    return int(value)


def reference(title: str, draws: Floats, observed: float, p: float) -> dict[str, Any]:
    """A reference distribution, as js/src/canvas/reference.ts shows it."""
    counts, edges = np.histogram(draws.round(12), bins=40)
    caption = f"Observed {observed:.4g}, p = {p:.4g}. Simulated mean {draws.mean():.3g}, deviation {draws.std():.3g}"
    return {"title": title, "caption": caption, "counts": counts, "edges": edges, "observed": observed}


def local_map(scope: Scope, local: Local, frames: Frames, title: str, fields: dict[str, Any]) -> Picture:
    """A map of a local test, which answers with a unit's reference distribution."""

    def answer(question: dict[str, Any]) -> dict[str, Any]:
        arrays = local.table.arrays
        unit = index_in(question, "unit", len(scope.data))
        at = index_in(question, "step", len(scope.times)) if frames.timed else 0
        id = scope.data.ids[unit]
        draws = local.result.reference(id, scope.times[at] if frames.timed else None)
        return reference(f"{local.name} at {id}", draws, arrays["statistic"][at, unit], arrays["p"][at, unit])

    fields = {"tips": local_tips(local, frames), **fields}
    return Picture(
        f"{title}: {local.subject}",
        fields,
        frames,
        sentences(local.note, undrawn(scope)),
        local.result,
        answer,
        is_map=True,
    )
