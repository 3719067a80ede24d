"""The search for episodes: against SciPy, and as the cells and the shuffles grow."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import stwidgets as stw
from benchmarks.timing import Row, benchmark, faster, grows, race, verdict
from stwidgets.stats.hotspots.episodes import search_of
from stwidgets.stats.hotspots.value_search import ValueSearch
from tests import support
from tests.stats.hotspots import plain_episodes

SHUFFLES, STEPS, UNITS = 999, 50, 100_000


def _noise(units: int) -> tuple[Any, Any]:
    return np.random.default_rng(0).normal(size=(units, STEPS)), stw.weights.queen(support.grid(100, units // 100))


def _peak(work: Callable[[], Any]) -> float:
    """In MB."""
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return most


@benchmark
def counties() -> Iterator[Row]:
    data = support.covid()
    rates = data["cases"].div(data["population"], axis=0)
    search = search_of(stw.episodes(rates, data.weights, permutations=19))
    assert isinstance(search, ValueSearch)

    def with_scipy(seed: int) -> list[float]:
        plain, rng = plain_episodes.like(search), np.random.default_rng(seed)
        values = np.ascontiguousarray(search.test.values.T)
        return [plain.greatest_mass(values[rng.permutation(len(values))]) for _ in range(SHUFFLES)]

    ours, theirs = race(lambda seed: stw.episodes(rates, data.weights, permutations=SHUFFLES, seed=seed), with_scipy)
    yield faster(f"Episodes of the counties, {SHUFFLES} shuffles", ours, "plain SciPy", theirs, 5)


@benchmark
def counts_of_counties() -> Iterator[Row]:
    data = support.covid()

    def search(model: Any) -> Callable[[int], Any]:
        options = {"population": data["population"], "permutations": SHUFFLES, "model": model}
        return lambda seed: stw.episodes(data["cases"], data.weights, seed=seed, **options)

    counts, values = race(search("counts"), search("values"))
    yield grows(f"Episodes of the counties' cases, {SHUFFLES} draws", counts, "the test of values", values, 10)


@benchmark
def counts_of_cells() -> Iterator[Row]:
    def search(units: int) -> Callable[[int], Any]:
        rng, w = np.random.default_rng(0), stw.weights.queen(support.grid(100, units // 100))
        people = rng.lognormal(8, 1, units)
        cases = rng.poisson(people[:, None] * rng.gamma(10, 1e-4, (units, STEPS)))
        return lambda seed: stw.episodes(cases, w, population=people, permutations=99, seed=seed)

    searches = search(UNITS), search(UNITS // 10)
    large, small = race(*searches, turns=2, seconds_a_side=60)
    work = f"Simulated counts of {UNITS:,} units by {STEPS} steps, 99 draws"
    yield grows(work, large, f"{UNITS // 10:,} units", small, 12)
    large, small = (_peak(partial(each, 0)) for each in searches)
    ratio, goal = f"{large / small:.1f} times the memory", verdict("at most 12", large <= 12 * small)
    yield "The same: memory", f"{large:,.0f} MB", f"{UNITS // 10:,} units: {small:,.0f} MB", ratio, goal


@benchmark
def cells() -> Iterator[Row]:
    def search(units: int) -> Callable[[int], Any]:
        y, w = _noise(units)
        return lambda seed: stw.episodes(y, w, permutations=SHUFFLES, seed=seed)

    large, small = race(search(UNITS), search(UNITS // 10), turns=2, seconds_a_side=60)
    yield grows(f"Episodes of {UNITS:,} simulated units by {STEPS} steps", large, f"{UNITS // 10:,} units", small, 12)


@benchmark
def memory() -> Iterator[Row]:
    y, w = _noise(UNITS // 10)

    stw.episodes(y, w, permutations=19)  # So that compiling is not measured.
    few, many = (_peak(partial(stw.episodes, y, w, permutations=each)) for each in (SHUFFLES, 10 * SHUFFLES))
    yield (
        f"Episodes of {len(y):,} simulated units: memory with {10 * SHUFFLES:,} shuffles",
        f"{many:.0f} MB",
        f"{SHUFFLES} shuffles: {few:.0f} MB",
        f"{many / few:.2f} times the memory",
        verdict("at most 1.1", many <= 1.1 * few),
    )
