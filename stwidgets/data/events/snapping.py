"""The unit that each event belongs to: its polygon, or the nearest line."""

import geopandas as gpd
import numpy as np
import shapely

from stwidgets.base.antimeridian import in_range_of
from stwidgets.base.arrays import Array, Floats, Ints
from stwidgets.base.compiled import compiled
from stwidgets.base.geometry import edges_of, has_shape, paths_of, require_kind, shapes_of
from stwidgets.base.projection import in_plane, meters_per_unit, plane_for, reproject
from stwidgets.base.work import run_all, spans

_USUAL_REACH = 500.0
_TIE = 1e-9  # Of the layer's size. The two directions of one street differ by rounding alone.


class Snapper:
    """Ties go to the earlier row. It can be pickled, and used from several threads."""

    def __init__(self, geometry: gpd.GeoSeries, max_distance: float | None) -> None:
        self.kind = require_kind(geometry, ("line", "polygon"), "with_events")
        self.crs, self.shapes = geometry.crs, shapes_of(geometry)
        is_in_degrees = self.crs is not None and self.crs.is_geographic
        self._longitudes = tuple(geometry.total_bounds[::2]) if is_in_degrees else None
        self.plane = plane_for(geometry, "aeqd")
        self.reach, self.edges = max_distance or 0.0, None
        if self.kind == "line" or self.reach:
            flat = in_plane(geometry, self.plane)
            self.edges = EdgeGrid(flat)
            if max_distance is None:
                typical = float(np.median(shapely.length(flat[has_shape(flat)])))
                self.reach = max(10 * typical, self.edges.size / 50, 0 if self.crs is None else _USUAL_REACH)

    @property
    def missed(self) -> str:
        reach = f"{self.reach:,.4g}{'' if self.crs is None else ' m'}"
        return f"farther than {reach} from any {self.kind}" if self.edges else "in no polygon"

    def units(self, xy: Floats, crs: object) -> Ints:
        """Each point's row, or -1."""
        rows = np.full(len(xy), -1)
        if self.kind == "polygon":
            own = reproject(xy, crs, self.crs)
            own = own if self._longitudes is None else in_range_of(own, *self._longitudes)
            points = shapely.points(own)
            points[~np.isfinite(own).all(axis=1)] = None
            polygons, inside = shapely.STRtree(points).query(self.shapes, "intersects")
            hit, first = np.unique(inside, return_index=True)
            rows[hit] = polygons[first]
        if self.edges is not None:
            flat = reproject(xy[rows < 0], crs, self.plane) * meters_per_unit(self.plane)
            rows[rows < 0] = self.edges.nearest(flat, self.reach)
        return rows


class EdgeGrid:
    """Edges filed by grid cell. Shapely's STRtree gives the same answers, but needs an object for each event."""

    def __init__(self, shapes: Array) -> None:
        left, bottom, right, top = shapely.total_bounds(shapes)
        self.origin, self.size = np.array([left, bottom]), float(np.hypot(right - left, top - bottom)) or 1.0
        count = int(shapely.get_num_coordinates(shapes).sum())
        self.cell = max(
            np.sqrt((right - left) * (top - bottom) / count),
            self.size / count,
            shapely.length(shapes).sum() / (8 * count),
        )
        self.shape = (int((right - left) / self.cell) + 1, int((top - bottom) / self.cell) + 1)
        xy, offsets, rows = paths_of(shapes)
        starts, paths = edges_of(offsets)
        edges = np.column_stack([xy[starts], xy[starts + 1]]) - np.tile(self.origin, 2)
        # Walked in steps no longer than a cell, an edge lies in the cells at the corners of its steps.
        steps = (np.abs(edges[:, 2:] - edges[:, :2]).max(axis=1) / self.cell).astype(int) + 1
        edge = np.repeat(np.arange(len(edges)), steps)
        along = np.arange(len(edge)) - np.repeat(np.cumsum(steps) - steps, steps)
        points = [
            edges[edge, :2] + (edges[edge, 2:] - edges[edge, :2]) * ((along + end) / steps[edge])[:, None]
            for end in (0, 1)
        ]
        corners = [(each / self.cell).astype(int).clip(0, np.array(self.shape) - 1) for each in points]
        filed = np.unique([(a[:, 0] * self.shape[1] + b[:, 1]) * len(edges) + edge for a in corners for b in corners])
        cells, edge = np.divmod(filed, len(edges))
        self.starts = np.searchsorted(cells, np.arange(self.shape[0] * self.shape[1] + 1))
        self.edges, self.rows = edges[edge], rows[paths[edge]]

    def nearest(self, xy: Floats, reach: float) -> Ints:
        points, found = np.ascontiguousarray(xy - self.origin), np.empty(len(xy), dtype=np.int64)
        grid = (self.cell, *self.shape, self.starts, self.edges, self.rows, float(reach), _TIE * self.size)
        run_all(
            lambda span: _nearest(points[slice(*span)], found[slice(*span)], *grid), spans(len(xy), 50_000), "Snapping"
        )
        return found


@compiled
def _nearest(
    points: Floats,
    found: Ints,
    cell: float,
    columns: int,
    rows: int,
    starts: Ints,
    edges: Floats,
    owners: Ints,
    reach: float,
    tie: float,
) -> None:
    """Search ring after ring of cells, until no farther ring can hold anything nearer."""
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        found[point], least = -1, reach
        if not np.isfinite(x + y):
            continue
        inner_x, inner_y = min(max(x, 0.0), columns * cell), min(max(y, 0.0), rows * cell)
        outside = (x - inner_x) ** 2 + (y - inner_y) ** 2
        column, row = min(int(inner_x / cell), columns - 1), min(int(inner_y / cell), rows - 1)
        for ring in range(max(columns, rows)):
            if outside + (max(ring - 1, 0) * cell) ** 2 > (least + tie) ** 2:
                break
            for across in range(max(column - ring, 0), min(column + ring, columns - 1) + 1):
                for down in range(row - ring, row + ring + 1, 1 if abs(across - column) == ring else 2 * ring):
                    if not 0 <= down < rows:
                        continue
                    for edge in range(starts[across * rows + down], starts[across * rows + down + 1]):
                        px, py = x - edges[edge, 0], y - edges[edge, 1]
                        dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
                        along = min(max((px * dx + py * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
                        distance = np.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2)
                        is_earlier = found[point] < 0 or owners[edge] < found[point]
                        if distance < least - tie or (distance <= least + tie and is_earlier):
                            found[point], least = owners[edge], min(least, distance)
