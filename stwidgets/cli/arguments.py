"""The flags, and messages that name them in place of keywords."""

import argparse
import re
from collections.abc import Mapping

import stwidgets as stw
from stwidgets.base.errors import ADVICE

READ_OPTIONS = ("sheet", "encoding", "delimiter", "decimal", "header", "missing", "dayfirst")
ALARMS_ARE_ACTIVE = 3  # Python itself ends with 1 when it fails, and argparse with 2.

_STATUSES = f"The exit status is 0 if no alarm is active, and {ALARMS_ARE_ACTIVE} if one is. Any other is an error."
_KEYWORDS = (
    *READ_OPTIONS,
    "id",
    "layer",
    "on",
    "time",
    "how",
    "weeks",
    "freq",
    "x",
    "y",
    "crs",
    "tz",
    "max_distance",
    "within",
    "absent",
    "coarsen",
)
_FLAGS = {"size": "--grid", **{keyword: f"--{keyword.replace('_', '-')}" for keyword in _KEYWORDS}}
_NEEDS = {
    "on": ("table", "events"),
    **dict.fromkeys(("how", "absent"), ("on",)),
    **dict.fromkeys(("events_layer", "max_distance"), ("events",)),
    **dict.fromkeys(("freq", "tz"), ("events", "grid")),
    "shape": ("grid",),
}
_NOT_WITH_A_GRID = ("table", "events", "id", "population")


