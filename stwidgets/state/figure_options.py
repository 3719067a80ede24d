"""What a user asks of a figure's maps: which part to show, and which units to name."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from stwidgets.base.arrays import Array, Floats, Mask
from stwidgets.base.errors import InputError, quote
from stwidgets.base.geometry import shapes_of
from stwidgets.base.ids import positions
from stwidgets.base.origin import Origin
from stwidgets.base.projection import equal_area_plane, in_plane
from stwidgets.data.dataset import Dataset
from stwidgets.figures.scene import Scene, SceneRow
from stwidgets.stats.findings import Findings

_MARGIN = 0.25  # Around the units of an extent, as a share of their size.
_LEAST_UNITS_ACROSS = 7


@dataclass(frozen=True)
class Extent:
    units: Mask | None = None
    box: Floats | None = None  # Left, bottom, right and top, on the plane of the maps.
    finding: int | None = None  # Its position.

    @classmethod
    def of(cls, extent: Any, data: Dataset, selected: Mask, findings: Findings | None) -> "Extent":
        if isinstance(extent, str) and extent == "selection":
            if not selected.any():
                raise InputError("Nothing is selected, so extent='selection' has nothing to show.")
            return cls(selected)
        if findings is not None:
            if not 1 <= extent <= findings.count:
                noun = findings.words.finding
                raise InputError(
                    f"There is no {noun} {extent}. They are numbered from 1, and there are {findings.count}."
                )
            return cls(np.isin(np.arange(len(data)), findings.found["units"].iloc[extent - 1]), finding=extent - 1)
        try:
            left, bottom, right, top = (float(each) for each in extent)
        except (TypeError, ValueError):
            left = bottom = right = top = np.nan
        if not (left < right and bottom < top and np.isfinite(left + bottom + right + top)):
            raise InputError(
                f"extent is (west, south, east, north), 'selection' or an episode's number, not {quote(extent)}."
            )
        outline = shapely.segmentize(shapely.box(left, bottom, right, top), (right - left) / 16)
        if not (inside := shapely.intersects(shapes_of(data.geometry), outline)).any():
            raise InputError(
                f"No unit lies in that extent. The data's is {data.geometry.total_bounds.round(2).tolist()}."
            )
        flat = in_plane(gpd.GeoSeries([outline], crs=data.geometry.crs), equal_area_plane(data.geometry))
        return cls(inside, shapely.total_bounds(flat))

    def applied(self, scene: Scene) -> Scene:
        own_shapes, fields = scene.get("shapes"), dict(scene.fields)
        if self.finding is not None and scene.get("found"):
            fields["chosen"] = self.finding
        if (shapes := own_shapes or scene.shapes) is not None and self.units is not None:
            is_exact = self.box is not None and own_shapes is None and not shapes.get("insets")
            box = self.box if is_exact and self.box is not None else box_around(shapes, self.units)
            fields |= {"box": box, "aspect": tuple((box[2:] - box[:2]) / (box[2:] - box[:2]).max())}
            fields |= {} if self.finding is None else {"stressed": self.finding + 1}
        return replace(scene, fields=fields)


def is_a_number(extent: Any) -> bool:
    return isinstance(extent, Integral) and not isinstance(extent, bool)


def box_around(shapes: Any, units: Mask, shape: float = 1.3) -> Floats:
    """On the plane: those units with some of their surroundings, `shape` times as wide as high."""
    left, top, side = shapes["frame"]
    vertices = shapes["xy"][np.repeat(units, np.diff(shapes["paths"][shapes["units"]]))]
    if not len(vertices):
        vertices = np.array([[0, 0], shapes["size"]])
    vertices = vertices.astype(float) * [side, -side] + [left, top]
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    a_unit = side * np.sqrt(np.prod(np.maximum(shapes["size"], 0.1)) / len(units))
    height = max(*((high - low) * (1 + 2 * _MARGIN) / [shape, 1]), min(_LEAST_UNITS_ACROSS * a_unit, side / 2))
    half = np.array([shape, 1]) * height / 2
    # Moved onto the layer, and no larger than it, so that a place at the edge does not leave half of the map empty.
    corner, far = np.array([left, top - side * shapes["size"][1]]), np.array([left + side * shapes["size"][0], top])
    corner, far = np.minimum(corner, low) - 0.06 * height, np.maximum(far, high) + 0.06 * height
    half = np.minimum(half, (far - corner) / 2)
    middle = np.clip((low + high) / 2, corner + half, far - half)
    return np.concatenate([middle - half, middle + half])


def names_for(labels: Any, data: Dataset, selected: Mask) -> dict[str, Any]:
    """As `draw_names` takes them. Where there is no room for all, the largest units are named."""
    texts: Array = np.array(Origin(labels=data._labels).names(data.ids), dtype=object)
    if isinstance(labels, str) and labels == "selection":
        return {"units": np.flatnonzero(selected), "texts": texts[selected], "chosen": True}
    if labels is not True and not isinstance(labels, str):
        if not np.iterable(labels):
            raise InputError(f"labels is True, a column, 'selection' or a list of ids, not {quote(labels)}.")
        units = positions(data.ids, list(labels))
        given = [str(labels[id]) for id in labels] if isinstance(labels, dict) else texts[units]
        return {"units": units, "texts": given, "chosen": True}
    shapes = shapes_of(data.geometry)
    units = np.argsort(-np.nan_to_num(shapely.area(shapes) + shapely.length(shapes) * 1e-9), kind="stable")
    if labels is not True:
        if (column := data[labels]).ndim > 1:
            raise InputError(f"{quote(labels)} is a series. The labels must be a column.")
        texts, units = column.astype(str).to_numpy(dtype=object), units[column.notna().to_numpy()[units]]
    return {"units": units, "texts": texts[units], "chosen": False}


def with_each(rows: list[SceneRow], change: Any) -> list[SceneRow]:
    return [replace(row, scenes=list(map(change, row.scenes))) for row in rows]
