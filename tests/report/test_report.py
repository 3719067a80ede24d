"""Reports, read back as text."""

import base64
import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pypdfium2
import pytest

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.cli import main
from tests import support
from tests.stats.surveillance.test_alarms import with_outbreaks
from tests.support import real


def text_of(path):
    if str(path).endswith(".pdf"):
        pages = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))
        return " ".join(" ".join(pages).replace("\u200e", "").split())
    body = Path(path).read_text(encoding="utf-8").partition("<main>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?bdi>", "", body))).split())


def sentences_of(path):
    """The numbered findings, as the number and the text, for each analysis."""
    lists = re.findall(r"<ol>(.*?)</ol>", Path(path).read_text(encoding="utf-8"))
    return [
        [(int(number), html.unescape(text)) for number, text in re.findall(r'value="(\d+)">(.*?)</li>', each)]
        for each in lists
    ]


def assert_rounds(said, true):
    """To the digits that it shows."""
    digits = said.replace(",", "")
    last = 10.0 ** -len(digits.partition(".")[2]) if "." in digits else 10 ** (len(digits) - len(digits.rstrip("0")))
    assert abs(float(digits) - true) <= min(0.5 * last, 0.05 * true) + 1e-9, (said, true)


def assert_sentences(sentences, table):
    """Every number in each, against the result's row."""
    assert sentences
    for number, sentence in sentences:
        row, rest = table.loc[number], sentence
        assert rest[1:].startswith(row["place"][1:] + ": ")
        rest, observed = rest[len(row["place"]) :], row.get("observed", row.get("cases"))
        checks = {
            r"^: ([\d,]+) ": observed,
            r"([\d,.]+) times the expected": observed / row["expected"],
            r"([\d.]+)% more than expected": 100 * (observed / row["expected"] - 1),
            r"against ([\d,.]+) expected": row["expected"],
            r"cover(?:ed|s) ([\d,]+) ": len(row["ids"]),
            r"Alarm (\d+)": number,
        }
        for pattern, true in checks.items():
            if found := re.search(pattern, rest):
                assert_rounds(found[1], true)
                rest = rest.replace(found[0], " ", 1)
        if found := re.search(r"p [=≤] ([\d.]+)", rest):
            assert row["p"] <= float(found[1]) <= 1.1 * row["p"]
        if found_years := re.search(r"less than once in (\d+) years", rest):
            assert row["recurrence"] > 365 * int(found_years[1])
        rest = re.sub(r"p [=≤] [\d.]+|less than once in \d+ years", "", rest)
        # What is left is dates: the start and the end, and then the peak or when it was raised.
        days = [row[name] for name in ("start", "end", "peak", "raised") if name in row]
        for month, day in re.findall(r"([A-Z][a-z]+) (\d{1,2})\b", rest):
            assert (month, int(day)) in {(each.month_name(), each.day) for each in days}
        assert set(re.findall(r"\d+", rest)) <= {str(number) for each in days for number in (each.day, each.year)}
        assert all(each.month_name() in rest for each in days[:2])


def counties():
    data = stw.Dataset(real("covid_counties/counties.parquet"), id="fips")
    data = data.with_series("cases", real("covid_counties/weekly_new_cases.csv"))
    ex = stw.explore(data.with_rate("rate", "cases", "population"))
    return ex, ex.episodes().result


def robberies():
    city = real("memphis_robberies/precincts.parquet")
    ex = stw.explore(stw.grid(real("memphis_robberies/robberies.csv"), within=city, time="date", name="robberies"))
    return ex, ex.episodes().result


def lung_cancer():
    data = stw.Dataset(real("penn_lung/counties.gpkg"), "county")
    data = data.with_strata(real("penn_lung/strata.csv"), "county", "cases", "population", ["race", "gender", "age"])
    ex = stw.explore(data)
    return ex, ex.scan().result


def streets():
    data = stw.Dataset(real("valencia/streets.parquet"), id="seg_id")
    ex = stw.explore(data.with_events(real("valencia/crimes.parquet"), "time", "M", name="crimes"))
    return ex, ex.episodes().result


def simulated_visits():
    ex = stw.explore(stw.Dataset(support.grid(6, crs=3857)).with_series("visits", with_outbreaks()))
    return ex, ex.alarms().result


