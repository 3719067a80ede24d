"""The widget behind every view. What differs between views is a function from `Settings` to `Content`."""

import uuid
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from functools import partial
from typing import Any, Generic, Self, TypeVar

import traitlets

from stwidgets.base import checks
from stwidgets.base.errors import InputError, quote, unknown
from stwidgets.base.links import links_of
from stwidgets.base.notebook import after_cells
from stwidgets.data.time.steps import step_labels
from stwidgets.figures.scene import Scene, SceneRow
from stwidgets.state.content import Content
from stwidgets.state.controls import Control
from stwidgets.state.document import Change, Document, Values, is_same
from stwidgets.state.editor import Follower
from stwidgets.state.lifetime import leave_boxes
from stwidgets.state.packing import pack
from stwidgets.state.pictures import AS_SHOWN, Pictured, Shot
from stwidgets.state.settings import SETTINGS
from stwidgets.state.shared import SharedState
from stwidgets.state.view_settings import Settings
from stwidgets.stats.findings import Findings

R = TypeVar("R")


class View(Pictured, Follower, Generic[R]):
    """A linked view: an ordinary widget, which fits a Board or any ipywidgets layout."""

    _kind = traitlets.Unicode().tag(sync=True)
    _spec = traitlets.Any().tag(sync=True)
    _error = traitlets.Unicode().tag(sync=True)
    _busy = traitlets.Unicode().tag(sync=True)  # Why it is stale.

    def __init__(
        self, state: SharedState, make: Callable[..., Content], overrides: Values | None = None, /, **options: Any
    ) -> None:
        self._state, self._id, self._make = state, uuid.uuid4().hex, make
        self._first_overrides, self._first_options = overrides or {}, options  # The Document has what changes.
        with state.making():
            settings = state.settings(waits=False)
            spec = self._adopt(self._render(settings), settings)  # Bad arguments raise before any model is opened.
            super().__init__(state.hub, id=self._id, _kind=self._content.kind, _spec=spec, _dom_classes=["stw-slot"])
        state.followers[self._id] = self
        self.on_msg(View._received)

    @property
    def result(self) -> R:
        """The analysis that the view shows, under the current settings; None if it shows none."""
        if self._error or self._id in self._state.document.closed:  # What it last showed is of other settings.
            return self._render(self._state.settings()).result
        self._finish()
        return self._content.result

    def update(self, **options: Any) -> Self:
        """Change what the view's own menu can, such as `scheme` or `cmap`, and return the view.

        `hide` lists the classes to leave undrawn, by their place from 0. docs/views.md has each view's options.
        """
        self._state.apply(self._change(options))
        return self

    def close(self) -> None:
        """Remove the view from the page, and stop following the Explorer."""
        if getattr(self, "comm", None) is not None:
            self._state.forget(self._id)
            leave_boxes(self)
            self.layout.close()
            super().close()

    def __repr__(self) -> str:
        return f"<{self._kind} view: {self._content.title}>"

    @property
    def _options(self) -> dict[str, Any]:
        return {**self._first_options, **self._state.document.panel(self._id).options}

    def _sees(self, settings: Settings) -> Settings:
        """Those settings, with this view's overrides."""
        return settings.with_overrides({**self._first_overrides, **settings.panel(self._id).overrides})

    def _own_controls(self) -> list[Control]:
        """Its options, as controls of its board."""
        offered = [option for option in self._content.options if option.applies]
        return [Control(each, partial(self._choice, each.name), views=[self._id]) for each in offered]

    def _choice(self, name: str, value: Any) -> Change:
        return self._change({name: value})

    def _change(self, values: Values) -> Change:
        offered = [each.name for each in self._content.options] + ["hide"] * ("classes" in self._content.fields)
        allowed = [*offered, *self._first_overrides, *(["variables"] if self._content.revise else [])]
        if unknown_names := [name for name in values if name not in allowed]:
            raise unknown("option", unknown_names[0], allowed)
        overrides = {name: self._checked(name, each) for name, each in values.items() if name in self._first_overrides}
        now = self._options
        options = {name: each for name, each in values.items() if name not in overrides}
        if "hide" not in options and now.get("hide") and options.keys() & {"scheme", "k"}:
            options = options | {"hide": []}  # They are other classes now.
        news = {name: value for name, value in options.items() if name not in now or not is_same(value, now[name])}
        return Change(options={self._id: news}, overrides={self._id: overrides}, required=(self._id,))

    def _checked(self, name: str, value: Any) -> Any:
        if name in SETTINGS:
            return self._state.checked_setting(name, value)
        if not isinstance(value, Hashable):  # The analysis checks the rest, after it has looked in the cache.
            raise InputError(f"{name} takes one value, not {quote(value)}.")
        return value

    def _render(self, settings: Settings, **options: Any) -> Content:
        options = {**self._first_options, **settings.panel(self._id).options, **options}
        hide = options.pop("hide", ())
        with self._state.store.warning_once():
            content = self._make(self._sees(settings), **options)
        if not hide or "classes" not in content.fields:
            return content
        classes = content.fields["classes"]
        hidden = [checks.whole("hide", code, 0) for code in hide]
        return replace(content, fields={**content.fields, "classes": classes | {"hidden": hidden}})

    def _prepare(self, document: Document, changed: set[str], is_required: bool) -> Callable[[], None] | None:
        may_recover = self._error and changed - {"time", "selection"}
        if not (changed & {*self._read, "grid"} or may_recover):
            return None
        settings = self._state.settings(document, waits=False)
        try:
            return partial(self._show, self._render(settings), settings)
        except InputError as error:
            if is_required:
                raise
            return partial(self._show_error, str(error), settings)

    def _adopt(self, content: Content, settings: Settings) -> dict[str, Any]:
        self._content, self._read, self._deferred = content, settings.read, settings.deferred
        self._state.send_shapes(content.shapes)
        options = [option.spec() for option in content.options if option.applies]
        is_waiting = bool(settings.deferred) or content.opening_step is not None
        return pack({**content.spec(), "options": options, "waiting": is_waiting})

    def _show(self, content: Content, settings: Settings) -> None:
        with self.hold_sync():
            self._hub, self._spec, self._error = self._state.hub, self._adopt(content, settings), ""
            self._busy = self._busy.replace("Stopped", "")

    def _show_error(self, error: str, settings: Settings) -> None:
        with self.hold_sync():
            self._read, self._deferred = self._read | settings.read, {}
            self._hub, self._error = self._state.hub, error

    def _stopped(self, keys: Collection[Hashable]) -> None:
        if self._deferred.keys() & keys and not self._content.stands_alone:
            self._busy = "Stopped"

    def _whole(self, **options: Any) -> Content:
        """With every step, and nothing deferred."""
        return self._render(self._state.settings(whole=True), **options)

    def _finish(self, *, is_sketch: bool = False) -> None:
        """Do the deferred work now. A sketch waits only for a headline that is quick to come."""
        if not self._deferred or self.comm is None:
            return
        if not is_sketch:
            self._render(self._state.settings())
            self._state.refresh([self._id])
        elif awaited := self._awaited():
            self._state.finish_deferred(*awaited)

    def _awaited(self) -> tuple[Hashable, Callable[[], Any]] | None:
        """The key and the work that the headline waits for, if that is short."""
        key = self._content.headline and self._content.headline.awaits
        return (key, self._deferred[key]) if key in self._deferred else None

    def _findings(self) -> Findings | None:
        search = getattr(self.result, "_search", None)
        return search if isinstance(search, Findings) else None

    def _scenes(self, *, is_sketch: bool, shot: Shot = AS_SHOWN) -> list[SceneRow]:
        step = self._state.settings().step if shot.step is None else shot.step
        return [SceneRow([self._scene(step, is_sketch=is_sketch, shot=shot)], self._content.height, [1])]

    def _scene(self, step: int, *, is_sketch: bool, shot: Shot = AS_SHOWN) -> Scene:
        state, times = self._state, self._state.store.times
        is_now = step == state.settings().step
        overrides = ({} if is_now else {"time": times[step]}) | ({} if shot.has_insets else {"insets": False})
        settings = state.settings(overrides=overrides, waits=not is_sketch, one_step=True)
        is_at_hand = is_sketch and not self._error and (is_now or "time" not in self._read)
        is_fixed = shot.is_fixed and any(option.name == "fixed" for option in self._content.options)
        content = self._content if is_at_hand else self._render(settings, **({"fixed": True} if is_fixed else {}))
        steps, frames, title = step_labels(times), content.frames, content.title
        if frames.timed and "track" not in content.fields:
            title += f" · {steps[step]}"
        fields, note = dict(content.fields), content.note
        if content.for_figure:
            more = content.for_figure(state.selection.mask)
            fields, title, note = fields | more, more.get("title", title), more.get("note", note)
        parts = [note] if note else []
        if content.shapes and "weights" in {*self._read, *self._first_overrides} and content.kind != "weights_map":
            parts.append(links_of(self._sees(settings)["weights"]).describe())
        shapes = None if content.shapes is None else state.store.shapes[content.shapes]
        frame = min(max(step - frames.first, 0), frames.count - 1)
        if content.headline:
            fields = fields | {"headline": content.headline.text}
        return Scene(content.kind, title, ". ".join(parts), fields, frame, step, times, steps, shapes, is_sketch)

    def _received(self, message: Any, _: Any) -> None:
        """Anything malformed is ignored."""
        state = self._state
        match message:
            case {"type": "shown"}:
                if state.chooses_step and (step := self._content.opening_step) is not None:
                    after_cells(partial(state.open_at, step))
                state.run_deferred(self._deferred)
            case {"type": "control", "name": str(name), "value": raw}:
                state.use_control(self._id, self._own_controls(), name, raw)
            case {"type": "hide", "codes": list(codes)} if all(type(each) is int and each >= 0 for each in codes):
                if "classes" in self._content.fields and not self._error:
                    self.update(hide=sorted(set(codes))[:256])
            case {"type": "revise", "value": raw} if self._content.revise and not self._error:
                self.update(**self._content.revise(raw))
            case {"type": "choose", "value": raw} if choose := self._content.choose:
                state.request((self._id, "choose"), lambda: Change(choose(raw)))
            case {"serial": int(serial)} if self._content.answer:
                try:
                    reply = pack(self._content.answer(message))
                except InputError as error:
                    reply = pack({"error": str(error)})
                self.send({"serial": serial, "tree": reply["tree"]}, reply["buffers"])
