"""Every public function that gives a p-value, under its null: at most alpha, or the rate that the manual states."""

import re
from functools import cache, partial

import numpy as np
import pytest

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from tests import support
from tests.stats.disease import calibration_disease
from tests.stats.hotspots import calibration_counts
from tests.stats.surveillance import scenes

SIDE, STEPS = 30, 24
WITHOUT_P = {
    *("DataWarning", "Dataset", "Explorer", "InputError", "examples", "explore", "read_table", "weights"),
    *("cartogram", "grid", "largest_component", "rates", "read_satscan", "simulate_spread", "split_lines", "spread"),
}


def persistent(rng, shape, carried=0.9):
    y = rng.normal(size=shape)
    for step in range(1, shape[1]):
        y[:, step] = carried * y[:, step - 1] + np.sqrt(1 - carried**2) * y[:, step]
    return y


def seasonal(rng, shape):
    return rng.normal(size=shape) + 3 * np.sin(np.arange(shape[1]) * np.pi / 6)


NOISE = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "heavy-tailed": lambda rng, shape: rng.standard_cauchy(shape),
    "binary": lambda rng, shape: rng.random(shape) < 0.3,
    "sparse": lambda rng, shape: rng.poisson(0.05, shape),
    "gappy": lambda rng, shape: np.where(rng.random(shape) < 0.1, np.nan, rng.normal(size=shape)),
    "persistent": persistent,
    "seasonal": seasonal,
}
LOCAL = {
    "local_moran": stw.local_moran,
    "local_moran: bivariate": lambda y, w, **more: stw.local_moran(y, w, lag_of=y[:, ::-1], **more),
    "local_moran: space-time": partial(stw.local_moran, window=3),
    "local_moran: independent": partial(stw.local_moran, window=3, null="independent", own_past=True),
    "local_moran: decay": partial(stw.local_moran, window=3, decay=0.5),
    "local_moran: median": partial(stw.local_moran, median=True),
    "local_g: Gi": partial(stw.local_g, star=False),
    "local_g": stw.local_g,
    "local_g: unconditional": partial(stw.local_g, conditional=False),
    "local_geary": stw.local_geary,
    "local_geary: multivariate": lambda y, w, **more: stw.local_geary([y, y[:, ::-1]], w, **more),
}


@cache
def weights(side, kind="queen"):
    cells = support.grid(side)
    return stw.weights.queen(cells) if kind == "queen" else stw.weights.kernel(cells, 2.1)


def local(test, noise, kind, rng):
    return np.asarray(test(noise(rng, (SIDE**2, STEPS)), weights(SIDE, kind), permutations=4999).p)


def whole(test, noise, rng):
    """Each step is a map of its own, and persistence only ties them together."""
    return test(noise(rng, (64, 300)), weights(8), permutations=1999).p


def trend(noise, rng, steps=12, **options):
    return stw.mann_kendall(noise(rng, (20_000, steps)), **options).p.to_numpy()


def rate(test, rng, side=SIDE, steps=STEPS):
    people = rng.lognormal(9, 1, side**2)
    return test(rng.poisson(np.outer(people, [1e-3] * steps)), weights(side), population=people, permutations=1999).p


def any_episode(noise, null, rng):
    """The least p of each map."""
    maps = (stw.episodes(noise(rng, (100, 4)), weights(10), 0.05, null, permutations=39, seed=at) for at in range(150))
    return [min(each.candidates.p, default=1) for each in maps]


def smooth_pair(rng):
    """Two unrelated fields, each with a Moran's I of 0.42."""
    spread = weights(12).sparse.toarray() + np.eye(144)
    x, y = (spread @ rng.normal(size=(144, 600)) + 1.6 * rng.normal(size=(144, 600)) for _ in "xy")
    return stw.moran(x, weights(12), lag_of=y, permutations=199).p


def exact(test, noise, rng):
    """Only a "yes" has a p."""
    return np.asarray(test(NOISE[noise](rng, (SIDE**2, 4 * STEPS)), weights(SIDE)).p)


