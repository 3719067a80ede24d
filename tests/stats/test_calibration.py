"""On noise no test flags more than alpha; on a planted cluster each finds it."""

from functools import partial

import numpy as np
import pytest

import stwidgets as stw
from tests import support

SIDE, STEPS = 30, 24
NOISE = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "heavy-tailed": lambda rng, shape: rng.standard_cauchy(shape),
    "binary": lambda rng, shape: rng.random(shape) < 0.3,
    "Poisson 0.05": lambda rng, shape: rng.poisson(0.05, shape),
    "Poisson 0.01": lambda rng, shape: rng.poisson(0.01, shape),
}
TESTS = {
    "moran": stw.local_moran,
    "bivariate": lambda y, w, **more: stw.local_moran(y, w, lag_of=y[:, ::-1], **more),
    "space-time": partial(stw.local_moran, window=3),
    "independent": partial(stw.local_moran, window=3, null="independent", own_past=True),
    "g": partial(stw.local_g, star=False),
    "g_star": stw.local_g,
    "unconditional": partial(stw.local_g, conditional=False),
    "geary": stw.local_geary,
    "multivariate": lambda y, w, **more: stw.local_geary([y, y[:, ::-1]], w, **more),
}


@pytest.fixture(scope="module", params=["queen", "kernel"])
def w(request):
    cells = support.grid(SIDE)
    return stw.weights.queen(cells) if request.param == "queen" else stw.weights.kernel(cells, 2.1)


@pytest.mark.parametrize("noise", NOISE)
@pytest.mark.parametrize("name", TESTS)
def test_noise_is_flagged_at_most_alpha(w, name, noise):
    y = NOISE[noise](np.random.default_rng(7), (SIDE**2, STEPS))
    by_step = (TESTS[name](y, w, permutations=4999).p <= 0.05).mean(axis=0)
    assert by_step.mean() <= 0.05 + 3 * by_step.std(ddof=1) / np.sqrt(STEPS)
    if noise == "normal":
        assert by_step.mean() > 0.035


@pytest.mark.parametrize("name", TESTS)
def test_a_planted_cluster_is_found(w, name):
    rng = np.random.default_rng(8)
    y = rng.normal(size=(SIDE, SIDE, 4))
    y[10:17, 10:17] = 4 + y[10:17, 10:17] / 3
    cluster = TESTS[name](y.reshape(-1, 4), w, permutations=999).cluster.reshape(y.shape)
    assert set(cluster[12:15, 12:15].ravel()) in ({"High-High"}, {"Hot spot"}, {"Positive"})


def test_only_the_independent_null_takes_persistence_for_clustering(w):
    rng = np.random.default_rng(9)
    y = rng.normal(size=(SIDE**2, STEPS))
    for step in range(1, STEPS):
        y[:, step] = 0.9 * y[:, step - 1] + np.sqrt(0.19) * y[:, step]
    assert (stw.local_moran(y, w, window=3).p <= 0.05).mean() < 0.07
    assert (stw.local_moran(y, w, window=3, null="independent").p <= 0.05).mean() > 0.15
