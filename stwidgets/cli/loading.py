"""From the flags to a Dataset, and to the views of it."""

import argparse
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import stwidgets as stw
from stwidgets.base.errors import ADVICE, listing, rewording
from stwidgets.cli.arguments import READ_OPTIONS, in_flags


@dataclass(frozen=True)
class Job:
    data: Any
    variable: str | None

    def build(self) -> tuple[Any, Any]:
        """The Explorer, and the widget to show."""
        from stwidgets.explorer.opening import first_full_step  # Not at the top, so that --help is quick.

        explorer = stw.explore(self.data, self.variable)
        if explorer.variable is not None and (values := self.data[explorer.variable]).ndim == 2:
            explorer.time = self.data.times[first_full_step(values.to_numpy(dtype=float).T)]
            explorer._state.chooses_step = True  # That was not the user's choice, so a finding may still move it.
        return explorer, explorer.dashboard()


def demo() -> Job:
    from stwidgets.data.examples import load_for_demo

    return Job(load_for_demo(), "simulated rate")


def load(arguments: argparse.Namespace) -> Job:
    if arguments.command == "demo":
        return demo()
    if arguments.grid is not None:
        return _gridded(arguments)
    job = _joined(arguments)
    if arguments.population is None:
        return job
    from stwidgets.explorer.opening import first_variable

    cases = job.variable or first_variable(job.data, besides=arguments.population)
    if cases is None:
        raise stw.InputError("--population needs cases. Name their column with --variable.")
    name = f"{cases} rate"
    return Job(job.data.with_rate(name, cases, arguments.population), name)


def _gridded(arguments: argparse.Namespace) -> Job:
    """Without --time, by the file's one column of dates."""
    from stwidgets.data.events.survey import time_columns_of

    options = _given(arguments, *READ_OPTIONS, "weeks", "layer", "x", "y", "crs", "tz", "freq", "within", "shape")
    options |= {"crs": arguments.layer_crs} if arguments.layer_crs else {}
    if (time := _time(arguments)) is None:
        found = time_columns_of(arguments.file, arguments.layer, _given(arguments, *READ_OPTIONS))
        if len(found) > 1:
            raise stw.InputError(f"The events have several times, {listing(found)}. Choose one with --time.")
        time = next(iter(found), None)
    size = None if arguments.grid is True else arguments.grid
    return Job(stw.grid(arguments.file, size, time=time, name=arguments.variable or "events", **options), None)


def _time(arguments: argparse.Namespace) -> Any:
    return arguments.time[0] if arguments.time and len(arguments.time) == 1 else arguments.time


def _joined(arguments: argparse.Namespace) -> Job:
    data, variable = _layer(arguments), arguments.variable
    time, reading = _time(arguments), _given(arguments, *READ_OPTIONS, "weeks")
    if arguments.table and arguments.on:
        joining = _given(arguments, "how", "absent")
        data = data.with_table(arguments.table, arguments.on, None if arguments.events else time, **joining, **reading)
    elif arguments.table:
        data = data.with_series(variable or Path(arguments.table).name.partition(".")[0], arguments.table, **reading)
    if not arguments.events:
        return Job(data, variable)
    options = _given(arguments, "freq", "x", "y", "crs", "tz", "max_distance", *([] if arguments.table else ["on"]))
    with rewording(partial(in_flags, renamed={"layer": "--events-layer"})):
        data = data.with_events(arguments.events, time, layer=arguments.events_layer, **options, **reading)
    return Job(data, variable or "events")


def _layer(arguments: argparse.Namespace) -> Any:
    """The flags for reading are for the table or the events. The layer has them if it is alone, or asks for them."""
    from stwidgets.data.files.archives import RASTER_FILES

    if arguments.file.lower().endswith(RASTER_FILES):
        return stw.Dataset.from_raster(arguments.file, **_given(arguments, "within", "coarsen"))
    if misplaced := _given(arguments, "within", "coarsen"):
        raise stw.InputError(
            f"--{next(iter(misplaced))} is for a raster{', or goes with --grid' * ('within' in misplaced)}."
        )
    options = _given(arguments, "layer") | ({} if arguments.events else _given(arguments, "x", "y", "crs"))
    options |= {"crs": arguments.layer_crs} if arguments.layer_crs else {}
    spare = _given(arguments, *READ_OPTIONS)
    if not (arguments.table or arguments.events):
        options, spare = options | spare | ({"time": _time(arguments)} if arguments.time else {}), {}
    with rewording(partial(in_flags, renamed={"crs": "--layer-crs"})):
        while True:
            try:
                return _with_id(arguments, options)
            except stw.InputError as error:
                if not (
                    asked := [found["keyword"] for found in ADVICE.finditer(str(error)) if found["keyword"] in spare]
                ):
                    raise
                options |= {name: spare.pop(name) for name in set(asked)}


def _with_id(arguments: argparse.Namespace, options: dict[str, Any]) -> Any:
    """Without --id, the column that the table is joined on names the units, if it can."""
    data = stw.Dataset(arguments.file, arguments.id, **options)
    if arguments.id is None and arguments.on in data:
        keys = data.frame()[arguments.on]
        if keys.notna().all() and keys.astype(str).is_unique:
            return stw.Dataset(arguments.file, arguments.on, **options)
    return data


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    return given | ({"freq": given["freq"].split(",")} if "," in given.get("freq", "") else {})