def make_parser() -> argparse.ArgumentParser:
    output = argparse.ArgumentParser(add_help=False)
    output.add_argument("--port", type=int, help="serve on this port (default: 8866, or the next free one)")
    output.add_argument("--no-browser", action="store_true", help="do not open a browser")
    output.add_argument("--html", metavar="OUT", help="write one self-contained page instead of serving")
    output.add_argument("--report", metavar="OUT", help="write a report (.html or .pdf) instead of serving")
    output.add_argument(
        "--save", metavar="OUT", help="write the results (.gpkg, .parquet, .geojson, .csv, .xlsx) instead of serving"
    )
    parser = argparse.ArgumentParser(prog="stwidgets", description="Explore data in space and time.")
    parser.add_argument("--version", action="version", version=stw.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", parents=[output], help="find outbreaks in simulated weekly cases")
    _add_input(commands.add_parser("explore", parents=[output], help="explore a layer of your own"))
    alarms = commands.add_parser("alarms", help="print what is active at the last step", epilog=_STATUSES)
    alarms.add_argument("--save", metavar="OUT", help="write the alarms (.gpkg, .parquet, .geojson, .csv, .xlsx)")
    alarms.add_argument("--report", metavar="OUT", help="write a report (.html or .pdf)")
    alarms.add_argument("--start", metavar="STEP", help="search every step from this one, and not only the last")
    alarms.add_argument("--history", type=int, metavar="STEPS", help="how many give the usual level (default: 84)")
    alarms.add_argument(
        "--recurrence", type=float, metavar="STEPS", help="raise what chance gives once in so many (default: a year)"
    )
    alarms.add_argument("--expected", metavar="COLUMN", help="expected cases, in place of a population")
    alarms.add_argument("--seed", type=int, default=0)
    _add_input(alarms)
    return parser


def _add_input(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", help="polygons, lines or points, a table with coordinates, or a raster")
    command.add_argument("--variable", metavar="V", help="the variable to start with")
    command.add_argument("--population", metavar="COLUMN", help="take the variable as cases in this population")
    command.add_argument("--id", metavar="COLUMN", help="the layer's id column")
    command.add_argument("--layer", help="which layer of a file that holds several")
    command.add_argument("--layer-crs", metavar="CRS", help="declare or override the layer's coordinate system")
    command.add_argument("--table", metavar="FILE", help="a table to join; without --on, a wide table of one series")
    command.add_argument("--on", metavar="COLUMN", help="the id column of the table, or else of the events")
    command.add_argument(
        "--time", metavar="COLUMN", action="append", help="of a long table or of the events; repeat it for several"
    )
    command.add_argument("--how", choices=["sum", "mean"], help="join the table's repeated rows")
    command.add_argument("--absent", type=float, metavar="0", help="the value where the table has no row")
    command.add_argument("--within", metavar="FILE", help="the study area of a grid or a raster")
    command.add_argument("--coarsen", type=int, metavar="CELLS", help="average a raster in blocks of so many a side")
    events = command.add_argument_group("events")
    events.add_argument(
        "--grid",
        nargs="?",
        const=True,
        type=float,
        metavar="SIZE",
        help="count the file's events in cells of so many meters",
    )
    events.add_argument("--shape", choices=["hexagon", "square", "h3"], help="of the grid's cells")
    events.add_argument("--events", metavar="FILE", help="points to count on the layer's streets or in its polygons")
    events.add_argument("--events-layer", metavar="LAYER", help="which layer of that file")
    events.add_argument("--freq", help="the length of a step, such as D, W or M; or breaks with commas between")
    events.add_argument("--x", metavar="COLUMN", help="the longitude or easting")
    events.add_argument("--y", metavar="COLUMN", help="the latitude or northing")
    events.add_argument("--crs", help="of events that do not carry one")
    events.add_argument("--tz", help="the time zone whose days are meant")
    events.add_argument("--max-distance", type=float, metavar="METERS", help="leave out events farther than this")
    reading = command.add_argument_group("for a file that leaves these open")
    reading.add_argument("--sheet")
    reading.add_argument("--encoding")
    reading.add_argument("--delimiter")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK")
    reading.add_argument("--header", type=int, metavar="LINE")
    reading.add_argument("--no-header", dest="header", action="store_const", const=False)
    reading.add_argument("--dayfirst", action=argparse.BooleanOptionalAction)
    reading.add_argument("--weeks", choices=["iso", "mmwr"], help="mmwr for the CDC's weeks")
    reading.add_argument("--missing", metavar="MARK", action="append", help="a further mark or code for no value")


def check(arguments: argparse.Namespace) -> None:
    if arguments.command != "alarms" and arguments.port is not None and not 0 < arguments.port < 65536:
        raise stw.InputError(f"--port must be from 1 to 65535, not {arguments.port}.")
    if arguments.report is not None and not arguments.report.lower().endswith((".html", ".htm", ".pdf")):
        raise stw.InputError("A report is written as .html or .pdf.")
    if arguments.command == "demo":
        return
    for option in _NOT_WITH_A_GRID if arguments.grid is not None else ():
        if getattr(arguments, option) is not None:
            raise stw.InputError(f"--grid counts the events of the one file, and does not go with --{option}.")
    if arguments.time and arguments.table and not (arguments.on or arguments.events):
        raise stw.InputError("--time needs --on or --events.")
    for option, needed in _NEEDS.items():
        if getattr(arguments, option) is not None and all(getattr(arguments, other) is None for other in needed):
            raise stw.InputError(f"--{option.replace('_', '-')} needs --{' or --'.join(needed)}.")


def in_flags(message: str, renamed: Mapping[str, str] | None = None) -> str:
    """`decimal=','` becomes `--decimal ','`. `renamed` has the flags that differ for the file at hand."""

    def flag(found: re.Match[str]) -> str:
        if call := re.fullmatch(r"(Dataset|with_table|read_table|from_raster)\(\.\.\., (.*)\)", found[0]):
            named = in_flags(call[2], {"crs": "--layer-crs"} if call[1] == "Dataset" else None)
            return f"--on and {named}" if call[1] == "with_table" else named
        name, value = {**_FLAGS, **(renamed or {})}.get(found["keyword"]), found["value"]
        if name is None:
            return found[0]
        if value in ("True", "False"):
            return name if value == "True" else f"--no-{name[2:]}"
        return f"{name} {value}".strip()

    return ADVICE.sub(flag, re.sub(r"stw\.grid(?:\(\.\.\.[^)]*\))?", "--grid", message))
