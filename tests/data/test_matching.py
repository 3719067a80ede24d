"""Which of the layer's keys a table is joined to."""

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from tests import support
from tests.support import FIPS, counties, saved, with_warnings

NAN = np.nan
VALUES = [10, 20, 30, 40]


def joined(data, keys, on="key", values=VALUES, **options):
    return with_warnings(lambda: data.with_table(pd.DataFrame({on: keys, "v": values}), on, **options)["v"].tolist())


@pytest.mark.parametrize("on", ["fips", "FIPS", " Fips"])
@pytest.mark.parametrize("id", [None, "POLY_ID", "fips"])
def test_on_uses_the_layer_s_column_of_that_name(on, id):
    assert joined(counties([4, 3, 2, 1], id, POLY_ID=[1, 2, 3, 4]), [4, 3, 2, 1], on) == (VALUES, "")


def test_ids_serve_where_the_column_of_that_name_is_something_else():
    assert joined(counties(code=list("abcd")), FIPS, "code") == (VALUES, "")


@pytest.mark.parametrize(
    ("columns", "keys", "used"),
    [
        ({"name": list("abcd")}, list("ABCD"), "name"),
        ({"STATE_FIPS": ["01", "04", "05", "06"], "OBJECTID": [1, 2, 3, 4]}, [1, 4, 5, 6], "STATE_FIPS"),
        ({"POLY_ID": [1, 2, 3, 4]}, [1, 2, 3, 4], "POLY_ID"),
    ],
)
def test_without_ids_a_column_that_holds_the_keys_serves_with_a_warning(columns, keys, used):
    values, message = joined(stw.Dataset(support.grid(4, 1, **columns)), keys)
    assert values == VALUES and f"column '{used}'" in message


def test_ids_that_only_count_the_rows_give_way_to_a_code_that_fits():
    data = counties([1, 2, 3, 4, 5], STATE_CODE=[1, 2, 4, 5, 6])
    assert joined(data, [1, 2, 4, 5, 6], values=range(5))[0] == list(range(5))


def test_row_numbers_serve_last_and_never_shifted():
    bare = stw.Dataset(support.grid(4, 1))
    values, message = joined(bare, [3, 2, 1, 0])
    assert values == VALUES[::-1] and "row numbers" in message
    with pytest.raises(stw.InputError, match="row numbers"):
        joined(bare, [1, 2, 3, 4])
    with pytest.raises(stw.InputError, match="could be the layer's"):
        joined(stw.Dataset(support.grid(4, 1, POLY_ID=[1, 2, 3, 4])), [1, 2, 3], values=1)


def test_units_that_share_a_key_share_its_row():
    values, message = joined(counties(state=["AL", "AK", "AL", None]), ["AK", "AL"], "state", [1, 2])
    np.testing.assert_array_equal(values, [2, 1, 2, NAN])
    assert "share their 'state'" in message


@pytest.mark.parametrize(
    "form", ["0500000US{}", "A,PC,{}", "{},2020", "geoId/{}", '="{}"', "'{}", "Some County ({})", "{} - Some County"]
)
def test_keys_that_wrap_an_id(form):
    keys = [form.format(id) for id in FIPS]
    assert joined(counties(), keys) == (VALUES, "") == joined(counties(keys), FIPS)
    assert counties().with_series("v", pd.DataFrame({"k": keys, 2020: VALUES}))["v"][2020].tolist() == VALUES


def test_a_join_that_matches_few_is_an_error_and_a_part_is_not():
    data = counties([f"u{at}" for at in range(20)])
    with pytest.raises(stw.InputError, match="Only 2 of the 20 ids"):
        joined(data, ["u1", "u2", *range(18)], values=1)
    with pytest.raises(stw.InputError, match="only a few"):
        data.with_series("v", pd.DataFrame({"k": ["u1", "u2", *range(18)], 2020: 1}))
    assert np.nansum(joined(data, ["u1", "u2"], values=1)[0]) == 2


def test_a_wide_table_s_names_beat_a_column_that_happens_to_count_the_rows():
    table = pd.DataFrame({"rank": [3, 0, 1, 2], "place": list("abcd"), "2019": VALUES})
    for data in (stw.Dataset(support.grid(4, 1, name=list("abcd"))), counties(range(4), name=list("abcd"))):
        values, message = with_warnings(lambda data=data: data.with_series("v", table)["v"][2019].tolist())
        assert values == VALUES and "column 'name'" in message
    values, message = with_warnings(lambda: stw.Dataset(support.grid(4, 1)).with_series("v", table)["v"][2019].tolist())
    assert values == [20, 30, 40, 10] and "'rank' was joined to its row numbers" in message


def test_a_wide_table_without_ids():
    table = pd.DataFrame({"before": [2, 0, 1, 3], "after": VALUES})
    assert stw.Dataset(support.grid(4, 1)).with_series("v", table)["v"].before.tolist() == [2, 0, 1, 3]
    with pytest.warns(stw.DataWarning, match="taken in order"):
        stw.Dataset(support.grid(4, 1)).with_series("v", saved(table.to_csv(index=False)))
    with pytest.raises(stw.InputError, match="No column"):
        counties([1, 2, 3, 4]).with_series("v", pd.DataFrame({2019: VALUES}))


def test_repeated_rows_are_summed_or_averaged_and_a_sum_lacks_no_part():
    keys, values = [*FIPS, *FIPS[:2]], [1, 2, 3, 4, 10, NAN]
    np.testing.assert_array_equal(joined(counties(), keys, values=values, how="mean")[0], [5.5, 2, 3, 4])
    table = pd.DataFrame({"key": keys, "v": values, "year": 2020})
    for time in (None, "year"):
        data, message = with_warnings(lambda time=time: counties().with_table(table, "key", time, how="sum"))
        np.testing.assert_array_equal(np.ravel(data["v"]), [11, NAN, 3, 4])
        assert "1 sum of 'v' would lack a part" in message


def test_a_long_table_s_codes_and_parts_of_time_are_no_series():
    rows = [(id, int(id), at, year, year, at * year) for year in (2019, 2020) for at, id in enumerate(FIPS)]
    table = pd.DataFrame(rows, columns=["county", "FIPS", "state_code", "Year", "Year Code", "covid"])
    data = counties().with_table(table, "county", "Year")
    assert data.variables == ["covid", "state_code"] and data["state_code"].tolist() == [0, 1, 2, 3]


def test_events_that_name_their_unit():
    cases = pd.DataFrame({"area": [1001, 1001, 1003, 99, None], "day": ["2020-01-01"] * 2 + ["2020-02-01"] * 3})
    for source in (cases, saved(cases.to_csv(index=False))):
        with pytest.warns(stw.DataWarning, match="1 with no place, 1 with an id that the layer lacks"):
            data = counties().with_events(source, "day", "M", on="area")
        assert data["events"].to_numpy().tolist() == [[2, 0], [0, 1], [0, 0], [0, 0]]
        assert data.left_out().reason.tolist() == ["unknown id", "no place"]


def test_the_states_of_a_real_layer_get_their_own_values():
    states = stw.examples.load("us_income").frame().reset_index()
    table = pd.DataFrame({"fips": range(1, 57), "date": "2020-03-01", "cases": range(100, 5700, 100)})
    data, _ = with_warnings(lambda: stw.Dataset(states).with_table(table, on="fips", time="date"))
    assert data["cases"].iloc[:, 0].tolist() == (100 * states.STATE_FIPS.astype(int)).tolist()
