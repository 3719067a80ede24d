"""Standardization, against published figures and plain arithmetic."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.data.strata.standards import STANDARDS
from tests import support
from tests.support import FIPS, counties, saved, with_warnings

AGES = ["0-14", "15-64", "65+"]


def table(seed=0, **more):
    rng, levels = np.random.default_rng(seed), {"fips": FIPS, "age": AGES, **more}
    rows = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    return rows.assign(n=rng.integers(5, 40, len(rows)), people=rng.integers(1000, 9000, len(rows)))


def joined(rows, population="people", strata="age", cases="n", **options):
    with collecting_warnings() as messages:
        data = counties().with_strata(rows, "fips", cases, population, strata, **options)
    return data, " ".join(messages)


def plain_expected(rows, strata, by="fips"):
    sums = rows.groupby(strata)[["n", "people"]].transform("sum")
    return rows.assign(due=rows["people"] * sums["n"] / sums["people"]).groupby(by)["due"].sum()


def pennsylvania(**options):
    with collecting_warnings():
        data = stw.Dataset(support.real("penn_lung/counties.gpkg"), "county")
        strata = ["race", "gender", "age"]
        return data.with_strata(
            support.real("penn_lung/strata.csv"), "county", "cases", "population", strata, **options
        )


def test_moraga_s_expected_lung_cancers():
    data, counties = pennsylvania(), ["adams", "allegheny", "armstrong", "beaver", "bedford", "berks"]
    assert data["cases"][counties].tolist() == [55, 1275, 49, 172, 37, 308]
    wanted = [69.62730, 1182.42804, 67.61012, 172.55806, 44.19013, 300.70598]
    assert data["expected"][counties].tolist() == approx(wanted, abs=1e-5)
    assert data["ratio"]["adams"] == approx(0.7899200) and data["population"].sum() == 12_281_054


def test_satscan_s_clusters_of_lung_cancer():
    data = pennsylvania()
    centers = support.points(np.column_stack([data["lon"], data["lat"]]), 4326).set_axis(data.ids)
    with collecting_warnings():
        clusters = stw.scan(data["ratio"], g=centers, min_cases=2).clusters
    assert clusters.ids[0] == ["delaware", "philadelphia"] and len(clusters.ids[1]) == 7
    wanted = [[1900, 1673.648667, 17.662883], [2359, 2200.961066, 7.098944]]
    assert clusters[["cases", "expected", "llr"]][:2].to_numpy() == approx(np.array(wanted))


def england(name, ids, **options):
    areas = stw.Dataset(support.grid(len(ids), 1).assign(area=ids), "area")
    path = support.real(f"standardization/{name}.csv")
    with collecting_warnings() as messages:
        return areas.with_strata(path, "area", "count", "pop", "ageband", **options), " ".join(messages)


def english_reference():
    reference = pd.read_csv(support.real("standardization/reference.csv"), index_col="ageband")
    return reference["refcount"] / reference["refpop"]


def test_public_health_england_s_rates_and_limits():
    ids = [f"testdata_{size}" for size in ("big", "small", "tiny")]
    data, said = england("areas", ids, standard="esp2013", reference=english_reference())
    direct = np.array([data[name] for name in ("adjusted", "adjusted_low", "adjusted_high")]).T
    wanted = [[10430.247991, 9717.709068, 11178.940915], [1103.212025, 877.455768, 1367.088223], [np.nan] * 3]
    assert direct == approx(np.array(wanted), rel=1e-9, nan_ok=True)
    assert "under 10 cases" in said and "1 blank count (for 'testdata_tiny')" in said
    indirect = np.array([data[name] for name in ("ratio", "ratio_low", "ratio_high")]).T
    wanted = [[1.070723, 1.001715, 1.143233], [0.108867, 0.087650, 0.133666], [0.010767, 0.004923, 0.020439]]
    assert indirect == approx(np.array(wanted), abs=4e-6)  # Theirs are Byar's approximation to ours.
    assert data["expected"].tolist() == approx([835.883561] * 3)


def test_cases_in_a_stratum_without_people_are_named():
    data, said = england("areas_zero_population", ["Area1", "Area2"], standard="esp2013", reference=english_reference())
    assert [data[name]["Area1"] for name in ("cases", "expected", "ratio")] == approx([895, 808.321740, 1.107232])
    assert "'5-9'" in said and "and no people" in said and np.isnan(data["adjusted"]["Area1"])


def test_the_limits_are_exact():
    data, _ = joined(table())
    assert stats.poisson.sf(data["cases"] - 1, data["ratio_low"] * data["expected"]) == approx(0.025)
    assert stats.poisson.cdf(data["cases"], data["ratio_high"] * data["expected"]) == approx(0.025)


def test_the_standards_add_up():
    assert [sum(people) for _, people in STANDARDS.values()] == [100_000, 1_000_000, 1_000_000]
    assert all(len(starts) == len(people) for starts, people in STANDARDS.values())


@pytest.mark.parametrize(
    "labels",
    [
        AGES,
        ["<15", "15 to 64", "65 and over"],
        ["Under.15", "15.64", "65 or older"],
        ["00-14 years", "15–64 years", "≥65"],
        ["0-15", "15-65", "65+"],
        [0, 15, 65],
    ],
)
def test_ages_as_people_write_them(labels):
    rows = table(sex=["f", "m"])
    written = rows.assign(age=rows["age"].map(dict(zip(AGES, labels, strict=True))))
    by_age = rows.groupby(["fips", "age"])[["n", "people"]].sum()
    wanted = (by_age["n"] / by_age["people"]).unstack() @ [16_000, 64_500, 19_500]
    for source in (written, saved(written.sample(frac=1, random_state=0).to_csv(index=False))):
        data, said = joined(source, strata=["sex", "age"], standard="esp2013")
        assert data["adjusted"].tolist() == approx(wanted.tolist()) and not said
        assert data["expected"].tolist() == approx(plain_expected(rows, ["sex", "age"]).tolist())


def test_a_standard_of_one_s_own():
    rows = table(sex=["f", "m"])
    standard = rows.groupby(["age", "sex"])["people"].sum()
    data, _ = joined(rows, strata=["sex", "age"], standard=standard)
    rates = rows.assign(rate=rows["n"] / rows["people"]).pivot(index="fips", columns=["age", "sex"], values="rate")
    assert data["adjusted"].tolist() == approx((1e5 * rates @ standard / standard.sum()).tolist())
    _, said = joined(rows[rows["age"] != "0-14"], standard="us2000")
    assert "lacks the standard's '0', '1-4'" in said


@pytest.mark.parametrize(
    ("ages", "options", "cause"),
    [
        (["0-17", "18-64", "65+"], {"standard": "esp2013"}, "coarser than the data's, or cut elsewhere"),
        (AGES, {"standard": pd.Series({"0-64": 8, "65+": 2})}, "coarser"),
        (AGES, {"standard": pd.Series({"0-14": 8, "15-64": 2})}, "lacks some or all of the ages '65\\+'"),
        (["young", "grown", "old"], {"standard": "who2000"}, "needs one column of ages"),
        (["0-14", "0-64", "65+"], {}, "overlap"),
        (AGES, {"standard": "esp"}, "esp2013"),
        (AGES, {"reference": pd.Series([20, 30, 900], AGES)}, "cases a person"),
    ],
)
def test_what_cannot_be_matched_is_refused(ages, options, cause):
    with pytest.raises(stw.InputError, match=cause):
        joined(table(age=ages), **options)


def test_totals_and_suppressed_counts():
    rows = table(sex=["f", "m"])
    totals = rows.groupby(["fips", "age"], as_index=False)[["n", "people"]].sum().assign(sex="Both sexes")
    data, said = joined(pd.concat([rows, totals]))
    assert data["cases"].sum() == rows["n"].sum() and "'Both sexes' in 'sex'" in said
    hidden = rows.astype({"n": str})
    hidden.loc[0, "n"] = "Suppressed"
    data, said = joined(saved(hidden.to_csv(index=False)))
    assert np.isnan(data["ratio"].iloc[0]) and "not known for 1 unit" in said
    assert data["expected"][1:].tolist() == approx(plain_expected(rows[6:], "age").tolist())
    _, said = joined(pd.concat([table().assign(cause=cause) for cause in ("lung", "liver")]))
    assert "the same population, which was counted each time" in said


def test_a_list_of_cases_with_a_table_of_people():
    rows = table(sex=["f", "m"])
    rows.loc[rows["fips"] == FIPS[0], "n"] = 0
    cases = rows.loc[rows.index.repeat(rows["n"]), ["fips", "sex", "age"]]
    exact = cases.assign(age=cases["age"].map({"0-14": 7, "15-64": 41, "65+": 88}), sex=cases["sex"].str.upper())
    unknown = pd.DataFrame({"fips": FIPS[1], "sex": ["F", "U"], "age": [None, 30]})
    data, said = joined(pd.concat([exact, unknown]), rows.drop(columns="n"), ["sex", "age"], None)
    assert data["expected"].tolist() == approx(plain_expected(rows, ["sex", "age"]).tolist())
    assert data["cases"].iloc[0] == 0 and "Left out 2 cases" in said and "'U, 15-64'" in said
    with pytest.raises(stw.InputError, match="'female, 0-14'.*Write them alike"):
        joined(cases.replace({"sex": {"f": "female"}}), rows.drop(columns="n"), ["sex", "age"], None)
    _, said = joined(cases[cases["age"] != "0-14"], rows.drop(columns="n"), "age", None)
    assert "The table of cases lacks '0-14'" in said


def test_people_are_interpolated_between_censuses():
    rows = table(year=[2010, 2011, 2012, 2013, 2014, 2015])
    census = rows[rows["year"].isin([2010, 2014])].drop(columns="n")
    filled = rows.assign(people=rows["people"].where(rows["year"].isin([2010, 2014])))
    between = filled.groupby(["fips", "age"])["people"].transform(lambda each: each.interpolate())
    wanted = plain_expected(rows.assign(people=between), "age", ["fips", "year"]).unstack()
    for data, said in (joined(rows.drop(columns="people"), census, time="year"), joined(filled, time="year")):
        assert data["expected"].to_numpy() == approx(wanted.to_numpy())
        assert "known for '2010'" in said and "interpolated" in said


def test_longer_steps_have_the_ratio_and_limits_of_their_sums():
    rows = table(year=[2010, 2011, 2012, 2013])
    yearly, _ = joined(rows, time="year", standard="who2000")
    longer, said = with_warnings(lambda: yearly.resample([2010, 2014]))
    whole, _ = joined(rows)
    for name in ("cases", "expected", "ratio", "ratio_low", "ratio_high"):
        assert longer[name].iloc[:, 0].tolist() == approx(whole[name].tolist())
    assert longer["population"].iloc[:, 0].tolist() == approx((whole["population"] / 4).tolist())
    assert "adjusted" not in longer and "need the strata" in str(said)


def test_every_test_takes_a_ratio_by_its_parts():
    data = pennsylvania(standard="us2000")
    cases, expected, w = data["cases"].to_numpy(), data["expected"].to_numpy(), data.weights
    with collecting_warnings() as messages:
        assert stw.local_moran(data["ratio"], w).p.tolist() == stw.local_moran(cases, w, population=expected).p.tolist()
        wanted = stw.episodes(cases, w, expected=expected).candidates[["ids", "observed", "expected", "p"]]
        for name in ("ratio", "cases", "adjusted"):
            pd.testing.assert_frame_equal(stw.episodes(data[name], w).candidates[wanted.columns], wanted)
    assert not messages
