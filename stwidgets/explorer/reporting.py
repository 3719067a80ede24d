"""The report of what an Explorer holds."""

from dataclasses import replace
from typing import Any

from stwidgets.base.errors import InputError, quote
from stwidgets.base.files import PathLike, as_path, replacing, writable
from stwidgets.data.log import Call, Given
from stwidgets.explorer.code import code_for
from stwidgets.explorer.literals import Source, call
from stwidgets.explorer.rows import headlining
from stwidgets.figures.fonts import warn_of_lacking, without_glyph_warnings
from stwidgets.figures.rc_params import overriding
from stwidgets.report import chapters
from stwidgets.report.chapters import Chapter
from stwidgets.report.contents import contents, warn_of_small_counts
from stwidgets.report.html import as_html
from stwidgets.report.pdf import write_pdf
from stwidgets.state.shared import SharedState
from stwidgets.state.view_settings import Settings
from stwidgets.views.hotspots.episode_finder import USUAL
from stwidgets.views.hotspots.episodes import left_out
from stwidgets.views.hotspots.finders import finder_for


def write_report(state: SharedState, path: PathLike, title: str | None) -> None:
    if (suffix := as_path(path).suffix.lower()) not in (".html", ".htm", ".pdf"):
        raise InputError("A report is written as .html or .pdf.")
    if not isinstance(title, str | None):
        raise InputError(f"title must be text, not {quote(title)}.")
    name, found = writable(path).name, _chapters(state)
    warn_of_small_counts(found)
    log, title = state.first_store.source._log, " ".join((title or "").split())
    blocks = contents(title or found[0].title, found, state.data, log, _code(state, log, name, title))
    with replacing(path) as scratch, without_glyph_warnings(), overriding({"text.usetex": False}):
        if suffix == ".pdf":
            warn_of_lacking(write_pdf(blocks, scratch))
        else:
            scratch.write_text(as_html(blocks), encoding="utf-8")


def _chapters(state: SharedState) -> list[Chapter]:
    """A board of episodes stands for the dashboard's. Alarms come first, for they are about now."""
    now, document = state.settings(), state.document
    boards: dict[str, Any] = {document.panel(id).kind: state.analyses[id] for id in document.latest_analyses}
    found = []
    for kind in ("alarms", "episodes" if "episodes" in boards else "dashboard", "scan"):
        if (board := boards.get(kind)) is not None and (listing := headlining(board._first_children)) is not None:
            found.append(_of_search(listing._sees(now), listing._options.get("variable")))
    if (board := boards.get("hotspots")) is not None:
        view = board._lead
        scene = view._scene(now.step, is_sketch=False)
        found.append(
            chapters.of_hot_spots(
                view.result, scene["headline"], replace(scene, note="", fields=scene.fields | {"headline": ""})
            )
        )
    return found or [_of_search(now.with_overrides(USUAL), None)]


def _of_search(settings: Settings, variable: Any) -> Chapter:
    finder = finder_for(settings, variable)
    found = finder.found(asked=True)
    assert found.search is not None
    warnings = list(found.warnings)
    if finder.finding == "episode" and finder.model == "counts" and (what := left_out(finder)):
        warnings.append(f"The search for episodes left out {what}.")
    return chapters.of_search(settings, variable, found.search, warnings)


def _code(state: SharedState, log: tuple[Call, ...], name: str, title: str) -> str:
    """From the files, which are taken to lie in the folder that it runs in, to this report."""
    lines, needed = [], []
    for each in log:
        values = {
            key: Source(value.name) if isinstance(value, Given) else value for key, value in each.arguments.items()
        }
        needed += [value.name for value in each.arguments.values() if isinstance(value, Given)]
        positional, keywords = list(values.values())[: each.positional], dict(list(values.items())[each.positional :])
        lines.append(f"data = {call(each.function, *positional, keywords=keywords)}")
    if needed or not log:
        lines.insert(
            0, f"# Define first, for they cannot be written out: {', '.join(dict.fromkeys(needed or ['data']))}"
        )
    opening, _, *steps, _ = code_for(state, state.explorer._dashboard_if_made).splitlines()
    return "\n".join([opening, "", *lines, *steps, call("ex.report", name, *[title] * bool(title))])
