"""Example datasets, from the files that libpysal installs. Nothing is downloaded."""

from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import pandas as pd

from stwidgets.base.errors import unknown
from stwidgets.data.dataset import Dataset
from stwidgets.data.files.tables import read_table
from stwidgets.data.log import logged
from stwidgets.data.outbreaks import simulated_outbreaks

__all__ = ["available", "load"]

# File, id column, and the CRS where the file declares none.
_EXAMPLES = {
    "baltimore": ("baltim/baltim.shp", "STATION", None),
    "burkitt": ("burkitt/burkitt.shp", "ID", None),
    "columbus": ("columbus/columbus.shp", "POLYID", None),
    "crimes": ("geodanet/crimes.shp", "POLYID", None),
    "mexico": ("mexico/mexicojoin.shp", "NAME", "EPSG:4326"),
    "sids": ("sids2/sids2.shp", "NAME", "EPSG:4267"),
    "st_louis": ("stl/stl_hom.shp", "FIPS", "EPSG:4269"),
    "streets": ("geodanet/streets.shp", "ID", None),
    "us_income": ("us_income/us48.shp", "STATE_NAME", "EPSG:4269"),
    "outbreaks": ("sids2/sids2.shp", "NAME", "EPSG:4267"),
}


def available() -> list[str]:
    """The names that `load` takes."""
    return list(_EXAMPLES)


@logged("stw.examples.load")
def load(name: str) -> Dataset:
    """Load an example.

    Parameters
    ----------
    name : str
        Polygons: `"columbus"` (crime, 1980), `"sids"` (North Carolina infant deaths), `"st_louis"`
        (homicides), `"us_income"` (series `income`, 1929-2009), `"mexico"` (series `gdp`, 1940-2000).
        Lines: `"streets"`. Points: `"crimes"` (on those streets), `"baltimore"` (house sales),
        `"burkitt"` (lymphoma cases in Uganda, with their `DATE`).

        `"outbreaks"` is **simulated**: weekly `cases` and their `rate` in North Carolina's counties, with a season
        and three planted outbreaks, one of which moves. None of it happened. Its `population` is each county's
        births of 1979 to 1984.

    Examples
    --------
    >>> stw.examples.load("us_income")
    <Dataset: 48 polygons, 81 steps from 1929 to 2009; 'income', ...>
    """
    if name not in _EXAMPLES:
        raise unknown("example", name, _EXAMPLES)
    frame, id_column = _layer(name), _EXAMPLES[name][1]
    if name == "outbreaks":
        return simulated_outbreaks(frame)
    if name == "us_income":
        incomes = read_table(_folder() / "us_income/usjoin.csv").drop(columns="STATE_FIPS")
        frame = frame[["STATE_NAME", "STATE_ABBR", "STATE_FIPS", "SUB_REGION", "geometry"]]
        return Dataset(frame, id_column).with_series("income", incomes)
    if name == "burkitt":  # The file's dates count T from 1900, and the cases are of 1961 to 1975.
        frame["DATE"] = pd.Timestamp("1960-01-01") + pd.to_timedelta(frame["T"] - 1, unit="D")
    if name == "mexico":
        decades = {year: f"PCGDP{year}" for year in range(1940, 2001, 10)}
        return Dataset(frame, id_column).with_series("gdp", decades)
    return Dataset(frame, id_column)


def load_for_demo() -> Dataset:
    """The outbreaks, under names that make every title say that they are simulated."""
    return simulated_outbreaks(_layer("outbreaks"), "simulated cases", "simulated rate")


def _layer(name: str) -> gpd.GeoDataFrame:
    file, id_column, crs = _EXAMPLES[name]
    frame = gpd.read_file(_folder() / file)
    frame = frame.set_crs(frame.crs or crs) if crs else frame
    if frame[id_column].dtype == float:
        frame[id_column] = frame[id_column].astype(int)
    return frame


def _folder() -> Path:
    spec = find_spec("libpysal")  # Found without importing it, which takes seconds.
    assert spec and spec.origin
    return Path(spec.origin).parent / "examples"