@pytest.mark.parametrize("study", [counties, robberies, lung_cancer, streets, simulated_visits])
def test_each_number_in_the_sentences_is_the_result_s(study):
    with collecting_warnings() as warnings:
        ex, result = study()
        ex.report("report.html")
    assert_sentences(*sentences_of("report.html"), result.to_frame())
    text = text_of("report.html")
    assert [each for each in warnings if each not in text and "86 negative" not in each] == []
    assert ("86 negative" in text) == (study is counties) and str(support.REAL_DATA) not in text
    assert Path("report.html").stat().st_size < 5e6


def test_without_a_finding_it_is_still_a_report():
    with collecting_warnings():
        ex = stw.explore(stw.read_satscan(real("nyc_fever/NYCfever.cas"), real("nyc_fever/NYCfever.geo")))
    ex.alarms()
    ex.report("fever.pdf")
    text = text_of("fever.pdf")
    order = [
        "Alarms for cases",
        "No active alarm on November 24",
        "All cases by day",
        "Method",
        "NYCfever.cas",
        "seed 0",
    ]
    assert [text.index(each) for each in order] == sorted(text.index(each) for each in order)


def towns(names, cases):
    frame = support.grid(5, crs=32631, name=[*names, *(f"Town {at}" for at in range(len(names), 25))])
    return stw.Dataset(frame.assign(cases=cases, people=[1000] * 25), label="name").with_rate("rate", "cases", "people")


@pytest.mark.parametrize("name", ["Ελλάδα", "東京都", "القاهرة", "<script>alert(1)</script> & $x$"])
@pytest.mark.parametrize("suffix", ["html", "pdf"])
def test_names_are_text_in_any_alphabet(name, suffix):
    with collecting_warnings():
        stw.explore(towns([name], [90] + [9] * 24)).report(f"report.{suffix}", f"On {name}")
    assert text_of(f"report.{suffix}").count(name) >= 3 and f"{name}: 90 cases, 7.4" in text_of(f"report.{suffix}")
    if suffix == "html":
        page = Path("report.html").read_text(encoding="utf-8")
        assert "<script" not in page and set(re.findall(r'(?:src|srcset|href)="(\w+)', page)) == {"data"}
        pictures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]*)', page)]
        assert any(name[:12] in html.unescape(each) for each in pictures) and not any(
            "<script" in each for each in pictures
        )


def test_a_small_count_in_a_named_place_is_warned_of_before_it_is_written():
    ex = stw.explore(towns(["Tiny"], [4] + [0] * 24))
    with pytest.raises(stw.DataWarning, match="under five cases for 'Tiny'.*can identify people"):
        ex.report("report.html")
    assert not Path("report.html").exists()
    stw.explore(towns(["Tiny"], [5] + [0] * 24)).report("report.html")


def test_it_covers_all_that_the_explorer_holds_and_its_code_repeats_it():
    example = stw.examples.load("outbreaks")
    example.frame()[["geometry", "population"]].to_file("counties.gpkg")
    example["cases"].iloc[:, 22:34].to_csv("cases.csv")
    data = stw.Dataset(Path("counties.gpkg").resolve(), "NAME").with_series("cases", "cases.csv")
    ex = stw.explore(data.with_rate("rate", "cases", "population"), seed=7)
    ex.dashboard(), ex.scan(adjust_time=True), ex.alarms(), ex.hotspots()
    with collecting_warnings():
        ex.report("report.html", "Simulated")
        text, page = text_of("report.html"), Path("report.html").read_text(encoding="utf-8")
        assert re.findall("<h3>(.*?)</h3>", page)[:4] == ["Alarms", "Episodes", "Kulldorff's scan", "Hot spots"]
        assert "seed 7" in text and str(Path.cwd()) not in text
        Path("report.html").unlink()
        exec(html.unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]), {})
    assert text_of("report.html") == text


def test_the_command_line_goes_from_events_to_a_report(capsys):
    rng = np.random.default_rng(0)
    places = np.vstack([rng.random((400, 2)), rng.normal(0.15, 0.02, (80, 2))]) / 10 + [-90, 35]
    days = pd.Timestamp("2021-01-01") + pd.to_timedelta(rng.integers(0, 365, 480), "D")
    pd.DataFrame({"lon": places[:, 0], "lat": places[:, 1], "date": days}).to_csv("simulated.csv", index=False)
    assert main(["explore", "simulated.csv", "--grid", "--report", "report.pdf"]) == 0
    assert "In the southwest" in text_of("report.pdf") and "The events: simulated.csv" in text_of("report.pdf")
    assert main(["alarms", "simulated.csv", "--grid", "--report", "alarms.html"]) == 0
    assert "No active alarm" in text_of("alarms.html")
    assert main(["explore", "simulated.csv", "--grid", "--report", "report.docx"]) == 2
