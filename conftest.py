"""Fixtures for the tests and for the examples in docstrings."""

from pathlib import Path
from typing import Any

import pytest

import stwidgets


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, doctest_namespace: dict[str, Any]) -> None:
    monkeypatch.chdir(tmp_path)
    doctest_namespace["stw"] = stwidgets
