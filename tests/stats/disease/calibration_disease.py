"""P-values of the scan and the rate test, simulated under their null hypotheses.

A scan gives one p a map, and is slow to set up. So each case scans once, and then holds many maps, drawn here and
not by the scan's own simulation, against that reference. They share the totals on which the scan is conditioned.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.base.places import Places
from stwidgets.stats.disease.scan_model import model_of, read_cases
from stwidgets.stats.disease.scanning import Search
from stwidgets.stats.disease.windows import Circles
from tests import support

Case = Callable[[np.random.Generator], np.ndarray]

UNITS, STEPS, MAPS, PERMUTATIONS = 25, 6, 4000, 19_999
SEASON = 1 + 0.6 * np.sin(np.arange(STEPS) * 2 * np.pi / STEPS)
SIGNS = {"high": [1.0], "low": [-1.0], "both": [1.0, -1.0]}


def people_of(rng, units, steps, noise):
    people = np.tile(np.ceil(rng.lognormal(6, 0.7, (units, 1))), steps)
    if noise == "gappy":
        people[rng.random(people.shape) < 0.15] = 0
        people[0] = 0
    return people


def tally(cells, size):
    """Counts for each row of cell numbers."""
    return np.array([np.bincount(row, minlength=size) for row in cells])


def maps_of(rng, model, people, risk, total):
    """[map, unit, step], drawn case by case."""
    chances = people * risk / (people * risk).sum()
    if model == "bernoulli":
        homes = np.repeat(np.arange(people.size), people.ravel().astype(int))
        cells = [rng.choice(homes, total, replace=False) for _ in range(MAPS)]
    elif model == "permutation":
        units, steps = np.divmod(rng.choice(people.size, total, p=chances.ravel()), STEPS)
        cells = units * STEPS + rng.permuted(np.tile(steps, (MAPS, 1)), axis=1)
    elif model == "adjust_time":
        totals = rng.multinomial(total, chances.sum(axis=0))
        within = (chances / chances.sum(axis=0)).T
        cells = np.hstack([rng.choice(UNITS, (MAPS, totals[at]), p=within[at]) * STEPS + at for at in range(STEPS)])
    else:
        cells = rng.choice(people.size, (MAPS, total), p=chances.ravel())
    return tally(cells, people.size).reshape(MAPS, *people.shape)


def overdispersed(rng, people, total):
    """Each unit's risk at each step has a standard deviation of 20%."""
    chances = people.ravel() * rng.gamma(25, 1 / 25, (MAPS, people.size))
    return rng.multinomial(total, chances / chances.sum(axis=1, keepdims=True)).reshape(MAPS, *people.shape)


def p_of_maps(rng, maps, **options):
    layer = support.grid(5)
    with collecting_warnings():
        result = stw.scan(maps[0], g=layer, permutations=PERMUTATIONS, seed=int(rng.integers(1 << 30)), **options)
    settings, counts = result.settings, read_cases(maps[0], layer.index)
    given = (options.get("population"), options.get("expected"), options.get("model", "poisson"))
    model = model_of(counts, *given, options.get("adjust_time", False))
    circles = Circles(Places.of(layer.geometry[model.kept]), model.sizes, settings["max_share"], settings["max_radius"])
    longest = max(1, int(settings["max_duration"] * maps.shape[2]))
    search = Search(circles, maps.shape[2], longest, settings["prospective"], np.array(SIGNS[settings["direction"]]))
    ratios = search.greatest(maps[:, model.kept], model.null.observed)
    reference = np.sort(result.reference())
    p = (1 + PERMUTATIONS - np.searchsorted(reference, ratios - 1e-9 * np.maximum(ratios, 1))) / (1 + PERMUTATIONS)
    assert p[0] == (result.clusters.p[0] if len(result.clusters) else 1)
    return p


def scanned(rng, model, noise, steps=STEPS, **options):
    people = people_of(rng, UNITS, steps, noise)
    risk = SEASON if noise == "seasonal" else 1
    total = 20 if noise == "sparse" else 600
    maps = maps_of(rng, model, people, risk, total)
    given = {
        "poisson": {"population": people},
        "expected": {"expected": people * risk / 100},
        "adjust_time": {"population": people, "adjust_time": True},
        "bernoulli": {"population": people, "model": "bernoulli"},
        "permutation": {},
    }[model]
    return p_of_maps(rng, maps, **given, **options)


