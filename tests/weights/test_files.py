from pathlib import Path

import geopandas as gpd
import libpysal
import pandas as pd
import pytest

import stwidgets as stw
from tests import support
from tests.support import neighbors

EXAMPLES = Path(libpysal.__file__).parent / "examples"
NAMES = ["Virginia", "West Virginia", "New York", "Ohio"]
IN_A_ROW = [[1], [0, 2], [1, 3], [2]]


def strip(id=None, **columns):
    """Four squares in a row."""
    return stw.Dataset(support.grid(4, 1, **columns), id=id)


def gal(header, keys):
    """A file with the neighbors of `strip`, under these keys."""
    records = [
        f"{key} {len(near)}\n{' '.join(str(keys[at]) for at in near)}\n"
        for key, near in zip(keys, IN_A_ROW, strict=True)
    ]
    return saved("w.gal", f"{header}\n{''.join(records)}")


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def by_row(graph):
    ids, found = graph.unique_ids, neighbors(graph)
    return [sorted(ids.get_loc(each) for each in found[unit]) for unit in ids]


@pytest.mark.parametrize("name", ["w.gal", "w.gwt"])
def test_round_trip_with_spaces_in_ids_and_islands(name):
    data = stw.examples.load("us_income")
    graph = stw.weights.band(data, 300_000, power=int(name == "w.gwt"))
    assert len(graph.isolates)
    stw.weights.write(graph, name)
    assert stw.weights.read(name, data.ids).adjacency.to_dict() == graph.adjacency.to_dict()


def test_files_pass_between_us_and_libpysal():
    data = stw.examples.load("columbus")
    theirs = EXAMPLES / "columbus/columbus.gal"
    assert neighbors(stw.weights.read(theirs, data.ids)) == neighbors(data.weights)
    with pytest.warns(stw.DataWarning, match="may be row numbers"):
        assert neighbors(stw.weights.read(theirs, data.ids[::-1])) == neighbors(data.weights)
    stw.weights.write(data.weights, "ours.gal")
    assert libpysal.graph.read_gal("ours.gal").n_edges == 236


def test_record_numbers_are_taken_in_order():
    Path("w.gal").write_text("3\r\n0 1\r\n1\r\n1 1\r\n0\r\n2 0\r\n\r\n", encoding="utf-16")
    assert neighbors(stw.weights.read("w.gal", ["a", "b", "c"])) == {"a": {"b"}, "b": {"a"}, "c": set()}


def test_gal_warns_that_it_drops_weights():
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


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("0 4 strip POLY_ID", "POLY_ID"),
        ("0 4 strip poly_id", "POLY_ID"),
        ('0 4 "my four squares" POLY_ID', "POLY_ID"),
        ("0 4 my four squares POLY_ID", "POLY_ID"),
        ('0 4 strip "tract no"', "Tract No"),
        ("0 4 strip TRACT_NUMB", "tract_number"),
        ("0 4 strip tract_number", "TRACT_NUMB"),
    ],
)
def test_the_headers_column_is_used_where_the_ids_are_another(header, column):
    frame = support.grid(4, 1, code=[2, 4, 1, 3], **{column: [4.0, 3.0, 1.0, 2.0]})
    file = gal(header, [4, 3, 1, 2])
    for units in (stw.Dataset(frame, id="code"), stw.Dataset(frame), frame, frame.set_index(column).index):
        assert by_row(stw.weights.read(file, units)) == IN_A_ROW
    assert stw.weights.read(file, stw.Dataset(frame, id="code")).unique_ids.tolist() == [2, 4, 1, 3]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"tract_number_1": [1, 2, 3, 4], "tract_number_2": [2, 1, 3, 4]}, "may be any of"),
        ({"tract_number": [1, 2, 3, 3]}, "duplicate"),
        ({"tract_number": [0, 1, 2, 3]}, "lacks: '4'"),
        ({"other": [1, 2, 3, 4]}, "no column 'TRACT_NUMB'"),
    ],
)
def test_a_column_that_cannot_be_the_key_is_refused(columns, cause):
    with pytest.raises(stw.InputError, match=cause):
        stw.weights.read(gal("0 4 strip TRACT_NUMB", [1, 2, 3, 4]), strip(**columns))


