"""Colors, axes, outlines and basemaps, and the inspector."""

from contextlib import suppress

import numpy as np
import pytest
import shapely

import stwidgets as stw
from stwidgets.state.shapes import Shapes
from stwidgets.state.tiles import tile_source
from stwidgets.views.maps.palettes import palette
from tests import support


@pytest.fixture
def ex():
    layer = support.grid(4, crs=32633, a=np.arange(16.0), b=np.arange(16.0) % 5, side=list("wwee") * 4)
    return stw.explore(layer, "a", permutations=99)


def lines_of(drawn):
    return shapely.MultiLineString(np.split(drawn["xy"], drawn["paths"][1:-1]))


def test_outlines_of_a_column_and_of_a_layer_in_another_crs():
    layer = support.grid(4, crs=32633)
    layer.geometry = layer.scale(1000, 1000, origin=(0, 0)).translate(498_000, 5_000_000)
    sides, shapes = np.array(list("wwee") * 4), Shapes(layer.geometry)
    wanted = shapely.boundary(shapely.box([0, 0.5], 0, [0.5, 1], 1))
    for source in (sides, layer.dissolve(sides).geometry.to_crs(4326)):
        assert lines_of(shapes.outlines(source, "geometry")).hausdorff_distance(shapely.union_all(wanted)) < 0.005


def test_outlines_follow_a_column_into_the_insets_and_a_layer_stays_out_of_them():
    data = support.flu()
    shapes = Shapes(data.geometry)
    boxes = [shapely.box(*inset["box"]).buffer(-0.002) for inset in shapes["insets"]["insets"]]
    own, layer = (lines_of(shapes.outlines(each, "insets")) for each in (data.ids.to_numpy(), data.geometry))
    assert boxes and shapely.intersects(own, boxes).all() and not shapely.intersects(layer, boxes).any()
    assert layer.length > 5 and shapely.distance(shapely.points(shapely.get_coordinates(layer)), own).max() < 0.002


def test_maps_follow_the_outlines_and_the_basemap_unless_pinned(ex):
    following, pinned = ex.cluster_map(), ex.cluster_map(outlines=False, basemap=False)
    assert not {"tiles", "outlines"} & following._content.fields.keys()
    ex.outlines, ex.basemap = "side", True
    assert "OpenStreetMap" in following._content.fields["tiles"]["attribution"]
    assert following._content.fields["outlines"] and not {"tiles", "outlines"} & pinned._content.fields.keys()


@pytest.mark.parametrize("basemap", ["Nowhere", "file:///{z}/{x}/{y}", "https://a.invalid/{z}/{key}", 3, "MapBox"])
def test_a_bad_basemap_is_refused(ex, basemap):
    with pytest.raises(stw.InputError, match="basemap"):
        ex.basemap = basemap
    assert ex.basemap is None


def test_a_basemap_needs_a_crs():
    assert "{z}/{x}/{y}" in tile_source("OpenTopoMap")["url"]
    with pytest.raises(stw.InputError, match="no CRS"):
        stw.explore(support.grid(3, a=np.arange(9.0)), basemap=True)


def test_colors_are_a_colormaps_or_blended():
    assert palette("viridis", 2) == ["#440154", "#fde725"]
    assert palette("Set2", 2) == ["#66c2a5", "#fc8d62"]
    assert palette(["red", "blue"], 3)[::2] == ["#ff0000", "#0000ff"]


def test_an_update_equals_the_argument(ex):
    for make, options in [
        (ex.map, {"variable": "b", "scheme": "equal", "k": 3, "cmap": "magma", "opacity": 0.5}),
        (ex.histogram, {"bins": 5, "log": True}),
        (lambda **given: ex.scatter("a", "b", **given), {"log_x": True}),
    ]:
        assert support.panels(make().update(**options)) == support.panels(make(**options)) != support.panels(make())


@pytest.mark.parametrize(
    "options",
    [{"cmap": "nope"}, {"cmap": ["red"]}, {"opacity": 2}, {"opacity": 0}, {"k": 0}, {"hide": [-1]}, {"host": "x"}],
)
def test_a_bad_update_changes_nothing(ex, options):
    view = ex.map()
    before = support.panels(view)
    with pytest.raises(stw.InputError):
        view.update(scheme="equal", **options)
    ex.variable, ex.variable = "b", "a"
    assert support.panels(view) == before


@pytest.mark.parametrize("wrong", ["nonsense", "steps High Low", -1.5, [None]], ids=repr)
def test_no_option_of_any_view_takes_nonsense(wrong):
    ex = stw.explore(stw.examples.load("mexico"), permutations=99)
    names = ["map", "movie", "cluster_map", "moran_scatter", "histogram", "box_plot", "trajectories", "transitions"]
    views = [getattr(ex, name)() for name in [*names, "correlogram", "strip", "calendar", "table", "inspector"]]
    views += [ex.scatter(ex.variable, ex.variable), *ex.episodes().children, *ex.hotspots().children]
    offered = [
        (view, name)
        for view in views
        for name in [*(each.name for each in view._content.options), *view._first_overrides]
    ]
    taken = []
    for view, name in offered:
        with suppress(stw.InputError):
            view.update(**{name: wrong})
            taken.append((view._kind, name))
    assert len(offered) > 30 and not taken


def test_a_log_axis_tells_what_it_leaves_out(ex):
    assert "4" in ex.histogram("b", log=True)._content.note and not ex.histogram("b")._content.note


def test_hidden_classes_come_back_with_another_scheme(ex):
    view = ex.map().update(hide=[1])
    assert view.update(cmap="magma")._content.fields["classes"]["hidden"] == [1]
    assert "hidden" not in view.update(k=3)._content.fields["classes"]


def test_the_inspector_follows_every_setting():
    ex = stw.explore(stw.examples.load("us_income"), permutations=99)
    view, captions = ex.inspector(), []
    (unit,) = ex.selection.find("ohio")
    for name, value in {"seed": 1, "time": 2009, "weights": "knn10", "statistic": "g", "permutations": 999}.items():
        setattr(ex, name, value)
        fields, row = view._content.fields["unit"], ex.results().loc[unit]
        assert fields["verdict"].endswith(row.cluster) and f"p = {row.p:.4g}" in fields["reference"]["caption"]
        assert set(ex.data.ids[fields["neighbors"]]) == support.neighbors(ex.weights)[unit]
        captions.append(fields["reference"]["caption"])
    assert len(set(captions)) == 5
    ex.selection.add_neighbors()
    assert view._content.title == "11 against the rest"