def rate_tested(rng, noise, regions=False, kind="a_priori"):
    districts = 2000 if kind == "scan" or regions else 20_000
    people = people_of(rng, districts, 1, noise)[:, 0]
    test = stw.RateTest(rng.poisson(people * (0.0003 if noise == "sparse" else 0.05)), people, kind)
    if regions:
        return np.array([test.region(np.arange(districts) // 2 == at).p for at in range(districts // 2)])
    return test.to_frame().p.dropna().to_numpy()


SCANS = {
    "poisson": partial(scanned, model="poisson"),
    "one step": partial(scanned, model="poisson", steps=1),
    "expected": partial(scanned, model="expected"),
    "adjust_time": partial(scanned, model="adjust_time"),
    "bernoulli": partial(scanned, model="bernoulli"),
    "permutation": partial(scanned, model="permutation"),
    "prospective": partial(scanned, model="poisson", prospective=True),
    "prospective permutation": partial(scanned, model="permutation", prospective=True, max_duration=1),
    "max_radius": partial(scanned, model="poisson", max_radius=1.5),
    "low": partial(scanned, model="poisson", direction="low"),
    "both": partial(scanned, model="poisson", direction="both"),
}
RATE_TESTS = {
    "districts": rate_tested,
    "regions": partial(rate_tested, regions=True),
    "found by looking": partial(rate_tested, kind="scan"),
}

CASES: dict[str, Case] = {}
for function, variants in {"scan": SCANS, "RateTest": RATE_TESTS}.items():
    for variant, simulate in variants.items():
        CASES[f"{function}: {variant}"] = partial(simulate, noise="ordinary")
        CASES[f"{function}: {variant}, sparse"] = partial(simulate, noise="sparse")
        # Gaps that differ by place are a true interaction of space and time to a model without population.
        if "permutation" not in variant:
            CASES[f"{function}: {variant}, gappy"] = partial(simulate, noise="gappy")
for variant in ("expected", "adjust_time", "permutation", "prospective permutation"):
    CASES[f"scan: {variant}, seasonal"] = partial(SCANS[variant], noise="seasonal")


def with_fitted_dispersion(rng, model, deviation, steps):
    """Each map has a null of its own, so each takes a whole scan."""
    layer, least = support.grid(5), []
    for seed in range(120):
        people = people_of(rng, UNITS, steps, "ordinary")
        season = 1 if model == "poisson" else SEASON[:steps]
        cases = rng.poisson(0.05 * people * season * rng.gamma(deviation**-2, deviation**2, people.shape))
        given = {} if model == "permutation" else {"population": people, "adjust_time": model == "adjust_time"}
        least.append(min(stw.scan(cases, g=layer, dispersion="auto", permutations=19, seed=seed, **given).clusters.p))
    return least


for model, steps in (("poisson", 1), ("adjust_time", 3), ("permutation", 3)):
    for deviation in (0.15, 0.6):
        name = f"scan: {model}, risks that vary by {deviation:.0%}"
        CASES[name] = partial(with_fitted_dispersion, model=model, deviation=deviation, steps=steps)


def liberal(rng, noise, steps):
    """On the same people whatever the seed, because the rate depends on them."""
    people = people_of(np.random.default_rng(0), UNITS, steps, noise)
    if noise == "overdispersed":
        return p_of_maps(rng, overdispersed(rng, people, 600), population=people)
    return p_of_maps(rng, maps_of(rng, "poisson", people, 1.1 ** np.arange(steps), 600), population=people)


# With the share of p-values at or under 0.05, as docs/cartograms.md states it.
LIBERAL: dict[str, tuple[Case, float]] = {
    "scan: overdispersion of 20%": (partial(liberal, noise="overdispersed", steps=1), 0.51),
    "scan: unadjusted common trend": (partial(liberal, noise="trend", steps=STEPS), 0.47),
}
