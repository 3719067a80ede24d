"""Episodes of counts on simulated maps: their power and outlines beside Kulldorff's scan, and their false alarms."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, get_args

import geopandas as gpd
import numpy as np

import stwidgets as stw
from benchmarks.timing import Row, simulation, verdict
from stwidgets.base.arrays import Floats, Mask
from stwidgets.stats.nulls.baselines import Baseline
from tests import support

SIDE, STEPS = 16, 12
OUTBREAKS, NULL_MAPS = 200, 1000  # Of each kind.
ALPHA, DRAWS = 0.05, 199


class Outcome(NamedTuple):
    is_found: bool
    overlap: float  # Of the strongest finding with the truth: their intersection over their union.


def _overlap(found: Mask, truth: Mask) -> float:
    return float((found & truth).sum() / (found | truth).sum())


def _episodes(cases: Floats, truth: Mask, people: Floats, w: Any, **options: Any) -> Outcome:
    found = stw.episodes(cases, w, population=people, alpha=ALPHA, permutations=DRAWS, **options)
    return Outcome(len(found.table) > 0, _overlap(np.asarray(found.labels) == 1, truth))


def _scan(cases: Floats, truth: Mask, people: Floats, places: gpd.GeoSeries, **options: Any) -> Outcome:
    cluster = stw.scan(cases, people, places, permutations=DRAWS, **options).clusters.iloc[0]
    found = np.zeros(truth.shape, dtype=bool)
    if truth.ndim == 1:
        found[cluster["ids"]] = True
    else:
        found[cluster["ids"], cluster["start"] : cluster["end"] + 1] = True
    return Outcome(cluster["p"] <= ALPHA, _overlap(found, truth))


def _power(outcomes: list[Outcome]) -> float:
    return float(np.mean([each.is_found for each in outcomes]))


def _power_row(work: str, ours: list[Outcome], scans: list[Outcome]) -> Row:
    own, other = _power(ours), _power(scans)
    goal = verdict("within 0.05", own >= other - 0.05)
    return work, f"{own:.2f}", f"scan: {other:.2f}", f"{own - other:+.3f}", goal


def _overlap_row(ours: list[Outcome], scans: list[Outcome], is_round: bool) -> Row:
    own, other = (np.mean([each.overlap for each in side if each.is_found]) for side in (ours, scans))
    goal = verdict("within 0.08", own >= other - 0.08) if is_round else verdict("better", own > other)
    return "The same: overlap", f"{own:.2f}", f"scan: {other:.2f}", f"{own - other:+.3f}", goal


@simulation
def northeast() -> Iterator[Row]:
    counties = gpd.read_parquet(support.real("northeast/counties.parquet"))
    maps, people = np.load(support.real("northeast/outbreaks.npz")), counties["population"].to_numpy(float)
    w = stw.weights.read(support.real("northeast/neighbors.gal"), counties["id"])
    places = gpd.GeoSeries.from_xy(counties["easting"], counties["northing"])
    names = [name for name in maps if not name.endswith("_truth")]
    groups = {
        "circles": [name for name in names if name.startswith(("rural", "mixed", "urban"))],
        "winding": [name for name in names if len(name) == 1],
        "irregular": [name for name in names if name.startswith("i") and len(name) > 1],
    }
    for group, kinds in groups.items():
        truths = {kind: np.isin(counties.index, maps[f"{kind}_truth"]) for kind in kinds}
        planted = [(cases, truths[kind]) for kind in kinds for cases in maps[kind]]
        ours = [_episodes(*each, people, w, seed=seed) for seed, each in enumerate(planted)]
        as_poisson = [_episodes(*each, people, w, seed=seed, dispersion=0) for seed, each in enumerate(planted)]
        scans = [_scan(*each, people, places, seed=seed) for seed, each in enumerate(planted)]
        yield _power_row(f"Northeast, {group}: power", ours, scans)
        yield _power_row("The same, as Poisson like the scan", as_poisson, scans)
        yield _overlap_row(ours, scans, group == "circles")


def _people(rng: np.random.Generator) -> Floats:
    """Populations that fall a hundredfold from one corner of the grid to the other, with a mean of 1."""
    x, y = np.divmod(np.arange(SIDE * SIDE), SIDE)
    people = 0.01 ** ((x + y) / (2 * SIDE - 2)) * rng.lognormal(0, 0.3, SIDE * SIDE)
    return people / people.mean()


def _shape(name: str, rng: np.random.Generator) -> Mask:
    """`[unit, step]`: an outbreak at a random place and time."""
    x, y = (each[:, None] for each in np.divmod(np.arange(SIDE * SIDE), SIDE))
    (east, north), since = rng.integers(4, SIDE - 4, 2), np.arange(STEPS) - rng.integers(1, STEPS - 6)
    if name == "one cell":
        return (x == east) & (y == north) & (since == 0)
    if name == "patch":
        return (np.hypot(x - east, y - north) <= 2.3) & (since >= 0) & (since < 3)
    if name == "valley":
        bed = np.round(north + 2.5 * np.sin(x / 2 + rng.uniform(0, 2 * np.pi)))
        return (y >= bed) & (y <= bed + 1) & (abs(x - east) <= 6) & (since >= 0) & (since < 4)
    return (np.hypot(x - (3 + 1.5 * since), y - north) <= 1.5) & (since >= 0) & (since < 6)


def _planted(name: str) -> Iterable[tuple[Floats, Mask, Floats]]:
    """Two cases a cell. Each outbreak is as many standard deviations high, wherever it lies."""
    rng = np.random.default_rng(0)
    people = _people(rng)
    usual = np.repeat(2 * people[:, None], STEPS, axis=1)
    for _ in range(OUTBREAKS):
        truth = _shape(name, rng)
        strength = 7 if name == "patch" else 10
        yield rng.poisson(usual * (1 + truth * strength / np.sqrt(usual[truth].sum()))), truth, 10_000 * people


@simulation
def planted() -> Iterator[Row]:
    layer = support.grid(SIDE)
    w = stw.weights.queen(layer)
    for name in ("one cell", "patch", "valley", "moving"):
        maps = list(_planted(name))
        ours = [_episodes(*each, w, seed=seed) for seed, each in enumerate(maps)]
        scans = [_scan(*each, layer.geometry, adjust_time=True, seed=seed) for seed, each in enumerate(maps)]
        yield _power_row(f"Planted in {STEPS} steps, {name}: power", ours, scans)
        yield _overlap_row(ours, scans, name in ("one cell", "patch"))


Noise = Callable[[np.random.Generator, tuple[int, ...]], Floats | float]


def _gamma(deviation: float) -> Noise:
    return lambda rng, shape: rng.gamma(deviation**-2, deviation**2, shape) if deviation else 1.0


def _lognormal(deviation: float) -> Noise:
    variance = np.log1p(deviation**2)
    return lambda rng, shape: rng.lognormal(-variance / 2, np.sqrt(variance), shape)


def _false_alarms(
    w: Any, baseline: Baseline, mean: float, noise: Noise, seasons: float = 0, steps: int = STEPS
) -> float:
    alarms = 0
    for seed in range(NULL_MAPS):
        rng = np.random.default_rng([seed, steps])
        people = _people(rng)
        usual = mean * people[:, None] * (1 + seasons * np.sin(2 * np.pi * np.arange(steps) / 12))
        cases = rng.poisson(usual * noise(rng, usual.shape))
        # Under "all" a season is a finding, unless the expected cases have it.
        exposure = {"expected": usual} if baseline == "all" else {"population": people}
        alarms += len(stw.episodes(cases, w, baseline=baseline, permutations=99, seed=seed, **exposure).table) > 0
    return alarms / NULL_MAPS


@simulation
def false_alarms() -> Iterator[Row]:
    w = stw.weights.queen(support.grid(SIDE))
    scenes: dict[str, tuple[float, Noise, float]] = {
        "rare cases": (0.05, _gamma(0), 0),
        "seasons": (5, _gamma(0), 0.8),
        **{f"risks vary by {each:.0%}": (5, _gamma(each), 0.5) for each in (0.15, 0.3, 0.6)},
        "rare cases, risks vary by 60%": (0.2, _gamma(0.6), 0),
        **{f"lognormal risks vary by {each:.0%}": (5, _lognormal(each), 0.5) for each in (0.3, 0.6)},
    }
    by_scene = []
    for name, scene in scenes.items():
        by_scene.append([_false_alarms(w, baseline, *scene) for baseline in get_args(Baseline)])
        yield _alarm_row(f"Any episode: {name}", by_scene[-1])
    yield _alarm_row("Any episode: all of these", np.mean(by_scene, axis=0).tolist())
    shares = [_false_alarms(w, "step", 2.5, _gamma(each), steps=1) for each in (0.15, 0.3, 0.6)]
    yield _alarm_row("Any episode: one step, risks vary by 15, 30 and 60%", shares)


def _alarm_row(work: str, shares: list[float]) -> Row:
    return work, ", ".join(f"{each:.1%}" for each in shares), "", "", verdict("at most 7%", max(shares) <= 0.07)
