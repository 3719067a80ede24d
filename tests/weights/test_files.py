from pathlib import Path

import libpysal
import pytest

import stwidgets as stw
from tests import support
from tests.support import neighbors


@pytest.mark.parametrize("name", ["w.gal", "w.gwt"])
def test_round_trip_with_spaces_in_ids_and_islands(name):
    data = stw.examples.load("us_income")
    graph = stw.weights.band(data, 300_000, power=int(name == "w.gwt"))
    assert len(graph.isolates)
    stw.weights.write(graph, name)
    assert stw.weights.read(name, data.ids).adjacency.to_dict() == graph.adjacency.to_dict()


def test_files_pass_between_us_and_libpysal():
    data = stw.examples.load("columbus")
    theirs = Path(libpysal.__file__).parent / "examples/columbus/columbus.gal"
    assert neighbors(stw.weights.read(theirs, data.ids[::-1])) == neighbors(data.weights)
    stw.weights.write(data.weights, "ours.gal")
    assert libpysal.graph.read_gal("ours.gal").n_edges == 236


def test_record_numbers_are_taken_in_order():
    Path("w.gal").write_text("3\r\n0 1\r\n1\r\n1 1\r\n0\r\n2 0\r\n\r\n", encoding="utf-16")
    assert neighbors(stw.weights.read("w.gal", ["a", "b", "c"])) == {"a": {"b"}, "b": {"a"}, "c": set()}


def test_gal_tells_that_it_drops_weights():
    with pytest.warns(stw.DataWarning, match="gwt"):
        stw.weights.write(stw.weights.band(support.grid(3), 2, power=1), "w.gal")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("w.gal", "", "first line"),
        ("w.gal", "5\n", "5 units"),
        ("w.gal", "2\na 2\nb\nb 1\na\n", "Line 2"),
        ("w.gal", "2\na 1\nb\n", "describes 1"),
        ("w.gwt", "0 2 layer CODE\na z 1\n", "'z'.*'CODE'"),
        ("w.gwt", "2\na b one\n", "Line 2"),
        ("w.gwt", "2\na b -1\n", "negative"),
        ("w.gwt", "2\na b 1\na b 2\n", "twice"),
        ("w.txt", "2\n", ".gal or .gwt"),
    ],
)
def test_bad_files(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(stw.InputError, match=cause):
        stw.weights.read(name, ["a", "b"])
