from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.data.sql import query
from tests import support


@pytest.fixture
def ex():
    return stw.explore(stw.examples.load("us_income"), time=2009)


def test_operations_and_observers(ex):
    selection, seen = ex.selection, []
    selection.observe(lambda change: seen.append(int(change.new.sum())), "mask")
    selection.set("Maine")
    selection.set(["Maine"])
    selection.add_neighbors()
    assert set(selection.ids) == {"Maine", "New Hampshire"}
    selection.add({"Ohio", "Utah"})
    selection.remove(ex.data.ids == "Utah")
    selection.invert()
    selection.clear()
    assert seen == [1, 2, 4, 3, 45, 0]


def test_a_series_mask_is_aligned_by_id(ex):
    income = ex.data["income"][2009]
    ex.selection.set(income.sort_values() > 50_000)
    assert ex.selection.frame().income.to_dict() == income[income > 50_000].to_dict()
    with pytest.raises(ValueError, match="read-only"):
        ex.selection.mask[0] = True


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ("Ohioo", "Did you mean 'Ohio'"),
        (["x", "y"], "2 ids"),
        ([True, False], "2 values"),
        (np.ones((48, 2), bool), "one"),
    ],
)
def test_bad_selections_change_nothing(ex, x, cause):
    ex.selection.set("Ohio")
    with pytest.raises(stw.InputError, match=cause):
        ex.selection.set(x)
    assert ex.selection.ids.tolist() == ["Ohio"]


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("income > 40000 AND sub_region = 'N Eng'", lambda f: (f.income > 40_000) & (f.SUB_REGION == "N Eng")),
        ("WHERE \"STATE_NAME\" LIKE 'New %' -- four", lambda f: f.index.str.startswith("New ")),
        ("income > (SELECT avg(income) FROM data)", lambda f: f.income > f.income.mean()),
        ("cluster = 'High-High' OR p < 0.01", lambda f: (f.cluster == "High-High") | (f.p < 0.01)),
        ("income / length(STATE_ABBR) / 100000 > 0.2", lambda f: f.income > 40_000),
        ("(income > 40000) = (p < 0.05)", lambda f: (f.income > 40_000) == (f.p < 0.05)),
        ("STATE_ABBR IN ('OH', 'income;)')", lambda f: f.STATE_ABBR == "OH"),
    ],
)
def test_where(ex, sql, expected):
    ex.selection.where(sql)
    assert ex.selection.mask.any()
    np.testing.assert_array_equal(ex.selection.mask, expected(ex.results()))


def test_where_with_awkward_names_and_missing_values():
    columns = {'a "b"); --': [1, 2, np.nan, 4], "x": [1, 0, 0, 0], "X": [0, 1, 0, 0], "order": [0, 0, 0, 1]}
    selection = stw.explore(support.grid(2, **columns)).selection
    for sql, ids in {'"a ""b""); --" IS NULL': [2], "x": [0], "X": [1], "order = 1": [3], "id < 2": [0, 1]}.items():
        selection.where(sql)
        assert selection.ids.tolist() == ids


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("incme > 3", "Did you mean 'income'"),
        ('"incme" > 3', "Did you mean 'income'"),
        ("", "Write an SQL condition"),
        ("income > 3 & p < 1", "Write AND"),
        ("1 < income < 4", "does not chain"),
        ("income >", "syntax error"),
        ("1; ATTACH 'made.db' AS x", "one condition"),
        ("1) UNION SELECT (99", "one condition"),
        ("load_extension('nothing')", "not authorized"),
        ("(SELECT count(*) FROM sqlite_master)", "cannot be run"),
        ("length(zeroblob(1e9))", "too big"),
        (f"(SELECT count(*) FROM {', '.join(['data'] * 9)})", "stopped after"),
    ],
)
def test_where_refuses(ex, sql, cause, monkeypatch):
    monkeypatch.setattr(query, "SECONDS", 0.2)
    with pytest.raises(stw.InputError, match=cause):
        ex.selection.where(sql)
    assert not list(Path().iterdir())


def test_where_divides_whole_numbers_and_reads_dates_by_the_clock():
    days = pd.date_range("2020-01-01", periods=4, tz="Asia/Tokyo")
    selection = stw.explore(
        support.grid(2, cases=[1, 2, 3, 9], pop=[10] * 4, day=days, **{"2019": [1, 0, 0, 0]})
    ).selection
    for sql, ids in {"cases/pop > 0.25": [2, 3], "day <= '2020-01-02'": [0, 1], '"2019" > 0': [0]}.items():
        selection.where(sql)
        assert selection.ids.tolist() == ids
    with pytest.raises(stw.InputError, match="is a number"):
        selection.where("2019 > 0")
