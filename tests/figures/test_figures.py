"""Figures, read back from the files that they are saved as."""

import inspect
import io
import re
from itertools import product
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import stwidgets as stw
from stwidgets.base.colors import BY_LABEL, QUIET
from stwidgets.base.errors import collecting_warnings
from stwidgets.figures.style import QUIET_AREA
from tests import support

SVG = "{http://www.w3.org/2000/svg}"
RED, BLUE = "#ff0000", "#0000ff"
VIEWS = {
    **dict.fromkeys(["box_plot", "calendar", "cluster_map", "correlogram", "dashboard", "episodes", "histogram"], ()),
    **dict.fromkeys(["hotspots", "inspector", "lisa", "map", "moran_scatter", "movie", "scrubber"], ()),
    **dict.fromkeys(["significance_map", "strip", "table", "trajectories", "transitions", "weights_view"], ()),
    "alarms": ("visits",),
    "scan": ("cases", "people"),
    "cartogram": ("cases", "people"),
    "conditional_map": ("v", "a", "v"),
    "moran_matrix": (["a", "v"],),
    "parallel": (["a", "v"],),
    "scatter": ("a", "v"),
}
BY_SHAPE = [
    "cartogram",
    "conditional_map",
    "correlogram",
    "episodes",
    "hotspots",
    "lisa",
    "movie",
    "strip",
    "weights_view",
]


def svg(view):
    view.savefig("figure.svg")
    return ElementTree.parse("figure.svg").getroot()


def units(view, paint="fill"):
    """The color of each unit, from the left."""
    (group,) = (each for each in svg(view).iter(f"{SVG}g") if each.get("id") == "units")
    marks = [each for each in group.iter() if f"{paint}:" in each.get("style", "")]
    marks.sort(key=lambda mark: float(mark.get("x") or mark.get("d").split()[1]))
    return [re.search(rf"{paint}: ([#\w]+)", mark.get("style"))[1] for mark in marks]


def texts(view):
    return ["".join(each.itertext()) for each in svg(view).iter(f"{SVG}text")]


def layer(kind):
    cells = support.grid(5, crs=32631)
    if kind == "line":
        return support.street_grid(3, crs=32631)
    return cells if kind == "polygon" else cells.set_geometry(cells.centroid)


def gappy(kind):
    frame, rng = layer(kind), np.random.default_rng(0)
    v = pd.DataFrame(rng.normal(size=(len(frame), 6)), columns=pd.date_range("2020-01-01", periods=6, freq="MS"))
    v.iloc[::7, 4:], v.iloc[:, 2] = np.nan, np.nan
    frame = frame.assign(a=v.iloc[:, 4], cases=rng.poisson(9, len(frame)), people=rng.integers(500, 900, len(frame)))
    visits = pd.DataFrame(rng.poisson(5, v.shape), columns=v.columns)
    visits.iloc[0, -1] = 40
    return stw.explore(stw.Dataset(frame).with_series("v", v).with_series("visits", visits), "v", permutations=99)


@pytest.mark.parametrize("kind", ["polygon", "line", "point"])
def test_each_unit_has_the_color_of_its_class(kind):
    values = [1, 9, 9, 1, 9, 1, 1]
    cells = support.grid(7, 1, v=values)
    strokes = [shapely.LineString([(at, 0), (at + 1, 1)]) for at in range(7)]
    frame = cells.set_geometry({"polygon": cells.geometry, "line": strokes, "point": cells.centroid}[kind])
    view = stw.explore(frame.iloc[::-1], "v").map(scheme=[5], cmap=[RED, BLUE])
    assert units(view, "stroke" if kind == "line" else "fill") == [RED if each < 5 else BLUE for each in values]


def test_clusters_are_of_the_current_step_and_the_selection_is_left_out():
    v = pd.DataFrame({2001: np.arange(30.0) ** 3, 2002: -np.arange(30.0)})
    ex = stw.explore(stw.Dataset(support.grid(30, 1)).with_series("v", v), "v")
    view, seen = ex.cluster_map(), []
    ex.selection.where("v > -5")
    for ex.time in (2001, 2002):
        seen.append(units(view))
        assert seen[-1] == [BY_LABEL[name].replace(QUIET, QUIET_AREA) for name in view.result.cluster[ex.time]]
    assert seen[0] != seen[1]
    words = " ".join(texts(view))
    assert "2002" in words and "9,999" in words and "queen" in words.lower() and "selected" not in words


