"""Every keyword or flag that a message names exists on that very call, and using it works."""

import ast
import inspect
import re
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import fields
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.base.errors import ADVICE, collecting_warnings
from stwidgets.cli import main
from stwidgets.data.events import event_sources
from stwidgets.data.files.reading import Reading
from tests import support
from tests.support import FIPS, counties, saved

OTHER_CALLS = {"Dataset": stw.Dataset, "read_table": stw.read_table, "read": stw.weights.read}
OTHER_CALLS |= {"rates": stw.rates, "local_moran": stw.local_moran, "scan": stw.scan, "grid": stw.grid}
OTHER_CALLS |= {name: getattr(stw.Dataset, name) for name in ("with_table", "with_series", "with_events")}
ROWS = "fips,lon,lat,v\n" + "".join(f"{id},{at // 2 * at}.5,0.5,{at * at}\n" for at, id in enumerate(FIPS))


def said(call, **options):
    with collecting_warnings() as messages:
        try:
            call(**options)
        except stw.InputError as error:
            return [*messages, str(error)], False
    return messages, True


def accepts(function, keyword):
    parameters = inspect.signature(function).parameters
    if function is stw.grid and keyword not in parameters:
        return accepts(stw.Dataset.with_events, keyword)
    return keyword in parameters or ("reading" in parameters and keyword in [each.name for each in fields(Reading)])


def assert_keywords_exist(message, function):
    for found in ADVICE.finditer(message):
        if found["keyword"]:
            assert accepts(function, found["keyword"]), message
        elif (call := re.fullmatch(r"(\w+)\((.*)\)", found[0])) and call[1] in OTHER_CALLS:
            assert_keywords_exist(call[2], OTHER_CALLS[call[1]])


def files():
    """Files that leave something open, and what settles it."""
    with pd.ExcelWriter("two.xlsx") as book, zipfile.ZipFile("two.zip", "w") as archive:
        for name in "ab":
            pd.read_csv(saved(ROWS)).to_excel(book, sheet_name=name, index=False)
            archive.writestr(f"{name}.csv", ROWS)
    yield "two.xlsx", {"sheet": "a"}
    yield "two.zip", {"sheet": "a"}
    yield saved(ROWS.replace(",v", ",Москва"), "russian.csv", "cp1251"), {"encoding": "cp1251"}
    yield saved(ROWS.replace(",", "~").replace("\n", "~a,b\n").replace("~4~", "~4~c,"), "tilde.csv"), {"delimiter": "~"}


