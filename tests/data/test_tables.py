import datetime as dt
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.data.files import cells

CLEAN = """fips,name,day,cases,rate
01001,Añasco,2020-01-31,1200,1.5
01003,NA,2020-02-01,3,
01005,"Lake, East",2020-02-13,1234567,-0.25
"""
GERMAN = """fips;name;day;cases;rate
01001;Añasco;31.01.2020;1.200;1,5
01003;NA;01.02.2020;3;-
01005;Lake, East;13.02.2020;1.234.567;-0,25
"""


def read(text, saved_as="utf-8", **options):
    Path("table.csv").write_bytes(text.encode(saved_as))
    return stw.read_table("table.csv", **options)


def test_a_clean_file():
    table = read(CLEAN)
    assert table.fips.tolist() == ["01001", "01003", "01005"]
    assert table.name.tolist() == ["Añasco", "NA", "Lake, East"]
    assert table.day[0] == pd.Timestamp("2020-01-31")
    assert table.cases.tolist() == [1200, 3, 1234567] and table.cases.dtype == np.int64
    np.testing.assert_array_equal(table.rate, [1.5, np.nan, -0.25])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    pd.testing.assert_frame_equal(read(CLEAN, encoding), read(CLEAN))


FORMS = {
    "semicolons and decimal commas": GERMAN,
    "tabs": GERMAN.replace(";", "\t"),
    "Excel's hint": "sep=;\n" + GERMAN,
    "spaces between thousands": GERMAN.replace("1.200", "1\u00a0200").replace("1.234.567", "1 234 567"),
    "commas between thousands": CLEAN.replace("1200", '"1,200"').replace("1234567", '"1,234,567"'),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "title lines": "Cases by county, 2020\nSource: health, labor, and welfare\n\n" + CLEAN,
    "a padded title": "Cases,,,,\n,,,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n0", "\n\n,,,,\n0") + "\n\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "padded cells": GERMAN.replace(";", " ; "),
    "negatives in brackets": CLEAN.replace("-0.25", "(0.25)"),
    "a trailing minus": GERMAN.replace("-0,25", "0,25-"),
    "month first": CLEAN.replace("2020-01-31", "1/31/2020").replace("2020-02-01", "2/1/2020"),
    **{f"missing as {mark}": CLEAN.replace(",3,", f",3,{mark}") for mark in ("NA", "n/a", "-", "#N/A", "#DIV/0!")},
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_read_as_the_clean_file(form):
    pd.testing.assert_frame_equal(read(FORMS[form]), read(CLEAN))


@pytest.mark.parametrize(
    "footer", ["Total,,,1235770,\n", "\nSource: the census\n", ",TOTAL,,1235770,\n\n* provisional\n"]
)
def test_totals_and_notes_are_left_out_with_a_warning(footer):
    with pytest.warns(stw.DataWarning, match="totals or notes"):
        pd.testing.assert_frame_equal(read(CLEAN + footer), read(CLEAN))


def test_a_last_unit_without_values_is_no_note():
    assert read("id,v\na,1\nb,2\nc,\n").id.tolist() == ["a", "b", "c"]


def test_a_first_row_with_text_among_numbers_is_no_header():
    with pytest.warns(stw.DataWarning, match="'<5'"):
        np.testing.assert_array_equal(read("id,v\na,<5\nb,2\nc,7\n").v, [np.nan, 2, 7])


def test_a_title_with_a_comma_above_two_columns():
    assert read("Cases, 2020\n\nid,v\na,1\nb,2\n").columns.tolist() == ["id", "v"]


def test_chunks_join_up(monkeypatch):
    text = "id,v\n" + "".join(f"u{row},{row}\n" for row in range(100))
    monkeypatch.setattr(cells, "_CHUNK_CELLS", 10)
    assert read(text).v.tolist() == list(range(100))


def test_workbooks():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("cases")
    for row in [["Cases"], [], CLEAN.split()[0].split(","), *read(CLEAN).replace({np.nan: None}).to_numpy().tolist()]:
        sheet.append(row)
    book.save("book.xlsx")
    pd.testing.assert_frame_equal(stw.read_table("book.xlsx"), read(CLEAN))
    other = book.create_sheet("other")
    for row in [[dt.date(2020, 1, 1), "text"], [1.234, "1,5"]]:
        other.append(row)
    book.save("book.xlsx")
    with pytest.raises(stw.InputError, match="sheet="):
        stw.read_table("book.xlsx")
    assert stw.read_table("book.xlsx", sheet="other").to_dict("list") == {"2020-01-01": [1.234], "text": [1.5]}


@pytest.mark.parametrize(
    ("text", "encoding", "cause", "settled", "value"),
    [
        ("id;v\na;1.234\n", "utf-8", "decimal=", {"decimal": ","}, 1234),
        ('id,v\na,"1,234"\n', "utf-8", "decimal=", {"decimal": ","}, 1.234),
        ("id,v\na,Москва\n", "cp1251", "encoding=", {"encoding": "cp1251"}, "Москва"),
    ],
)
def test_what_is_ambiguous_names_the_argument_that_settles_it(text, encoding, cause, settled, value):
    with pytest.raises(stw.InputError, match=cause):
        read(text, encoding)
    assert read(text, encoding, **settled).v[0] == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("a,b,c\n1,2,3\n4,5,6,7\n8,9,10\n", "Line 3"),
        ('a,b\n1,"2\n3,4\n', "Line 2.*quote"),
        ("PK\x03\x04\x00abc", "not a text file"),
    ],
)
def test_broken_files(text, cause):
    with pytest.raises(stw.InputError, match=cause):
        read(text)


def test_short_lines_and_repeated_names_give_a_warning():
    with pytest.warns(stw.DataWarning, match=r"end early \(3\)"):
        read("a,b,c\n1,2,3\n4,5\n6,7,8\n")
    with pytest.warns(stw.DataWarning, match="Several columns"):
        assert read("a,a\n1,2\n").columns.tolist() == ["a", "a (2)"]


def test_r_s_write_table_and_a_header_of_two_lines():
    table = read('"id" "v"\n"1" "a b" 1.5\n"2" "c" NA\n"3" "d" 2\n')
    assert (table.id.tolist(), table.v.sum()) == (["a b", "c", "d"], 3.5)
    with pytest.warns(stw.DataWarning, match="two lines"):
        read("id,cases,,deaths,\nname,2019,2020,2019,2020\na,1,2,3,4\n")
