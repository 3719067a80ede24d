"""Linked, brushable Jupyter widgets for exploring data in space and time.

The names in `__all__` are the public interface; the modules behind them are private. Each is imported
on first use, so a script that wants a statistic never loads the widgets.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from stwidgets.base.imports import import_quickly as _import
from stwidgets.base.version import VERSION as _VERSION

if _TYPE_CHECKING:
    from stwidgets import weights
    from stwidgets.base.errors import DataWarning, InputError
    from stwidgets.data import examples
    from stwidgets.data.dataset import Dataset
    from stwidgets.data.streets import largest_component, split_lines
    from stwidgets.data.tables import read_table
    from stwidgets.explorer.explorer import Explorer, explore
    from stwidgets.stats.autocorrelation import geary, moran
    from stwidgets.stats.cartogram import cartogram
    from stwidgets.stats.hotspots import emerging_hotspots
    from stwidgets.stats.local_g import local_g
    from stwidgets.stats.local_geary import local_geary
    from stwidgets.stats.local_moran import local_moran
    from stwidgets.stats.nesting.simulation import simulate_spread
    from stwidgets.stats.rate_test import RateTest
    from stwidgets.stats.rates import rates
    from stwidgets.stats.scan import scan
    from stwidgets.stats.spread import spread
    from stwidgets.stats.trend import mann_kendall

__version__ = _VERSION

__all__ = [
    "DataWarning",
    "Dataset",
    "Explorer",
    "InputError",
    "RateTest",
    "cartogram",
    "emerging_hotspots",
    "examples",
    "explore",
    "geary",
    "largest_component",
    "local_g",
    "local_geary",
    "local_moran",
    "mann_kendall",
    "moran",
    "rates",
    "read_table",
    "scan",
    "simulate_spread",
    "split_lines",
    "spread",
    "weights",
]

_MODULES = {"examples": "data.examples", "weights": "weights"}
_HOMES = {
    "DataWarning": "base.errors",
    "Dataset": "data.dataset",
    "Explorer": "explorer.explorer",
    "InputError": "base.errors",
    "explore": "explorer.explorer",
    "geary": "stats.autocorrelation",
    "local_g": "stats.local_g",
    "local_geary": "stats.local_geary",
    "local_moran": "stats.local_moran",
    "moran": "stats.autocorrelation",
    "rates": "stats.rates",
    "split_lines": "data.streets",
    "largest_component": "data.streets",
    "mann_kendall": "stats.trend",
    "emerging_hotspots": "stats.hotspots",
    "cartogram": "stats.cartogram",
    "RateTest": "stats.rate_test",
    "scan": "stats.scan",
    "spread": "stats.spread",
    "simulate_spread": "stats.nesting.simulation",
    "read_table": "data.tables",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'stwidgets' has no attribute {name!r}")
    module = _import(f"stwidgets.{_MODULES.get(name) or _HOMES[name]}")
    value = globals()[name] = module if name in _MODULES else getattr(module, name)
    return value


def __dir__() -> list[str]:
    return __all__
