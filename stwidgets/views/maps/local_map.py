"""What the maps of a local test share."""

from functools import partial

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.views.fields import HasClasses, HasTips, OnMap
from stwidgets.views.local import Local
from stwidgets.views.parts import map_content


class OnLocalMap(OnMap, HasClasses, HasTips):
    """The map of a local test."""


def local_map(settings: Settings, kind: str, local: Local, frames: Frames, what: str, fields: OnLocalMap) -> Content:
    """It answers with a unit's reference distribution."""
    return map_content(
        settings,
        kind,
        f"{local.test.title} {what}: {local.subject}",
        fields,
        frames=frames,
        note=local.note,
        result=local.result,
        answer=partial(local.reference, settings),
    )