@pytest.mark.parametrize("ids", [pd.Index([2, 4, 1, 3], name="code"), [1, 2, 3, 4]])
def test_small_numbers_of_another_column_are_never_matched_in_silence(ids):
    with pytest.warns(stw.DataWarning, match="'POLY_ID'.*Pass the Dataset"):
        stw.weights.read(gal("0 4 strip POLY_ID", [1, 2, 3, 4]), ids)


@pytest.mark.parametrize("ids", [["01001", "01005", "01003", "02001"], [1, 2, 4, 5], list("dcba")])
def test_ids_that_cannot_be_mistaken_need_no_name(ids):
    assert by_row(stw.weights.read(gal("0 4 strip KEY", ids), ids)) == IN_A_ROW


@pytest.mark.parametrize("name", ["w.gal", "w.gwt"])
@pytest.mark.parametrize("id", [None, "id", "code", "name"])
def test_our_own_files_read_back_in_silence(name, id):
    frame = support.grid(4, 1, id=[2, 0, 3, 1], code=[2, 4, 1, 3], name=['"a"', "1e+05", 'b "c"', "d"])
    data = stw.Dataset(frame, id=id)
    for graph in (data.weights, data.weights.transform("R").transform("B"), data.weights.to_W()):
        stw.weights.write(graph, name)
        for units in (data, data.ids, data.ids.tolist(), data.ids[::-1], stw.Dataset(frame)):
            assert by_row(stw.weights.read(name, units)) == IN_A_ROW


def test_our_own_row_numbers_are_not_taken_for_other_ids_in_silence():
    stw.weights.write(strip().weights, "w.gal")
    assert by_row(stw.weights.read("w.gal", strip("name", name=NAMES))) == IN_A_ROW
    with pytest.warns(stw.DataWarning, match="may be row numbers"):
        stw.weights.read("w.gal", strip("code", code=[2, 0, 3, 1]))


