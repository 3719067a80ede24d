"""Units with their shapes, attributes, series and neighbors."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack

import geopandas as gpd
import pandas as pd

from stwidgets import weights as builders
from stwidgets.base import checks
from stwidgets.base.aliases import LayerSource, TableSource, Weights
from stwidgets.base.arrays import Mask
from stwidgets.base.errors import InputError, advice_is_for, listing, plural, quote, unknown, warn, warning_once
from stwidgets.base.files import PathLike
from stwidgets.base.frames import as_pandas
from stwidgets.base.geometry import kind_of
from stwidgets.base.ids import flat, mask_of
from stwidgets.base.links import Links, bare_links, graph_for, links_of
from stwidgets.data.cells.lattice import Lattice
from stwidgets.data.cells.raster_cells import read_cells
from stwidgets.data.cells.rasters import is_raster, open_rasters
from stwidgets.data.cells.zonal import SUMMARIES, summed_up
from stwidgets.data.files.archives import RASTER_FILES
from stwidgets.data.files.columns import variable as read_variable
from stwidgets.data.files.layers import Opening, indexed_by, open_layer, repair
from stwidgets.data.files.reading import LayerOptions, Reading, TableOptions
from stwidgets.data.files.tables import Table
from stwidgets.data.files.writers import unused_name
from stwidgets.data.joins import long
from stwidgets.data.joins.long_layers import split_long, warn_or_refuse_if_long
from stwidgets.data.joins.matching import Units
from stwidgets.data.joins.wide import block_of_numbers, join_wide
from stwidgets.data.log import Call, logged
from stwidgets.data.neighbors import aligned_graph, default_graph, lattice_graph
from stwidgets.data.parsing.decimals import Convention
from stwidgets.data.parsing.notes import warn_of_notes
from stwidgets.data.parsing.numbers import as_floats
from stwidgets.data.sql import query
from stwidgets.data.strata.study import Study, meanings_of
from stwidgets.data.time import axes
from stwidgets.data.time.binning import Clock
from stwidgets.data.time.cube import check_cube, series_of
from stwidgets.data.time.dates import Calendar, Weeks
from stwidgets.data.time.steps import step_labels, steps_between
from stwidgets.data.time.time_columns import Time
from stwidgets.data.variables.assigning import as_variable
from stwidgets.data.variables.changes import change_of
from stwidgets.data.variables.cumulative import warn_of_cumulative
from stwidgets.data.variables.extent import Extent
from stwidgets.data.variables.kinds import Cases, Count, Density, Estimate, Meaning, Rate, rate_of
from stwidgets.data.variables.labels import default_labels, label_columns, labels_of
from stwidgets.data.variables.meaning import meaning_of, plain, with_meaning
from stwidgets.data.variables.resampling import How, Resampling, resampled

if TYPE_CHECKING:
    from libpysal.graph import Graph

    from stwidgets.base.origin import CellWords


class Dataset:
    """Polygons, lines or points with their attributes, time series and spatial weights.

    A Dataset never changes: each method that adds or cuts returns a new one. Rows keep their order and ids.

    Parameters
    ----------
    source : GeoDataFrame, DataFrame or path
        Any file that geopandas reads, GeoParquet and zipped shapefiles included; or a table with columns of
        coordinates or of WKT.
    id : str, optional
        The column that names the units. By default the frame's index.
    weights : Graph or the path of a GAL or GWT file, optional
        By default queen contiguity for polygons, shared end points for lines, six nearest for points.
    layer : str, optional
        Which layer of a file that holds several.
    encoding : str, optional
        Of a shapefile that does not declare one, and is neither UTF-8 nor Western European.
    crs : optional
        Declares the coordinate system, or overrides the one declared. Nothing is reprojected.
    x, y : str, optional
        A table's coordinate columns, if their names do not show it.
    label : str or list of str, optional
        The columns that name a unit. By default a name column, with a second that tells repeated names apart.
    time : str or list of str, optional
        The time column of a source with a row for each unit and step. The numbers that change become series.
    **reading
        Options of `read_table`.

    Examples
    --------
    >>> data = stw.examples.load("us_income")
    >>> data["income"].shape
    (48, 81)
    """

    _feature_ids: pd.Index | None
    _label: pd.Series | None
    _given_weights: Graph | None
    _lattice: Lattice | None = None  # If the units are cells.
    _log: tuple[Call, ...] = ()
    _grid: Any = None  # How `grid` made it, as long as it has nothing else.

    @logged("stw.Dataset")
    def __init__(
        self,
        source: LayerSource,
        id: Hashable | None = None,
        weights: Weights | PathLike | None = None,
        *,
        layer: str | None = None,
        encoding: str | None = None,
        crs: Any = None,
        x: Hashable | None = None,
        y: Hashable | None = None,
        label: Hashable | Sequence[Hashable] | None = None,
        time: Time | None = None,
        **reading: Unpack[LayerOptions],
    ) -> None:
        options = Reading.of(reading, encoding=encoding)
        frame, feature_ids = open_layer(source, Opening(id, layer, crs, x, y, options))
        series: dict[Hashable, pd.DataFrame] = {}
        if time is None:
            warn_or_refuse_if_long(frame, id)
        else:
            with advice_is_for("with_table", own=("dayfirst", "decimal", "missing")):
                (frame, series), feature_ids = split_long(frame, id, time, options), None
            warn_of_cumulative(series)
        frame = indexed_by(frame, id)
        repair(frame)
        self._start(frame, series)
        self._reading, self._feature_ids = options, feature_ids
        self._label = None if label is None else labels_of(frame, label_columns(frame, label))
        self._given_weights = None if weights is None else self._aligned(weights)

    def _start(self, frame: gpd.GeoDataFrame, series: dict[Hashable, pd.DataFrame]) -> None:
        """From a layer that has been checked."""
        self._frame, self._series = frame, series
        self._times = next((values.columns for values in series.values()), pd.Index([], name="time"))
        self._reading, self._feature_ids, self._label, self._given_weights = Reading(), None, None, None
        self._left_out: dict[Hashable, pd.DataFrame] = {}
        self._meanings: dict[Hashable, Meaning] = {}
        self._added: set[Hashable] = set()
        self._warned: set[str] = set()
        # A list, so that datasets derived from this one share the graph whichever of them builds it.
        self._default_weights: list[Any] = []  # Its links, until the Graph is asked for.

    @classmethod
    @logged("stw.Dataset.from_raster")
    def from_raster(
        cls,
        source: Any,
        name: Hashable | None = None,
        *,
        times: Any = None,
        within: Any = None,
        coarsen: int | None = None,
    ) -> Dataset:
        """The cells of a raster as units. It needs `stwidgets[raster]`.

        No data is missing, and a cell that never has a value is left out. A cell's id counts along the rows from
        the top left.

        Parameters
        ----------
        source : path, list of paths, or xarray object
            GeoTIFF or NetCDF. A folder or a pattern such as `"lights/*.tif"` gives a file for each step.
        name : str, optional
            The variable to read, or the name for the only one. By default all are read.
        times : list, optional
            A step for each band or file, in their order, where neither coordinates nor the files' names give them.
        within : layer, path, shape or bounds, optional
            Keeps the cells whose centers lie in it. Only that part of the raster is read.
        coarsen : int, optional
            Averages blocks of so many cells a side. The raster is read in windows, so it may be larger than memory.

        Examples
        --------
        >>> import xarray as xr
        >>> heat = xr.DataArray([[1, 2, 3], [4, 5, 6]], {"lat": [45.5, 45.0], "lon": [7.0, 7.5, 8.0]})
        >>> stw.Dataset.from_raster(heat, "heat")["heat"].tolist()
        [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
        """
        with open_rasters(source, name, times) as rasters:
            return of_cells(*read_cells(rasters, within, coarsen))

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
        if isinstance(links := bare_weights(self), Links):
            self._default_weights[0] = graph_for(links)
        return self._default_weights[0]

    def __copy__(self) -> Self:
        """Every change starts with a copy, which `grid` could not make again."""
        result = object.__new__(type(self))
        result.__dict__ = {**self.__dict__, "_grid": None}
        return result

    def __len__(self) -> int:
        return len(self._frame)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, Hashable) and name in self.variables

    def __getitem__(self, name: Hashable) -> Any:
        """A Series by id or, for a series, a DataFrame of ids by steps. Numbers stored as text are numbers."""
        if not isinstance(name, Hashable):
            raise InputError(f"A variable is one name, not a {type(name).__name__}.")
        if name not in self:
            if name is not None and name in self.ids.names:
                return pd.Series(self.ids.get_level_values(name), self.ids)
            raise unknown("variable", name, self.variables)
        meaning = self._meanings.get(name)
        if name in self._series:
            values = with_meaning(self._series[name], meaning)
            values.attrs["name"] = str(name)  # A DataFrame has no name of its own for results to show.
        else:
            values, notes = read_variable(pd.Series(self._frame[name], copy=True), self._reading_of(name))
            with warning_once(self._warned), advice_is_for("Dataset"):
                warn_of_notes(notes)
            values = with_meaning(values, meaning)
        if scaled := meaning if isinstance(meaning, Estimate) else rate_of(meaning):
            values.attrs["per"] = scaled.per
        return values

    def __repr__(self) -> str:
        steps = step_labels(self._times)
        when = f", {plural(len(steps), 'step')} from {steps[0]} to {steps[-1]}" if steps else ""
        names = listing(self.variables, 8) or "no variables"
        return f"<Dataset: {plural(len(self), kind_of(self.geometry))}{when}; {names}>"

    def frame(self) -> gpd.GeoDataFrame:
        """The layer: its shapes, and the columns that are not series, as they were given.

        Examples
        --------
        >>> stw.examples.load("us_income").frame().columns.tolist()
        ['STATE_ABBR', 'STATE_FIPS', 'SUB_REGION', 'geometry']
        """
        return self._frame.copy()

    @logged("data.with_series")
    def with_series(
        self,
        name: Hashable,
        values: Any,
        *,
        dayfirst: bool | None = None,
        weeks: Weeks = "iso",
        **reading: Unpack[TableOptions],
    ) -> Self:
        """Add a variable that changes through time.

        Parameters
        ----------
        name : str
        values : DataFrame, path or dict
            A wide table, with the ids down a column or across the header; or `{step: column}` for columns
            of the layer itself.
        dayfirst : bool, optional
            For dates such as 01/02/2020 that do not settle it themselves.
        weeks : {"iso", "mmwr"}
            Whether numbered weeks start on Monday or, as the CDC's do, on Sunday.
        **reading
            Options of `read_table`.

        Examples
        --------
        >>> sids = stw.examples.load("sids").with_series("rate", {1974: "SIDR74", 1979: "SIDR79"})
        >>> sids.times.tolist()
        [1974, 1979]
        """
        options, calendar = Reading.of(reading, dayfirst=dayfirst), Calendar(dayfirst, weeks)
        values = as_pandas(values, self.ids)
        if not isinstance(values, Mapping):
            result = self._joining({name: join_wide(self._units(), Table.of(values, options), name, calendar)})
            return result._knowing(name, meaning_of(result._stored(name), values))
        if not values or any(self[column].ndim > 1 for column in values.values()):
            raise InputError("with_series needs {step: column} with at least one step, and columns of the layer.")
        check_cube(len(self), len(values))
        block = pd.concat([self[column] for column in values.values()], axis=1)
        cube = block_of_numbers(block, name, options, Convention(options.decimal))
        return self._adding({name: series_of(self.ids, cube, pd.Series(list(values), name="the steps"), calendar)})

    @logged("data.with_table")
    def with_table(
        self,
        table: TableSource,
        on: Hashable,
        time: Time | None = None,
        *,
        dayfirst: bool | None = None,
        how: Literal["sum", "mean"] | None = None,
        weeks: Weeks = "iso",
        absent: float | None = None,
        **reading: Unpack[TableOptions],
    ) -> Self:
        """Join a table by id.

        Parameters
        ----------
        table : DataFrame or path
            Polars and Arrow tables serve too.
        on : str
            The table's id column. It is matched to the layer's column of that name, or else to its ids. `01001`,
            `1001` and `0500000US01001` match, as do names that differ in case or spaces.
        time : str or list of str, optional
            The time column of a long table, or columns such as `["YEAR", "WEEK"]`. Each numeric column then
            becomes a series, which is missing where a unit has no row.
        how : {"sum", "mean"}, optional
            Joins the rows that repeat a unit, or a unit and step. A sum that lacks a part is missing.
        absent : number, optional
            The value of a unit and step without a row: 0 for a table that lists only where there were cases.
        dayfirst, weeks, **reading
            As for `with_series`.

        Examples
        --------
        >>> import pandas as pd
        >>> visits = pd.DataFrame({"unit": range(1, 50), "visits": 3})
        >>> int(stw.examples.load("columbus").with_table(visits, on="unit")["visits"].sum())
        147
        """
        checks.one_of("how", how, (None, "sum", "mean"))
        absent = None if absent is None else checks.positive("absent", absent, or_zero=True)
        calendar, source = Calendar(dayfirst, weeks), Table.of(table, Reading.of(reading, dayfirst=dayfirst))
        if time is None:
            joined = long.join_rows(self._units(), source, on, how, absent)
        else:
            joined = long.join_long(self._units(), source, on, time, how, absent, calendar)
        return self._joining(joined.series, joined.columns)

    @logged("data.with_strata")
    def with_strata(
        self,
        table: TableSource,
        on: Hashable,
        cases: Hashable | None,
        population: Hashable | TableSource,
        strata: Hashable | Sequence[Hashable],
        *,
        time: Time | None = None,
        standard: Literal["esp2013", "who2000", "us2000"] | pd.Series | None = None,
        reference: pd.Series | None = None,
        dayfirst: bool | None = None,
        weeks: Weeks = "iso",
        **reading: Unpack[TableOptions],
    ) -> Self:
        """Join cases by age, sex and so on, and standardize them.

        It adds `cases`, `population`, `expected`, and their `ratio` (the SMR or SIR) with its exact 95% limits,
        `ratio_low` and `ratio_high`. Tests of `cases` and `ratio` compare the observed cases with the expected.

        Parameters
        ----------
        table : DataFrame or path
            Rows that repeat a unit, stratum and step are added up.
        on : str
            The id column, as for `with_table`.
        cases : str or None
            The column of counts. None if each row is one case.
        population : str, DataFrame or path
            A column of the table, or a second table with the same id and strata columns. If that has some years
            only, it is interpolated between them.
        strata : str or list of str
            Such as `["age", "sex"]`. Ages may be written as `0-4`, `<1`, `85+` or `85 and over`.
        time : str or list of str, optional
            With it the variables are series.
        standard : {"esp2013", "who2000", "us2000"} or Series by stratum, optional
            A standard population. It adds the directly `adjusted` rate per 100,000, with `adjusted_low` and
            `adjusted_high`.
        reference : Series by stratum, optional
            The cases a person that are expected in a step. By default each stratum's rate over the whole table.
        dayfirst, weeks, **reading
            As for `with_series`.

        Examples
        --------
        >>> import pandas as pd
        >>> rows = [("Ashe", "0-64", 2, 9000), ("Ashe", "65+", 40, 3000)]
        >>> rows += [("Wake", "0-64", 18, 81000), ("Wake", "65+", 10, 2000)]
        >>> table = pd.DataFrame(rows, columns=["NAME", "age", "deaths", "people"])
        >>> both = stw.examples.load("sids").subset(["Ashe", "Wake"])
        >>> both.with_strata(table, "NAME", "deaths", "people", "age")["ratio"].round(2).tolist()
        [1.31, 0.74]
        """
        by = list(strata) if isinstance(strata, list | tuple) else [strata]
        study = Study(on, cases, population, by, time, standard, reference, Calendar(dayfirst, weeks))
        variables = study.variables(self._units(), Table.of(table, Reading.of(reading, dayfirst=dayfirst)))
        result = self._adding(variables)
        result._meanings |= meanings_of({name: result._stored(name) for name in variables})
        return result

    @logged("data.with_events")
    def with_events(
        self,
        events: Any,
        time: Time | None = None,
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
        on: Hashable | None = None,
        layer: str | None = None,
        weeks: Weeks = "iso",
        **reading: Unpack[TableOptions],
    ) -> Self:
        """Count point events by unit and time step: each on its nearest line, or in its polygon.

        Events that cannot be counted give one warning, and `left_out` has their rows. A count's exposure is
        its line's length or its polygon's area, until `with_rate` names another.

        Parameters
        ----------
        events : GeoDataFrame, DataFrame, Dask DataFrame, Dataset or path
            A file is read in chunks, and a Dask DataFrame partition by partition on the current scheduler.
        time : str or list of str, optional
            The time column, or columns such as `["Date", "Time"]`. Without it the result is not a series.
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
            The coordinate columns, if their names do not show it.
        crs : optional
            Of events that do not carry one.
        tz : str, optional
            The zone whose days and months are meant. Times without a zone are taken to be in it.
        on : str, optional
            For events that name their unit and need no coordinates: the column of ids, as in `with_table`.
        layer : str, optional
            Which layer of a file that holds several.
        dayfirst, weeks, **reading
            As for `with_series`.
        read_options : dict, optional
            `layer` and the options of `read_table`, as a dict.

        Examples
        --------
        >>> streets = stw.examples.load("streets").with_events(stw.examples.load("crimes"), name="crimes")
        >>> int(streets["crimes"].sum())
        287
        """
        # These load numba, which a plain Dataset does not need.
        from stwidgets.data.events.counting import Counting, count_events
        from stwidgets.data.events.event_sources import EventSource

        events = events.frame() if isinstance(events, Dataset) else events
        source = EventSource.of(events, layer, read_options, reading, dayfirst)
        clock = Clock(source.reading.dayfirst, weeks, tz)
        counting = Counting(time, freq, clock, value, how, max_distance, x, y, crs, on)
        values, left_out = count_events(self.geometry, self._units(), source, counting)
        result = self._adding({name: values})
        result._left_out = {**self._left_out, name: left_out}
        if how != "count":
            return result
        return result._knowing(name, Count(result._stored(name), name, Extent.of(self.geometry)))

    @logged("data.with_density")
    def with_density(
        self,
        events: Any,
        bandwidth: float | None = None,
        name: Hashable = "density",
        *,
        kernel: Literal["quartic", "gaussian", "epanechnikov"] = "quartic",
        time: Time | None = None,
        freq: Any = None,
        **options: Any,
    ) -> Self:
        """Add the kernel density of point events: along the network on lines, and otherwise in the plane.

        A line has events a kilometer, and a polygon events a square kilometer, as the mean over it. Times their
        lengths or areas, they add up to the events. A point has the density there, with no correction for edges.
        A density is for maps. Tests take the counts behind it, or refuse it.

        Parameters
        ----------
        events, time, freq
            As for `with_events`.
        bandwidth : float, optional
            The kernel's half-width, in meters: no event reaches farther. By default a rule picks it, and says so.
        name : str
        kernel : {"quartic", "gaussian", "epanechnikov"}
            The Gaussian's standard deviation is a third of the bandwidth.
        **options
            `value`, a column of weights for the events; and `x`, `y`, `crs` and the other options of `with_events`.

        Examples
        --------
        >>> streets = stw.examples.load("streets").with_density(stw.examples.load("crimes"), 150)
        >>> round(float(streets["density"].max()))
        160
        """
        from stwidgets.data.density.kernels import KERNELS
        from stwidgets.data.density.smoothing import Smoother
        from stwidgets.data.events.counting import source_and_counting

        checks.one_of("kernel", kernel, KERNELS)
        bandwidth = None if bandwidth is None else checks.positive("bandwidth", bandwidth)
        how = options.pop("how", "count" if options.get("value") is None else "sum")
        if how == "mean" or "on" in options:
            raise InputError(
                "A density adds up events at their own places, so it takes neither ids of units nor a mean."
            )
        events = events.frame() if isinstance(events, Dataset) else events
        source, counting = source_and_counting(events, time, freq, {**options, "how": how})
        smoother = Smoother.of(self.geometry, self._lattice, source, counting, kernel)
        if bandwidth is None:
            bandwidth = smoother.usual_bandwidth()
            warn(f"The density is in {smoother.words(bandwidth)}. A rule chose that; set another with bandwidth=.")
        result = self._adding({name: smoother.at(bandwidth)})
        result._left_out = {**self._left_out, name: smoother.left_out}
        # In the Dataset's own steps, as the density now is.
        counts = self._adding({name: smoother.counts}, replaces=name)._stored(name)
        count = None if smoother.extent is None else Count(counts, "events", smoother.extent)
        is_on_its_axis = counts.ndim == 1 or smoother.counts.columns.isin(counts.columns).all()
        density = Density(count, smoother.words(bandwidth), bandwidth, smoother if is_on_its_axis else None)
        return result._knowing(name, density)

    @logged("data.with_raster")
    def with_raster(self, name: Hashable, source: Any, how: str = "mean", *, times: Any = None) -> Self:
        """Sum a raster up by unit. It needs `stwidgets[raster]`, and is read in windows.

        Each cell counts by the share of it that a polygon covers, or by a line's length in it. A point has the value
        of its cell. Cells without data are left out.

        Parameters
        ----------
        name : str
            Also chooses among the variables of a source that has several.
        source, times
            As for `from_raster`.
        how : {"mean", "sum", "min", "max", "median", "majority"}

        Examples
        --------
        >>> import xarray as xr
        >>> north = xr.DataArray([[1, 1], [0, 0]], {"lat": [38, 33], "lon": [-85, -75]})
        >>> float(stw.examples.load("sids").with_raster("north", north)["north"]["Ashe"])
        1.0
        """
        checks.one_of("how", how, SUMMARIES)
        with open_rasters(source, name, times) as (raster,):
            return self._adding({name: summed_up(self.geometry, raster, how)})

    def left_out(self, name: Hashable | None = None) -> pd.DataFrame:
        """The events (the first million) that `with_events` could not count, each with its `reason`.

        `name` is the variable that they were counted for; by default the latest.
        """
        name = next(reversed(self._left_out), "events") if name is None else name
        if name not in self._left_out:
            raise unknown("variable counted from events", name, self._left_out)
        return self._left_out[name].copy()

    @logged("data.with_weights")
    def with_weights(self, graph: Weights | PathLike) -> Self:
        """Use other spatial weights: a Graph, a W, a sparse matrix or the path of a GAL or GWT file.

        Examples
        --------
        >>> data = stw.examples.load("columbus")
        >>> data.with_weights(stw.weights.rook(data)).weights.n_edges
        200
        """
        result = copy.copy(self)
        result._given_weights = self._aligned(graph)
        return result

    @logged("data.subset")
    def subset(self, x: Any) -> Self:
        """Some of the units, in their order. Default weights are built anew, and given ones are cut down.

        Parameters
        ----------
        x : ids, a boolean mask, or an SQL condition on the columns

        Examples
        --------
        >>> stw.examples.load("us_income").subset("SUB_REGION = 'Pacific'").ids.tolist()
        ['Washington', 'Oregon', 'California']
        """
        is_condition = isinstance(x, str) and x not in flat(self.ids)
        kept = self._where(x) if is_condition else mask_of(self.ids, x)
        if not kept.any():
            raise InputError(f"No unit meets {quote(x)}." if is_condition else "The subset has no units.")
        result = self._changing(lambda values: values[kept])
        result._frame, result._default_weights = self._frame[kept], []
        result._label = None if self._label is None else self._label[kept]
        result._lattice = self._lattice and self._lattice.subset(kept)
        result._feature_ids = None if self._feature_ids is None else self._feature_ids[kept]
        if self._given_weights is not None:
            result._given_weights = result._aligned(links_of(self._given_weights).matrix[kept][:, kept])
        return result

    @logged("data.between")
    def between(self, start: Any = None, end: Any = None) -> Self:
        """The steps from `start` to `end`, both included. An end such as `"2020-03"` includes all of March.

        Examples
        --------
        >>> stw.examples.load("us_income").between(1980, 1982).times.tolist()
        [1980, 1981, 1982]
        """
        kept = steps_between(self._times, start, end)
        result = self._changing(lambda values: values if values.ndim == 1 else values.loc[:, kept])
        result._times = self._times[kept]
        return result

    @logged("data.assign")
    def assign(self, /, **variables: Any) -> Self:
        """Add or replace variables, in turn.

        Each is a value for all units, a list or array in row order, a Series by id, a DataFrame of ids by steps,
        a DataArray, which is matched by its coordinates, or a function that takes the Dataset and returns one of these.

        Examples
        --------
        >>> data = stw.examples.load("us_income").assign(relative=lambda d: d["income"] / d["income"].mean())
        >>> round(float(data["relative"].loc["Iowa", 2009]), 2)
        0.97
        """
        result = self
        for name, given in variables.items():
            source = given(result) if callable(given) else given
            if is_raster(source):
                with open_rasters(source, name, None) as (raster,):
                    source = summed_up(result.geometry, raster, "mean")
            result = result._adding({name: as_variable(name, source, result.ids, result.times)}, replaces=name)
            result = result._knowing(name, meaning_of(result._stored(name), source))
        return result

    @logged("data.with_rate")
    def with_rate(self, name: Hashable, cases: Any, population: Any, per: float | None = None) -> Self:
        """Add a rate that remembers its parts: maps show it raw, tests standardize it, and `resample` recomputes it.

        The variable of cases is from then on a count, with the population as its exposure.

        Parameters
        ----------
        name : str
        cases, population : names of variables, or values as for `assign`
            A column of population serves every step. Where it is zero there is no rate.
        per : float, optional
            By default the power of ten that brings the overall rate to 1 or more. `data[name].attrs["per"]` has it.

        Examples
        --------
        >>> sids = stw.examples.load("sids").with_rate("deaths", "SID74", "BIR74")
        >>> round(float(sids["deaths"]["Ashe"]), 3), sids["deaths"].attrs["per"]
        (0.917, 1000.0)
        """
        (count_name, counts), (people_name, people) = self._part("cases", cases), self._part("population", population)
        rate = Rate.of(counts, people, per, (count_name, people_name))
        result = self._adding({name: rate.values()})
        if self._is_name(cases) and counts.ndim >= people.ndim and rate_of(self._meanings.get(cases)) is None:
            result = result._knowing(cases, Cases(rate))
        return result._knowing(name, rate)

    @logged("data.with_change")
    def with_change(self, name: Hashable, variable: Hashable, steps: int = 1) -> Self:
        """Add a series' change since so many steps before: new cases from cumulative ones, or differential Moran.

        Examples
        --------
        >>> data = stw.examples.load("us_income").with_change("growth", "income", 10)
        >>> data["growth"].loc["Iowa", [1938, 1939]].tolist()
        [nan, -106.0]
        """
        change, meaning = change_of(variable, self[variable], self._meanings.get(variable), steps, name)
        return self._adding({name: change}, replaces=variable)._knowing(name, meaning)

    @logged("data.resample")
    def resample(self, freq: Any, how: How | Mapping[Hashable, How] = "sum") -> Self:
        """Longer steps, each named by its start. A rate is recomputed from its cases and its mean population.

        Parameters
        ----------
        freq : str or list
            A pandas frequency such as `"W"`, `"M"` or `"10Y"`, or the steps' breaks.
        how : {"sum", "mean", "median", "min", "max", "first", "last"}, or a dict of them by series
            Series that a dict leaves out are summed. A sum that lacks a step is missing.

        Examples
        --------
        >>> stw.examples.load("us_income").between(1990).resample("10Y", "mean").times.tolist()
        [1990, 2000]
        """
        resampling = Resampling(self._times, freq)
        chosen = dict(how) if isinstance(how, Mapping) else {}
        for name in chosen.keys() - self._series.keys():
            raise unknown("series", name, self._series)
        usual = "sum" if isinstance(how, Mapping) else how
        result = copy.copy(self)
        result._times = resampling.steps
        result._series, result._meanings = resampled(resampling, self._series, self._meanings, usual, chosen)
        resampling.report()
        return result

    def _units(self) -> Units:
        return Units(self._frame, self._feature_ids)

    def _reading_of(self, name: Hashable) -> Reading:
        """The options given for the layer are for its own columns."""
        return Reading() if name in self._added else self._reading

    @property
    def _labels(self) -> Callable[[], pd.Series | None]:
        """Found only when they are asked for, and with no hold on the Dataset."""
        return partial(default_labels, self._frame) if self._label is None else self._label.copy

    @property
    def _cell_words(self) -> CellWords | None:
        return None if self._lattice is None else self._lattice.words

    def _aligned(self, weights: Any) -> Graph:
        if isinstance(weights, str | os.PathLike):
            with advice_is_for("stw.weights.read"):
                weights = builders.read(weights, self)
        graph = aligned_graph(weights, self.ids)
        origin = links_of(graph).origin
        origin.geometry, origin.labels, origin.cells = self._frame.geometry, self._labels, self._cell_words
        return graph

    def _where(self, condition: str) -> Mask:
        def column(name: Hashable) -> pd.Series:
            if name in self._series:
                raise InputError(f"{quote(name)} is a series. Give a mask of one step, as in data[name][step] > 0.")
            return self[name]

        return query.evaluate(condition, query_columns(self, column), len(self))

    def _is_name(self, given: Any) -> bool:
        return isinstance(given, str) or given in self

    def _stored(self, name: Hashable) -> Any:
        return self._series[name] if name in self._series else self._frame[name]

    def _knowing(self, name: Hashable, meaning: Meaning | None) -> Self:
        """A copy that knows what one of its variables is."""
        if meaning is None:
            return self
        result = copy.copy(self)
        result._meanings = {**self._meanings, name: meaning}
        return result

    def _part(self, role: str, given: Any) -> tuple[Hashable, Any]:
        """The name and the numbers of a variable, or of values."""
        if self._is_name(given):
            name, values = given, plain(self[given])
        else:
            name, values = role, as_variable(role, given, self.ids, self._times)
        if values.ndim == 2:
            rewritten, times = axes.extended(self._times, {name: values})
            return name, rewritten[name].reindex(columns=times)
        with advice_is_for("Dataset"):
            return name, pd.Series(as_floats(values), self.ids)

    def _changing(self, change: Callable[[Any], Any]) -> Self:
        """A copy with the series, and the parts of what the variables are, changed."""
        result = copy.copy(self)
        result._series = {name: change(values) for name, values in self._series.items()}
        result._meanings = {name: meaning.changed(change) for name, meaning in self._meanings.items()}
        return result

    def _joining(self, series: dict[Hashable, pd.DataFrame], columns: pd.DataFrame | None = None) -> Self:
        result = self._adding({**series, **({} if columns is None else dict(columns.items()))})
        warn_of_cumulative(series)
        return result

    def _adding(self, variables: Mapping[Hashable, Any], replaces: Hashable = None) -> Self:
        """With more columns (Series) and series (DataFrames). Replacing any but `replaces` gives a warning."""
        if reserved := [name for name in variables if name in (self._frame.active_geometry_name, None)]:
            raise InputError(f"{listing(reserved)} cannot be the name of a variable. Choose another.")
        variables = {name: plain(values) for name, values in variables.items()}
        replaced = [name for name in self.variables if name in variables]
        if surprising := [name for name in replaced if name != replaces]:
            warn(f"Replaced {plural(len(surprising), 'variable')} of the same name: {listing(surprising)}.")
        result = copy.copy(self)
        result._frame = self._frame.drop(columns=replaced, errors="ignore")
        if columns := [values.rename(name) for name, values in variables.items() if values.ndim == 1]:
            result._frame = pd.concat([result._frame, *columns], axis=1)
        result._added = self._added | set(variables)
        kept = {name: values for name, values in self._series.items() if name not in variables}
        added = {name: values for name, values in variables.items() if values.ndim == 2}
        added, times = axes.extended(self._times if kept else pd.Index([], name="time"), added)
        check_cube(len(self), len(times))
        result._series, result._times = kept | added, times
        result._meanings = {name: meaning for name, meaning in self._meanings.items() if name not in variables}
        return result._changing(lambda values: values if values.ndim == 1 else values.reindex(columns=times))


def are_own_weights(data: Dataset, w: Any) -> bool:
    """Whether `w` is `data.weights`, without building those."""
    own = data._default_weights if data._given_weights is None else [data._given_weights]
    return any(w is each for each in own)


def bare_weights(data: Dataset) -> Any:
    """The weights in a form that every statistic takes, with no Graph made for the purpose."""
    if data._given_weights is not None:
        return data._given_weights
    if not data._default_weights:
        build = partial(default_graph, data) if data._lattice is None else partial(lattice_graph, data, data._lattice)
        data._default_weights.append(bare_links(build))
    return data._default_weights[0]


def of_cells(frame: gpd.GeoDataFrame, lattice: Lattice, variables: Mapping[Hashable, Any]) -> Dataset:
    """Cells need none of the checks and repairs that a layer does."""
    data = object.__new__(Dataset)
    data._start(frame, {})
    data._lattice = lattice
    return data._adding(variables)


def as_dataset(source: Any) -> Dataset:
    """For a function that takes a path, and none of the options for reading it."""
    if is_raster(source) or (isinstance(source, str | os.PathLike) and str(source).lower().endswith(RASTER_FILES)):
        with advice_is_for("from_raster"):
            return Dataset.from_raster(source)
    with advice_is_for("Dataset"):
        return source if isinstance(source, Dataset) else Dataset(source)


def query_columns(data: Dataset, column: Callable[[Hashable], pd.Series]) -> dict[Hashable, Callable[[], pd.Series]]:
    """What a condition may name: the variables and the ids. Each is fetched only if it does."""
    columns: dict[Hashable, Callable[[], pd.Series]] = {name: partial(column, name) for name in data.variables}
    for level, name in enumerate(data.ids.names):
        columns.setdefault(name or unused_name("id", columns), data.ids.get_level_values(level).to_series)
    return columns


def meaning_in(data: Dataset, name: Hashable) -> Meaning | None:
    return data._meanings.get(name)


def unit_labels(data: Dataset) -> pd.Series | None:
    """What the units are called, where that is more than their ids."""
    return data._labels()


def weights_for(data: Dataset, w: Any) -> Graph:
    return data._aligned(w)


def grid_of(data: Dataset) -> Any:
    """How `grid` made it, if it is just as that made it."""
    return data._grid