@pytest.mark.parametrize("name", ["$x$", r"_<b>&$\no{$"])
def test_users_text_stays_plain(name):
    series = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 2)), columns=["$x$1", "$x$2"])
    frame = support.grid(3, **{name: np.arange(9), "kind": [name] * 4 + ["b"] * 5})
    ex = stw.explore(stw.Dataset(frame).with_series("s", series), name, permutations=99)
    assert f"{name} (4)" in texts(ex.map("kind", scheme="unique"))
    for view in (ex.scatter(name, "s"), ex.parallel([name, "s"]), ex.conditional_map("s", name, name)):
        assert name in texts(view), view
    for view in (ex.histogram(), ex.box_plot(), ex.moran_matrix([name, "s"])):
        assert any(name in text for text in texts(view)), view
    assert "$x$1" in texts(ex.trajectories("s"))


def test_no_view_is_left_out():
    methods = inspect.getmembers(stw.Explorer, inspect.isfunction)
    makers = {name for name, each in methods if re.match("View|Board", str(each.__annotations__.get("return")))}
    assert {name for name in makers if name[0] != "_"} - {"board", "spread"} == set(VIEWS) - {"map"}


@pytest.mark.parametrize(("kind", "name"), [*product(["polygon"], VIEWS), *product(["line", "point"], BY_SHAPE)])
def test_a_figure_or_a_clear_error_with_gaps_and_an_empty_step(kind, name):
    with collecting_warnings():
        ex = gappy(kind)
        if name == "cartogram" and kind != "polygon":
            with pytest.raises(stw.InputError, match="polygon"):
                ex.cartogram(*VIEWS[name])
            return
        view = getattr(ex, name)(*VIEWS[name])
        if name in ("table", "inspector"):
            with pytest.raises(stw.InputError, match=f"no figure of.*{name}"):
                view.figure()
            return
        if name == "correlogram":
            ex.time = ex.data.times[2]
            with pytest.raises(stw.InputError, match="too few units"):
                view.figure()
        for step in (5,) if name == "correlogram" else (5, 2):
            ex.time = ex.data.times[step]
            figure = view.figure()
            figure.set_dpi(30)
            figure.canvas.draw()
            assert all(ax.get_title("left") for ax in figure.axes)
            assert np.asarray(figure.canvas.buffer_rgba()).std() > 3


@pytest.mark.parametrize("subareas", ["disc", "voronoi", support.grid(2).scale(0.5, 0.5, origin=(0, 0))], ids=type)
def test_the_figure_of_a_spread(subareas):
    with collecting_warnings():
        board = stw.explore(stw.simulate_spread(steps=3, seed=3)).spread(scale=5, subareas=subareas)
    assert {"Transitions", "Canberra distance", "Intensity"} <= set(texts(board))


def test_drawing_on_one_s_own_axes():
    ex, figure = stw.explore(support.grid(4, v=np.arange(16)), "v", permutations=99), Figure((12, 4))
    left, middle, right = figure.subplots(1, 3)
    assert ex.map().figure(left) is figure and ex.lisa().figure(right) is figure
    assert [each.get_gid() for each in left.collections] == ["units"] and left.get_legend()
    assert not middle.has_data() and middle.axison
    assert len(figure.axes) > 4 and all(right.bbox.padded(1).contains(*ax.bbox.min) for ax in figure.axes[3:])
    with pytest.raises(stw.InputError, match="Axes"):
        ex.map().figure(figure)


@pytest.mark.parametrize("turn", [1, -1])
def test_a_hole_stays_a_hole_whichever_way_it_winds(turn):
    ring = shapely.Polygon(shapely.box(0, 0, 3, 3).exterior, [shapely.box(1, 1, 2, 2).exterior.coords[::turn]])
    frame = gpd.GeoDataFrame({"v": [1, 9, 9]}, geometry=[ring, shapely.box(3, 0, 4, 3), shapely.box(-1, 0, 0, 3)])
    figure = stw.explore(frame, "v").map(scheme=[5], cmap=[RED, BLUE]).figure()
    figure.canvas.draw()
    image, box = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3], figure.axes[0].bbox
    across = [
        image[int(box.y0 + box.height / 2), int(box.x0 + share * box.width)].tolist() for share in (0.3, 0.5, 0.9)
    ]
    assert across == [[255, 0, 0], [255, 255, 255], [0, 0, 255]]


def test_formats_and_sizes(tmp_path):
    view, file = stw.explore(support.grid(3, v=np.arange(9)), "v").map(), io.BytesIO()
    view.savefig("map.png", figsize=(3, 2), dpi=50)
    assert Image.open("map.png").size == (150, 100)
    view.savefig(file, format="pdf")
    assert file.getvalue().startswith(b"%PDF") and b"/Subtype /Image" not in file.getvalue()
    with pytest.raises(stw.InputError, match=r"\.pdf, \.svg or \.png"):
        view.savefig("map.doc")
    assert [each.name for each in tmp_path.iterdir()] == ["map.png"]


