"""The views of a point pattern's spread."""

from functools import partial

from stwidgets.explorer.layouts import Composite, row
from stwidgets.explorer.workshop import Workshop
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of
from stwidgets.views.spread import spread, spread_density, spread_index, spread_intensity, spread_tree
from stwidgets.views.time import scrubber


def spread_board(shop: Workshop, result: SpreadResult, index: str) -> Composite:
    shop.state.adopt_steps(nesting_of(result).steps)
    counts = result.intensity["points"].to_numpy()
    slider = shop.view(scrubber, lambda scope: scrubber.along(scope, "Events placed", "Events", counts))
    maps = [
        shop.view(each, partial(each.describe, result=result, link=f"spread {id(result)}"))
        for each in (spread, spread_density)
    ]
    plots = [
        shop.view(spread_index, partial(spread_index.describe, result=result, index=index, against=name))
        for name in ("points", "area")
    ]
    plots += [shop.view(each, partial(each.describe, result=result)) for each in (spread_intensity, spread_tree)]
    return Composite([slider, row(*maps), row(*plots, pairs=True)], maps[0])
