"""One unit's Gi* z and p through time, and why it got its pattern."""

from typing import Any

import numpy as np

from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope
from stwidgets.views.hotspots.emerging import Emerging


def describe(scope: Scope, variable: Any) -> Picture:
    found = Emerging.of(scope, variable)
    tests = found.analysis.tests
    arrays: dict[str, Any] = {"z": tests.z.astype(np.float32), "p": tests.p.astype(np.float32), "level": tests.levels}
    return found.of_one_place(scope, "History", arrays, {"cutoffs": list(tests.cutoffs)})
