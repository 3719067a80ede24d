import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.data.sql import query

LEVELS = ["low", "medium", "high"]
STAMPS = pd.to_datetime(["2019-12-31 23:00", "2020-01-31 00:00", "2020-01-31 17:30", "2020-02-01 08:00"])
TABLE = pd.DataFrame(
    {
        "n": [1, 5, 20, 100],
        "x": [0.3, 2.5, -2.5, np.nan],
        "code": ["01", "06", "53", None],
        "name": ["Écija", "ÅLAND", "Straße", "Co\u0301rdoba"],
        "stamp": STAMPS,
        "zoned": STAMPS.tz_localize("Asia/Tokyo"),
        "day": [dt.date(2019, 12, 31), dt.date(2020, 1, 31), dt.date(2020, 1, 31), dt.date(2020, 2, 1)],
        "iso": ["2019-12-31T23:00", "2020-01-31T00:00", "2020-01-31T17:30", "2020-02-01T08:00"],
        "us": ["12/31/2019", "1/31/2020", "1/31/2020", "2/1/2020"],
        "day_class": pd.Categorical(STAMPS),
        "doubtful": ["1/2/2020", "2/1/2020", "3/1/2020", None],
        "untidy": ["2020-01-31", "2020-03-01", "2020-02-30", None],
        "size": pd.Categorical([1, 5, 20, None]),
        "level": pd.Categorical(["low", "medium", "high", None], LEVELS, ordered=True),
        "goal": pd.Categorical(["medium"] * 4, LEVELS, ordered=True),
        "single": np.float32([0.1, 0.2, 123_456_792, np.nan]),
        "nullable": pd.array([0.1, 0.2, 0.3, None], "Float32"),
        "arrow": pd.array([0.1, 0.2, 0.3, None], "float32[pyarrow]"),
        "money": [Decimal("0.1"), Decimal(5), Decimal(20), None],
        "flag": [True, False, True, False],
        "maybe": [True, False, None, False],
        "answer": ["True", "false", "Yes", None],
    }
)


def rows(sql):
    columns = {name: lambda name=name: TABLE[name] for name in TABLE}
    return np.flatnonzero(query.evaluate(sql, columns, len(TABLE))).tolist()


def test_state_codes_compare_as_numbers():
    ex = stw.explore(stw.examples.load("us_income"))
    ex.selection.where("STATE_FIPS > 50")
    assert set(ex.selection.ids) == {"Virginia", "Washington", "West Virginia", "Wisconsin", "Wyoming"}


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("code > 50", [2]),
        ("50 < code", [2]),
        ("code = 6", [1]),
        ("code IS NOT 6", [0, 2, 3]),
        ("code = '06'", [1]),
        ("code = '6'", []),
        ("code IN (1, 53)", [0, 2]),
        ("code IN (1, '53', '6')", [0, 2]),
        ("code NOT IN (1, '53')", [1]),
        ("code BETWEEN 2 AND 10", [1]),
        ("code NOT BETWEEN 2 AND 10 AND n > 1", [2]),
        ("code > n", [1, 2]),
        ("code + 1 = 7", [1]),
        ("substr(code, 1, 1) = 5", [2]),
        ("coalesce(code, 99) > 50", [2, 3]),
        ("code > (SELECT avg(code) FROM data)", [2]),
        ("code IN (SELECT n FROM data)", [0]),
        ("CASE code WHEN 6 THEN 1 ELSE 0 END", [1]),
        ("n = '5'", [1]),
        ("n > '-0.5e1'", [0, 1, 2, 3]),
        ("'20' <= n", [2, 3]),
        ("n IN ('1', '020')", [0, 2]),
        ("n BETWEEN '2' AND '30'", [1, 2]),
        ("money > 4", [1, 2]),
        ("money = 0.1", [0]),
    ],
)
def test_text_against_numbers(sql, expected):
    assert rows(sql) == expected


