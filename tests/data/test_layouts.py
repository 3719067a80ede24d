"""Tables as offices publish them: headers of several lines or none, merged cells, bands, dashes and old formats."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from tests import support
from tests.support import FIPS, counties, saved, with_warnings


def read(text, **options):
    return with_warnings(lambda: stw.read_table(saved(text), **options))


def workbook(ending, rows, merged=()):
    """Each merged range is its first and last row, and its first and last column, from 0."""
    if ending == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for top, bottom, left, right in merged:
            book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("data")
        for cells in merged:
            sheet.merged_ranges.append(cells)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell)
    book.save(f"book.{ending}")
    return f"book.{ending}"


@pytest.mark.parametrize(
    "text",
    [
        "01001,Alder,2020-01-05,3.5\n01003,Birch,2020-01-05,4.25\n01005,Cedar,2020-01-06,1\n",
        "359192.3,570510.8\n356347.3,576182.5\n355022.3,594096.5\n",
        "Alder;12\nBirch;7\nCedar;30\n",
        "Alder,2020,5200\nBirch,2020,870\nCedar,2020,13400\n",
        "Alder,1,1\nAlder,2,5\nBirch,1,7\n",
        "2018\t4\tNA\n2019\t9\t1.5\n2020\t2\t2.5\n",
    ],
)
def test_a_table_without_a_header_keeps_its_first_row(text):
    table, warnings = read(text)
    assert len(table) == 3 and table.columns[0] == "column 1" and "header=1" in warnings
    assert read(text, header=False)[1] == "" and len(read(text, header=1)[0]) == 2


@pytest.mark.parametrize(
    "header",
    ["name,2019,2020", ",5,3", "name,1,2", "name,2020-01-31,2020-02-29", "wave,01003,01001", "name,2020.01,2020.02"],
)
def test_steps_and_ids_are_a_header(header):
    table, warnings = read(f"{header}\nAlder,3,14\nBirch,25,6\nCedar,7,8\n")
    assert (len(table), warnings) == (3, "")


def test_a_row_that_could_be_either_is_named():
    table, warnings = read("name,10,20,50\nAlder,3,14,2\nBirch,25,6,9\n")
    assert len(table) == 2 and "header=False" in warnings


@pytest.mark.parametrize(
    "lines",
    [
        ["fips,Cases,,Deaths,", ",2019,2020,2019,2020"],
        [",Cases,,Deaths,", "fips,2019,2020,2019,2020"],
        ["Title,,,,", "fips,Cases,Cases,Deaths,Deaths", "fips,2019,2020,2019,2020"],
    ],
)
def test_a_header_of_two_lines(lines):
    table, warnings = read("\n".join([*lines, "01001,1,2,3,4", "01003,5,6,7,8"]))
    assert list(table) == ["fips", "Cases 2019", "Cases 2020", "Deaths 2019", "Deaths 2020"]
    assert table["Deaths 2020"].tolist() == [4, 8] and warnings == ""


def test_a_header_of_three_lines():
    table, _ = read("area,Cases,,,\n,2019,,2020,\n,M,F,M,F\nA1,1,2,3,4\nA2,5,6,7,8\n")
    assert list(table) == ["area", "Cases 2019 M", "Cases 2019 F", "Cases 2020 M", "Cases 2020 F"]


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_merged_cells(ending):
    rows = [["Cases by year"], [], ["fips", "year", "Cases", None], [None, None, "Men", "Women"]]
    rows += [row for at, id in enumerate(FIPS) for row in ([id, 2019, 1, at], [None, 2020, 2, 5 + at])]
    merged = [(0, 1, 0, 3), (2, 3, 0, 0), (2, 3, 1, 1), (2, 2, 2, 3), *((at, at + 1, 0, 0) for at in (4, 6, 8, 10))]
    data = counties().with_table(workbook(ending, rows, merged), on="fips", time="year")
    assert data["Cases Women"][2020].tolist() == [5, 6, 7, 8]


def test_an_id_that_is_written_once_for_its_rows():
    text = "fips,year,v\n" + "".join(f"{id},2019,{at}\n,2020,{at + 5}\n" for at, id in enumerate(FIPS))
    with pytest.warns(stw.DataWarning, match="4 rows without an id took that of the row above"):
        assert counties().with_table(saved(text), on="fips", time="year")["v"][2020].tolist() == [5, 6, 7, 8]


def test_text_that_is_called_xls():
    assert stw.read_table(saved("a\tb\nx\t1\n", "table.xls"))["b"].tolist() == [1]
    with pytest.raises(stw.InputError, match="web page"):
        stw.read_table(saved("<html><table></table></html>", "table.xls"))


def test_stata_keeps_both_labels_and_codes():
    table = pd.DataFrame({"fips": FIPS, "v": [1.5, np.nan, 3, 4], "sex": [1, 2, 2, 1], "rooms": [3, 4, 99, 2]})
    table.to_stata("a.dta", write_index=False, value_labels={"sex": {1: "male", 2: "female"}, "rooms": {99: "refused"}})
    read = stw.read_table("a.dta")
    assert read.iloc[0].tolist() == ["01001", 1.5, "male", 1, 3] and read["v"].isna().sum() == 1
    with pytest.raises(stw.InputError, match="not a readable Stata file"):
        stw.read_table(saved("fips,v\n1,2\n" * 20, "b.dta"))


@pytest.mark.parametrize("library", ["polars", "lazy", "arrow"])
def test_polars_and_arrow(library):
    import polars as pl

    table = pl.DataFrame({"fips": FIPS[::-1], "2020": [4, 3, 2, None], "lon": [0.5, 1.5, 1.6, 3.5], "lat": 0.5})
    given = {"polars": table, "lazy": table.lazy(), "arrow": table.to_arrow()}[library]
    with collecting_warnings():
        data = counties().with_table(given, on="fips").with_series("s", given).with_events(given)
    assert data["2020"].fillna(-1).tolist() == data["s"][2020].fillna(-1).tolist() == [-1, 2, 3, 4]
    assert data["events"].tolist() == [1, 2, 0, 1] and stw.Dataset(given, id="fips").geometry.x["01007"] == 0.5


def test_a_data_array_is_matched_by_its_coordinates():
    import xarray as xr

    data = counties()
    values = xr.DataArray([[40, 255, 20, 10], [4, 3, 2, 1]], {"year": [2020, 2019], "fips": FIPS[::-1]})
    values = values.assign_attrs(_FillValue=255)
    for given in (values, values.T):
        for result in (data.assign(v=given), data.with_series("v", given)):
            assert result["v"].fillna(-1).to_numpy().tolist() == [[1, 10], [2, 20], [3, -1], [4, 40]]
    last = xr.DataArray([9, 4, 2, 1], {"fips": FIPS[::-1]})
    assert (
        stw.local_moran(last, data.weights).statistic["01007"]
        == stw.local_moran([1, 2, 4, 9], data.weights).statistic[3]
    )
    with pytest.raises(stw.InputError, match="no coordinate"):
        data.assign(v=xr.DataArray([1, 2, 3, 4]))


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("age", ["Under.40", "40.59", "60.69", "70+"]),
        ("group", ["Under.40", "40.59", "60.69", "70+"]),
        ("band", ["0.4", "5.9", "10.14", "15.19"]),
        ("Altersgruppe", ["0", "1-4", "5-9", "90+"]),
        ("age", ["<1", "1", "2", "85+"]),
    ],
)
def test_age_bands_are_labels(name, labels):
    table, warnings = read(f"{name},cases\n" + "".join(f"{label},{at}\n" for at, label in enumerate(labels * 3)))
    assert (table[name].tolist(), warnings) == (labels * 3, "")
    assert counties(**{name: labels})[name].tolist() == labels


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("cases", ["0", "1-4", "5", "6"]),
        ("median age", ["40.59", "61.7", "85+", "3"]),
        ("age", ["4.5", "30.5", "61", "7"]),
    ],
)
def test_numbers_that_look_like_bands_are_numbers(name, cells):
    assert read(f"id,{name}\n" + "".join(f"a{at},{cell}\n" for at, cell in enumerate(cells)))[0][name].dtype == float


@pytest.mark.parametrize("dash", ["-", "–", "—"])
def test_a_dash_among_counts_may_be_zero(dash):
    text = f"id,v\na,12\nb,{dash}\nc,3\n"
    table, warnings = read(text)
    assert table["v"].isna().sum() == 1 and "zero as a dash" in warnings and repr(dash) in warnings
    assert read(text, missing=dash)[1] == ""


@pytest.mark.parametrize("code", [-9999, -32768, -3.4e38, np.float32(-3.4e38), 9.96921e36, -1.7976931348623157e308])
def test_codes_for_no_data_in_a_column_and_in_an_assigned_series(code):
    values = np.array([610.5, code, 540, 720])
    data, _ = with_warnings(lambda: counties(v=values).assign(s=pd.DataFrame({2019: values, 2020: 1.0}, FIPS)))
    assert (
        with_warnings(lambda: data["v"])[0].isna().tolist()
        == data["s"][2019].isna().tolist()
        == [False, True, False, False]
    )


NAMES = {
    "cp932": ["青葉町", "若松村", "みどり市", "白川町"],
    "gbk": ["东山县", "青河区", "白云镇", "南湖区"],
    "cp949": ["청담동", "서초구", "해운대구", "수원시"],
    "cp1251": ["Москва", "Тверь", "Рязань", "Казань"],
    "cp1250": ["Białystok", "Łódź", "Wałbrzych", "Chorzów"],
}


def shapefile(names, encoding, code_page=None):
    support.grid(2, crs=4326, name=names).to_file("a.shp", encoding=encoding)
    dbf, cpg = Path("a.dbf"), Path("a.cpg")
    dbf.write_bytes(dbf.read_bytes()[:29] + b"\0" + dbf.read_bytes()[30:])
    cpg.write_text(code_page) if code_page else cpg.unlink(missing_ok=True)
    return "a.shp"


@pytest.mark.parametrize("encoding", NAMES)
def test_a_shapefile_that_does_not_say_its_encoding(encoding):
    names = NAMES[encoding]
    assert "encoding=" in with_warnings(lambda: stw.Dataset(shapefile(names, encoding)))[1]
    assert stw.Dataset("a.shp", encoding=encoding)["name"].tolist() == names
    with pytest.warns(stw.DataWarning, match="its text is UTF-8"):
        assert stw.Dataset(shapefile(names, "utf-8", "1252"))["name"].tolist() == names


@pytest.mark.parametrize("encoding", [None, "cp1252"])
def test_events_in_a_geojson_file_that_is_not_utf8(encoding):
    points = support.points([(0.5, 0.5), (9, 9)], 4326, place=["Allée", "Forêt"])
    file = saved(points.to_json(ensure_ascii=False), "a.geojson", "cp1252")
    data, _ = with_warnings(lambda: counties().with_events(file, encoding=encoding))
    assert data["events"].tolist() == [1, 0, 0, 0] and data.left_out()["place"].tolist() == ["Forêt"]


def test_real_files_without_a_header_or_with_bands():
    arson, _ = with_warnings(lambda: stw.Dataset(support.real("chicago_near_repeat/chicago_arson.csv"), crs=26971))
    assert len(arson) == 522 and arson.geometry.x.iloc[0] == pytest.approx(359192.3028)
    ages = stw.read_table(support.real("penn_lung/strata.csv"))["age"]
    assert ages.value_counts().to_dict() == dict.fromkeys(["Under.40", "40.59", "60.69", "70+"], 268)


def test_a_first_row_of_full_width_digits_is_data():
    table, said = read("a,\uff11\uff12,3.5\nb,7,4.5\nc,8,1.5\n")
    assert table["column 2"].tolist() == [12, 7, 8] and "no header" in str(said)


def test_a_first_row_of_values_with_one_typing_error_is_not_taken_for_a_header_in_silence():
    _, said = read("a,12x,3.5,40\nb,7,4.5,2\nc,8,1.5,31\n")
    assert "header=False" in str(said)


def test_lines_that_end_in_the_delimiter_add_no_column():
    table, _ = read("a,12,3.5,\nb,7,4.5,\nc,8,1.5,\n")
    assert table.shape == (3, 3)
