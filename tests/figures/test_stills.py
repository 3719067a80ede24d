"""The picture that goes with every output."""

import io
import os
import subprocess
import sys
from base64 import b64decode
from types import SimpleNamespace

import matplotlib
import numpy as np
import pytest
from PIL import Image

import stwidgets as stw
from stwidgets.figures import compose
from stwidgets.state import reopening
from tests import support

WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(autouse=True)
def _stills_as_by_default(monkeypatch):
    monkeypatch.delenv("STWIDGETS_STILLS", raising=False)


def explorer(**settings):
    return stw.explore(support.grid(5, v=np.arange(25)), "v", permutations=99, **settings)


def still(shown):
    bundle = shown._repr_mimebundle_()
    assert WIDGET in bundle
    return b64decode(bundle.get("image/png", ""))


def test_views_boards_and_explorers_carry_a_small_picture():
    ex = explorer()
    for shown in (ex.map(), ex.lisa(), ex):
        image = Image.open(io.BytesIO(png := still(shown)))
        assert len(png) < 60_000 and 300 < image.width < 800 and len(image.getcolors()) > 5
    assert not still(ex.table())


@pytest.mark.parametrize("variable", ["STWIDGETS_STILLS=0", "SERVER_SOFTWARE=voila/0.5", "VOILA_REQUEST_URL=/"])
def test_none_under_voila_or_when_the_environment_says_so(monkeypatch, variable):
    monkeypatch.setenv(*variable.split("="))
    assert not still(explorer().map())


def test_turning_it_off_and_on():
    ex = explorer(stills=False)
    assert not still(ex)
    ex.stills = True
    assert still(ex)


def test_large_data_is_sampled(monkeypatch):
    figures, whole = [], compose.compose
    monkeypatch.setattr(compose, "compose", lambda rows: figures.append(whole(rows)) or figures[-1])
    a, b = np.random.default_rng(0).normal(size=(2, 150**2))
    ex = stw.explore(support.grid(150, a=a, b=b), "a")
    for view in (ex.map(), ex.scatter("a", "b"), ex.parallel(["a", "b"]), ex.conditional_map("a", "a", "b")):
        assert 0 < len(still(view)) < 250_000
        axes = [ax for outer in figures[-1].axes for ax in (outer, *outer.child_axes)]
        marks = sum(max(len(each.get_offsets()), len(each.get_paths())) for ax in axes for each in ax.collections)
        assert 0 < marks <= 20_010, view


def test_a_long_board_shows_its_first_views():
    ex = explorer()
    sizes = [Image.open(io.BytesIO(still(ex.board([ex.map() for _ in range(count)], 3)))).size for count in (9, 15)]
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("trouble", ["a fault in drawing", "no matplotlib"])
def test_a_display_never_fails_for_its_picture(monkeypatch, trouble):
    view = explorer().map()
    if trouble == "no matplotlib":
        monkeypatch.setitem(sys.modules, compose.__name__, None)
    else:
        monkeypatch.setattr(compose, "compose", lambda _: 1 / 0)
    assert not still(view)


def test_it_never_waits_for_latex():
    view = explorer().moran_scatter()
    usual = still(view)
    with matplotlib.rc_context({"text.usetex": True}):
        assert still(view) == usual


@pytest.mark.filterwarnings("error::UserWarning")
def test_letters_that_the_font_lacks_bring_no_warnings():
    assert still(stw.explore(support.grid(3, **{"人口": range(9)})).map())


def test_matplotlib_is_left_as_it_was():
    code = """
import sys, stwidgets as stw
ex = stw.explore(stw.examples.load("columbus"), "CRIME", permutations=99, stills=False)
ex._repr_mimebundle_()
assert "matplotlib" not in sys.modules
import matplotlib
before = dict(dict.items(matplotlib.rcParams))
ex.stills = True
assert "image/png" in ex._repr_mimebundle_()
ex.map().savefig("map.svg")
assert "matplotlib.pyplot" not in sys.modules and dict(dict.items(matplotlib.rcParams)) == before
"""
    subprocess.run([sys.executable, "-c", code], check=True, env={**os.environ, "PYTHONPATH": str(support.ROOT)})


def test_a_sketch_of_very_many_units_keeps_the_few_that_stand_out():
    values = np.zeros(160 * 160)
    values[::1000] = 1
    view = stw.explore(support.grid(160, v=values), "v").map()
    (dots,) = compose.compose(view._scenes(is_sketch=True)).axes[0].collections
    assert sorted(np.unique(dots.get_facecolors(), axis=0, return_counts=True)[1]) == [26, 20_000 - 26]


def test_where_a_user_waits_the_widget_goes_out_before_its_picture_is_drawn(monkeypatch):
    events = []
    shell = SimpleNamespace(display_pub=SimpleNamespace(publish=lambda data, *_, **__: events.append(set(data))))
    monkeypatch.setattr(reopening, "kernel_shell", lambda: shell)
    monkeypatch.setenv("JPY_SESSION_NAME", "notebook.ipynb")
    draw = compose.still
    monkeypatch.setattr(compose, "still", lambda rows: events.append("drawn") or draw(rows))
    stw.explore(stw.examples.load("columbus"), "CRIME", stills=True)._ipython_display_()
    _, widget, drawn, picture = events
    assert "application/vnd.jupyter.widget-view+json" in widget and drawn == "drawn" and "image/png" in picture
