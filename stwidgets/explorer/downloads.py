"""The files of a board's Export menu. They go to the browser, and nothing stays on the server."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from stwidgets.base.errors import collecting_warnings, warn
from stwidgets.report.blocks import SMALL_COUNTS
from stwidgets.state.shared import SharedState

DOWNLOADS = {
    "Report (HTML)": ("report", "html"),
    "Report (PDF)": ("report", "pdf"),
    "Figure (PDF)": ("figure", "pdf"),
    "Figure (PNG)": ("figure", "png"),
    "Results (CSV)": ("results", "csv"),
    "Results (GeoPackage)": ("results", "gpkg"),
    "Page to explore (HTML)": ("page", "html"),
}


def start_download(state: SharedState, board: Any, name: str) -> None:
    what, extension = DOWNLOADS[name]
    explorer = state.explorer
    writers: dict[str, Callable[[Path], None]] = {
        "report": explorer.report,
        "figure": board.savefig,
        "results": partial(_save_results, explorer, board),
        "page": partial(explorer.to_html, views=board),
    }

    def work() -> Callable[[], None]:
        with tempfile.TemporaryDirectory() as folder, collecting_warnings() as warnings:
            writers[what](path := Path(folder, f"{what}.{extension}"))
            content = path.read_bytes()
        caution = " ".join(each for each in warnings if SMALL_COUNTS in each)
        for each in warnings:
            if SMALL_COUNTS not in each:
                warn(each)
        message = {
            "type": "file",
            "name": f"{state.setting('variable')} {what}",
            "extension": extension,
            "caution": caution,
        }
        return partial(board.send, message, [content])

    state.jobs.start(("export", board._id), "Exporting", work)


def _save_results(explorer: Any, board: Any, path: Path) -> None:
    """The findings of a board that was made for them, and otherwise the table of units."""
    result = None if board is explorer._dashboard_if_made else board.result
    getattr(result, "save", explorer.save)(path)