@pytest.mark.parametrize("header", ["4", "0 4", "0 4 unknown unknown", "0 4 NA NA", "0 4 Unknown Unknown"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("ids", [range(4), range(1, 5), NAMES, [1, 2, 5, 6]])
def test_row_numbers_are_never_shifted(header, first, ids):
    assert by_row(stw.weights.read(gal(header, range(first, first + 4)), ids)) == IN_A_ROW


@pytest.mark.parametrize("ids", [range(4), range(1, 5), NAMES])
def test_one_end_shows_where_a_gwt_file_starts_counting(ids):
    assert by_row(stw.weights.read(saved("w.gwt", "4\n0 1 1\n1 0 1\n"), ids)) == [[1], [0], [], []]
    assert by_row(stw.weights.read(saved("w.gwt", "4\n3 4 1\n4 3 1\n"), ids)) == [[], [], [3], [2]]


@pytest.mark.parametrize(
    ("header", "ids"),
    [("4", range(4)), ("4", NAMES), ("0 4 Unknown Unknown", range(1, 5)), ("0 4 strip POLY_ID", range(4))],
)
def test_islands_that_hide_the_first_number_are_refused(header, ids):
    with pytest.raises(stw.InputError, match="from 0"):
        stw.weights.read(saved("w.gwt", f"{header}\n1 2 1\n2 1 1\n"), ids)


@pytest.mark.parametrize(("line", "expected"), [("0 0 0", [[], [2], [1], []]), ("4 4 0", [[1], [0], [], []])])
def test_an_islands_line_settles_the_first_number(line, expected):
    assert by_row(stw.weights.read(saved("w.gwt", f"4\n1 2 1\n2 1 1\n{line}\n"), NAMES)) == expected


@pytest.mark.parametrize(
    ("header", "expected"), [("0 4 unknown unknown", [[1], [0], [], []]), ("0 4 Unknown Unknown", [[], [2], [1], []])]
)
def test_spdep_counts_from_one_and_libpysal_from_zero(header, expected):
    with pytest.warns(stw.DataWarning, match="taken to count from"):
        assert by_row(stw.weights.read(saved("w.gwt", f"{header}\n1 2 1\n2 1 1\n"), range(4))) == expected


@pytest.mark.parametrize("keys", [[2, 4, 1, 3], [51001, 51007, 51003, 51005]])
def test_a_column_that_the_header_does_not_name_is_found(keys):
    assert by_row(stw.weights.read(gal("4", keys), strip("name", name=NAMES, key=keys, rank=[1, 2, 3, 4]))) == IN_A_ROW


def test_numbers_out_of_order_are_doubted_as_row_numbers():
    with pytest.warns(stw.DataWarning, match="not in order"):
        stw.weights.read(gal("4", [2, 4, 1, 3]), NAMES)


@pytest.mark.parametrize("id", [None, "name", "code"])
def test_what_libpysal_writes(id):
    data = strip(id, name=NAMES, code=[2, 4, 1, 3])
    graph = libpysal.graph.Graph.build_contiguity(data.geometry)
    graph.to_gal("graph.gal")
    graph.to_gwt("graph.gwt")
    graph.to_W().to_file("w.gal")
    graph.to_W().to_file("w.gwt")
    for name in ("graph.gal", "graph.gwt", "w.gal", "w.gwt"):
        assert by_row(stw.weights.read(name, data)) == IN_A_ROW


def test_what_spdep_writes():
    quoted = saved("w.gwt", '0 2 NA NA\n"New York" "Ohio" 1\n"Ohio" "New York" 1\n')
    assert by_row(stw.weights.read(quoted, ["Ohio", "New York"])) == [[1], [0]]
    codes = [99_999, 100_000, 100_001, 1_200_000]
    assert by_row(stw.weights.read(gal("0 4 NA code", [99_999, "1e+05", 100_001, "1.2e+06"]), codes)) == IN_A_ROW
    with pytest.warns(stw.DataWarning, match="row numbers, from 1"):
        graph = stw.weights.read(saved("w.gwt", "0 4 strip name\n1 2 1\n2 1 1\n"), strip(name=NAMES))
    assert by_row(graph) == [[1], [0], [], []]


def test_pairs_at_distance_zero_stay_neighbors():
    text = "5\na b 0\nb a 0\nc d 8\nd c 8\ne e 0\n"
    with pytest.warns(stw.DataWarning, match="2 links at distance 0"):
        graph = stw.weights.read(saved("w.gwt", text), list("abcde"))
    assert graph.adjacency.tolist() == [4, 4, 8, 8, 0] and graph.isolates.tolist() == ["e"]
    assert stw.weights.read(saved("w.kwt", text), list("abcde")).isolates.tolist() == ["a", "b", "e"]


def test_a_gwt_file_of_islands_alone():
    assert by_row(stw.weights.read(saved("w.gwt", "2\n"), ["a", "b"])) == [[], []]


@pytest.mark.parametrize(
    ("layer", "file", "build"),
    [
        ("sids2/sids2.shp", "sids2/sids2.gal", stw.weights.rook),
        ("virginia/virginia.shp", "virginia/virginia_rook.gal", stw.weights.rook),
        ("virginia/virginia.shp", "virginia/virginia_queen.gal", stw.weights.queen),
    ],
)
def test_geodas_files_give_the_neighbors_of_their_layers(layer, file, build):
    frame = gpd.read_file(EXAMPLES / layer).sample(frac=1, random_state=0)
    assert neighbors(stw.weights.read(EXAMPLES / file, frame)) == neighbors(build(frame))


def test_row_numbers_of_another_order_give_a_warning():
    file, states = EXAMPLES / "us_income/states48.gal", stw.examples.load("us_income").geometry.to_frame()
    with pytest.warns(stw.DataWarning, match="another order"):
        stw.weights.read(file, states)
    assert neighbors(stw.weights.read(file, states.sort_index()))["Maine"] == {"New Hampshire"}


def test_geodas_kernel_file():
    graph = stw.weights.read(EXAMPLES / "baltim/baltim.tri.k12.kwt", stw.examples.load("baltimore"))
    assert graph.adjacency[1, 16] == 0.361123


def test_spdeps_new_york_tracts():
    data = gpd.read_file(support.real("ny_leukemia/NY8_utm18.gpkg")).set_index("AREAKEY")
    assert by_row(stw.weights.read(support.real("ny_leukemia/NY_nb.gal"), data))[0] == [1, 12, 13, 14, 46, 47, 48, 49]
