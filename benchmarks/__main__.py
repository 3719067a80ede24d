"""Run every benchmark, or those whose name holds one of the arguments, and print a Markdown table."""

import argparse
import compileall
import os
import platform
import warnings
from importlib.metadata import version

import pytest

from benchmarks import (
    alarms,
    browser,
    cells,
    clusters,
    density,
    episodes,
    events,
    growth,
    inference,
    more_statistics,
    power,
    startup,
)
from benchmarks.timing import REGISTERED, merged
from tests.support import ROOT

# Imported so that they register.
__all__ = [
    "alarms",
    "browser",
    "cells",
    "clusters",
    "density",
    "episodes",
    "events",
    "growth",
    "inference",
    "more_statistics",
    "power",
    "startup",
]

PEERS = (
    "esda",
    "pygeoda",
    "ipyleaflet",
    "bqplot",
    "spaghetti",
    "pymannkendall",
    "cartogram",
    "scikit-learn",
    "pointpats",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--runs", type=int, default=3, help="each figure is its range over so many runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    # As pip has done for the peers. Where Python writes no bytecode, each new process would compile ours again.
    compileall.compile_dir(ROOT / "stwidgets", quiet=1)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", *PEERS)), end="\n\n")
    print("| Work | stwidgets | Against | Ratio | Target |\n|---|---|---|---|---|")
    for name, benchmark in REGISTERED.items():
        if arguments.names and not any(part in name for part in arguments.names):
            continue
        try:
            for runs in zip(*(list(benchmark()) for _ in range(arguments.runs)), strict=True):
                print(f"| {' | '.join(merged(list(runs)))} |", flush=True)
        except pytest.skip.Exception as reason:
            print(f"| {name} | skipped: {reason} | | | |")


main()
