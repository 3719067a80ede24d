"""A cartogram beside the ordinary map, above the tests of both."""

import uuid
from typing import Any

from stwidgets.state.arrangement import Arrangement, Row
from stwidgets.state.shared import SharedState
from stwidgets.state.view import View
from stwidgets.views.disease.cartogram import cartogram
from stwidgets.views.disease.cartogram_map import cartogram_map
from stwidgets.views.disease.cartogram_tests import cartogram_tests
from stwidgets.views.disease.scan_list import scan_list


def cartogram_board(state: SharedState, **arguments: Any) -> Arrangement:
    arguments["group"] = uuid.uuid4().hex
    *maps, tests = (View[Any](state, make, **arguments) for make in (cartogram, cartogram_map, cartogram_tests))
    below = (
        Row([tests, View(state, scan_list, **arguments)], 255, (8, 5)) if arguments["clusters"] else Row([tests], 235)
    )
    return Arrangement([Row(maps, 345), below], tests)
