"""Marks, flags, signs and codes among numbers, and what surrounds a table."""

import bz2
import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.data.files import cells
from tests import support
from tests.support import FIPS, counties, saved, with_warnings

NAN = np.nan


def read(*values, delimiter=",", beside=None, **options):
    rows = [f'u{at}{delimiter}"{value}"{delimiter}"{(beside or [""] * 99)[at]}"' for at, value in enumerate(values)]
    file = saved("\n".join([delimiter.join(["id", "v", "beside"]), *rows]))
    return with_warnings(lambda: stw.read_table(file, **options).v.tolist())


@pytest.mark.parametrize(
    "mark",
    [
        "Suppressed",
        "(X)",
        "X",
        "*",
        "**",
        "[c]",
        "...",
        "<5",
        "≤10",
        "1-4",
        "geheim",
        "k.A.",
        "нет данных",
        "秘",
        ": c",
    ],
)
def test_marks_are_missing_and_counted(mark):
    values, message = read(12, mark, 30, mark, mark)
    np.testing.assert_array_equal(values, [12, NAN, 30, NAN, NAN])
    assert f"'{mark}' (3) in 'v'" in message


@pytest.mark.parametrize(
    ("written", "values", "message"),
    [
        (["12.3 p", "4.5 be", "7"], [12.3, 4.5, 7], "flags"),
        (["12*", "4 [e]", "7.5 (Unreliable)", "8†"], [12, 4, 7.5, 8], "flags"),
        (["1.5%", "20 %"], [1.5, 20], ""),
        (["5%", "0.05"], [5, 0.05], "converted nothing"),
        (["$1,200", "-$950", "($3)", "$-4"], [1200, -950, -3, -4], ""),
        (["1.200,50 €", "3 €"], [1200.5, 3], ""),
        (["€5", "$5"], [5, 5], "converted nothing"),
        (["52100", "2,500-", "250,000+"], [52100, 2500, 250000], "limit"),
        (["1987", "1939-"], [1987, 1939], "limit"),
        (["120", "5-", "30"], [120, -5, 30], "negative"),
        (["120", "2,500-", "30"], [120, -2500, 30], "negative"),
        (["12", "(1)", "30"], [12, -1, 30], "negative"),
        (["52100", "-666666666", "-999999999"], [52100, NAN, NAN], "missing"),
        (["5.5", "-9999", "7"], [5.5, NAN, 7], "missing"),
        (["5.5", "-3.4028235e38", "7"], [5.5, NAN, 7], "missing"),
        (["5", "-99", "7"], [5, -99, 7], "missing="),
        (["5", "9999", "7"], [5, 9999, 7], "missing="),
        (["-850", "-999", "7", "999", "640"], [-850, -999, 7, 999, 640], ""),
    ],
)
def test_no_number_changes_its_size_or_sign_unseen(written, values, message):
    found, said = read(*written)
    np.testing.assert_array_equal(found, values)
    assert message in said and bool(message) == bool(said)


@pytest.mark.parametrize(
    "written",
    [
        ["1.2M", "900", "5"],
        ["3 bn", "2", "1"],
        ["2A", "21", "22"],
        ["45.2 S", "3", "4"],
        ["<1", "1-4", "85+"],
        ["a", "b", "3"],
    ],
)
def test_what_says_more_than_missing_stays_text(written):
    assert read(*written) == (written, "")


def test_further_marks_can_be_named():
    values, message = read(5, "-1.0", "code 7", 9999, missing=[-1, "Code 7", 9999])
    np.testing.assert_array_equal(values, [5, NAN, NAN, NAN])
    assert not message


@pytest.mark.parametrize(
    ("written", "beside", "delimiter", "values", "warns"),
    [
        (["12,345", "987", "1,200"], ["1,2", "", "3"], ",", [12345, 987, 1200], True),
        (["12,345", "987", "1,201"], ["1,2", "", "3"], ",", [12345, 987, 1201], True),
        (["12,345", "987", "1,200"], ["1,2", "2,5", "3"], ";", [12345, 987, 1200], True),
        (["12,345", "987", "1,200"], None, ",", [12345, 987, 1200], False),
        (["12.345", "987", "1.200"], None, ";", [12345, 987, 1200], False),
        (["12.345", "987", "1.200"], ["1.2", "", ""], ";", [12345, 987, 1200], True),
        (["12.345", "987", "1.200"], None, ",", [12.345, 987, 1.2], True),
        (["12,345", "1,201"], ["1,2", "2,5"], ";", [12.345, 1.201], False),
        (["12,345", "1,201"], ["1.2", "2.5"], ",", [12345, 1201], False),
    ],
)
def test_a_column_s_own_evidence_of_its_decimal_mark_comes_first(written, beside, delimiter, values, warns):
    found, message = read(*written, beside=beside, delimiter=delimiter)
    assert found == values and ("decimal=" in message) == warns


