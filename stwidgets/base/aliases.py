"""Names for what the public functions take, so that an editor can check and complete it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from stwidgets.base.files import PathLike

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from libpysal.graph import Graph
    from libpysal.weights import W
    from numpy.typing import NDArray
    from scipy.sparse import sparray, spmatrix


class HasShapes(Protocol):
    """A Dataset, for the layers below it."""

    @property
    def geometry(self) -> gpd.GeoSeries: ...


# One value a unit, or units by time steps.
Values: TypeAlias = "pd.Series | pd.DataFrame | NDArray[Any] | Sequence[float] | Sequence[Sequence[float]]"
Weights: TypeAlias = "Graph | W | sparray | spmatrix"
Layer: TypeAlias = "gpd.GeoDataFrame | gpd.GeoSeries | HasShapes"
LayerSource: TypeAlias = "gpd.GeoDataFrame | gpd.GeoSeries | pd.DataFrame | PathLike"
TableSource: TypeAlias = "pd.DataFrame | PathLike"
# A name, or (name, step) for one step of a series.
VariableName: TypeAlias = Hashable | tuple[Hashable, Any]

Alternative: TypeAlias = Literal["two-sided", "directed", "greater", "less"]
Correction: TypeAlias = Literal["fdr", "bonferroni"] | None
Null: TypeAlias = Literal["trajectory", "independent"]
