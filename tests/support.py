"""Data for tests and benchmarks."""

import hashlib
import os
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings

ROOT = Path(__file__).parent.parent
REAL_DATA = (ROOT / os.environ.get("STWIDGETS_TEST_DATA", "../shared/data")).resolve()


def real(name):
    """The path of a real data file. These are not ours to distribute, so the test is skipped without it."""
    if not (REAL_DATA / name).exists():
        pytest.skip(f"needs {name} in the folder that STWIDGETS_TEST_DATA names")
    return REAL_DATA / name


def flu():
    with collecting_warnings():
        table = stw.read_table(real("google_flu/data.txt"))
        return stw.Dataset(real("google_flu/us_states.geojson"), id="name").with_series("ili", table)


def covid():
    with collecting_warnings():
        table = real("covid_counties/weekly_new_cases.csv")
        return stw.Dataset(real("covid_counties/counties.parquet"), id="fips").with_series("cases", table)


def grid(across, down=None, crs=None, **columns):
    """Unit squares, row by row from the bottom left."""
    y, x = np.divmod(np.arange(across * (down or across)), across)
    return gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + 1, y + 1), crs=crs)


def voronoi(count, seed=0):
    """Simulated polygons, with four simulated variables that have a spatial trend."""
    rng = np.random.default_rng(seed)
    xy = rng.random((count, 2)) * [1.5, 1]
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy), ordered=True))
    columns = {name: np.sin(k * xy[:, 0] + 3 * xy[:, 1]) + rng.normal(size=count) for k, name in enumerate("abcd", 2)}
    return gpd.GeoDataFrame(columns, geometry=shapely.clip_by_rect(cells, 0, 0, 1.5, 1))


def points(xy, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(np.asarray(xy, dtype=float)), crs=crs)


def lines(*paths, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(path) for path in paths], crs=crs)


def street_grid(size, block=100, crs=None):
    """The sides of size by size blocks."""
    ends = [((x, y), (x + 1, y)) for x in range(size) for y in range(size + 1)]
    return lines(*(np.array(ends + [(a[::-1], b[::-1]) for a, b in ends]) * block), crs=crs)


def simulated(name):
    """An example's shapes with a simulated series `v` of 8 steps and simulated columns `a`, `b` and `c`."""
    frame = gpd.GeoDataFrame(geometry=stw.examples.load(name).geometry)
    rng = np.random.default_rng(1)
    left, _, right, _ = frame.total_bounds
    east = (frame.bounds.minx - left) / (right - left)
    for k, column in enumerate(["a", "b", "c", *map(str, range(8))]):
        frame[column] = 10 + 3 * np.sin(4 * east + k / 3) + rng.normal(size=len(frame))
    series = frame[list(map(str, range(8)))].set_axis(range(2001, 2009), axis=1)
    return stw.Dataset(frame[["a", "b", "c", "geometry"]]).with_series("v", series)


def neighbors(graph):
    """Each unit's set of neighbors."""
    links = graph.adjacency[graph.adjacency > 0].index
    found = {unit: set() for unit in graph.unique_ids}
    for focal, neighbor in links:
        found[focal].add(neighbor)
    return found


FIPS = ["01001", "01003", "01005", "01007"]


def counties(ids=FIPS, id="fips", **columns):
    """Squares of one degree in a row."""
    return stw.Dataset(grid(len(ids), 1, crs=4326, fips=list(ids), **columns), id=id)


def saved(text, name="table.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def deliver(widget, content, *buffers):
    """As if the browser had sent it."""
    widget._handle_msg({"content": {"data": {"method": "custom", "content": content}}, "buffers": list(buffers)})


def with_warnings(work):
    """The result, and the warnings that it gave."""
    with collecting_warnings() as messages:
        return work(), " ".join(messages)


def panels(widget):
    """The title and a digest of what each view is sent, in the rows of its board."""
    if hasattr(widget, "children"):
        return [[row["widths"] for row in widget._rows], *map(panels, widget.children)]
    if widget._error:
        return [widget._kind, widget._error]
    widget.result  # noqa: B018 - it finishes what was left for later.
    tree = widget._spec["tree"]
    without_uuids = re.sub(r"\b[0-9a-f]{32}\b", "", repr(tree))
    sent = without_uuids.encode() + b"".join(map(bytes, widget._spec["buffers"]))
    return [widget._kind, tree["title"], hashlib.sha256(sent).hexdigest()]
