"""Run every benchmark, or those whose name holds one of the arguments, and print a Markdown table."""

import os
import platform
import sys
import warnings
from importlib.metadata import version

import pytest

from benchmarks import browser, clusters, episodes, events, growth, inference, startup
from benchmarks.timing import REGISTERED

# Imported so that they register.
__all__ = ["browser", "clusters", "episodes", "events", "growth", "inference", "startup"]

PEERS = ("esda", "pygeoda", "ipyleaflet", "bqplot", "spaghetti", "pymannkendall", "cartogram")


def main() -> None:
    warnings.simplefilter("ignore")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", *PEERS)), end="\n\n")
    print("| Work | stwidgets | Against | Ratio | Target |\n|---|---|---|---|---|")
    for name, benchmark in REGISTERED.items():
        if sys.argv[1:] and not any(part in name for part in sys.argv[1:]):
            continue
        try:
            for row in benchmark():
                print(f"| {' | '.join(row)} |", flush=True)
        except pytest.skip.Exception as reason:
            print(f"| {name} | skipped: {reason} | | | |")


main()
