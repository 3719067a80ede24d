"""Keeping an Explorer's Document in a file, and handing restored panels to the cells that ask for them."""

import shutil
import threading
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stwidgets.base.errors import InputError, quote, warn
from stwidgets.base.files import PathLike, as_path, replacing, writable
from stwidgets.base.notebook import is_voila
from stwidgets.data.dataset import grid_of
from stwidgets.explorer import workspace_format
from stwidgets.explorer.literals import Literals
from stwidgets.explorer.panels import departures, id_of, made_under, put_last
from stwidgets.explorer.restoring import Restorer
from stwidgets.explorer.workspace_format import Saved, SavedPanel, encoded
from stwidgets.state.document import ANALYSES, Document
from stwidgets.state.lifetime import open_widget
from stwidgets.state.shared import SharedState

_SECONDS_OF_REST = 0.5  # A brush and the time slider are saved once they rest.

_writers: "weakref.WeakValueDictionary[Path, Workspace]" = weakref.WeakValueDictionary()


class Workspace:
    """Under Voila it is only read, for every visitor would write the one file."""

    def __init__(self, state: SharedState, path: PathLike, given: Mapping[str, Any]) -> None:
        self._state, self._path = state, as_path(path).resolve()
        self._timer: threading.Timer | None = None
        self._is_writing = False
        self._claimed: set[str] = set()
        if self._path.is_dir() or not (self._path.exists() or is_voila()):
            writable(self._path)
        if earlier := _writers.get(self._path):  # A cell that is run again leaves its earlier Explorer behind.
            earlier.close()
        self._given, self._opened_with = given, self._encoded(given)
        if grid_of(state.store.source):
            self._opened_with["grid"] = self._grid()
        saved = workspace_format.read(self._path) if self._path.exists() else workspace_format.blank()
        self._restorer = Restorer(state, saved)

    def open(self) -> None:
        """An argument of `explore` yields to what was chosen since, unless it has been changed itself."""
        saved, given = self._restorer.saved, {}
        for name, value in self._given.items():
            is_old = name in saved["opened_with"] and saved["opened_with"][name] == self._opened_with[name]
            if not is_old or name not in saved["settings"] or _is_reference(saved["settings"][name], name):
                given[name] = value
        if saved["opened_with"].get("grid") == self._opened_with.get("grid"):
            self._restorer.regrid()
        elif saved["selection"]:  # The same ids would be other cells.
            saved["selection"] = []
            self._restorer.left_out.append("the selection: It was of other cells.")
        self._restorer.restore(given, self._ids() if saved["selection"] else [])
        self._report()
        self._is_writing = not is_voila()
        _writers[self._path] = self
        self._state.listeners.append(self._changed)
        self._state.on_close.append(self.close)
        if not self._path.exists():
            self._save()

    def claim(self, kind: str, arguments: Mapping[str, Any]) -> Any:
        """The saved panel that the same call made, if one is left, so that a notebook goes on from there."""
        restorer = self._restorer
        asked = self._encoded({name: each for name, each in arguments.items() if name != "views"})
        for id, panel in restorer.saved["panels"].items():
            is_same_call = (panel["kind"], panel["arguments"]) == (kind, asked) and not panel["is_from_menu"]
            if is_same_call and id not in self._claimed and self._has_parts(panel, arguments.get("views")):
                self._claimed.add(id)
                was_writing, self._is_writing = self._is_writing, False  # Or half of the panel might be saved.
                try:
                    widget = restorer.panel(id, arguments)
                finally:
                    self._is_writing = was_writing
                if widget is None:  # The call is made again, and then raises its own error.
                    restorer.left_out.pop()
                elif widget.comm is None:
                    return None
                elif kind in ANALYSES:
                    put_last(self._state, widget)
                self._report()
                return widget
        return None

    def close(self) -> None:
        if self._timer:
            self._save()
        self._is_writing = False

    def _has_parts(self, panel: SavedPanel, views: Any) -> bool:
        if panel["kind"] != "board":
            return True
        if not isinstance(views, list | tuple) or len(views) != len(panel["parts"]):
            return False
        kinds = [self._restorer.saved["panels"][id]["kind"] for id in panel["parts"]]
        parts = map(self._restorer.widgets.get, panel["parts"])
        return all(part is view or not kind for kind, part, view in zip(kinds, parts, views, strict=True))

    def _report(self) -> None:
        """What was left out would be gone with the next change, so the file is copied first."""
        left_out, self._restorer.left_out = self._restorer.left_out, []
        if not left_out:
            return
        message = f"Of the workspace {quote(self._path.name)}, this was left out. "
        message += " ".join(each[0].upper() + each[1:] for each in left_out)
        if not is_voila():
            try:
                message += f" The whole of it is kept as {quote(self._back_up().name)}."
            except (OSError, InputError):
                message += " No copy of it could be made."
        with self._state.store.warning_once():
            warn(message)

    def _back_up(self) -> Path:
        """An earlier copy is never replaced."""
        number = 1
        while (copy := self._path.with_stem(f"{self._path.stem}-{number}")).exists():
            if copy.is_file() and copy.read_bytes() == self._path.read_bytes():
                return copy
            number += 1
        with replacing(copy) as scratch:
            shutil.copyfile(self._path, scratch)
        return copy

    def _changed(self, _before: Document, _after: Document, changed: set[str]) -> None:
        if changed and self._state.from_browser:
            if self._timer:
                self._timer.cancel()
            self._timer = threading.Timer(_SECONDS_OF_REST, self._save)
            self._timer.start()
        elif changed:
            self._save()

    def _save(self) -> None:
        with self._state.lock:
            if self._timer:
                self._timer.cancel()
            self._timer = None
            if not self._is_writing:
                return
            try:
                if self._path.exists():  # Something else may have taken its place since.
                    workspace_format.read(self._path)
                workspace_format.write(self._path, self._saved())
            except (OSError, InputError) as error:
                message = f"The workspace is not being saved. {getattr(error, 'strerror', None) or error}"
                self._state.show_warnings([message])
                with self._state.store.warning_once():
                    warn(message)

    def _saved(self) -> Saved:
        state, document = self._state, self._state.document
        settings = {name: each for name, each in document.settings.items() if name != "stills"}
        if state.chooses_step:
            del settings["time"]
        in_use = [id for id in document.panels if open_widget(id) and id not in document.closed]
        panels = {id: self._saved_panel(id) for id in document.within([*in_use, *document.latest_analyses])}
        panels |= self._waiting(panels)
        # The order of calls tells which of two like ones a panel came from.
        order = [*(id for id in document.panels if id in panels), *(id for id in panels if id not in document.panels)]
        numbers = {id: str(number) for number, id in enumerate(order, 1)}
        for panel in panels.values():
            panel["parts"] = [numbers[id] for id in panel["parts"]]
            panel["children"] = [numbers[id] for id in panel["children"] if id in numbers]
        outranked = [id for id in document.analyses if id in panels and id not in document.latest_analyses]
        literals = Literals(state.store.source)
        return Saved(
            opened_with=self._opened_with,
            settings=self._encoded(settings),
            derived=[encoded(literals.of([each.method, each.name, *each.parts], "name")) for each in document.derived],
            selection=self._ids(state.selection.mask),
            panels={numbers[id]: panels[id] for id in order},
            analyses=[numbers[id] for id in (*outranked, *document.latest_analyses)],
            grid=[] if state.store is state.first_store else self._grid(),
        )

    def _saved_panel(self, id: str) -> SavedPanel:
        panel = self._state.document.panel(id)

        def earlier(settings: Mapping[str, Any]) -> dict[str, Any]:
            return self._encoded({name: each for name, each in settings.items() if name != "time"})

        return SavedPanel(
            kind=panel.kind,
            arguments=self._encoded(panel.arguments),
            changes=self._encoded(panel.changes),
            parts=list(panel.parts),
            children=list(panel.children),
            is_from_menu=panel.is_from_menu,
            made_under=earlier(made_under(self._state, id)),
            changed_under=earlier(departures(self._state, panel.changed_under)),
        )

    def _waiting(self, present: Mapping[str, SavedPanel]) -> dict[str, SavedPanel]:
        """The saved panels with changes whose cells have not been run yet, and all that they hold."""
        saved, widgets = self._restorer.saved["panels"], self._restorer.widgets
        waiting: dict[str, SavedPanel] = {}

        def keep(id: str) -> str:
            if widgets.get(id) is not None and id_of(widgets[id]) in present:
                return id_of(widgets[id])
            if id not in waiting:
                waiting[id] = panel = saved[id].copy()
                panel["parts"], panel["children"] = list(map(keep, panel["parts"])), list(map(keep, panel["children"]))
            return id

        for id, panel in saved.items():
            is_unmade = panel["kind"] and not panel["is_from_menu"] and widgets.get(id) is None
            has_changes = any(saved[each]["changes"] for each in (id, *panel["parts"]))
            if is_unmade and id not in self._claimed and (has_changes or panel["children"] != panel["parts"]):
                keep(id)
        return waiting

    def _grid(self) -> list[Any]:
        grid = grid_of(self._state.store.source)
        return list(self._encoded({"size": grid.size, "freq": grid.freq}).values())

    def _ids(self, rows: Any = slice(None)) -> list[Any]:
        """As the file has them."""
        ids = self._state.store.source.ids[rows].tolist()
        return [each if isinstance(each, str | int) else str(each) for each in ids]

    def _encoded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: encoded(each) for name, each in Literals(self._state.store.source).of_each(values).items()}


def _is_reference(saved: Any, name: str) -> bool:
    return bool(saved == {"reference": name})
