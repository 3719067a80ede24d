"""Timing, and the rows of the table."""

import itertools
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from tests.support import ROOT

Row = tuple[str, str, str, str, str]
Benchmark = Callable[[], Iterator[Row]]

REGISTERED: dict[str, Benchmark] = {}

_seeds = itertools.count(1)


def benchmark(function: Benchmark) -> Benchmark:
    REGISTERED[f"{function.__module__.rpartition('.')[2]}.{function.__name__}"] = function
    return function


def seconds(work: Callable[[int], Any], budget: float = 3.0) -> float:
    """The median time of `work`, each run with a seed never used before, so that no cache answers.

    The first run pays for compiling and is not counted, unless it alone takes over 20 times the budget.
    """

    def once() -> float:
        started = time.perf_counter()
        work(next(_seeds))
        return time.perf_counter() - started

    if (first := once()) > 20 * budget:
        return first
    times = [once()]
    while len(times) < 101 and (sum(times) < budget or (len(times) < 3 and sum(times) < 3 * budget)):
        times.append(once())
    return statistics.median(times)


def in_new_process(code: str, **environment: str) -> str:

    command, env = [sys.executable, "-W", "ignore", "-c", code], {**os.environ, **environment}
    return subprocess.run(
        command, cwd=ROOT, env=env, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ).stdout


def duration(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def verdict(target: str, met: bool) -> str:
    return target if met else f"{target}, **missed**"


def faster(work: str, ours: float, peer: str, theirs: float, target: float | None = None) -> Row:
    ratio = theirs / ours
    shown = f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.1f}×"
    goal = "" if target is None else verdict(f"{target:g}×", ratio >= target)
    return work, duration(ours), f"{peer}: {duration(theirs)}", shown, goal


def grows(work: str, large: float, base: str, small: float, most: float) -> Row:
    goal = verdict(f"at most {most:g}", large <= most * small)
    return work, duration(large), f"{base}: {duration(small)}", f"{large / small:.1f} times as long", goal


def under(work: str, value: float, most: float, unit: str) -> Row:
    return (
        work,
        f"{value:,.{0 if value >= 100 else 2}f} {unit}",
        "",
        "",
        verdict(f"under {most:,g} {unit}", value < most),
    )
