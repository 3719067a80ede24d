"""`stwidgets alarms`: files in, and what is active out."""

import argparse

import stwidgets as stw
from stwidgets.cli.arguments import ALARMS_ARE_ACTIVE
from stwidgets.cli.loading import load


def run_alarms(arguments: argparse.Namespace) -> int:
    from stwidgets.data.dataset import bare_weights  # Not at the top, so that --help is quick.

    job = load(arguments)
    data, name = job.data, job.variable or _only_series(job.data, arguments.expected)
    if data[name].ndim == 1:
        raise stw.InputError(f"Alarms need a series, and {name!r} has no time steps. Name their column with --time.")
    options = {name: value for name in ("history", "recurrence") if (value := getattr(arguments, name)) is not None}
    options |= {"start": data.times[-1] if arguments.start is None else arguments.start, "seed": arguments.seed}
    if arguments.report is None:
        expected = None if arguments.expected is None else data[arguments.expected]
        result = stw.alarms(data[name], bare_weights(data), expected=expected, **options)
    else:
        explorer = stw.explore(data, name)
        result = explorer.alarms(**options | ({"expected": arguments.expected} if arguments.expected else {})).result
        explorer.report(arguments.report)
    if arguments.save is not None:
        result.save(arguments.save)
    print(result.summary())
    return ALARMS_ARE_ACTIVE if result.table["active"].any() else 0


def _only_series(data: stw.Dataset, besides: str | None) -> str:
    """A job that nobody watches must not guess."""
    names = [str(name) for name in data.variables if name != besides and data[name].ndim == 2]
    if len(names) != 1:
        way_out = f"Choose among {', '.join(names)} with --variable." if names else "Name its time column with --time."
        raise stw.InputError(f"Alarms need one series of cases. {way_out}")
    return names[0]
