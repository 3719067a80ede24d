"""The estimated intensity of each step."""

from stwidgets.state.picture import Picture
from stwidgets.state.scope import Scope
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of


def describe(scope: Scope, result: SpreadResult) -> Picture:
    estimate, se = result.intensity[["estimate", "poisson_se"]].to_numpy().T
    fields = {"estimate": estimate, "se": se, "places": nesting_of(result).places}
    return Picture("Intensity", fields, note="With one Poisson standard error", result=result)
