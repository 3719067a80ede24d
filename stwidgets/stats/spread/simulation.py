"""A simulated outbreak, each step of which arises in discs around the events of the last."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from stwidgets.base import checks, limits
from stwidgets.base.arrays import Floats
from stwidgets.stats.spread.areas import Discs, Scale, magnifications

_WAY_OUT = "Lower intensity, scale or steps."


def simulate_spread(intensity: float = 4, steps: int = 4, scale: Scale = 5, seed: int = 0) -> gpd.GeoDataFrame:
    """Simulate the spread of Lorio, Diawara and Waller (2018) in the unit square.

    Parameters
    ----------
    intensity : float
        Step t is a Poisson process of t times this intensity, on the magnified discs of step t - 1.
    steps : int
    scale : float or function
        The factor by which radii are magnified, compounding; or a function that gives it for steps 2, 3, ...
    seed : int

    Returns
    -------
    GeoDataFrame
        Events in the coordinates of the unit square, with their `step` and the row of their `parent`.

    Examples
    --------
    >>> stw.simulate_spread().step.unique().tolist()
    [1, 2, 3, 4]
    """
    intensity, rng = checks.positive("intensity", intensity), np.random.default_rng(checks.whole("seed", seed, 0))
    magnified = magnifications(scale, checks.whole("steps", steps, 1, limits.SPREAD_STEPS.most))
    limits.SIMULATED_EVENTS.check(_expected_events(intensity, magnified), _WAY_OUT)
    xy = rng.random((rng.poisson(intensity), 2))
    places, parents = [xy], [np.full(len(xy), -1)]
    discs = Discs.between(np.arange(len(xy)), xy, np.zeros(len(xy), dtype=int), np.minimum(xy, 1 - xy).min(axis=1))
    for step in range(2, steps + 1):
        done, expected = sum(map(len, places)), intensity * step * discs.sizes() * magnified[step - 1] ** 2
        limits.SIMULATED_EVENTS.check(done + expected.sum(), _WAY_OUT)
        homes = np.repeat(np.arange(len(expected)), rng.poisson(expected))
        radius, angle = discs.radii[homes] * np.sqrt(rng.random(len(homes))), 2 * np.pi * rng.random(len(homes))
        xy = discs.centers[homes] + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        places.append(xy)
        parents.append(discs.owners[homes])
        discs = discs.around(done + np.arange(len(xy)), xy, homes)
    parent = pd.Series(np.concatenate(parents), dtype="Int64")
    columns = {"step": np.repeat(np.arange(1, steps + 1), list(map(len, places))), "parent": parent.mask(parent < 0)}
    events = gpd.GeoDataFrame(columns, geometry=shapely.points(np.concatenate(places)))
    events.attrs["window"] = shapely.box(0, 0, 1, 1).wkt
    return events


def _expected_events(intensity: float, magnified: Floats) -> float:
    """Roughly: many discs cover a quarter of their area, less by the edge, and a lone one a sixth on average."""
    total, area, holders = 0.0, 1.0, 1.0
    for step, factor in enumerate(magnified, 1):
        events = intensity * step * area * factor**2
        total += events
        area *= min(0.2, events / holders / 6)
        holders = max(events, 1e-300)
    return total
