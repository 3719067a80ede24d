"""Units with their shapes, attributes, series and neighbors."""

from __future__ import annotations

import copy
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets import weights as builders
from stwidgets.base.errors import InputError, listing, plural, quote, unknown, warn
from stwidgets.base.geometry import has_shape, kind_of, shapes_of
from stwidgets.base.ids import flat, reordering, require_unique
from stwidgets.base.links import graph_of, links_of
from stwidgets.data import joins
from stwidgets.data.binning import Clock, bins_for
from stwidgets.data.layers import as_layer, repair
from stwidgets.data.numbers import TextColumn, as_floats, is_text
from stwidgets.data.steps import merge_steps, step_labels
from stwidgets.data.tables import as_table, find_column

if TYPE_CHECKING:
    from libpysal.graph import Graph

_NEAREST = 6
_NAMES_A_CODE = re.compile(r"(?i:fips|geoid|zip|code|key$|(^|[_ ])id($|[_ ]))|ID$")


class Dataset:
    """Polygons, lines or points with their attributes, time series and spatial weights.

    A Dataset never changes: each `with_` method returns a new one. Rows keep their order and ids.

    Parameters
    ----------
    source : GeoDataFrame or path
        Any file that geopandas reads, GeoParquet and zipped shapefiles included.
    id : str, optional
        The column that names the units. By default the frame's index.
    weights : Graph, optional
        By default queen contiguity for polygons, shared end points for lines, six nearest for points.
    layer : str, optional
        Which layer of a file that holds several.
    encoding : str, optional
        Of a shapefile that does not declare one, and is neither UTF-8 nor Western European.

    Examples
    --------
    >>> data = stw.examples.load("us_income")
    >>> data["income"].shape
    (48, 81)
    """

    def __init__(
        self,
        source: Any,
        id: Hashable | None = None,
        weights: Any = None,
        *,
        layer: str | None = None,
        encoding: str | None = None,
    ) -> None:
        frame = as_layer(source, layer, encoding)
        if id is not None and (id != frame.index.name or id in frame.columns):
            frame = frame.set_index(find_column(frame.columns, id))
        what = "The index" if id is None else f"The id column {quote(id)}"
        if (blank := flat(frame.index).isna()).any():
            raise InputError(f"{what} is blank in rows {listing(np.flatnonzero(blank))}. Every unit needs an id.")
        require_unique(frame.index, what, "Choose a column of distinct values with id=.")
        repair(frame)
        self._frame = frame
        self._series: dict[Hashable, pd.DataFrame] = {}
        self._times = pd.Index([], name="time")
        self._left_out: dict[Hashable, pd.DataFrame] = {}
        self._given_weights = None if weights is None else aligned_graph(weights, frame.index)
        # A list, so that datasets derived from this one share the graph whichever of them builds it.
        self._default_weights: list[Graph] = []

    @property
    def ids(self) -> pd.Index:
        """The units' ids, in row order."""
        return self._frame.index

    @property
    def geometry(self) -> gpd.GeoSeries:
        """The shapes, by id."""
        return self._frame.geometry.copy()

    @property
    def times(self) -> pd.Index:
        """The time steps that all series share; empty without a series."""
        return self._times

    @property
    def variables(self) -> list[Hashable]:
        """The names of the series, then of the other columns."""
        return [
            *self._series,
            *(name for name, kind in self._frame.dtypes.items() if kind.name != "geometry"),
        ]

    @property
    def weights(self) -> Graph:
        """The spatial weights, built on first use."""
        if self._given_weights is not None:
            return self._given_weights
        if not self._default_weights:
            self._default_weights.append(default_graph(self.geometry))
        return self._default_weights[0]

    def __len__(self) -> int:
        return len(self._frame)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, Hashable) and name in self.variables

    def __getitem__(self, name: Hashable) -> Any:
        """A Series by id or, for a series, a DataFrame of ids by steps. Numbers stored as text are numbers."""
        if not isinstance(name, Hashable):
            raise InputError(f"A variable is one name, not a {type(name).__name__}.")
        if name in self._series:
            series = self._series[name].copy()
            series.attrs["name"] = str(name)  # A DataFrame has no name of its own for results to show.
            return series
        if name not in self:
            if name is not None and name in self.ids.names:
                return pd.Series(self.ids.get_level_values(name), self.ids)
            raise unknown("variable", name, self.variables)
        column = pd.Series(self._frame[name], copy=True)
        if is_text(column) and not _NAMES_A_CODE.search(str(name)):
            text = TextColumn(column)
            with suppress(InputError):
                return column if text.holds_codes else text.numbers(None)
        return column

    def __repr__(self) -> str:
        steps = step_labels(self._times)
        when = f", {plural(len(steps), 'step')} from {steps[0]} to {steps[-1]}" if steps else ""
        names = listing(self.variables, 8) or "no variables"
        return f"<Dataset: {plural(len(self), kind_of(self.geometry))}{when}; {names}>"

    def with_series(self, name: Hashable, values: Any, *, dayfirst: bool | None = None) -> Self:
        """Add a variable that changes through time.

        Parameters
        ----------
        name : str
        values : DataFrame, path or dict
            A wide table, with the ids down a column or across the header; or `{step: column}` for columns
            of the layer itself.
        dayfirst : bool, optional
            For dates such as 01/02/2020 that do not settle it themselves.

        Examples
        --------
        >>> sids = stw.examples.load("sids").with_series("rate", {1974: "SIDR74", 1979: "SIDR79"})
        >>> sids.times.tolist()
        [1974, 1979]
        """
        if not isinstance(values, Mapping):
            return self._adding(series={name: joins.join_wide(self.ids, as_table(values), dayfirst)})
        if not values or any(self[column].ndim > 1 for column in values.values()):
            raise InputError("with_series needs {step: column} with at least one step, and columns of the layer.")
        joins.check_cube(len(self), len(values))
        cube = np.column_stack([as_floats(self[column]) for column in values.values()])
        labels = pd.Series(list(values), name="the steps")
        return self._adding(series={name: joins.series_of(self.ids, cube, labels, dayfirst)})

    def with_table(
        self, table: Any, on: Hashable, time: Hashable | None = None, *, dayfirst: bool | None = None
    ) -> Self:
        """Join a table by id.

        Parameters
        ----------
        table : DataFrame or path
        on : str
            The table's id column. `01001`, `1001` and `1001.0` match, as do names that differ in case or spaces.
        time : str, optional
            The time column of a long table. Each numeric column then becomes a series, with missing values
            (not zeros) where a unit has no row.
        dayfirst : bool, optional

        Examples
        --------
        >>> import pandas as pd
        >>> visits = pd.DataFrame({"unit": range(1, 50), "visits": 3})
        >>> int(stw.examples.load("columbus").with_table(visits, on="unit")["visits"].sum())
        147
        """
        frame = as_table(table, on)
        frame = pd.DataFrame(frame.loc[:, [kind.name != "geometry" for kind in frame.dtypes]])
        if time is None:
            return self._adding(columns=joins.join_rows(self.ids, frame, on))
        return self._adding(series=joins.join_long(self.ids, frame, on, time, dayfirst))

    def with_events(
        self,
        events: Any,
        time: Hashable | None = None,
        freq: Any = None,
        name: Hashable = "events",
        value: Hashable | None = None,
        how: str = "count",
        max_distance: float | None = None,
        x: Hashable | None = None,
        y: Hashable | None = None,
        crs: Any = None,
        *,
        tz: Any = None,
        dayfirst: bool | None = None,
        read_options: Mapping[str, Any] | None = None,
    ) -> Self:
        """Count point events by unit and time step: each on its nearest line, or in its polygon.

        Events that cannot be counted are told in one warning, and `left_out` has their rows.

        Parameters
        ----------
        events : GeoDataFrame, DataFrame, Dask DataFrame, Dataset or path
            A file is read in chunks, and a Dask DataFrame partition by partition on the current scheduler.
        time : str, optional
            The time column. Without it the result is one column, not a series.
        freq : str or list, optional
            A pandas frequency such as `"M"`, `"W"` or `"6h"`, or the steps' breaks. Without it each
            distinct value of `time` is a step. Steps are named by their start.
        name : str
        value, how : str
            The column to `"sum"` or to average (`"mean"`). An empty step is zero, or for a mean missing.
        max_distance : float, optional
            In meters. For lines, by default the largest of 500 m, ten typical lines and 2% of the layer's
            diagonal. For polygons, by default none: an event must lie in one.
        x, y : str, optional
            The coordinate columns, if their names do not tell.
        crs : optional
            Of events that do not carry one.
        tz : str, optional
            The zone whose days and months are meant. Times without a zone are taken to be in it.
        dayfirst : bool, optional
        read_options : dict, optional
            For a file: keywords of `read_table`, or `layer`.

        Examples
        --------
        >>> streets = stw.examples.load("streets").with_events(stw.examples.load("crimes"), name="crimes")
        >>> int(streets["crimes"].sum())
        287
        """
        from stwidgets.data.events import count_events  # It loads numba, which a plain Dataset does not need.

        if time is None and freq is not None:
            raise InputError("freq needs time=, the name of the events' time column.")
        values, left_out = count_events(
            self.geometry,
            layer_of(events) if isinstance(events, Dataset) else events,
            time=time,
            bins=bins_for(freq, Clock(tz, dayfirst)),
            value=value,
            how=how,
            max_distance=max_distance,
            coordinates=(x, y, crs),
            read_options=read_options or {},
        )
        result = self._adding(columns=values.to_frame(name)) if time is None else self._adding(series={name: values})
        result._left_out = {**self._left_out, name: left_out}
        return result

    def left_out(self, name: Hashable | None = None) -> pd.DataFrame:
        """The events (the first million) that `with_events` could not count, each with its `reason`.

        `name` is the variable that they were counted for; by default the latest.
        """
        name = next(reversed(self._left_out), "events") if name is None else name
        if name not in self._left_out:
            raise unknown("variable counted from events", name, self._left_out)
        return self._left_out[name].copy()

    def with_weights(self, graph: Any) -> Self:
        """Use other spatial weights: a Graph, a W or a sparse matrix over the same units.

        Examples
        --------
        >>> data = stw.examples.load("columbus")
        >>> data.with_weights(stw.weights.rook(data)).weights.n_edges
        200
        """
        result = copy.copy(self)
        result._given_weights = aligned_graph(graph, self.ids)
        return result

    def _adding(self, series: dict[Hashable, pd.DataFrame] | None = None, columns: pd.DataFrame | None = None) -> Self:
        series, columns = series or {}, pd.DataFrame(index=self.ids) if columns is None else columns
        names = [*series, *columns]
        if reserved := [name for name in names if name in (self._frame.active_geometry_name, None)]:
            raise InputError(f"{listing(reserved)} cannot be the name of a variable. Choose another.")
        if replaced := [name for name in names if name in self]:
            warn(f"Replaced {plural(len(replaced), 'variable')} of the same name: {listing(replaced)}.")
        result = copy.copy(self)
        result._frame = self._frame.drop(columns=replaced, errors="ignore")
        if len(columns.columns):
            result._frame = pd.concat([result._frame, columns], axis=1)
        series = {**{name: each for name, each in self._series.items() if name not in replaced}, **series}
        result._times = pd.Index([], name="time")
        for each in series.values():
            result._times = merge_steps(result._times, each.columns)
        joins.check_cube(len(self), len(result._times))
        result._series = {name: each.reindex(columns=result._times) for name, each in series.items()}
        return result


def default_graph(geometry: gpd.GeoSeries) -> Graph:
    kind = kind_of(geometry)
    if kind == "point":
        return builders.knn(geometry, max(1, min(_NEAREST, int(has_shape(shapes_of(geometry)).sum()) - 1)))
    return builders.queen(geometry) if kind == "polygon" else builders.network(geometry)


def aligned_graph(w: Any, ids: pd.Index) -> Graph:
    """The weights as a Graph in the order of `ids`; the very same Graph if it is in that order."""
    links = links_of(w)
    if links.ids is None:
        if links.matrix.shape[0] != len(ids):
            raise InputError(f"The weights are for {links.matrix.shape[0]:,} units, and the data has {len(ids):,}.")
        return graph_of(links.matrix, ids)
    order = reordering(ids, links.ids, "the data", "the weights")
    if order is None:
        return w if hasattr(w, "adjacency") else graph_of(links.matrix, ids)
    return graph_of(links.matrix[order][:, order], ids)


def layer_of(data: Dataset) -> gpd.GeoDataFrame:
    """The shapes and the columns that are not series, as they were given."""
    return data._frame.copy()


def uses_default_weights(data: Dataset) -> bool:
    return data._given_weights is None
