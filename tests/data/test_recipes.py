"""The manual's recipes, each run on a small simulated imitation of its source's file."""

import gzip
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from tests import support
from tests.support import saved

NAN = np.nan
PAGE = (support.ROOT / "docs/data.md").read_text(encoding="utf-8")
RECIPES = {found[2]: found[1] for found in re.finditer(r"```py\n(# ([\w ]+):.*?)```", PAGE, re.DOTALL)}


def census():
    saved(
        '"GEO_ID","NAME","B19013_001E","B19013_001M",\n'
        '"Geography","Geographic Area Name","Estimate!!Median income (in 2019 dollars)","Margin of Error!!Median",\n'
        '"0500000US01005","C County, Alabama","-","**",\n'
        '"0500000US01003","B County, Alabama","250,000+","***",\n'
        '"0500000US01001","A County, Alabama","58731","4410",\n',
        "ACSDT5Y2019.B19013-Data.csv",
        "utf-8-sig",
    )
    return "B19013_001E", [58731, 250_000, NAN]


def wonder():
    rows = ['"Notes"\t"County"\t"County Code"\t"Year"\t"Year Code"\tDeaths\tPopulation\tCrude Rate']
    for code, deaths in {"01001": (50, 60), "01003": (12, "Suppressed"), "01005": ("Suppressed",) * 2}.items():
        rows += [f'\t"A, AL"\t"{code}"\t"{y} "\t"{y}"\t{n}\t50000\tUnreliable' for y, n in enumerate(deaths, 2018)]
        rows += [f'"Total"\t"A, AL"\t"{code}"\t\t\t110\t100000\t110.0']
    rows += ['"Total"\t\t\t\t\t330\t300000\t110.0', '"---"', *(f'"{at}. Simulated, of course."' for at in range(60))]
    saved("\r\n".join(rows), "Underlying Cause of Death.txt")
    return "death rate", [[100, 120], [24, NAN], [NAN, NAN]]


def fluview():
    rows = ["PERCENTAGE OF VISITS, SIMULATED", "REGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,%UNWEIGHTED ILI,ILITOTAL"]
    for at, week in enumerate(["2014,52", "2014,53", "2015,1"]):
        rows += [
            f"States,{name},{week},X,{value},7"
            for name, value in {"Alabama": at + 0.5, "Alaska": 2, "Arizona": "X"}.items()
        ]
    saved("\n".join(rows), "ILINet.csv")
    return "%UNWEIGHTED ILI", [[0.5, 1.5, 2.5], [2, 2, 2], [NAN] * 3]


def eurostat():
    rows = ["freq,sex,geo\\TIME_PERIOD\t2020 \t2019 ", "A,F,AT11\t9 \t9 ", "A,T,AT\t5 \t5 "]
    rows += ["A,T,AT11\t1.5 bu\t2.5 ", "A,T,AT12\t: c\t3.5 p", "A,T,AT13\t4 \t: "]
    Path("estat_tgs00010.tsv.gz").write_bytes(gzip.compress("\r\n".join(rows).encode()))
    return "unemployment", [[2.5, 1.5], [3.5, NAN], [NAN, 4]]


def world_bank():
    rows = ['"Data Source","Simulated",', "", '"Last Updated Date","2024-06-28",', ""]
    rows += ['"Country Name","Country Code","Indicator Name","Indicator Code","2021","2022","2023",']
    for at, (name, code) in enumerate({"World": "WLD", "Korea, Rep.": "KOR", "Namibia": "NAM", "Chad": "TCD"}.items()):
        rows += [f'"{name}","{code}","Life, total (years)","SP.DYN","7{at}.125","6{at}","",']
    with zipfile.ZipFile("API_SP.DYN.LE00.IN_DS2_en_csv_v2.zip", "w") as archive:
        archive.writestr("Metadata_Country_API.csv", "a,b\n1,2\n")
        archive.writestr("API_SP.csv", "\r\n".join(rows).encode("utf-8-sig"))
    return "life expectancy", [[71.125, 61, NAN], [72.125, 62, NAN], [73.125, 63, NAN]]


def jhu():
    days = pd.date_range("2020-02-29", "2020-03-14")
    rows = ["UID,iso2,code3,FIPS,Admin2,Lat,Combined_Key," + ",".join(f"{day.month}/{day.day}/20" for day in days)]
    for step, fips in enumerate(["", "1001.0", "1003.0", "1005.0"]):
        counts = ",".join(str(step * at) for at in range(len(days)))
        rows += [f'8400100{step},US,840,{fips},C{step},32.5{step},"C{step}, Alabama, US",{counts}']
    saved("\n".join(rows), "time_series_covid19_confirmed_US.csv")
    return "rate", [[NAN, 7, 7], [NAN, 14, 14], [NAN, 21, 21]]


def nyt():
    rows = ["date,state,fips,cases,deaths", "2020-03-01,Alaska,02,1,0", "2020-03-02,Alaska,02,3,0"]
    saved("\n".join([*rows, "2020-03-02,Alabama,01,5,0", "2020-03-02,Arizona,04,7,1"]), "us-states.csv")
    return "new", [[NAN, 5], [NAN, 2], [NAN, 7]]


SOURCES = {
    "Census": census,
    "CDC WONDER": wonder,
    "FluView": fluview,
    "Eurostat": eurostat,
    "World Bank": world_bank,
    "JHU": jhu,
    "NYT": nyt,
}


@pytest.mark.parametrize("has_id", [True, False])
@pytest.mark.parametrize("source", sorted(RECIPES.keys() | SOURCES.keys()))
def test_recipe(source, has_id):
    def layer(**columns):
        return stw.Dataset(support.grid(3, 1, **columns), id=next(iter(columns)) if has_id else None)

    variable, expected = SOURCES[source]()
    names = {
        "stw": stw,
        "counties": layer(GEOID=support.FIPS[:3], population=[100_000] * 3),
        "states": layer(STATEFP=["01", "02", "04"], NAME=["Alabama", "Alaska", "Arizona"]),
        "regions": layer(NUTS_ID=["AT11", "AT12", "AT13"]),
        "countries": layer(ISO_A3=["KOR", "NAM", "TCD"]),
    }
    support.with_warnings(lambda: exec(RECIPES[source], names))
    np.testing.assert_allclose(names["data"][variable], expected)
