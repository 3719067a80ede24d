"""A known panel, written in many formats, reads back as the same numbers or as an error."""

import csv
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd

import stwidgets as stw
from tests import support

IDS = [f"0{1001 + 2 * at}" for at in range(6)]
KEYS = ["{}", "{:.0f}", "{:.1f}", "0500000US{}", "PC,{}"]
MARKS = ["", "NA", "Suppressed", "(X)", "<5", ":", "geheim", "*", "-666666666"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%d %b %Y", "%b %d, %Y", "%G-W%V"]
SIGNS = ["{}", "{}", "{}%", "${}", "{} €"]


def written_at_random(rng):
    """The file's name, the arguments that join it, and the true values."""

    def pick(options):
        return options[rng.integers(len(options))]

    places = pick([0, 0, 1, 2, 3])
    truth = (rng.normal(pick([0, 3]), 1, (6, 5)) * pick([3, 400, 20_000, 10**6])).round(places)
    truth[rng.random(truth.shape) < pick([0, 0.2])] = np.nan
    mondays = pd.date_range(pick(["2019-12-16", "2020-02-03", "1999-12-13"]), periods=5, freq="7D")
    delimiter = pick(",;\t|")
    # Only the semicolon announces decimal commas. Elsewhere 1.234 alone is a decimal, as the manual says.
    decimal = pick(".,") if delimiter == ";" or places else "."
    group, mark, sign, flag = (
        pick(["", " ", {".": ",", ",": "."}[decimal]]),
        pick(MARKS),
        pick(SIGNS),
        pick(["", " p", "*"]),
    )

    def cell(value):
        if np.isnan(value):
            return mark
        digits = f"{abs(value):,.{places}f}".translate({ord(","): group, ord("."): decimal})
        return "-" * bool(value < 0) + sign.format(digits) + flag * (rng.random() < 0.2)

    key, date, shape = pick(KEYS), pick(DATES), pick(["long", "wide", "across"])
    keys = [key.format(float(id) if "f" in key else id) for id in IDS]
    labels = [day.strftime(date) for day in mondays]
    units, steps = rng.permutation(6), pick([range(5), range(4, -1, -1)])
    if shape == "long":
        rows = [["FIPS", "when", "v"], *([keys[u], labels[s], cell(truth[u, s])] for s in steps for u in units)]
    else:
        rows = [["FIPS", *(labels[s] for s in steps)], *([keys[u], *(cell(truth[u, s]) for s in steps)] for u in units)]
        rows = list(zip(*rows, strict=True)) if shape == "across" else rows
    text = io.StringIO()
    text.write(pick(["", "Simulated counts\n\n"]))
    csv.writer(text, delimiter=delimiter, quoting=pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])).writerows(rows)
    text.write(pick(["", "\nSource: a simulation\n", "---\n" + "Note: nothing here is real.\n" * 30]))
    content = text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    name = pick(["t.csv", "t.txt", "t.csv.gz"])
    Path(name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    return name, shape, pd.DataFrame(truth, IDS, mondays)


def test_the_numbers_are_the_same_or_there_is_an_error():
    layers = [support.counties(IDS), support.counties(IDS, id=None), support.counties(IDS, "n", n=range(1, 7))]
    read = 0
    for seed in range(400):
        name, shape, truth = written_at_random(np.random.default_rng(seed))
        layer = layers[seed % 3]
        join = (layer.with_table, name, "fips", "when") if shape == "long" else (layer.with_series, "v", name)
        try:
            data, _ = support.with_warnings(lambda join=join: join[0](*join[1:]))
        except stw.InputError:
            continue
        np.testing.assert_allclose(data["v"], truth, err_msg=f"seed {seed}")
        assert list(data.times) == list(truth.columns), seed
        read += 1
    assert read > 360
