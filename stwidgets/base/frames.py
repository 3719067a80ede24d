"""Other libraries' tables and arrays, as pandas has them. None of those libraries is imported unless it is in use."""

from typing import Any

import pandas as pd

from stwidgets.base.errors import InputError, listing


def is_arrow(source: Any) -> bool:
    """Whether it is a table of Polars, Arrow, DuckDB or the like."""
    if isinstance(source, pd.DataFrame | pd.Series) or is_xarray(source):
        return False
    is_lazy = type(source).__name__ == "LazyFrame"
    is_column = type(source).__name__ in ("Series", "ChunkedArray")
    return is_lazy or (not is_column and hasattr(source, "__arrow_c_stream__"))


def arrow_table(source: Any) -> Any:
    import pyarrow as pa

    return pa.table(source.collect() if type(source).__name__ == "LazyFrame" else source)


def from_arrow(table: Any) -> pd.DataFrame:
    """A GeoDataFrame, if it has GeoArrow shapes."""
    names = [(field.metadata or {}).get(b"ARROW:extension:name", b"") for field in table.schema]
    if any(name.startswith(b"geoarrow") for name in names):
        import geopandas as gpd

        return gpd.GeoDataFrame.from_arrow(table)
    return table.to_pandas(date_as_object=False)


def is_xarray(source: Any) -> bool:
    return type(source).__module__.startswith("xarray.")


def decoded(array: Any) -> Any:
    """A DataArray with its codes for no data missing, and its scale applied."""
    import xarray as xr

    attrs = dict(array.attrs)
    for name in ("nodata", "nodatavals"):
        if name in attrs and "_FillValue" not in attrs:
            attrs["_FillValue"] = next(iter(pd.Series(attrs.pop(name))))
    dataset = array.assign_attrs(attrs).drop_encoding().to_dataset(name="values")
    return xr.decode_cf(dataset, decode_coords=False, decode_timedelta=False)["values"].rename(array.name)


def by_coordinates(array: Any, ids: pd.Index | None) -> pd.Series | pd.DataFrame:
    """A DataArray of units, or of units and steps in either order, labeled by its coordinates."""
    if not hasattr(array, "dims") or not hasattr(array, "name"):
        raise InputError(f"Give one variable of the xarray Dataset: {listing(list(array.data_vars))}.")
    if array.ndim not in (1, 2):
        raise InputError(f"The DataArray has the dimensions {listing(array.dims)}. It needs units, or units and steps.")
    if bare := [name for name in array.dims if name not in array.coords]:
        raise InputError(
            f"The DataArray has no coordinate for {listing(bare)}, so its values cannot be matched. Assign one, or "
            "give its .values to take them in row order."
        )
    values = decoded(array).to_pandas()
    if values.ndim == 1:
        return values

    def likeness(labels: pd.Index) -> tuple[float, bool]:
        return 0 if ids is None else labels.isin(ids).mean(), labels.name != "time" and labels.dtype.kind != "M"

    return values.T if likeness(values.columns) > likeness(values.index) else values


def as_pandas(source: Any, ids: pd.Index | None = None) -> Any:
    """Anything else is returned as it is. `ids` tell which of a DataArray's dimensions is that of the units."""
    if is_xarray(source):
        return by_coordinates(source, ids)
    return from_arrow(arrow_table(source)) if is_arrow(source) else source
