"""The command line: serve a dashboard with Voila, or write it as a page."""

import argparse
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings

# The user's names and paths travel in a file beside the notebook, and never become code.
_CELL = "from stwidgets.cli import _served\n_served()"
_JOB = "job.pickle"

_READ_OPTIONS = ("sheet", "encoding", "delimiter", "decimal", "header")
_EVENT_OPTIONS = ("freq", "x", "y", "crs", "tz", "max_distance")
_NEEDS = {"on": ("table",), "time": ("on", "events"), **dict.fromkeys(_EVENT_OPTIONS, ("events",))}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        with collecting_warnings() as told:
            try:
                job = _job(arguments)
                explorer, widget = _build(job)  # Here first, so that a mistake is reported in the terminal.
                if arguments.html:
                    explorer.to_html(arguments.html, widget)
            finally:
                sys.stderr.writelines(f"warning: {_in_flags(message)}\n" for message in told)
    except (stw.InputError, OSError) as error:
        print(f"stwidgets: error: {_in_flags(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    if arguments.html:
        print(f"Wrote {arguments.html}")
        return 0
    explorer.close()
    return _serve(job, arguments.port, not arguments.no_browser)


def _in_flags(message: str) -> str:
    """A message that names a keyword argument names its flag instead."""
    names = "|".join([*_EVENT_OPTIONS, *_READ_OPTIONS, "id", "layer", "time", "dayfirst"])
    message = message.replace("dayfirst=False", "--no-dayfirst").replace("dayfirst=True", "--dayfirst")
    message = re.sub(r"(?:read_table\(path|Dataset\(\.\.\.), ([^)]*)\)", r"\1", message)
    return re.sub(
        rf"\b({names})=('?)", lambda found: f"--{found[1].replace('_', '-')}{found[2] and ' '}{found[2]}", message
    )


def _parser() -> argparse.ArgumentParser:
    output = argparse.ArgumentParser(add_help=False)
    output.add_argument("--port", type=int, help="serve on this port (default: 8866, or the next free one)")
    output.add_argument("--no-browser", action="store_true", help="do not open a browser")
    output.add_argument("--html", metavar="OUT", help="write one self-contained page instead of serving")
    parser = argparse.ArgumentParser(prog="stwidgets", description="Explore data in space and time.")
    parser.add_argument("--version", action="version", version=stw.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", parents=[output], help="explore US state incomes, 1929-2009")
    explore = commands.add_parser("explore", parents=[output], help="explore a layer of your own")
    explore.add_argument("file", help="polygons, lines or points, in any format that geopandas reads")
    explore.add_argument("--variable", metavar="V", help="the variable to start with")
    explore.add_argument("--id", metavar="COLUMN", help="the layer's id column")
    explore.add_argument("--layer", help="which layer of a file that holds several")
    explore.add_argument("--table", metavar="FILE", help="a table to join; without --on, a wide table of one series")
    explore.add_argument("--on", metavar="COLUMN", help="the table's id column")
    explore.add_argument("--time", metavar="COLUMN", help="the time column of a long table, or of the events")
    events = explore.add_argument_group("emerging hot spots from events")
    events.add_argument("--events", metavar="FILE", help="points to count on the layer's streets or in its polygons")
    events.add_argument("--freq", help="the length of a step, such as D, W or M")
    events.add_argument("--x", metavar="COLUMN", help="the longitude or easting")
    events.add_argument("--y", metavar="COLUMN", help="the latitude or northing")
    events.add_argument("--crs", help="of events that do not carry one")
    events.add_argument("--tz", help="the time zone whose days are meant")
    events.add_argument("--max-distance", type=float, metavar="METERS", help="leave out events farther than this")
    reading = explore.add_argument_group("for a table that leaves these open")
    reading.add_argument("--sheet")
    reading.add_argument("--encoding")
    reading.add_argument("--delimiter")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK")
    reading.add_argument("--header", type=int, metavar="LINE")
    reading.add_argument("--dayfirst", action=argparse.BooleanOptionalAction)
    return parser


def _job(arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.port is not None and not 0 < arguments.port < 65536:
        raise stw.InputError(f"--port must be from 1 to 65535, not {arguments.port}.")
    if arguments.command == "demo":
        return {"data": stw.examples.load("us_income"), "variable": "income"}
    for option, needed in _NEEDS.items():
        if getattr(arguments, option) is not None and all(getattr(arguments, other) is None for other in needed):
            raise stw.InputError(f"--{option.replace('_', '-')} needs --{' or --'.join(needed)}.")
    data = stw.Dataset(arguments.file, arguments.id, layer=arguments.layer)
    reading = {name: getattr(arguments, name) for name in _READ_OPTIONS}
    if arguments.table:
        from stwidgets.data.tables import read_keyed  # Not at the top, so that --help is quick.

        if arguments.id is None and arguments.on in data:
            data = stw.Dataset(arguments.file, arguments.on, layer=arguments.layer)
        table = read_keyed(arguments.table, arguments.on, dayfirst=arguments.dayfirst, **reading)
        if arguments.on:
            data = data.with_table(
                table, arguments.on, None if arguments.events else arguments.time, dayfirst=arguments.dayfirst
            )
        else:
            data = data.with_series(
                arguments.variable or Path(arguments.table).stem, table, dayfirst=arguments.dayfirst
            )
    if arguments.events:
        options = {name: getattr(arguments, name) for name in ("time", "dayfirst", *_EVENT_OPTIONS)}
        data = data.with_events(arguments.events, **options, read_options=reading)
        variable = arguments.variable or "events"
        return {"data": data, "variable": variable, "hotspots": variable == "events" and arguments.time is not None}
    return {"data": data, "variable": arguments.variable}


def _build(job: dict[str, Any]) -> tuple[Any, Any]:
    explorer = stw.explore(job["data"], job["variable"])
    return explorer, explorer.hotspots() if job.get("hotspots") else explorer.dashboard()


def _served() -> Any:
    """What the served notebook shows. The terminal has had the warnings already."""
    with collecting_warnings():
        return _build(pickle.loads(Path(_JOB).read_bytes()))[1]


def _serve(job: dict[str, Any], port: int | None, open_browser: bool) -> int:
    cell: dict[str, Any] = {
        "cell_type": "code",
        "id": "dashboard",
        "source": _CELL,
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    metadata = {"title": "stwidgets", "kernelspec": kernel}
    with tempfile.TemporaryDirectory(prefix="stwidgets-") as folder:
        Path(folder, _JOB).write_bytes(pickle.dumps(job))
        notebook = Path(folder, "stwidgets.ipynb")
        notebook.write_text(json.dumps({"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}))
        command = [
            sys.executable,
            "-m",
            "voila",
            str(notebook),
            "--Voila.ip=127.0.0.1",
            f"--Voila.open_browser={open_browser}",
        ]
        command += [] if port is None else [f"--port={port}"]
        # This environment's kernel, whatever else the user has registered as "python3".
        spec = Path(folder, "kernels/python3/kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(
            json.dumps({**kernel, "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]})
        )
        paths = os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        with subprocess.Popen(command, cwd=folder, env={**os.environ, "JUPYTER_PATH": paths}) as server:
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, lambda *_: server.terminate())
            return server.wait()
