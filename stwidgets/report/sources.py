"""What a report says of the data: what was read, what was done to it, and the warnings on the way."""

from collections.abc import Sequence

from stwidgets.base.errors import plural
from stwidgets.base.geometry import kind_of
from stwidgets.data.dataset import Dataset
from stwidgets.data.log import Call, FileName, Given
from stwidgets.stats import wording
from stwidgets.stats.periods import Periods

_ROLES = {
    "stw.Dataset": "The places",
    "stw.Dataset.from_raster": "The raster",
    "stw.grid": "The events",
    "stw.read_satscan": "SaTScan's input",
    "data.with_series": "A table by time step",
    "data.with_table": "A table",
    "data.with_strata": "Cases and people by stratum",
    "data.with_events": "The events",
    "data.with_density": "The events of the density",
    "data.with_raster": "A raster",
    "data.with_weights": "The neighbors",
}
_TABLES = ("DataFrame", "GeoDataFrame", "Dataset")


def size_of(data: Dataset) -> str:
    cells, steps = data._cell_words, len(data.times)
    noun = cells.noun if cells else {"polygon": "area", "line": "line", "point": "location"}[kind_of(data.geometry)]
    size = f"The data has {plural(len(data), noun)}" + (f" of {cells.size}" if cells and cells.size else "")
    return (
        f"{size} and {plural(steps, 'time step')}, {Periods(data.times).short(0, steps - 1)}." if steps else f"{size}."
    )


def what_was_read(log: Sequence[Call]) -> list[str]:
    lines = []
    for call in log:
        if call.function == "stw.examples.load":
            name = call.arguments["name"]
            lines.append(f"The example {name!r}" + ", which is simulated: none of it happened." * (name == "outbreaks"))
        elif call.function in _ROLES:
            files = [
                each for value in call.arguments.values() for each in (value if isinstance(value, list) else [value])
            ]
            area = call.arguments.get("within")
            names = [
                f"{each} (the study area)" if each is area else each for each in files if isinstance(each, FileName)
            ]
            in_memory = any(isinstance(each, Given) and each.kind in _TABLES for each in files)
            if sources := [*dict.fromkeys(names), *["a table in memory"] * in_memory]:
                lines.append(f"{_ROLES[call.function]}: {wording.joined(sources)}")
        elif call.function in ("data.subset", "data.between"):
            lines.append(f"Only some of the {'places' if call.function == 'data.subset' else 'time steps'} were kept.")
    return lines


def standardization(log: Sequence[Call]) -> str:
    """For the method, if the expected cases are adjusted."""
    for call in reversed(log):
        if call.function == "data.with_strata" and isinstance(strata := call.arguments["strata"], list | tuple | str):
            by = wording.joined([strata] if isinstance(strata, str) else list(map(str, strata)))
            rates = "the rates of the whole study" if call.arguments.get("reference") is None else "reference rates"
            return f"The expected numbers are indirectly standardized for {by}, with {rates}."
    return ""
