"""What the maps of a local test share."""

from functools import partial
from typing import Any

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Frames, Settings
from stwidgets.views.local import Local
from stwidgets.views.parts import map_content


def local_map(
    settings: Settings, kind: str, local: Local, frames: Frames, what: str, fields: dict[str, Any]
) -> Content:
    """It answers with a unit's reference distribution."""
    return map_content(
        settings,
        kind,
        f"{local.test.title} {what}: {local.subject}",
        {"tips": local.tips(frames), **fields},
        frames=frames,
        note=local.note,
        result=local.result,
        answer=partial(local.reference, settings),
    )
