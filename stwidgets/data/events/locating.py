"""The unit that each event belongs to: by where it lies, or by the id that it names."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from stwidgets.base.arrays import Array, Ints, Mask
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.base.geometry import centers_of, has_shape, shapes_of
from stwidgets.base.projection import LONLAT
from stwidgets.data.events.snapping import Snapper
from stwidgets.data.files.coordinates import are_degrees, as_crs, declared_crs, place_columns, read_shapes
from stwidgets.data.joins.matching import Match, Units
from stwidgets.data.parsing.numbers import as_floats

_SWAP_SAMPLE = 500


@dataclass(frozen=True)
class ByPlace:
    snapper: Snapper
    columns: tuple[Hashable, ...]  # Two of coordinates, one of shapes as text, or none for the frame's geometry.
    crs: CRS | None
    decimal: str | None

    reason = "too far"
    way_out = "Check crs=, x=, y= and max_distance=."

    @classmethod
    def of(cls, snapper: Snapper, frame: pd.DataFrame, x: Hashable, y: Hashable, crs: Any, decimal: Any) -> "ByPlace":
        crs, layer_crs = as_crs(crs), snapper.crs
        columns: tuple[Hashable, ...] = ()
        if x is None and y is None and isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
            if crs is not None and frame.crs is not None and not crs.equals(frame.crs, ignore_axis_order=True):
                raise InputError(f"The events are in {frame.crs.name}, which contradicts crs=. Leave it out.")
            crs = crs or frame.crs
        elif not (columns := place_columns(frame, x, y)):
            raise InputError(
                "Name the events' coordinate columns with both x= and y=, or the column of their units' ids with on=, "
                f"from {listing(frame.columns, 12)}."
            )
        elif crs is None and layer_crs is not None:
            crs = _assumed_crs(frame, columns, layer_crs)
        if crs is None and layer_crs is not None:
            raise InputError(f"The layer has a CRS ({layer_crs.name}) and the events have none. Give theirs with crs=.")
        if crs is not None and layer_crs is None:
            raise InputError(
                f"The events have a CRS ({crs.name}) and the layer has none. Give it one with Dataset(..., crs=)."
            )
        return cls(snapper, columns, crs, decimal)

    def read(self, chunk: pd.DataFrame) -> tuple[Array, Mask]:
        """Each event's coordinates, and whether it has any."""
        if len(self.columns) == 2:
            xy = np.column_stack([as_floats(chunk[name], self.decimal) for name in self.columns])
        else:
            shapes = read_shapes(chunk[self.columns[0]]) if self.columns else shapes_of(chunk.geometry)
            if (others := has_shape(shapes) & (shapely.get_num_coordinates(shapes) != 1)).any():
                raise InputError(f"Events must be single points, and the rows {listing(chunk.index[others])} are not.")
            xy = centers_of(shapes)
        return xy, np.isfinite(xy).all(axis=1)

    def units(self, xy: Array) -> Ints:
        return self.snapper.units(xy, self.crs)

    def if_swapped(self, xy: Array) -> float:
        """About how many of these events would lie on the layer with x and y swapped."""
        return (self.units(xy[:_SWAP_SAMPLE, ::-1]) >= 0).mean() * len(xy) if len(xy) else 0

    @property
    def missed(self) -> str:
        reach = f"{self.snapper.reach:,.4g}{'' if self.snapper.crs is None else ' m'}"
        return f"farther than {reach} from any {self.snapper.kind}" if self.snapper.edges else "in no polygon"


def _assumed_crs(frame: pd.DataFrame, columns: tuple[Hashable, ...], layer_crs: CRS) -> CRS:
    if are_degrees(columns):
        return layer_crs if layer_crs.is_geographic else CRS(LONLAT)
    if len(columns) == 1 and (declared := declared_crs(frame[columns[0]])):
        return declared
    warn(f"{listing(columns)} name no CRS, and are taken to be in the layer's. Say so with crs=.")
    return layer_crs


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
