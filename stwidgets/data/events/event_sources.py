"""Events a chunk at a time, from a frame or a file of any size."""

import json
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pyogrio
import shapely

from stwidgets.base.errors import InputError, collecting_warnings, quote
from stwidgets.base.files import existing
from stwidgets.base.frames import arrow_table, from_arrow, is_arrow
from stwidgets.base.projection import LONLAT
from stwidgets.base.work import spans
from stwidgets.data.files.archives import PARQUET, STATA, TEXT, WORKBOOKS, unpacked
from stwidgets.data.files.cells import open_cells
from stwidgets.data.files.layer_files import open_source, shapes_from_wkb
from stwidgets.data.files.reading import Reading
from stwidgets.data.files.stata import read_stata
from stwidgets.data.files.tables import reading_parquet
from stwidgets.data.parsing.names import distinct_names, require_distinct_columns

T = TypeVar("T")

CHUNK_ROWS = 500_000


@dataclass(frozen=True)
class EventSource:
    events: Any
    reading: Reading
    layer: str | None = None

    @classmethod
    def of(
        cls, events: Any, layer: str | None, read_options: Any, reading: Mapping[str, Any], dayfirst: bool | None
    ) -> "EventSource":
        """From the arguments of `with_events`."""
        given = {**(read_options or {}), **reading}
        layer = layer if (also := given.pop("layer", None)) is None else also
        return cls(events, Reading.of(given, dayfirst=dayfirst), layer)

    @property
    def is_dask(self) -> bool:
        return hasattr(self.events, "to_delayed")

    def chunks(self) -> Generator[pd.DataFrame, None, None]:
        """Rows keep their labels; those of a file are numbered from its first row, or by line if it is text."""
        events = gpd.GeoDataFrame(geometry=self.events) if isinstance(self.events, gpd.GeoSeries) else self.events
        if isinstance(events, pd.DataFrame):
            require_distinct_columns(events, "The table of events")
            yield from (events.iloc[start:stop] for start, stop in spans(len(events), CHUNK_ROWS))
            return
        if is_arrow(events):
            table = arrow_table(events)
            for start, stop in spans(len(table), CHUNK_ROWS):
                yield from_arrow(table[start:stop]).set_axis(pd.RangeIndex(start, stop))
            return
        with unpacked(existing(events), self.reading.sheet) as (file, sheet):
            if file.suffix.lower() in STATA:
                yield from replace(self, events=read_stata(file)).chunks()
                return
            if file.suffix.lower() in (*TEXT, *WORKBOOKS):
                yield from _text_chunks(file, replace(self.reading, sheet=sheet))
                return
            is_parquet, done = file.suffix.lower() in PARQUET, 0
            for chunk in (
                _parquet_chunks(file) if is_parquet else _layer_chunks(file, self.layer, self.reading.encoding)
            ):
                yield chunk.set_axis(pd.RangeIndex(done, done := done + len(chunk)))

    def survey(self, name: Any, look: Callable[[pd.Series], T]) -> list[T]:
        """A pass of its own over one column, for what must be settled before anything is counted."""
        if self.is_dask:
            from dask import compute, delayed

            return list(compute(*(delayed(look)(part) for part in self.events[name].to_delayed())))
        with collecting_warnings(), closing(self.chunks()) as chunks:
            return [look(chunk[name]) for chunk in chunks]


def _text_chunks(file: Path, reading: Reading) -> Iterator[pd.DataFrame]:
    with open_cells(file, reading) as cells:
        names = distinct_names([name or f"column {at + 1}" for at, name in enumerate(cells.names)])
        for chunk in cells.chunks:
            if len(chunk):
                chunk.attrs["delimiter"] = cells.delimiter
                yield chunk.set_axis(names, axis=1)


def _parquet_chunks(file: Path) -> Iterator[pd.DataFrame]:
    with reading_parquet(file), pq.ParquetFile(file) as parquet:
        geo = json.loads((parquet.schema_arrow.metadata or {}).get(b"geo", "null"))
        for batch in parquet.iter_batches(CHUNK_ROWS):
            frame = batch.to_pandas(ignore_metadata=True)
            if geo:
                name = geo["primary_column"]
                about, column = geo["columns"][name], batch[name]
                if about["encoding"] not in ("WKB", "point"):
                    raise InputError(f"Events must be points, and {quote(file.name)} holds {about['encoding']}s.")
                is_wkb = about["encoding"] == "WKB"
                shapes = (
                    shapely.from_wkb(frame[name])
                    if is_wkb
                    else shapely.points(*(each.to_numpy(False) for each in column.flatten()[:2]))
                )
                frame = gpd.GeoDataFrame(frame.drop(columns=name), geometry=shapes, crs=about.get("crs", LONLAT))
            yield frame


def _layer_chunks(file: Path, layer: str | None, encoding: str | None) -> Iterator[pd.DataFrame]:
    with open_source(file, layer, encoding) as source:
        settings = {**source.options, "batch_size": CHUNK_ROWS, "use_pyarrow": True}
        # As dates, times without a zone would come labeled UTC.
        with pyogrio.open_arrow(source.path, datetime_as_string=True, **settings) as (about, batches):
            for batch in batches:
                frame = batch.rename_columns(distinct_names(batch.schema.names)).to_pandas()
                if (name := about["geometry_name"] or "wkb_geometry") in frame:
                    shapes = shapes_from_wkb(frame[name])
                    frame = gpd.GeoDataFrame(frame.drop(columns=name), geometry=shapes, crs=about["crs"])
                yield frame
