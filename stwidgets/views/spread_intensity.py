"""The estimated intensity of each step."""

from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope
from stwidgets.stats.spread import SpreadResult, nesting_of


def describe(scope: Scope, result: SpreadResult) -> Picture:
    estimates = {name: result.intensity[name].to_numpy(dtype=float) for name in ("estimate", "se")}
    fields = {**estimates, "places": nesting_of(result).places}
    return Picture(
        "Intensity", fields, note="With one standard error. Choosing a step selects its events", result=result
    )
