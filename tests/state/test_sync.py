"""What passes between the kernel and the browser, seen from the kernel."""

import gc
from dataclasses import replace

import numpy as np
import pytest
import shapely

import stwidgets as stw
from stwidgets.state import shapes, view_settings
from stwidgets.state.lifetime import _instances
from stwidgets.state.packing import compact
from stwidgets.stats.autocorrelation.table import LOCAL_TESTS
from tests import support
from tests.support import deliver


@pytest.fixture
def ex():
    return stw.explore(stw.examples.load("us_income"))


def test_messages_set_the_selection_and_step(ex):
    hub = ex.map()._hub
    deliver(hub, {"type": "selection", "page": "p", "serial": 1, "bits": "BQAAAACA"})
    deliver(hub, {"type": "step", "page": "p", "serial": 1, "step": 80})
    assert np.flatnonzero(ex.selection.mask).tolist() == [0, 2, 47] and ex.time == 2009


def test_malformed_messages_change_nothing_and_raise_nothing(ex, caplog):
    views = [ex.cluster_map(), ex.table(), ex.moran_scatter()]
    hub = views[0]._hub
    ex.selection.set("Ohio")
    sent = {"page": "p", "serial": 1}
    junk = [None, 5, "x", [], {}, {"type": "selection"}, {"type": ["step"], **sent}]
    junk += [{"type": "step", "step": step, **sent} for step in (-1, 81, 1.5, "3", None)]
    junk += [{"unit": unit, "step": step, "sql": unit, **sent} for unit in (-1, 99, [], 0) for step in (None, 10**9)]
    for widget in (hub, *views):
        for content in junk:
            deliver(widget, content)
        widget.set_state({"selection": b"x", "_spec": 1, "_esm": "", "count": 0})
    for bits in (None, 5, "", "/" * 7, "/" * 12, "////?////", "é" * 8):
        deliver(hub, {"type": "selection", "bits": bits, **sent})
    assert (ex.selection.ids.tolist(), ex.time, hub.count) == (["Ohio"], 1929, 48)
    assert not caplog.records


def test_a_view_is_resent_only_for_settings_that_it_uses(ex):
    views = {"map": ex.map(), "free": ex.cluster_map(), "pinned": ex.cluster_map(alpha=0.05)}
    changed = []
    for name, view in views.items():
        view.observe(lambda _, name=name: changed.append(name), "_spec")
    ex.time = 1990
    ex.selection.set("Ohio")
    assert changed == []
    ex.alpha = 0.01
    assert changed == ["free"]


def test_an_interrupt_leaves_the_setting_and_the_views_as_they_were(ex, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    views = [ex.map(), ex.cluster_map(), ex.moran_scatter()]
    before = [(view._spec, "") for view in views]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setitem(LOCAL_TESTS, "moran", replace(LOCAL_TESTS["moran"], function=interrupt))
        ex.permutations = 999
    assert ex.permutations == views[1].result.settings["permutations"] == 9999
    assert [(view._spec, view._error) for view in views] == before


def test_settings_can_be_changed_together(ex):
    view, sent = ex.cluster_map(), []
    view.observe(sent.append, "_spec")
    with ex.hold_trait_notifications():
        ex.alpha, ex.window = 0.01, 3
    assert len(sent) == 1 and view.result.settings["window"] == 3


def test_a_large_series_is_sent_a_step_at_a_time(ex, monkeypatch):
    monkeypatch.setattr(view_settings, "CELLS_AT_ONCE", 100)
    view = ex.map()
    ex.time = 1939
    assert (view._spec["tree"]["first"], view._spec["tree"]["frames"]) == (10, 1)
    assert ex.data["income"][1939].to_numpy(np.float32).tobytes() in view._spec["buffers"]


def test_close_frees_every_model():
    gc.collect()
    before = set(_instances)
    ex = stw.explore(stw.examples.load("us_income"))
    ex.dashboard(), ex.lisa(), ex.table(), ex.map(basemap="http://127.0.0.1/{z}/{x}/{y}.png")
    assert len(_instances) > len(before) + 30
    ex.close()
    assert set(_instances) <= before
    with pytest.raises(stw.InputError, match="closed"):
        ex.map()


def test_single_precision_only_where_it_loses_nothing_visible():
    assert compact(np.array([0.1, 5, np.nan])).dtype == np.float32
    for values in ([0, 39_512_223.0], [1e6 + 0.01, 1e6 + 0.02], [1e-60, 2e-60]):
        assert compact(np.array(values)).tolist() == values


@pytest.mark.parametrize("name", ["geometry", "mercator"])
def test_a_layer_is_whole_across_the_antimeridian(name):
    layer = support.grid(2, 1, crs=4326).set_geometry([shapely.box(178, 0, 180, 2), shapely.box(-180, 0, -178, 2)])
    drawn = shapes.Shapes(layer.geometry.set_crs(4326, allow_override=True))[name]
    np.testing.assert_allclose(drawn["centers"], [[0.25, 0.25], [0.75, 0.25]], atol=0.01)


def test_sectors_around_the_pole_are_drawn_alike():
    sectors = [shapely.box(west, -90, west + 90, -70).segmentize(2) for west in (-180, -90, 0, 90)]
    drawn = shapes.Shapes(support.grid(2).set_geometry(sectors, crs=4326).geometry)["geometry"]
    np.testing.assert_allclose(np.hypot(*(drawn["centers"] - 0.5).T), 0.3, atol=0.01)
