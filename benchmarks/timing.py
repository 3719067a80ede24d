"""Timing, and the rows of the table."""

import functools
import itertools
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from tests.support import ROOT

Row = tuple[str, str, str, str, str]
Benchmark = Callable[[], Iterator[Row]]

REGISTERED: dict[str, Benchmark] = {}

_SECONDS_A_TURN = 0.25
_FIGURE = re.compile(r"(\d[\d,]*(?:\.\d+)?(?: m?s\b|×)?)")
_seeds = itertools.count(1)


def benchmark(function: Benchmark) -> Benchmark:
    REGISTERED[f"{function.__module__.rpartition('.')[2]}.{function.__name__}"] = function
    return function


def simulation(function: Benchmark) -> Benchmark:
    """A benchmark that is seeded and not timed, so that one run stands for all."""
    rows = functools.cache(lambda: list(function()))
    return benchmark(functools.wraps(function)(lambda: iter(rows())))


def race(*sides: Callable[[int], Any], turns: int = 4, seconds_a_side: float = 20) -> list[float]:
    """Each side's best time. They take turns, so that a slow spell of the machine falls on all of them.

    Every call gets a seed never used before, so that no cache answers. A side that is slow takes fewer turns.
    """

    def once(work: Callable[[int], Any]) -> float:
        started = time.perf_counter()
        work(next(_seeds))
        return time.perf_counter() - started

    times: list[list[float]] = [[] for _ in sides]
    for _ in range(turns):
        for work, own in zip(sides, times, strict=True):
            if sum(own) < seconds_a_side:
                end = time.perf_counter() + _SECONDS_A_TURN
                own.append(once(work))
                while time.perf_counter() < end:
                    own.append(once(work))
    return list(map(min, times))


def seconds(work: Callable[[int], Any]) -> float:
    return race(work)[0]


def merged(runs: list[Row]) -> Row:
    """One row of several runs, with each figure as its range."""

    def size(figure: str) -> float:
        return float(figure.rstrip(" ms×").replace(",", "")) / (1000 if figure.endswith("ms") else 1)

    def span(figures: tuple[str, ...]) -> str:
        if len(set(figures)) == 1:  # Or the words between them.
            return figures[0]
        low, high = min(figures, key=size), max(figures, key=size)
        return f"{low.removesuffix(high.lstrip('0123456789,.'))} to {high}"

    def spans(texts: tuple[str, ...]) -> str:
        return "".join(map(span, zip(*map(_FIGURE.split, texts), strict=True)))

    works, ours, peers, ratios, targets = zip(*runs, strict=True)
    return works[0], spans(ours), spans(peers), spans(ratios), max(targets, key=len)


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
