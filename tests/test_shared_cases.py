"""What both languages must do alike. js/test/shared-cases.test.ts reads the same tables."""

import csv
import json
from pathlib import Path

import pandas as pd
import pytest

import stwidgets as stw
from stwidgets.figures.ticks import step_ticks, tick_texts
from tests import support

TICKS, FORMULAS = (
    json.loads((support.ROOT / f"tests/cases/{name}.json").read_text("utf-8")) for name in ("ticks", "formulas")
)


@pytest.mark.parametrize("case", TICKS["numbers"])
def test_the_ticks_of_numbers(case):
    assert tick_texts(case["values"], case["extent"]) == case["texts"]


@pytest.mark.parametrize("case", TICKS["dates"] + TICKS["labels"])
def test_the_ticks_of_steps(case):
    steps = case.get("steps")
    if steps is None:
        steps = list(pd.date_range(case["first"], periods=case["count"], freq=f"{case['days']}D").strftime("%Y-%m-%d"))
    assert [[round(place, 2), text] for place, text in step_ticks(steps, case["width"])] == case["ticks"]


def test_no_cell_of_a_csv_file_is_a_formula():
    guarded, unguarded = FORMULAS["guarded"], FORMULAS["unguarded"]
    layer = support.grid(len(guarded + unguarded), 1, text=guarded + unguarded)
    support.with_warnings(lambda: stw.explore(layer).save("cells.csv"))
    with Path("cells.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["text"] for row in csv.DictReader(file)] == [f"'{text}" for text in guarded] + unguarded
