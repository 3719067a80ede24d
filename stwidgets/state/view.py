"""The widget behind every view. What differs between views is a function from `Settings` to `Content`."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Generic, Self, TypeVar

import traitlets

from stwidgets.base import checks
from stwidgets.base.errors import InputError, quote, unknown
from stwidgets.base.links import links_of
from stwidgets.data.time.steps import step_labels
from stwidgets.figures.scene import Scene, SceneRow
from stwidgets.state.content import Content
from stwidgets.state.controls import Change
from stwidgets.state.jobs import after_cells
from stwidgets.state.lifetime import leave_boxes
from stwidgets.state.packing import pack
from stwidgets.state.pictures import Pictured
from stwidgets.state.settings import SETTINGS
from stwidgets.state.shared import SharedState
from stwidgets.state.view_settings import Settings

R = TypeVar("R")


class View(Pictured, Generic[R]):
    """A linked view: an ordinary widget, which fits a Board or any ipywidgets layout."""

    _kind = traitlets.Unicode().tag(sync=True)
    _spec = traitlets.Any().tag(sync=True)
    _error = traitlets.Unicode().tag(sync=True)
    _busy = traitlets.Unicode().tag(sync=True)  # Why it is stale.

    def __init__(
        self,
        state: SharedState,
        make: Callable[..., Content],
        overrides: Mapping[str, Any] | None = None,
        /,
        **options: Any,
    ) -> None:
        self._state, self._make, self._overrides, self._options = state, make, dict(overrides or {}), options
        self._revised: dict[str, Any] = {}  # What has been changed since it was made.
        self._read: set[str] = set()
        self._deferred: dict[Hashable, Callable[[], Any]] = {}
        with state.making():
            spec = self._remade()  # First, so that bad arguments raise before any model is opened.
            super().__init__(state.hub, _kind=self._content.kind, _spec=spec, _dom_classes=["stw-slot"])
        state.followers.add(self)
        self.on_msg(View._received)

    @property
    def result(self) -> R:
        """The analysis that the view shows, under the current settings; None if it shows none."""
        self._finish()
        return self._content.result

    def update(self, **options: Any) -> Self:
        """Change what the view's own menu can, such as `scheme` or `cmap`, and return the view.

        `hide` lists the classes to leave undrawn, by their place from 0. docs/views.md has each view's options.
        """
        offered = [each.name for each in self._content.options] + ["hide"] * ("classes" in self._content.fields)
        allowed = [*offered, *self._overrides, *(["variables"] if self._content.revise else [])]
        if unknown_names := [name for name in options if name not in allowed]:
            raise unknown("option", unknown_names[0], allowed)
        overrides = {
            name: self._checked_override(name, options.pop(name)) for name in self._overrides if name in options
        }
        change = Change(options={self: options}, overrides={self: overrides})
        self._precompute(change)
        self._state.commit(change)
        return self

    def close(self) -> None:
        """Remove the view from the page, and stop following the Explorer."""
        self._state.followers.discard(self)
        if getattr(self, "comm", None) is not None:
            leave_boxes(self)
            self.layout.close()
            super().close()

    def __repr__(self) -> str:
        return f"<{self._kind} view: {self._content.title}>"

    def _checked_override(self, name: str, value: Any) -> Any:
        if name in SETTINGS:
            return self._state.checked(name, value)
        if not isinstance(value, Hashable):  # The analysis checks the rest, after it has looked in the cache.
            raise InputError(f"{name} takes one value, not {quote(value)}.")
        return value

    def _made(self, settings: Settings, **options: Any) -> Content:
        options = self._options | options
        hide = options.pop("hide", ())
        with self._state.warning_once():
            content = self._make(settings, **options)
        if not hide or "classes" not in content.fields:
            return content
        classes = content.fields["classes"]
        hidden = [checks.whole("hide", code, 0) for code in hide]
        return replace(content, fields={**content.fields, "classes": classes | {"hidden": hidden}})

    def _revise(self, options: dict[str, Any], overrides: dict[str, Any]) -> None:
        if "hide" not in options and self._options.get("hide") and options.keys() & {"scheme", "k"}:
            options = options | {"hide": []}  # They are other classes now.
        self._options |= options
        self._overrides |= overrides
        self._revised |= options | overrides

    def _whole(self, **options: Any) -> Content:
        """With every step, and nothing left for later."""
        return self._made(Settings(self._state, self._overrides, whole=True), **options)

    def _finish(self, *, is_sketch: bool = False) -> None:
        """Do the deferred work now. A sketch waits only for a headline that is quick to come."""
        if not self._deferred or self.comm is None:
            return
        if not is_sketch:
            self._made(Settings(self._state, self._overrides))
            self._refresh()
        elif awaited := self._awaited():
            self._state.jobs.finish(*awaited)

    def _awaited(self) -> tuple[Hashable, Callable[[], Any]] | None:
        """The key and the work that the headline waits for, if that is short."""
        headline = self._content.headline
        return (
            (headline.awaits, self._deferred[headline.awaits])
            if headline and headline.awaits in self._deferred
            else None
        )

    def _scenes(self, *, is_sketch: bool) -> list[SceneRow]:
        return [SceneRow([self._scene(self._state.step, is_sketch=is_sketch)], self._content.height, [1])]

    def _scene(self, step: int, *, is_sketch: bool) -> Scene:
        state = self._state
        overrides = self._overrides if step == state.step else self._overrides | {"time": state.times[step]}
        settings = Settings(state, overrides, waits=not is_sketch, one_step=True)
        has_step = step == state.step or "time" not in self._read
        content = self._content if is_sketch and has_step else self._made(settings)
        steps, frames, title = step_labels(state.times), content.frames, content.title
        if frames.timed and "track" not in content.fields:
            title += f" · {steps[step]}"
        fields, note = dict(content.fields), content.note
        if content.for_figure:
            more = content.for_figure(state.selection.mask)
            fields, title, note = fields | more, more.get("title", title), more.get("note", note)
        parts = [note] if note else []
        if content.shapes and "weights" in {*self._read, *self._overrides} and content.kind != "weights_map":
            parts.append(links_of(settings["weights"]).describe())
        shapes = None if content.shapes is None else state.shapes[content.shapes]
        frame = min(max(step - frames.first, 0), frames.count - 1)
        if content.headline:
            fields = fields | {"headline": content.headline.text}
        return Scene(content.kind, title, ". ".join(parts), fields, frame, step, state.times, steps, shapes, is_sketch)

    def _remade(self) -> dict[str, Any]:
        settings = Settings(self._state, self._overrides, waits=False)
        try:
            self._content = content = self._made(settings)
        except BaseException:
            self._read |= settings.read
            raise
        self._read, self._deferred = settings.read, settings.deferred
        self._state.send_shapes(content.shapes)
        options = [option.spec() for option in content.options]
        is_waiting = bool(settings.deferred) or content.opening_step is not None
        return pack({**content.spec(), "options": options, "waiting": is_waiting})

    def _refresh(self) -> None:
        with self._state.lock:
            try:
                spec = self._remade()
            except InputError as error:
                self._error, self._deferred = str(error), {}
            else:
                with self.hold_sync():
                    self._spec, self._error = spec, ""
                    self._busy = self._busy.replace("Stopped", "")

    def _precompute(self, change: Change) -> None:
        overrides = change.settings | self._overrides | change.overrides.get(self, {})
        self._made(Settings(self._state, overrides, waits=False), **change.options.get(self, {}))

    def _option_change(self, name: str, value: Any) -> Change:
        return Change(options={self: {name: value}}, strict=[self])

    def _changed(self, names: set[str]) -> None:
        if names & self._read or (self._error and names - {"time", "selection", "controls"}):
            self._refresh()

    def _interrupted(self, names: set[str]) -> None:
        if names & self._read:
            self._error = "Interrupted. Change a setting to try again."

    def _received(self, message: Any, _: Any) -> None:
        """Anything malformed is ignored."""
        match message:
            case {"type": "shown"}:
                if self._state.chooses_step and (step := self._content.opening_step) is not None:
                    after_cells(partial(self._state.open_at, step))
                self._state.jobs.run_deferred(self._deferred)
            case {"type": "control", "name": str(name), "value": raw}:
                if option := next((each for each in self._content.options if each.name == name), None):
                    self._state.jobs.change((self, name), lambda: self._option_change(name, option.parse(raw)), [self])
            case {"type": "hide", "codes": list(codes)} if all(type(each) is int and each >= 0 for each in codes):
                self._state.commit(self._option_change("hide", sorted(set(codes))[:256]))
            case {"type": "revise", "value": raw} if self._content.revise:
                self._state.commit(Change(options={self: self._content.revise(raw)}))
            case {"type": "choose", "value": raw} if choose := self._content.choose:
                self._state.jobs.change((self, "choose"), lambda: Change(choose(raw)), [])
            case {"serial": int(serial)} if self._content.answer:
                try:
                    reply = pack(self._content.answer(message))
                except InputError as error:
                    reply = pack({"error": str(error)})
                self.send({"serial": serial, "tree": reply["tree"]}, reply["buffers"])