EXACT = {
    "local_join_count": (stw.local_join_count, ["binary"]),
    "local_join_count: bivariate": (lambda x, w: stw.local_join_count(x, w, x[:, ::-1] & ~x), ["binary"]),
    "local_join_count: co-location": (lambda x, w: stw.local_join_count([x, x[:, ::-1]], w), ["binary"]),
    "quantile_lisa": (stw.quantile_lisa, ["heavy-tailed", "gappy", "persistent"]),
}


def by_lag(noise, rng):
    return stw.correlogram(noise(rng, (64, 200)), support.grid(8), 3, permutations=1999).table["p"].unstack().T


def moves(noise, rng):
    return [stw.lisa_markov(noise(rng, (49, 20)), weights(7), permutations=39, seed=at).p for at in range(300)]


def high_and_low_years(rng, shape):
    return rng.normal(size=shape) + rng.normal(size=(shape[0], shape[1] // 12)).repeat(12, axis=1)


def seasonal_trend(noise, cycles, rng):
    return stw.mann_kendall(noise(rng, (2000, 12 * cycles)), period=12).p.to_numpy()


def alarm_today(scene, rng):
    """The least p at the last of 29 days, or 1 if it is over 0.05."""
    maps = (scenes.simulate(rng, scene, 6, 29) for _ in range(150))
    tables = (stw.alarms(each, weights(6), start=each.columns[-1], recurrence=20).table for each in maps)
    return [1 / max(each["recurrence"], default=1) for each in tables]


def near_repeats(addresses, rng):
    """Clustered places, and whole days that rise in number, with no tie between the two."""

    def p(seed):
        places = rng.normal(size=(addresses, 2)) * rng.choice([50, 1000], (addresses, 1)) + 5e5
        events = support.points(places[rng.integers(addresses, size=150)], day=(200 * rng.power(2, 150)).round())
        return stw.knox(events, "day", [0, 100, 400], [0, 7, 30], permutations=1999, seed=seed).table["p"]

    return np.transpose([p(seed) for seed in range(150)])


CASES = {
    "knox, many repeats": partial(near_repeats, 60),
    "knox, few repeats": partial(near_repeats, 5000),
    **{f"{name}, {noise}": partial(exact, test, noise) for name, (test, noises) in EXACT.items() for noise in noises},
    **{f"correlogram, {name}": partial(by_lag, NOISE[name]) for name in ("normal", "sparse", "gappy")},
    **{
        f"{name}, {noise}, {kind}": partial(local, test, NOISE[noise], kind)
        for name, test in LOCAL.items()
        for noise in NOISE
        for kind in (["queen", "kernel"] if noise in ("normal", "sparse") else ["queen"])
        if (name, noise) != ("local_moran: independent", "persistent")
    },
    **{
        f"emerging_hotspots, {name}": partial(local, stw.emerging_hotspots, each, "queen")
        for name, each in NOISE.items()
    },
    **{
        f"{test.__name__}, {name}": partial(whole, test, NOISE[name])
        for test in (stw.moran, stw.geary)
        for name in list(NOISE)[:5]
    },
    **{f"mann_kendall, {name}": partial(trend, NOISE[name]) for name in list(NOISE)[:5]},
    **{
        f"mann_kendall: seasonal, {steps} steps": partial(trend, seasonal, steps=steps, period=12)
        for steps in (36, 120)
    },
    **{
        f"{test.__name__}: rates": partial(rate, test) for test in (stw.local_moran, stw.local_g, stw.emerging_hotspots)
    },
    **{
        f"mann_kendall: {name}, {cycles} years": partial(seasonal_trend, noise, cycles)
        for name, noise in {"carried over": partial(persistent, carried=0.6), "by year": high_and_low_years}.items()
        for cycles in range(2, 11)
    },
    **{f"lisa_markov, {name}": partial(moves, NOISE[name]) for name in ("normal", "sparse", "gappy", "persistent")},
    "moran: rates": partial(rate, stw.moran, side=8, steps=300),
    **{
        f"episodes: {null}, {name}": partial(any_episode, NOISE[name], null)
        for null, names in {"trajectory": ("persistent", "gappy"), "independent": ("gappy", "sparse")}.items()
        for name in names
    },
    **{f"alarms, {scene}": partial(alarm_today, scene) for scene in list(scenes.SCENES)[::3]},
    **calibration_disease.CASES,
}
# With the rate at 0.05, and the page that states it.
LIBERAL = {
    "local_moran: independent": (
        partial(local, partial(stw.local_moran, window=3, null="independent"), persistent, "queen"),
        0.22,
        "time",
    ),
    "moran: bivariate": (smooth_pair, 0.35, "statistics"),
    "mann_kendall: persistent": (partial(trend, partial(persistent, carried=0.6), steps=52), 0.19, "statistics"),
    "mann_kendall: quarters": (partial(trend, partial(persistent, carried=0.6), steps=40, period=4), 0.1, "statistics"),
    "mann_kendall: seasons without a period": (partial(trend, seasonal), 0.75, "statistics"),
    "local_g: normal approximation": (
        lambda rng: stw.local_g(NOISE["sparse"](rng, (900, 99)), weights(SIDE), permutations=0).p,
        0.06,
        "statistics",
    ),
    **{name: (*case, "scan") for name, case in calibration_disease.LIBERAL.items()},
}


def flagged(simulate, alpha):
    """The share of p-values at most alpha, and its standard error. The units of one map vary together."""
    with collecting_warnings():
        p = np.asarray(simulate(np.random.default_rng(7)), dtype=float)
    count = np.isfinite(p).sum()
    shares = [(p <= each).sum() / count for each in alpha]
    errors = [np.sqrt(each * (1 - each) / count) for each in alpha]
    if p.ndim == 2:
        by_map = [(p <= each).sum(axis=0) / np.isfinite(p).sum(axis=0).clip(1) for each in alpha]
        errors = [max(error, each.std(ddof=1) / np.sqrt(len(each))) for error, each in zip(errors, by_map, strict=True)]
    return shares, errors


def test_no_public_function_is_left_out():
    assert {re.match(r"\w+", name)[0] for name in (*CASES, *LIBERAL)} == set(stw.__all__) - WITHOUT_P
    for name in WITHOUT_P:
        assert not {"permutations", "alpha"} & set(getattr(getattr(stw, name), "__annotations__", {}))


@pytest.mark.parametrize("name", CASES)
def test_noise_is_flagged_at_most_alpha(name):
    shares, errors = flagged(CASES[name], (0.05, 0.001))
    # Persistent maps repeat one another, so there are fewer independent ones than steps.
    assert shares[0] <= 0.05 + (6 if "persistent" in name and "episodes" not in name else 3) * errors[0]
    # All units share their draws, so one draw more or less in a far tail moves them together.
    assert shares[1] <= 0.001 + 4 * errors[1] + 0.0005
    if ", normal" in name:
        assert shares[0] > 0.03


@pytest.mark.parametrize("baseline", calibration_counts.BASELINES)
def test_counts_give_any_episode_in_at_most_7_percent_of_maps(baseline):
    """Not 5%, for the dispersion is fitted. Each kind of noise, and then all together, which is the sharper test."""
    by_noise = {noise: calibration_counts.any_episode(baseline, noise) for noise in calibration_counts.NOISE}
    for noise, p in (by_noise | {"all": np.concatenate(list(by_noise.values()))}).items():
        ((share,), (error,)) = flagged(lambda _, p=p: p, [0.05])
        assert share <= 0.07 + 3 * error, noise
    assert share > 0.01


@pytest.mark.parametrize("name", LIBERAL)
def test_a_liberal_test_errs_as_often_as_the_manual_says(name):
    simulate, stated, page = LIBERAL[name]
    ((share,), (error,)) = flagged(simulate, [0.05])
    assert share == pytest.approx(stated, abs=max(0.02, 5 * error))
    assert f"{stated:.0%}" in (support.ROOT / f"docs/{page}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["queen", "kernel"])
@pytest.mark.parametrize("name", LOCAL)
def test_a_planted_cluster_is_found(kind, name):
    rng = np.random.default_rng(8)
    y = rng.normal(size=(SIDE, SIDE, 4))
    y[10:17, 10:17] = 4 + y[10:17, 10:17] / 3
    cluster = LOCAL[name](y.reshape(-1, 4), weights(SIDE, kind), permutations=999).cluster.reshape(y.shape)
    assert set(cluster[12:15, 12:15].ravel()) in ({"High-High"}, {"Hot spot"}, {"Positive"})
