"""The files that describe the project agree with it."""

import re

import pytest

from scripts.lowest_versions import at_lowest
from stwidgets.base.version import VERSION
from tests.support import ROOT


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_citation_is_of_this_version():
    assert f"\nversion: {VERSION}\n" in text("CITATION.cff")


def test_the_guide_for_contributors_names_targets_and_files_that_exist():
    guide = text("CONTRIBUTING.md")
    targets = set(re.findall(r"(?m)(?:^|`)make ([a-z-]+)", guide))
    assert targets and targets <= set(re.findall(r"(?m)^([a-z-]+):", text("Makefile")))
    paths = re.findall(r"[`(]((?:stwidgets|js|tests|docs)/[\w./]+)[`)#]", guide)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_requirements_at_their_lowest():
    assert at_lowest("dask[dataframe,distributed]>=2025.1") == "dask[dataframe,distributed]==2025.1"
    assert at_lowest("a>=0.11,<0.12; python_version < '3.12'") == "a==0.11; python_version < '3.12'"
    with pytest.raises(SystemExit, match="needs a lower bound"):
        at_lowest("numpy")
