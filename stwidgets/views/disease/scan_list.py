"""The clusters that Kulldorff's scan has found."""

from typing import Any, TypedDict

import numpy as np

from stwidgets.state.content import Content
from stwidgets.state.packing import Int32Array
from stwidgets.state.variables import unit_names
from stwidgets.state.view_settings import Settings
from stwidgets.views.disease.rate_map import RateMap


class ScanCluster(TypedDict):
    units: Int32Array
    place: str
    cases: float
    expected: float
    risk: float | None  # There is none where nobody outside has the disease.
    p: float


class ScanListFields(TypedDict):
    clusters: list[ScanCluster]


def scan_list(settings: Settings, **arguments: Any) -> Content:
    rates, ids = RateMap.of(settings, **arguments), settings.data.ids
    names = unit_names(settings.data) or [str(id) for id in ids]
    clusters = [
        ScanCluster(
            units=np.flatnonzero(ids.isin(row.ids)),
            place=names[ids.get_loc(row.center)],
            cases=row.cases,
            expected=row.expected,
            p=row.p,
            risk=row.relative_risk if np.isfinite(row.relative_risk) else None,
        )
        for row in rates.clusters.itertuples()
    ]
    note = "Each is placed by its center" if clusters else "The scan finds no cluster with p ≤ 0.1"
    note, hint = ("", "Scanning…") if rates.is_scanning else (note, "")
    fields = ScanListFields(clusters=clusters)
    return Content("scan_list", "Kulldorff's clusters", fields, note=note, hint=hint, result=rates.result)