def scenarios():
    """A call that gives advice, and the keywords with which it is followed."""
    streets, crimes = stw.examples.load("streets"), stw.examples.load("crimes")
    yield partial(streets.with_density, crimes), {"bandwidth": 200}
    yield partial(stw.explore(stw.examples.load("sids")).cartogram, "SID74"), {"expected": "BIR74"}
    crowded = stw.explore(stw.examples.load("sids"), "SID74").map()
    yield (
        partial(crowded.savefig, "map.svg", width=60, labels=crowded._state.data.ids),
        {"extent": (-77, 35.5, -76.9, 35.6)},
    )
    yield partial(crowded.savefig, "map.svg", extent="selection"), {"extent": None}
    data, sids, income = counties(v=[1, 5, 2, 9]), stw.examples.load("sids"), stw.examples.load("us_income")

    def table(time=None, **columns):
        rows = pd.DataFrame({"fips": FIPS, "w": 1, **columns}, range(4)).to_csv(index=False)
        return partial(data.with_table, saved(rows, f"{abs(hash(rows))}.csv"), on="fips", time=time)

    def events(when=("2020-01-01", "2020-03-31"), **options):
        return partial(data.with_events, pd.DataFrame({"lon": 0.5, "lat": 0.5, "t": when, "n": 1}), **options)

    for file, remedy in files():
        yield partial(stw.read_table, file), remedy
        yield partial(stw.Dataset, file), remedy
        yield partial(data.with_table, file, "fips"), remedy
        yield partial(data.with_series, "s", file), remedy
        yield partial(data.with_events, file), remedy
        for function in (stw.explore, stw.spread, partial(stw.split_lines, length=1), stw.largest_component):
            yield partial(function, file), None
    for name in "ab":
        data.frame().to_file("two.gpkg", layer=name)
        support.points([(0.5, 0.5)], 4326).to_file("points.gpkg", layer=name)
    yield partial(stw.Dataset, "two.gpkg"), {"layer": "a"}
    yield partial(stw.explore, "two.gpkg"), None
    yield partial(data.with_table, "two.gpkg", "fips"), {"sheet": "a"}
    yield partial(data.with_events, "points.gpkg"), {"layer": "a"}
    yield partial(stw.read_table, saved("é,b\n1,2\n", "w.csv", "cp1252"), encoding="utf-8"), {"encoding": "cp1252"}
    yield partial(stw.read_table, saved("id,n,\nname,2019,2020\na,1,2\n", "h.csv")), {"header": 2}
    yield partial(stw.Dataset, support.grid(2, a=[1, 1, 2, 3], b=range(4)), id="a"), {"id": "b"}
    yield partial(stw.Dataset, support.grid(2, 1, a=[[1], 2]), id="a"), {"id": None}
    yield partial(stw.Dataset, support.points([(5e5, 4e6)], 4326)), {"crs": 32631}
    yield partial(stw.explore(data.frame().set_crs(None, allow_override=True)).map, basemap=True), None
    plain = pd.DataFrame({"e": [1, 2], "n": [3, 4]})
    yield partial(stw.Dataset, plain), {"x": "e", "y": "n"}
    yield partial(stw.Dataset, plain, x="e"), {"y": "n"}
    yield partial(stw.Dataset, plain, x="e", y="n"), {"crs": 4326}
    yield table(w="1,234"), {"decimal": "."}
    yield table(w=["1.200", "5", "6", "7"]), {"decimal": ","}
    yield table(w=["1,201", "5", "6", "7"]), {"decimal": "."}
    yield table(w=[9999, 5, 6, 7]), {"missing": 9999}
    yield table("t", t="01/02/2020"), {"dayfirst": True}
    yield table("t", t="2014-W53"), {"weeks": "mmwr"}
    yield partial(table("t", t="2015-W53"), weeks="mmwr"), {"weeks": "iso"}
    yield table("week", year=[2019, 2020] * 2, week=1), {"weeks": "mmwr"}
    yield table(fips=FIPS[0], t=range(4)), {"time": "t"}
    yield table("t", fips=FIPS[0], t=1), {"how": "sum"}
    yield table(fips=list("wxyz")), None
    yield partial(stw.Dataset(support.grid(4, 1, ID=[1, 2, 3, 4])).with_table, plain, "e"), None
    yield partial(data.with_series, "s", pd.DataFrame({"fips": FIPS * 2, 2020: 1})), None
    yield partial(data.with_series, "s", pd.DataFrame({"k": list("xyz"), 2020: 1})), None
    yield partial(data.assign, s=pd.DataFrame(1, FIPS, ["01/02/2020"])), None
    yield partial(stw.moran, pd.Series(["1,234", "2,345"] * 2, FIPS), data.weights), None
    yield partial(stw.mann_kendall, pd.DataFrame(np.eye(4), columns=[f"0{at}/01/2020" for at in range(1, 5)])), None

    zoned = ["2020-01-01T08:00+01:00", "2020-06-01T08:00+02:00"]
    yield events(freq="M"), {"time": "t"}
    yield events(value="n"), {"how": "sum"}
    yield events(on="n", crs=4326), {"on": None}
    yield events(["2020-01-01 08:30"], time="t"), {"freq": "D"}
    yield events(zoned, time="t", freq="M"), {"tz": "Europe/Madrid"}
    yield events([*zoned[:1] * 2, *zoned[1:] * 2], time="t", freq="M"), {"tz": "Europe/Madrid"}
    yield events(time="t", freq=["2020-01-01T00:00Z", "2021-01-01T00:00Z"]), {"tz": "UTC"}
    yield events(["2020-01", "2020-03"], time="t", freq="W"), {"freq": "M"}
    yield events(pd.date_range("2020-01-20", "2020-03-31"), time="t", freq="M"), {"freq": ["2020-01-20", "2020-04-01"]}
    yield events(["1.200", "1.200", "1.200,5"], value="t", how="sum"), {"decimal": ","}
    yield partial(data.with_events, plain.assign(fips=FIPS[0])), {"on": "fips"}
    yield partial(data.with_events, plain / 10, x="e", y="n"), {"crs": 4326}
    yield partial(data.with_events, support.points([(0.5, 0.5)])), {"crs": 4326}
    yield partial(data.with_events, support.points([(0.5, 0.5)], 4326), crs=3857), {"crs": None}
    yield partial(data.with_events, support.points([(0.5, -0.01)], 4326)), {"max_distance": 5000}
    yield partial(stw.Dataset(support.grid(2)).with_events, support.points([(0.5, 0.5)], 4326)), None

    days = pd.DataFrame(np.arange(56).reshape(4, 14) ** 2, FIPS, pd.date_range("2020-03-02", periods=14))
    yield partial(data.assign(total=days).resample, "W"), {"how": "last"}
    yield partial(data.assign(people=days * 0 + np.c_[1:5]).resample, "W"), {"how": "mean"}
    yield partial(stw.split_lines, stw.examples.load("streets")), {"node": True}

    ex = stw.explore(data, "v")
    support.grid(2, crs=4326, mine=[1] * 4).to_file("mine.gpkg")
    yield partial(ex.save, "mine.gpkg"), {"layer": "results"}
    data.frame().to_file("views.gpkg", layer="a")
    with closing(sqlite3.connect("views.gpkg")) as database:
        database.execute("CREATE VIEW views AS SELECT 1")
    yield partial(ex.save, "views.gpkg"), {"layer": "results"}
    yield partial(ex.save, "new.gpkg", layer="gpkg_x"), {"layer": "results"}
    yield partial(ex.cluster_map, "v", "v", statistic="g"), {"statistic": "moran"}

    yield partial(stw.rates, sids["SID74"], sids["BIR74"], "spatial"), {"w": sids.weights}
    deaths, births = sids["SID74"], sids["BIR74"]
    rising = np.outer(births // 500, [1, 2, 3])
    rated = sids.with_series("deaths", {1974: "SID74", 1979: "SID79"}).with_rate("rate", "deaths", "BIR74")
    for raw in (rated["rate"], rated.with_change("change", "rate")["change"][1979]):
        yield partial(stw.moran, raw, sids.weights, permutations=99), {"population": births}
        yield partial(stw.geary, raw, sids.weights, permutations=99), None
    yield partial(stw.scan, deaths, births), {"g": sids}
    yield partial(stw.scan, deaths, g=sids), {"population": births}
    yield partial(stw.scan, deaths, population=births / 500, g=sids), {"population": None, "expected": births / 500}
    yield partial(stw.scan, rising, births, sids), {"adjust_time": True}
    yield partial(stw.scan, rising, births, sids, adjust_time=True, model="bernoulli"), {"model": "poisson"}
    noisy = np.random.default_rng(0).negative_binomial(2, 0.02, (100, 1))[:, 0] * births // 1000
    yield partial(stw.scan, noisy, births, sids, permutations=99), {"dispersion": "auto"}
    yield partial(stw.scan, deaths, births, sids, model="bernoulli", dispersion=0.1), {"model": "poisson"}
    yield partial(stw.episodes, deaths, sids.weights, model="counts"), {"population": births}
    yield partial(stw.episodes, rising, sids.weights, baseline="step"), {"baseline": "own"}
    yield partial(stw.episodes, deaths * 1e18, sids.weights, population=births), {"model": "values"}
    yield partial(stw.mann_kendall, income["income"].iloc[:, :12], period=4), {"correction": None}
    yield partial(stw.explore, data, workspace=saved("{", "damaged.json")), {"workspace": "new.json"}
    yield partial(stw.local_moran(income["income"], income.weights).reference, "Iowa"), {"step": 2009}
    yield partial(stw.weights.knn, data, k=4), {"k": 3}
    burkitt = stw.examples.load("burkitt")
    yield partial(stw.spread, burkitt, "DATE", freq="Y"), {"subareas": "voronoi"}
    yield partial(stw.spread, burkitt, "DATE", freq="D"), {"freq": "Y"}
    yield partial(stw.spread, support.points([(0, 0), (1, 1)], step=[1, 1])), {"window": (0, 0, 2, 2)}
    yield partial(stw.spread, support.points([(0, 0), (1, 1)], step=["2014-W53"] * 2)), None


def scenarios_of_cells_and_layouts():
    import xarray as xr

    yield partial(stw.read_table, saved("a,b\nBiałystok,1\n", "pl.csv", "cp1250")), {"encoding": "cp1250"}
    yield partial(stw.read_table, saved("a,10,20,50\nb,3,14,2\nc,25,6,9\n", "either.csv")), {"header": False}
    yield partial(stw.read_table, saved("a,12\nb,7\n", "bare.csv")), {"header": 1}
    yield partial(stw.read_table, saved("a,v\nb,-\nc,3\n", "dash.csv")), {"missing": "-"}
    bare = saved("359192.3,570510.8\n356347.3,576182.5\n", "xy.csv")
    yield partial(stw.Dataset, bare, header=False), {"x": "column 1", "y": "column 2"}
    for encoding, code_page in (("cp1251", ""), ("utf-8", "1252")):
        support.grid(2, crs=4326, name=["Москва"] * 4).to_file(f"{encoding}.shp", encoding=encoding)
        saved(code_page, f"{encoding}.cpg")
        yield partial(stw.Dataset, f"{encoding}.shp"), {"encoding": encoding}
    years = pd.concat([counties(year=year, v=year).frame() for year in (2020, 2021)]).reset_index()
    yield partial(stw.Dataset, years), {"time": "year"}
    yield partial(stw.Dataset, years, "fips"), {"time": "year"}
    some = pd.DataFrame({"fips": [*FIPS, FIPS[0]], "year": [2020] * 4 + [2021], "cases": 1})
    yield partial(counties().with_table, some, "fips", "year"), {"absent": 0}

    events = pd.DataFrame({"x": [0.5, 0.6], "y": [0.5, 0.6], "date": "2020-01-01"})
    yield partial(stw.grid, events), {"crs": 4326}
    yield partial(stw.grid, events, shape="h3"), {"crs": 4326}
    yield partial(stw.grid, events, 5000, crs=4326), {"within": (0, 0, 1, 1)}
    yield partial(stw.grid, events, 5000, crs=4326, within=(2, 2, 3, 3)), {"within": (0, 0, 1, 1)}
    yield partial(stw.grid, events.assign(x=5e5), crs=4326), {"crs": 32631}
    antipodes = pd.DataFrame({"lon": [-170], "lat": [-50]})
    yield partial(stw.grid, antipodes, within=(9.9, 49.9, 10.1, 50.1)), None

    def raster(times, side=2):
        values = np.broadcast_to(np.arange(len(times))[:, None, None], (len(times), side, side))
        return xr.DataArray(values, {"time": times, "y": range(side), "x": range(side)})

    yield partial(stw.Dataset.from_raster, raster([1], 2300)), {"coarsen": 100}
    for times in ([1, 1], [1, np.nan]):
        yield partial(stw.Dataset.from_raster, raster(times)), {"times": [1, 2]}
    for name, times in {"a": [1], "b": [1], "c": [1, 2], "d": [1, 2]}.items():
        raster(times).astype(float).rio.to_raster(f"{name}.tif")
    for files, count in ((["a.tif", "b.tif"], 2), ("c.tif", 2), (["c.tif", "d.tif"], 4)):
        yield partial(stw.Dataset.from_raster, files), {"times": range(count)}


def advice_in_the_source():
    """The pieces of messages that name a keyword."""
    for path in sorted((support.ROOT / "stwidgets").rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings:
                is_code = re.search(r"[<\n]|\(\?|\+[a-z]|=\"$", node.value)
                if not is_code and re.search(r" [a-z_]+=|^[a-z_]+=.* ", node.value):
                    yield node.value


def test_all_advice_can_be_followed(monkeypatch):
    monkeypatch.setattr(event_sources, "CHUNK_ROWS", 2)
    heard = []
    for call, remedy in chain(scenarios(), scenarios_of_cells_and_layouts()):
        messages, _ = said(call)
        heard += messages
        function = call.func
        assert any("=" in message for message in messages), (call, messages)
        for message in messages:
            assert_keywords_exist(message, function)
        if remedy is not None:
            advice = [message for message in messages if any(f"{keyword}=" in message for keyword in remedy)]
            after, worked = said(call, **remedy)
            assert advice and worked and advice[-1] not in after, (call, messages, after)
    unheard = [piece for piece in advice_in_the_source() if not any(piece in message for message in heard)]
    assert not unheard, "\n".join(unheard)


@pytest.mark.parametrize("role", ["layer", "layer with a table", "table", "events"])
def test_the_command_line_names_flags_that_work(role, capsys):
    counties(v=[1, 5, 2, 9]).frame().to_file("areas.gpkg")
    join = ["--table", saved(ROWS, "plain.csv"), "--on", "fips"]
    for file, remedy in files():
        ((keyword, value),) = remedy.items()
        if role == "layer with a table" and keyword == "delimiter":
            continue  # One flag cannot give two files two delimiters.
        given = {
            "layer": [file],
            "layer with a table": [file, *join],
            "table": ["areas.gpkg", "--table", file, "--on", "fips"],
            "events": ["areas.gpkg", "--events", file],
        }[role]
        assert main(["explore", *given, "--html", "page.html"]) == 2
        error = capsys.readouterr().err
        assert f"--{keyword}" in error and not re.search(r"\w=", error)
        assert main(["explore", *given, f"--{keyword}", value, "--html", "page.html"]) == 0


def test_flags_that_differ_by_file(capsys):
    support.grid(2, v=[1, 5, 2, 9]).to_parquet("areas.parquet")
    for name in "ab":
        support.points([(0.5, 0.5), (0.6, 0.5), (1.5, 0.5)], 4326).to_file("points.gpkg", layer=name)
    given = ["explore", "areas.parquet", "--events", "points.gpkg", "--html", "page.html"]
    for flag, value in {"--events-layer": "a", "--layer-crs": "EPSG:4326"}.items():
        assert main(given) == 2 and flag in capsys.readouterr().err
        given += [flag, value]
    assert main(given) == 0
