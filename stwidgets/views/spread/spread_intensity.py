"""The estimated intensity of each step."""

from stwidgets.state.content import Content
from stwidgets.state.view_settings import Settings
from stwidgets.stats.spread.analysis import SpreadResult, nesting_of


def spread_intensity(settings: Settings, result: SpreadResult) -> Content:
    estimate, se = result.intensity[["estimate", "poisson_se"]].to_numpy().T
    fields = {"estimate": estimate, "se": se, "places": nesting_of(result).places}
    return Content(
        "spread_intensity",
        "Intensity",
        fields,
        note="Events per unit of magnified area, ± a standard error",
        result=result,
    )