def test_no_id_stands_twice_in_an_svg():
    strip = stw.explore(stw.examples.load("mexico"), permutations=99).strip()
    ids = [each.get("id") for each in svg(strip).iter() if each.get("id")]
    assert len(ids) == len(set(ids)) and {"units", "units-6"} <= set(ids)


def test_hints_for_the_screen_are_left_out():
    ex = stw.explore(support.grid(4, a=np.arange(16), b=np.arange(16) % 3), "b", permutations=99)
    view = ex.parallel(["a", "b"])
    assert view._content.spec()["note"].startswith("Drag") and not any("Drag" in each for each in texts(view))


def test_the_dashboards_timeline_is_titled_by_what_it_draws():
    words = texts(stw.explore(stw.examples.load("us_income"), "income").dashboard())
    assert "Episodes of income" in words and "Moran's I of income" not in words


def test_the_names_of_episodes_keep_clear_of_one_another_and_of_the_lines_to_them():
    figure = stw.explore(stw.examples.load("us_income"), "income").episodes(threshold=0.05).children[-1].figure()
    figure.canvas.draw()
    (ax,) = figure.axes
    boxes = [each.get_window_extent().padded(-1) for each in ax.texts if re.match(r"\d+: ", each.get_text())]
    leaders = [each.get_window_extent() for each in ax.lines[1:]]
    assert len(boxes) > 1 and all(box.count_overlaps(boxes + leaders) == 1 for box in boxes)


def hot_corner(across, name):
    """The episodes of a grid whose lower left 4 by 4 cells are high."""
    y, x = np.divmod(np.arange(across**2), across)
    values = np.random.default_rng(0).normal(size=across**2) + 9 * ((x < 4) & (y < 4))
    cells = support.grid(across, v=values, name=[f"{name} {each}" for each in range(across**2)])
    return stw.explore(cells, "v").episodes()


@pytest.mark.parametrize(("repeats", "is_whole"), [(1, True), (9, False)])
def test_a_place_is_named_whole_or_seen_to_be_cut(repeats, is_whole):
    name = "Saint Pierre and Miquelon" * repeats
    figure = hot_corner(10, name).figure()
    figure.canvas.draw()
    (ax,) = (ax for ax in figure.axes if any(each.get_text() == "Place" for each in ax.texts))
    (place,) = (each.get_text() for each in ax.texts if each.get_text().startswith("Saint"))
    assert place.startswith(name) if is_whole else place.endswith("…")
    boxes = [each.get_window_extent().padded(-1) for each in ax.texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("dpi", [90, 100])
@pytest.mark.parametrize("width", [4, 5.5, 8])
def test_the_columns_of_a_list_keep_apart_with_capitals_and_dates(width, dpi):
    data = stw.examples.load("us_income")
    frame = data.frame()[["geometry"]].assign(name=[f"WEST BROMWICH AND {each}".upper() for each in data.ids])
    days = data["income"].set_axis(pd.date_range("2020-01-01", periods=81), axis=1).reset_index(drop=True)
    data = stw.Dataset(frame.reset_index(drop=True), label="name").with_series("v", days)
    figure = Figure((width, 5), dpi)
    stw.explore(data, "v").episodes().figure(figure.add_axes((0, 0, 1, 1)))
    figure.savefig(io.BytesIO())
    cells = next(ax for ax in figure.findobj(Axes) if any(each.get_text() == "Place" for each in ax.texts)).texts
    boxes = [each.get_window_extent().padded(-0.5) for each in cells]
    assert len(boxes) > 12 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize(("across", "is_aside"), [(10, False), (160, True)])
def test_an_episodes_number_stands_on_it_unless_it_would_hide_it(across, is_aside):
    (ax,) = hot_corner(across, "Cell").children[0].figure().axes
    (number,) = (each for each in ax.texts if each.get_text() == "1")
    assert any(number.xyann) == is_aside


def test_the_numbers_of_crowded_episodes_do_not_cover_one_another():
    y, x = np.divmod(np.arange(160**2), 160)
    values = np.random.default_rng(0).normal(size=160**2) + 9 * ((x < 45) & (x % 9 < 5) & (y < 5))
    board = stw.explore(support.grid(160, v=values), "v").episodes()
    figure = board.children[0].figure(Figure((2, 2)).subplots())
    figure.savefig(io.BytesIO())
    numbers = {each.get_text(): each for each in figure.axes[0].texts if each.get_text().isdecimal()}
    boxes = [each.get_bbox_patch().get_window_extent() for each in numbers.values()]
    assert "1" in numbers and 1 < len(numbers) < len(board.result.table)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_an_axis_has_one_form_of_number():
    ex = stw.explore(support.grid(4, v=np.linspace(0, 20_000, 16)), "v")
    assert {"5,000", "10,000"} <= set(texts(ex.box_plot()))
