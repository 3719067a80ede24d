"""Kernel density and Knox's test."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
from pointpats import Knox
from sklearn.neighbors import KernelDensity

import stwidgets as stw
from benchmarks.timing import Row, benchmark, faster, in_new_process, race, seconds, under
from tests import support

_A_MILLION = """
import resource, numpy as np, pandas as pd, stwidgets as stw
rng = np.random.default_rng(0)
events = pd.DataFrame(rng.normal(5e5, 8000, (1_000_000, 2)), columns=["x", "y"])
events["day"] = rng.integers(0, 3650, 1_000_000)
stw.knox(events, "day", [100, 200, 400], [7, 14, 21], x="x", y="y", crs=32615, permutations=127)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""


@benchmark
def plane() -> Iterator[Row]:
    """Ours starts from the events as shapes, and also counts them and corrects for the edge.

    The kernel is the one on which the peer is quickest, for it can skip all that is out of reach.
    """
    rng = np.random.default_rng(0)
    towns = rng.uniform(3000, 17_000, (12, 2))
    xy = (towns[rng.integers(12, size=100_000)] + rng.normal(0, 1200, (100_000, 2))).clip(1, 19_999) + 5e5
    events = support.points(xy, 32615)
    cells = stw.grid(events, 100, "square", within=(5e5, 5e5, 520_000, 520_000))
    centers = cells.geometry.centroid.get_coordinates().to_numpy()
    ours, theirs = race(
        lambda _: cells.with_density(events, 1000, kernel="epanechnikov"),
        lambda _: KernelDensity(bandwidth=1000, kernel="epanechnikov").fit(xy).score_samples(centers),
    )
    yield faster("Density of 100,000 simulated events in 40,000 cells", ours, "scikit-learn", theirs, 20)


@benchmark
def streets() -> Iterator[Row]:
    data = stw.Dataset(support.real("valencia/streets.parquet"))
    crimes = gpd.read_parquet(support.real("valencia/crimes.parquet"))
    yield under("Density on Valencia's streets at 300 m", seconds(lambda _: data.with_density(crimes, 300)), 1, "s")


@benchmark
def near_repeats() -> Iterator[Row]:
    rows = pd.read_csv(support.real("chicago_near_repeat/chicago_be.csv"), parse_dates=["date"]).dropna()
    events = gpd.GeoDataFrame(rows, geometry=gpd.points_from_xy(rows["X"], rows["Y"]), crs=26971)
    xy, days = rows[["X", "Y"]].to_numpy(), (rows["date"] - rows["date"].min()).dt.days.to_numpy()[:, None]
    ours, theirs = race(
        lambda seed: stw.knox(events, "date", 200, 7, seed=seed),
        lambda _: Knox(xy, days, 200, 7, permutations=999),
        turns=2,
    )
    yield faster("Knox's test of Chicago's 11,701 burglaries, 999 permutations", ours, "pointpats", theirs, 20)
    yield under(
        "A table of 3 by 3 for a million simulated events: peak memory", float(in_new_process(_A_MILLION)), 2000, "MB"
    )
