import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from stwidgets.cli import main
from tests import support
from tests.browser.harness import control, counts, drag, free_port, serving, view


def test_demo_is_served(page, tmp_path):
    port = free_port()
    command = [str(Path(sys.executable).with_name("stwidgets")), "demo", "--no-browser", "--port", str(port)]
    with serving(command, port, tmp_path) as url:
        page.goto(url, timeout=240_000)
        drag(view(page, "map"), (0.3, 0.3), (0.6, 0.6))
        assert len(counts(page)) == 1 and counts(page) != {0}
        expect(page.locator("[data-stw-headline]")).to_contain_text("times the expected")
        control(page, "add-view").click()
        page.get_by_role("button", name="Cluster map").click()
        control(page, "statistic").select_option(index=1)
        expect(view(page, "cluster_map")).to_contain_text("Gi* clusters: simulated")


@pytest.fixture
def files():
    support.grid(3, crs=32631, key=[f"0{each}" for each in range(9)]).to_file("it's a layer.gpkg")
    rows = [f"{unit};{day}.01.2020;{unit * day},5" for unit in range(9) for day in (2, 1)]
    Path("long.csv").write_text("\n".join(["key;day;rate", *rows]), encoding="utf-16")
    return ["explore", "it's a layer.gpkg", "--table", "long.csv", "--on", "key", "--time", "day", "--html", "out.html"]


def test_explore_writes_a_page_from_a_long_table(page, files):
    assert main([*files, "--dayfirst"]) == 0
    page.goto(Path("out.html").resolve().as_uri())
    expect(view(page, "map")).to_contain_text("rate · 2020-01-01")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ([], "Pass --dayfirst or --no-dayfirst"),
        (["--dayfirst", "--variable", "rat"], "Did you mean 'rate'"),
        (["--id", "x"], "'x'"),
    ],
)
def test_mistakes_are_one_line_in_the_terminal(files, more, cause, capsys):
    assert main([*files, *more]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not Path("out.html").exists()


def test_events_open_on_their_episode_of_counts(page):
    rng = np.random.default_rng(0)
    support.street_grid(10, crs=32631).to_parquet("streets.parquet")
    crimes = support.points(np.vstack([rng.random((600, 2)) * 900, np.tile([250, 600], (40, 1))]), 32631)
    crimes["time"] = [*rng.choice(pd.date_range("2020-01-01", "2020-06-30"), 600), *[np.datetime64("2020-04-15")] * 40]
    crimes.to_parquet("crimes.parquet")
    events = ["--events", "crimes.parquet", "--time", "time", "--freq", "M"]
    assert main(["explore", "streets.parquet", *events, "--html", "out.html"]) == 0
    page.goto(Path("out.html").resolve().as_uri())
    expect(view(page, "map")).to_contain_text("events · 2020-04")
    expect(page.locator("[data-stw-headline]")).to_contain_text("times the expected for its length of street")


def test_a_page_starts_at_a_step_worth_seeing(page):
    support.grid(3, key=range(9)).to_parquet("layer.parquet")
    rows = [f"{unit},2020,{week},{unit * (week > 2 or unit == week)}" for unit in range(9) for week in (1, 2, 3, 4)]
    Path("weeks.csv").write_text("\n".join(["key,year,week,cases", *rows]))
    table = ["--table", "weeks.csv", "--on", "key", "--time", "year", "--time", "week", "--weeks", "mmwr"]
    assert main(["explore", "layer.parquet", *table, "--html", "out.html"]) == 0
    page.goto(Path("out.html").resolve().as_uri())
    expect(view(page, "map")).to_contain_text("cases · 2020-01-12")
