"""Panels say the same as one another, and nothing that the data does not."""

import ast

import numpy as np
import pandas as pd
import pytest
import shapely

import stwidgets as stw
from stwidgets.views.hotspots.calendar import cycles
from tests import support


def test_no_panel_uses_a_lagged_variable_that_the_statistic_ignores():
    ex = stw.explore(stw.examples.load("columbus"), "CRIME", lag_of="INC")
    _, clusters, scatter, _ = ex.dashboard().children
    assert "lag of INC" in repr(clusters) and scatter._content.fields["up"] == "Lag of INC"
    ex.statistic = "g"
    plain = stw.explore(ex.data, "CRIME", statistic="g")
    assert [view._spec for view in (clusters, scatter)] == [view._spec for view in plain.dashboard().children[1:3]]
    assert "classes" not in scatter._content.fields
    assert ex.results().p.equals(plain.results().p)


def test_the_scatterplot_says_when_islands_part_its_slope_from_morans_i():
    layer = support.grid(4, v=np.arange(16.0))
    assert stw.explore(layer, "v").moran_scatter()._content.note == "The slope for all is Moran's I"
    layer.loc[15, "geometry"] = shapely.box(5, 5, 6, 6)
    view, _ = support.with_warnings(lambda: stw.explore(layer, "v", weights="queen").moran_scatter())
    assert "Moran's I, unlike the slope, counts 1 island" in view._content.note


def test_codes_have_no_separators_and_amounts_do():
    values = [27_077.0, 27_079, 27_081, 27_083]
    ex = stw.explore(support.grid(2, FIPS=values, people=values), "people")
    labels = [ex.map(name, scheme="unique")._content.fields["classes"]["labels"][0][0] for name in ("FIPS", "people")]
    assert labels == ["27077", "27,077"]
    assert [column["plain"] for column in ex.table(["FIPS", "people"])._content.fields["columns"][1:]] == [True, False]


@pytest.mark.parametrize("scheme", ["box", "std", "percentile"])
def test_no_class_of_a_rate_starts_below_zero(scheme):
    ex = stw.explore(support.grid(10, rate=np.random.default_rng(0).exponential(5, 100)), "rate")
    (labels,) = ex.map(scheme=scheme)._content.fields["classes"]["labels"]
    assert sum(" to " in label for label in labels) >= 3
    assert [label for label in labels if label.rpartition(": ")[2].startswith(("-", "−"))] == []


@pytest.mark.parametrize(("start", "weeks"), [("2020-03-28", 49), ("2020-07-04", 52), ("2003-09-28", 620)])
def test_a_weekly_calendar_is_mostly_full(start, weeks):
    (rows, row_names), (columns, column_names) = cycles(pd.date_range(start, periods=weeks, freq="7D"))
    assert len(set(zip(rows, columns, strict=True))) == weeks
    assert weeks > 0.7 * len(row_names) * len(column_names)


def test_a_histogram_of_small_counts_has_a_bar_on_each_number():
    fields = stw.explore(support.grid(4, v=[0] * 12 + [1, 1, 3, np.nan]), "v").histogram()._content.fields
    assert fields["edges"].tolist() == [[-0.5, 0.5, 1.5, 2.5, 3.5]]
    assert np.bincount(fields["bins"][0]).tolist() == [12, 2, 0, 1, 1]


def test_a_box_map_names_the_value_that_ties_have_piled_into_one_class():
    labels = stw.explore(support.grid(4, v=[0] * 15 + [5]), "v").map(scheme="box")._content.fields["classes"]["labels"]
    assert labels[0][:6] == ["Lower outlier", "< 25%: 0", "25–50%", "50–75%", "> 75%", "Upper outlier: over 0"]


def test_a_cartograms_classes_stay_wide_when_one_outbreak_sets_the_overall_rate():
    layer = support.grid(6, crs=32631, people=np.full(36, 10_000), cases=[3000, *np.arange(35) + 5])
    breaks = stw.explore(layer).cartogram("cases", "people", clusters=False).children[0]._content.fields["breaks"]
    assert breaks[-1] / breaks[0] == pytest.approx(16)


def test_a_cartogram_of_a_series_gives_a_call_that_works():
    steps = pd.DataFrame(5, range(9), pd.date_range("2020-01-04", periods=2, freq="7D"))
    ex = stw.explore(stw.Dataset(support.grid(3, crs=32631, people=np.full(9, 99))).with_series("cases", steps))
    with pytest.raises(stw.InputError, match="as in") as error:
        ex.cartogram("cases", "people")
    assert ex.cartogram(ast.literal_eval(str(error.value).partition("as in ")[2][:-1]), "people", clusters=False).result
