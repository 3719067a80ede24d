"""Figures leave matplotlib's settings to the other threads."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest

import stwidgets as stw
from stwidgets.figures import panel
from tests import support

WAYS = {
    "figure": lambda view: view.figure(),
    "savefig": lambda view: view.savefig("map.svg"),
    "still": lambda view: view._repr_mimebundle_(),
}


@pytest.fixture
def view():
    with matplotlib.rc_context():
        yield stw.explore(support.grid(3, v=np.arange(9.0)), "v", stills=True).map()


def set_elsewhere(settings):
    thread = threading.Thread(target=matplotlib.rcParams.update, args=[settings])
    thread.start()
    thread.join()


@pytest.mark.parametrize("way", WAYS)
def test_what_is_set_while_a_figure_is_drawn_stays(view, monkeypatch, way):
    settings, draw = {"lines.linewidth": 7.0, "hatch.linewidth": 3.0}, panel.draw_map
    monkeypatch.setattr(panel, "draw_map", lambda *arguments: set_elsewhere(settings) or draw(*arguments))
    WAYS[way](view)
    assert {name: matplotlib.rcParams[name] for name in settings} == settings


def test_what_is_set_while_a_file_is_written_stays_even_if_the_figure_had_set_the_same(view):
    class File(io.BytesIO):
        def write(self, data):
            set_elsewhere({"pdf.fonttype": 42, "font.size": 21})
            return super().write(data)

    view.savefig(File(), format="svg")
    assert [matplotlib.rcParams[name] for name in ("pdf.fonttype", "font.size", "ps.fonttype")] == [42, 21, 3]


def test_figures_that_are_saved_at_once_keep_their_text_and_leave_nothing_set(view):
    before, files = dict(dict.items(matplotlib.rcParams)), [io.BytesIO() for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda file: view.savefig(file, format="svg"), files))
    assert all(b"Quantiles</text>" in file.getvalue() for file in files)
    assert dict(dict.items(matplotlib.rcParams)) == before
