"""One round of the flow: paint the density on a grid, and move the grid's nodes until it is even."""

import numpy as np
from scipy import fft

from stwidgets.base.arrays import Floats
from stwidgets.base.compiled import compiled, vectorized
from stwidgets.base.work import run_all, spans, thread_count


@compiled
def paint(starts: Floats, ends: Floats, values: Floats, columns: int, rows: int) -> Floats:
    """`[layer, column, row]`: each value times the exact share of each cell that its polygon covers.

    The edges are in cells, with the interior on their left. Each adds its effect on the cells above it as
    a difference, and one running sum fills the polygons, however small they are.
    """
    grid = np.zeros((values.shape[1], columns, rows + 1))
    for edge in range(len(starts)):
        x, y = starts[edge, 0], starts[edge, 1]
        dx, dy = ends[edge, 0] - x, ends[edge, 1] - y
        done = 0.0
        while done < 1 and dx != 0:
            until = 1.0
            for start, change in ((x, dx), (y, dy)):
                if change != 0:
                    line = np.floor(start + done * change + np.sign(change) * 1e-9) + (change > 0)
                    until = min(until, (line - start) / change)
            column, height = int(x + (done + until) / 2 * dx), y + (done + until) / 2 * dy
            for layer in range(values.shape[1]):
                amount = values[edge, layer] * (until - done) * dx
                grid[layer, column, int(height)] += amount * (1 - height % 1)
                grid[layer, column, int(height) + 1] += amount * (height % 1)
            done = until
    for layer in range(len(grid)):
        for column in range(columns):
            for row in range(1, rows):
                grid[layer, column, row] += grid[layer, column, row - 1]
    return grid[:, :, :rows]


def equalizing_shifts(density: Floats) -> Floats:
    """Where the flow takes each node, in cells, as the density falls linearly to its mean."""
    density = (density / density.mean()).astype(np.float32)
    waves = [2 - 2 * np.cos(np.pi * np.arange(size) / size) for size in density.shape]
    laplacian = np.add.outer(*waves).astype(np.float32)
    laplacian[0, 0] = np.inf
    threads = thread_count()
    potential = fft.idctn(fft.dctn(density, workers=threads) / laplacian, workers=threads)
    potential, density = np.pad(potential, 1, "edge"), np.pad(density, 1, "edge")
    across, up = -np.diff(potential, axis=0), -np.diff(potential, axis=1)
    at_nodes = (density[1:, 1:] + density[1:, :-1] + density[:-1, 1:] + density[:-1, :-1]) / 4
    field = np.stack([(across[:, 1:] + across[:, :-1]) / 2, (up[1:] + up[:-1]) / 2, at_nodes], axis=-1)
    shifts = np.empty((*at_nodes.shape, 2), dtype=np.float32)
    run_all(lambda span: _follow(field, shifts, *span), spans(len(shifts), 100_000 // shifts.shape[1]), "Flow")
    return shifts


@vectorized
def _velocity(field: Floats, x: float, y: float, time: float) -> tuple[float, float]:
    x, y = min(max(x, 0.0), field.shape[0] - 1.000001), min(max(y, 0.0), field.shape[1] - 1.000001)
    column, row = np.uint32(x), np.uint32(y)
    u, v = x - column, y - row
    flux_x = flux_y = density = 0.0
    for right in range(2):
        for above in range(2):
            weight = (u if right else 1 - u) * (v if above else 1 - v)
            at = np.uint32(column + right), np.uint32(row + above)
            flux_x += weight * field[at[0], at[1], 0]
            flux_y += weight * field[at[0], at[1], 1]
            density += weight * field[at[0], at[1], 2]
    density += time * (1 - density)
    return flux_x / density, flux_y / density


@vectorized
def _follow(field: Floats, shifts: Floats, first: int, last: int) -> None:
    """The midpoint rule, a column of nodes at a time, in as many steps as its fastest needs."""
    rows = field.shape[1]
    xs, ys = np.empty(rows), np.empty(rows)
    for column in range(first, last):
        fastest = 0.0
        for row in range(rows):
            xs[row], ys[row] = column, row
            fastest = max(fastest, (abs(field[column, row, 0]) + abs(field[column, row, 1])) / field[column, row, 2])
        steps = 1 + int(fastest)
        for step in range(steps):
            for row in range(rows):
                vx, vy = _velocity(field, xs[row], ys[row], step / steps)
                vx, vy = _velocity(field, xs[row] + vx / steps / 2, ys[row] + vy / steps / 2, (step + 0.5) / steps)
                xs[row] += vx / steps
                ys[row] += vy / steps
        for row in range(rows):
            shifts[column, row, 0] = xs[row] - column if 0 < column < len(field) - 1 else 0
            shifts[column, row, 1] = ys[row] - row if 0 < row < rows - 1 else 0
