"""The unit that each event belongs to: by where it lies, or by the id that it names."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Protocol

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from stwidgets.base.arrays import Array, Floats, Ints, Mask
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.base.geometry import centers_of, has_shape, shapes_of
from stwidgets.base.projection import LONLAT
from stwidgets.data.files.coordinates import are_degrees, as_crs, declared_crs, place_columns, read_shapes
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.parsing.numbers import as_floats

_SWAP_SAMPLE = 500


class Places(Protocol):
    """The units of a layer, or the cells of a grid."""

    @property
    def missed(self) -> str:
        """Where an event lies that belongs to none."""

    def units(self, xy: Floats, crs: object) -> Ints: ...


class LayerPlaces(Places, Protocol):
    crs: CRS | None


@dataclass(frozen=True)
class ByPlace:
    places: Places
    columns: tuple[Hashable, ...]  # Two of coordinates, one of shapes as text, or none for the frame's geometry.
    crs: CRS | None
    decimal: str | None
    reason: str = "too far"
    way_out: str = "Check crs=, x=, y= and max_distance=."

    @classmethod
    def of(
        cls, snapper: LayerPlaces, frame: pd.DataFrame, x: Hashable, y: Hashable, crs: Any, decimal: Any
    ) -> "ByPlace":
        layer_crs = snapper.crs
        columns, found = place_of(frame, x, y, crs, ", or the column of their units' ids with on=")
        if columns and crs is None and layer_crs is None:
            found = None  # Both are in the same units, whatever the columns are called.
        elif columns and crs is None and are_degrees(columns) and layer_crs is not None and layer_crs.is_geographic:
            found = layer_crs
        elif columns and found is None:
            warn(f"{listing(columns)} name no CRS, and are taken to be in the layer's. Say so with crs=.")
            found = layer_crs
        if found is None and layer_crs is not None:
            raise InputError(f"The layer has a CRS ({layer_crs.name}) and the events have none. Give theirs with crs=.")
        if found is not None and layer_crs is None:
            raise InputError(
                f"The events have a CRS ({found.name}) and the layer has none. Give it one with Dataset(..., crs=)."
            )
        return cls(snapper, columns, found, decimal)

    def read(self, chunk: pd.DataFrame) -> tuple[Array, Mask]:
        """Each event's coordinates, and whether it has any."""
        xy = coordinates(chunk, self.columns, self.decimal)
        return xy, np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])

    def units(self, xy: Array) -> Ints:
        return self.places.units(xy, self.crs)

    def if_swapped(self, xy: Array) -> float:
        """About how many of these events would lie on the layer with x and y swapped."""
        return (self.units(xy[:_SWAP_SAMPLE, ::-1]) >= 0).mean() * len(xy) if len(xy) else 0

    @property
    def missed(self) -> str:
        return self.places.missed


def place_of(
    frame: pd.DataFrame, x: Hashable, y: Hashable, crs: Any, or_else: str = ""
) -> tuple[tuple[Hashable, ...], CRS | None]:
    """The columns that say where events are, and their CRS as far as it is given or they show it."""
    crs = as_crs(crs)
    if x is None and y is None and isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        if crs is not None and frame.crs is not None and not crs.equals(frame.crs, ignore_axis_order=True):
            raise InputError(f"The events are in {frame.crs.name}, which contradicts crs=. Leave it out.")
        return (), crs or frame.crs
    if not (columns := place_columns(frame, x, y)):
        raise InputError(
            f"Name the events' coordinate columns with both x= and y={or_else}, from {listing(frame.columns, 12)}."
        )
    if crs is None and len(columns) == 1:
        return columns, declared_crs(frame[columns[0]])
    return columns, crs or (CRS(LONLAT) if are_degrees(columns) else None)


def coordinates(chunk: pd.DataFrame, columns: tuple[Hashable, ...], decimal: str | None) -> Floats:
    """NaN for an event without a place."""
    if len(columns) == 2:
        return np.array([as_floats(chunk[name], decimal) for name in columns]).T
    shapes = read_shapes(chunk[columns[0]]) if columns else shapes_of(chunk.geometry)
    xy = np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)]) if not shapely.is_empty(shapes).any() else None
    if xy is not None and np.isfinite(xy).all():  # All are points, as is usual.
        return xy
    if (others := has_shape(shapes) & (shapely.get_num_coordinates(shapes) != 1)).any():
        raise InputError(f"Events must be single points, and the rows {listing(chunk.index[others])} are not.")
    return centers_of(shapes)


@dataclass(frozen=True)
class ById:
    column: Hashable
    match: Match

    reason = "unknown id"
    missed = "with an id that the layer lacks"
    way_out = "Check the columns that are named."

    @classmethod
    def of(cls, units: Units, keys: pd.Series) -> "ById":
        match, warnings = units.match(keys[~_is_blank(keys)])
        if not match.target.keys.dropna().is_unique:
            raise InputError(f"Several units have the same {quote(match.target.name)}, so it cannot place an event.")
        if warnings:
            warn(" ".join(warnings))
        return cls(keys.name, match)

    def read(self, chunk: pd.DataFrame) -> tuple[Array, Mask]:
        """Each event's row in the layer, and whether it names any."""
        keys = chunk[self.column]
        return self.match.rows(keys), ~_is_blank(keys)

    def units(self, rows: Ints) -> Ints:
        return rows

    def if_swapped(self, _: Ints) -> float:
        return 0


def _is_blank(keys: pd.Series) -> Mask:
    return (keys.isna() | keys.isin([""])).to_numpy(dtype=bool)