def test_frames_layers_and_wide_tables_are_read_alike():
    column = ["12", "geheim", "-666666666", "7 p"]
    wide = pd.DataFrame({"fips": FIPS, "2019": column, "2020": "geheim"})
    ways = [
        lambda: counties().with_table(wide, "fips")["2019"],
        lambda: counties().with_series("v", wide)["v"][2019],
        lambda: counties().with_series("v", saved(wide.to_csv(index=False)))["v"][2019],
        lambda: counties().with_table(wide.melt("fips"), "fips", "variable")["value"][2019],
        lambda: counties(v=column)["v"],
    ]
    for way in ways:
        values, message = with_warnings(way)
        np.testing.assert_array_equal(values, [12, NAN, NAN, 7])
        assert "'geheim'" in message and "-666666666" in message


def test_a_layer_s_marks_give_one_warning_and_only_when_used():
    data = counties(a=[1, 5, 2, 9], b=[1, -9999, 3, 4])
    stw.explore(data, "a").dashboard()
    with pytest.warns(stw.DataWarning, match="-9999"):
        data["b"]
    assert data["b"].isna().sum() == 1 and data.frame().b.min() == -9999


@pytest.mark.parametrize(
    "note", ['"Remark {}: words."', "Note {}: first, second, and third of them.", "See the site, page {}."]
)
@pytest.mark.parametrize("chunk_cells", [10, 10**6])
@pytest.mark.parametrize("delimiter", ["\t", ","])
def test_a_long_block_of_notes_is_left_out_whole(note, chunk_cells, delimiter, monkeypatch):
    monkeypatch.setattr(cells, "_CHUNK_CELLS", chunk_cells)
    table = ["Deaths by county", "", "Notes,Code,Deaths", *(f",{id},12" for id in FIPS)]
    notes = ["---", *(note.format(at) for at in range(90))]
    with pytest.warns(stw.DataWarning, match="91 rows of totals or notes"):
        found = stw.read_table(saved("\n".join([line.replace(",", delimiter) for line in table] + notes)))
    assert found.Deaths.tolist() == [12] * 4


@pytest.mark.parametrize(
    "second",
    ["Geography,Estimate!!Income (2019 dollars),Margin", "#adm+code,#income,#margin", "code,euros,percent", ",$,%"],
)
def test_a_second_header_is_left_out(second):
    with pytest.warns(stw.DataWarning, match="line 2.*second header"):
        table = stw.read_table(saved(f"id,a,b\n{second}\nx1,1,2\nx2,3,4\n"))
    assert table.a.tolist() == [1, 3]


def test_a_first_row_that_is_withheld_is_kept():
    table, _ = with_warnings(lambda: stw.read_table(saved("id,a,b\nx0,geheim,geheim\nx1,1,2\nx2,3,4\n")))
    assert table.id.tolist() == ["x0", "x1", "x2"]


@pytest.mark.parametrize("name", ["„Am Fluß“", "Fluß“", "CAFÉ\u00a0!", "«\u00a0Été\u00a0»", "«\u00a0café\u00a0»"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_western_text_that_looks_like_utf8(name, encoding):
    assert stw.read_table(saved(f"name;v\n{name};1\n", encoding=encoding)).name[0] == name


def test_a_file_of_two_encodings_is_refused():
    Path("t.csv").write_bytes("name;v\nKöln;1\n".encode() + "Köln;2\n".encode("cp1252"))
    with pytest.raises(stw.InputError, match="encoding="):
        stw.read_table("t.csv")


def test_compressed_tables_and_those_of_layers():
    text = "fips,v\n" + "".join(f"{id},7\n" for id in FIPS)
    Path("t.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    Path("t.tsv.bz2").write_bytes(bz2.compress(text.replace(",", "\t").encode()))
    with zipfile.ZipFile("t.zip", "w") as archive:
        for name in ("in/data.csv", "Metadata_Country.csv", "__MACOSX/._data.csv"):
            archive.writestr(name, text if name.startswith("in") else "a,b\n1,2\n")
    for name in ("t.shp", "t.gpkg"):
        support.grid(4, 1, crs=4326, fips=FIPS, v=[7] * 4).to_file(name)
    for name in ("t.csv.gz", "t.tsv.bz2", "t.zip", "t.dbf", "t.gpkg"):
        assert counties().with_table(name, "fips")["v"].tolist() == [7] * 4
    Path("cut.csv.gz").write_bytes(Path("t.csv.gz").read_bytes()[:30])
    with pytest.raises(stw.InputError, match="cannot be unpacked"):
        stw.read_table("cut.csv.gz")


@pytest.mark.parametrize("value", [1 / 7, 1e-3 / 7, 1e5 / 7])
def test_floats_in_full_precision_are_numbers(value):
    assert read(repr(value), "1.5", "2.5") == ([value, 1.5, 2.5], "")
