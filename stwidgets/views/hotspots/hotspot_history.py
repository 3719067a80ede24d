"""One unit's Gi* z and p through time, and why it got its pattern."""

from typing import Any

import numpy as np

from stwidgets.state.content import Content
from stwidgets.state.packing import Float64Array
from stwidgets.state.view_settings import Settings
from stwidgets.views.hotspots.emerging import Emerging, OfOnePlace


class HotspotHistoryFields(OfOnePlace):
    cutoffs: list[Float64Array]  # For 10%, 5% and 1%, the largest p that passes in each slice.


def hotspot_history(settings: Settings, variable: Any) -> Content:
    found = Emerging.of(settings, variable)
    tests = found.analysis.tests
    arrays: dict[str, Any] = {"z": tests.z.astype(np.float32), "p": tests.p.astype(np.float32), "level": tests.levels}

    def complete(shared: OfOnePlace) -> HotspotHistoryFields:
        return HotspotHistoryFields(**shared, cutoffs=list(tests.cutoffs))

    return found.of_one_place(settings, "hotspot_history", "History", arrays, complete)
