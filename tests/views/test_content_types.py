"""What each view sends is what its type says, and TypeScript has the same types."""

import types
import typing
from collections.abc import Sequence
from importlib import import_module

import ipyleaflet
import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from scripts import content_types
from stwidgets.base.errors import collecting_warnings
from stwidgets.state.content import Envelope
from stwidgets.state.packing import pack
from stwidgets.state.shapes import Geometry, Shapes
from stwidgets.views.plots.scatter import ScatterFields
from tests import support

FIELDS = {
    kind: getattr(import_module(".".join(file.relative_to(support.ROOT).with_suffix("").parts)), node.name)
    for file, node in content_types.typed_dicts()
    if (kind := content_types.kind_of(node.name))
}
SCALARS = {str: (str,), bool: (bool,), int: (int,), float: (int, float), types.NoneType: (types.NoneType,)}


def mismatches(value, wanted, where=""):
    """Where a packed tree differs from a type."""
    origin, parts = typing.get_origin(wanted), typing.get_args(wanted)
    wrong = [f"{where} is {str(value)[:60]}, not {wanted}"]
    if wanted in SCALARS:
        return [] if type(value) in SCALARS[wanted] else wrong
    if origin is typing.Literal:
        return [] if value in parts else wrong
    if origin in (typing.Union, types.UnionType):
        return min((mismatches(value, part, where) for part in parts), key=len)
    if origin is np.ndarray:
        (scalar,) = typing.get_args(parts[1])
        arrives_as = np.dtype((typing.get_args(scalar) or [scalar])[0]).name
        return [] if isinstance(value, dict) and value.get("dtype") == arrives_as else wrong
    if origin in (list, Sequence, tuple):
        if not isinstance(value, list) or (origin is tuple and len(value) != len(parts)):
            return wrong
        value, hints = dict(enumerate(value)), dict(enumerate(parts if origin is tuple else parts * len(value)))
        found = []
    elif not isinstance(value, dict):
        return wrong
    elif origin is dict:
        hints, found = dict.fromkeys(value, parts[1]), []
    else:
        hints = typing.get_type_hints(wanted)
        found = [f"{where}.{key} is lacking" for key in sorted(wanted.__required_keys__ - value.keys())]
    for key, each in value.items():
        found += mismatches(each, hints[key], f"{where}.{key}") if key in hints else [f"{where}.{key} has no type"]
    return found


def every_view():
    """Each kind, with each of its optional fields somewhere, of whole numbers and of others."""
    rng = np.random.default_rng(0)
    frame = support.grid(6, crs=32631, a=rng.normal(size=36), people=rng.integers(500, 900, 36), side=["w", "e"] * 18)
    in_corner = (frame.bounds.maxx <= 3) & (frame.bounds.maxy <= 3)
    bump = np.outer(in_corner, np.arange(12) > 7)
    steps = pd.date_range("2020-01-01", periods=12, freq="MS")
    data = stw.Dataset(frame.assign(ill=rng.poisson(9 + 30 * in_corner)))
    data = data.with_series("v", pd.DataFrame(rng.normal(size=bump.shape) + 5 * bump, columns=steps))
    data = data.with_series("cases", pd.DataFrame(rng.poisson(5 + 20 * bump), columns=steps))
    surroundings = {"basemap": "http://127.0.0.1/{z}/{x}/{y}.png", "outlines": "side", "correction": "fdr"}
    for variable, settings in [("v", {}), ("cases", surroundings), ("people", {})]:
        ex = stw.explore(data, variable, permutations=99, **settings)
        plain = ["dashboard", "lisa", "episodes", "weights_view", "movie", "box_plot", "correlogram", "table"]
        timed = ["hotspots", "calendar", "scrubber", "strip", "trajectories", "transitions"] * (variable != "people")
        yield from (getattr(ex, name)() for name in plain + timed)
        yield from (ex.histogram(), ex.scatter(variable, "a"), ex.conditional_map(variable, "a", "people"))
        yield from (ex.parallel([variable, "a"]), ex.moran_matrix([variable, "a"]), ex.map("side", scheme="unique"))
        yield ex.map(neighbors=True, opacity=0.5).update(hide=[0])
        for ids in ([], [7], [7, 8]):
            ex.selection.set(ids)
            yield ex.inspector()
    yield ex.cartogram("ill", "people")
    yield ex.layer(ipyleaflet.Map(layers=[])).widget
    yield stw.explore(stw.simulate_spread(steps=3, seed=3)).spread(scale=5)


@pytest.fixture(scope="module")
def sent():
    """For each kind, the trees that its views send."""
    trees = {}
    with collecting_warnings():
        for widget in every_view():
            for view in getattr(widget, "children", [widget]):
                before = view._spec["tree"]
                view.result  # noqa: B018 - it finishes what was left for later.
                trees.setdefault(view._kind, []).extend([before, view._spec["tree"]])
    return trees


def test_the_typescript_is_current():
    assert content_types.TARGET.read_text("utf-8") == content_types.typescript(), "Run `make types`."


def test_every_kind_has_a_type_and_is_tried(sent):
    assert sent.keys() == FIELDS.keys()


@pytest.mark.parametrize("kind", FIELDS)
def test_a_view_sends_what_its_type_says(sent, kind):
    shared = typing.get_type_hints(Envelope).keys()
    for tree in sent[kind]:
        own = {key: value for key, value in tree.items() if key not in (*shared, "options", "waiting")}
        assert mismatches(own, FIELDS[kind]) == []
        assert mismatches({key: tree[key] for key in shared & tree.keys()}, Envelope) == []


@pytest.mark.parametrize("name", ["geometry", "insets", "mercator"])
@pytest.mark.parametrize("kind", ["polygon", "line", "point"])
def test_shapes_are_what_their_type_says(kind, name):
    cells = support.grid(8, crs=4326).geometry
    cells[63] = shapely.box(-70, 30, -69, 31)
    shapes = Shapes({"polygon": cells, "line": cells.boundary, "point": cells.representative_point()}[kind])
    assert mismatches(pack(shapes[name])["tree"], Geometry) == []


def test_a_mismatch_is_noticed():
    tips = [{"label": "a", "values": np.zeros(2), "plain": 0}]
    fields = {"x": np.arange(2), "y": np.zeros(2), "across": "a", "logs": [True], "tips": tips, "z": 1}
    found = mismatches(pack(fields)["tree"], ScatterFields)
    assert [each.split()[0] for each in found] == [".up", ".x", ".logs", ".tips.0.plain", ".z"]