@pytest.mark.parametrize("column", ["stamp", "zoned", "day", "iso", "us", "day_class"])
@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("= 2020-01-31", [1, 2]),
        ("> 2020-01-31", [3]),
        ("<= 1/31/2020", [0, 1, 2]),
        ("< 31.01.2020", [0]),
        ("= '2020-01-31'", [1, 2]),
        ("!= '2020/1/31'", [0, 3]),
        (">= '31 Jan 2020'", [1, 2, 3]),
        ("> '2020-01-31 18:00'", [3]),
        ("< 2020-01-31T00:00", [0]),
        ("= 2020", [1, 2, 3]),
        ("> 2019", [1, 2, 3]),
        ("<= '2020-01'", [0, 1, 2]),
        ("= 'Feb 2020'", [3]),
        ("BETWEEN 2019 AND 2020-01-31", [0, 1, 2]),
        ("IN (2019, '2020-02-01')", [0, 3]),
        ("<= date('2020-02-01', '-1 day')", [0, 1, 2]),
        ("IS NULL", []),
    ],
)
def test_dates(column, test, expected):
    assert rows(f"{column} {test}") == expected


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("strftime('%Y', stamp) = 2020", [1, 2, 3]),
        ("strftime('%m', us) = '01'", [1, 2]),
        ("julianday(day) - julianday(2020-01-01) = 30", [1, 2]),
        ("datetime(stamp) = '2020-01-31 00:00:00'", [1]),
        ("stamp = (SELECT max(stamp) FROM data)", [3]),
        ("us = day", [0, 1, 2, 3]),
        ("stamp LIKE '2020-01%'", [1, 2]),
        ("doubtful = '1/2/2020'", [0]),
        ("untidy > '2020-02-15'", [1, 2]),
        ("size > 4", [1, 2]),
        ("size IN (1, '20')", [0, 2]),
        ("level > 'low'", [1, 2]),
        ("'high' > level", [0, 1]),
        ("level BETWEEN 'low' AND 'medium'", [0, 1]),
        ("level >= goal", [1, 2]),
        ("level = 'high'", [2]),
        ("single = 0.1", [0]),
        ("single <= 0.2", [0, 1]),
        ("single = 123456792", [2]),
        ("nullable IN (0.1, 0.3)", [0, 2]),
        ("arrow > 0.2", [2]),
        ("flag", [0, 2]),
        ("flag = 'True'", [0, 2]),
        ("flag IS FALSE", [1, 3]),
        ("maybe = true", [0]),
        ("NOT maybe", [1, 3]),
        ("maybe = 'False'", [1, 3]),
        ("answer", [0, 2]),
        ("NOT answer OR n = 1", [0, 1]),
        ("answer = TRUE", [0, 2]),
        ("x % 1 = 0.5", [1]),
        ("x % 0.1 = 0", [0, 1, 2]),
        ("2 * x % 2 = -1", [2]),
        ("1 + n%2 = 1", [2, 3]),
        ("n % 0 IS NULL", [0, 1, 2, 3]),
        ("name LIKE 'é%'", [0]),
        ("name NOT LIKE '%åland%'", [0, 2, 3]),
        ("name LIKE 'STRA_E'", [2]),
        ("name LIKE 'CÓRDOBA'", [3]),
        ("name || '%' LIKE 'écijaX%' ESCAPE 'X'", [0]),
        ("upper(name) = 'CÓRDOBA'", [3]),
        ("lower(name) IN ('écija', 'åland')", [0, 1]),
        ("name = 'åland' COLLATE NOCASE", [1]),
    ],
)
def test_other_kinds_of_value(sql, expected):
    assert rows(sql) == expected


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("n > 1e1 AND - -n < 0x40 /* hex */", [2]),
        ("n = 1000/10/5", [2]),
        ("(n, code) = (5, '06')", [1]),
        ("(n, code) IN (VALUES (5, '06'))", [1]),
        ("n IN ()", []),
        ("x != '' AND stamp != ''", [0, 1, 2]),
        ("n + 1 IN (SELECT sum(n) OVER (ORDER BY n ROWS BETWEEN 1 PRECEDING AND CURRENT ROW) FROM data)", [1]),
        ("code NOT NULL AND x NOTNULL AND name GLOB 'S*'", [2]),
        ("flag = NOT n > 1", [0, 1, 3]),
        ("CAST(code AS INTEGER) = 6", [1]),
        ("CASE WHEN n > 10 AND flag THEN 'a' WHEN n > 1 THEN 'b' END = 'b'", [1, 3]),
        ("n IN (SELECT n FROM data ORDER BY n DESC LIMIT 2)", [2, 3]),
        ("n IN (SELECT max(n) FROM data GROUP BY flag HAVING count(*) > 1)", [2, 3]),
        ("NOT EXISTS (SELECT * FROM data AS other WHERE other.n > data.n)", [3]),
        ("n = (SELECT count(DISTINCT flag) + count(*) FILTER (WHERE n > 1) FROM data)", [1]),
        ("n IN (SELECT n FROM (SELECT n, rank() OVER (ORDER BY n) AS place FROM data) WHERE place = 2)", [1]),
        (f"code IN ({', '.join(map(str, range(2, 9000)))})", [1, 2]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_the_rest_of_sql_keeps_its_meaning(sql, expected):
    assert rows(sql) == expected


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("name > 5", "name holds text such as 'Écija'"),
        ("name IN (1, 2)", "holds text"),
        ("name * 2 = 0", "holds text"),
        ("name", "true or false"),
        ("level > 1", "holds text"),
        ("n = 'five'", "'five' is text"),
        ("n > ''", "'' is text"),
        ("n > '1,000'", "'1,000' is text"),
        ("n IN (SELECT code FROM data)", "CAST"),
        ("n IN [1, 2]", "round brackets"),
        ("flag = 'perhaps'", "true or false"),
        ("level > 'hihg'", "Did you mean 'high'"),
        ("level = (SELECT max(level) FROM data)", "alphabet"),
        ("x > 5%", "no percentage"),
        ("x BETWEEN 5% AND 7 %", "no percentage"),
        ("x > 5% - 1", "no percentage"),
        ("stamp > 1/2/2020", "day or its month first"),
        ("stamp > '01/02/20'", "day or its month first"),
        ("stamp > 1/31/20", "is a number"),
        ("stamp > 2020-01", "is a number"),
        ("stamp > 2020-02-30", "is none"),
        ("stamp > 'soon'", "is none"),
        ("stamp > 5", "is none"),
        ("stamp > '2020-01-31 08:00+01:00'", "zone"),
        ("stamp - day > 1", "julianday"),
        ("n > 2020-01-31", "n is a number"),
        ("name > 2020-01-31", "not all dates"),
        ("trim(us) > 2020-01-31", "gives '12/31/2019'"),
        ("doubtful > '2020-01-15'", "day or month"),
        ("name = 'O'Brien'", "never closed"),
        ("(n > 1", "never closed"),
        ("(" * 5000 + "n" + ")" * 5000, "too deeply"),
        ("(" * 40 + "n" + " BETWEEN 0 AND 1)" * 40, "too deeply"),
    ],
    ids=lambda value: value[:40],
)
def test_refusals_name_the_cause(sql, cause):
    with pytest.raises(stw.InputError, match=cause) as refusal:
        rows(sql)
    assert "dayfirst" not in str(refusal.value) and "_column" not in str(refusal.value)


