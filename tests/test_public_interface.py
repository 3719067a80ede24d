"""The public names and signatures are those of public_interface.txt, no more and no fewer."""

import inspect
from pathlib import Path

import ipywidgets
import numpy as np
import traitlets

import stwidgets as stw
from stwidgets import cli
from stwidgets.base.errors import collecting_warnings

INHERITED = set(dir(traitlets.HasTraits())) | {"notify_change"}


def signature(function):
    found = inspect.signature(function)
    plain = [each.replace(annotation=each.empty) for each in found.parameters.values() if each.name != "self"]
    return str(found.replace(parameters=plain, return_annotation=found.empty))


def members(name, value, inherited=INHERITED):
    for member in sorted(set(dir(value)) - inherited):
        if not member.startswith("_"):
            static = inspect.getattr_static(value, member)
            static = getattr(value, member) if isinstance(static, classmethod) else static
            default = f" = {static.default_value!r}" if isinstance(static, traitlets.TraitType) else ""
            yield f"{name}.{member}{signature(static) if inspect.isroutine(static) and callable(static) else default}"


def interface():
    for name in stw.__all__:
        value = getattr(stw, name)
        if inspect.ismodule(value):
            yield from (f"{name}.{each}{signature(getattr(value, each))}" for each in value.__all__)
        else:
            yield name if name in ("InputError", "DataWarning") else f"{name}{signature(value)}"
    data, sids = stw.examples.load("mexico"), stw.examples.load("sids")
    ex, y, w = stw.explore(data), data["gdp"], data.weights
    analysis = stw.explore(sids).cartogram("SID74", "BIR74").result
    objects = {
        "Dataset": data,
        "Explorer": ex,
        "Explorer.selection": ex.selection,
        "Explorer.cartogram().result": analysis,
        "RateTest": analysis.test,
        "cartogram()": analysis.cartogram,
        "scan()": analysis.scan,
        "moran()": stw.moran(y, w),
        "local_moran()": stw.local_moran(y, w),
        "local_g()": stw.local_g(y, w),
        "correlogram()": stw.correlogram(y, data, 1),
        "lisa_markov()": stw.lisa_markov(y, w),
        "episodes()": stw.episodes(y, w),
        "alarms()": stw.alarms(np.ones((len(data), 4)), w),
        "emerging_hotspots()": stw.emerging_hotspots(y, w),
        "knox()": stw.knox(stw.examples.load("burkitt"), "T", 10, 180, permutations=0),
        "spread()": stw.spread(stw.simulate_spread()),
    }
    for name, value in objects.items():
        yield from members(name, value)
    for name, view in {"Explorer.map()": ex.map(), "Explorer.lisa()": ex.lisa()}.items():
        yield from members(name, view, set(dir(ipywidgets.Box())))
    for command, parser in cli._parser()._subparsers._group_actions[0].choices.items():
        yield from (
            f"stwidgets {command} {flag}" for each in parser._actions for flag in each.option_strings or [each.dest]
        )


def test_the_interface_is_the_pinned_one():
    with collecting_warnings():
        assert list(interface()) == Path(__file__).with_name("public_interface.txt").read_text().splitlines()
