"""A variable against its spatial lag."""

from typing import Any

import numpy as np

from stwidgets.state.picture import Picture, cluster_classes, index_in, reference, sentences, tip, tips
from stwidgets.state.scope import Scope, left_out
from stwidgets.stats.autocorrelation.global_tests import one_step
from stwidgets.stats.sections import BIVARIATE


def describe(scope: Scope, variable: Any = None, lag_of: Any = None) -> Picture:
    local = scope.local(variable, lag_of)
    frames, table = scope.frames(*local.variables), local.table
    z, lag = table.arrays["z"], table.arrays["lag"]
    window = local.result.settings["window"]
    fields = {
        "z": frames.of(z).astype(np.float32),
        "lag": frames.of(lag).astype(np.float32),
        "across": f"{local.variable.label}, standardized",
        "up": f"Lag of {local.variables[-1].label}" + (f", {window} steps" if window > 1 else ""),
        # The cluster map has the legend; here it would crowd out the slopes.
        "classes": {**cluster_classes(local, frames), "listed": []},
        "tips": [*tips(frames, *local.variables), tip("Standardized", z, frames), tip("Lag", lag, frames)],
    }

    def answer(question: dict[str, Any]) -> dict[str, Any]:
        at = index_in(question, "step", len(scope.times)) if frames.timed else 0
        draws, observed, p = one_step(scope.moran(variable, lag_of), at)
        return reference(f"Global Moran's I of {local.subject}", draws, observed, p)

    absent = left_out(lag, why="without a value or neighbors")
    note = sentences(
        "Colored by cluster" if absent or window > 1 else "The slope for all is Moran's I",
        absent,
        BIVARIATE * (local.lagged is not None),
    )
    return Picture(f"Moran scatterplot: {local.subject}", fields, frames, note, local.result, answer)