HASH = 2**63 + 5
LONG = {
    "numpy": pd.Series([HASH, HASH + 1, 3, 10], dtype="uint64"),
    "nullable": pd.Series([HASH, HASH + 1, 3, None], dtype="UInt64"),
    "arrow": pd.Series([HASH, HASH + 1, 3, None], dtype="uint64[pyarrow]"),
    "objects": pd.Series([HASH, HASH + 1, 3, None], dtype=object),
    "categories": pd.Series([HASH, HASH + 1, 3, None], dtype=object).astype("category"),
}


def rows_of(sql, **columns):
    fetchers = {name: pd.Series(values).copy for name, values in columns.items()}
    return np.flatnonzero(query.evaluate(sql, fetchers, 4)).tolist()


@pytest.mark.parametrize("kind", LONG)
@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("x > 10", [0, 1]),
        ("x < 3.5 AND x > -0.5", [2]),
        (f"x = {HASH}", [0]),
        (f"{HASH} < x", [1]),
        (f"x = '{HASH + 1}'", [1]),
        (f"x IN (3, {HASH + 1})", [1, 2]),
        (f"x BETWEEN 11 AND {HASH}", [0]),
        ("x = y", [1, 2]),
        ("x > 9.2e18 AND x < 1e999 AND x IS NOT NULL", [0, 1]),
    ],
)
def test_long_integers_compare_exactly(kind, sql, expected):
    assert rows_of(sql, x=LONG[kind], y=np.array([HASH + 1, HASH + 1, 3, 0], "uint64")) == expected


def test_long_integers_of_other_kinds():
    assert rows_of(f"x < -{2**100}", x=[-(2**100) - 1, -(2**100), 0, 2**200]) == [0]
    assert rows_of(f"x = {HASH}", x=[str(HASH + 1), str(HASH), "", "3"]) == [1]
    assert rows_of(f"x = {2**60 + 1}", x=pd.Series([2**60, 2**60 + 1, None, 3], dtype=object)) == [1]
    assert rows_of("x IS NULL", x=LONG["nullable"]) == [3]


@pytest.mark.parametrize("sql", ["x % 2 = 1", "x LIKE '%3'", "x = (SELECT max(x) FROM data)"])
def test_what_would_round_a_long_integer_is_refused(sql):
    with pytest.raises(stw.InputError, match="too long to calculate with"):
        rows_of(sql, x=LONG["numpy"])
