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
    from stwidgets.data.files.tables import read_table
    from stwidgets.data.grids import grid
    from stwidgets.data.satscan import read_satscan
    from stwidgets.data.streets import largest_component, split_lines
    from stwidgets.explorer.explorer import Explorer, explore
    from stwidgets.stats.autocorrelation.correlogram import correlogram
    from stwidgets.stats.autocorrelation.global_tests import geary, moran
    from stwidgets.stats.autocorrelation.join_counts import local_join_count, quantile_lisa
    from stwidgets.stats.autocorrelation.local_g import local_g
    from stwidgets.stats.autocorrelation.local_geary import local_geary
    from stwidgets.stats.autocorrelation.local_moran import local_moran
    from stwidgets.stats.autocorrelation.markov import lisa_markov
    from stwidgets.stats.disease.cartogram import cartogram
    from stwidgets.stats.disease.rate_test import RateTest
    from stwidgets.stats.disease.rates import rates
    from stwidgets.stats.disease.scan import scan
    from stwidgets.stats.hotspots.emerging import emerging_hotspots
    from stwidgets.stats.hotspots.episodes import episodes
    from stwidgets.stats.hotspots.trend import mann_kendall
    from stwidgets.stats.repeats.knox import knox
    from stwidgets.stats.spread.analysis import spread
    from stwidgets.stats.spread.simulation import simulate_spread
    from stwidgets.stats.surveillance.alarms import alarms

__version__ = _VERSION

__all__ = [
    "DataWarning",
    "Dataset",
    "Explorer",
    "InputError",
    "RateTest",
    "alarms",
    "cartogram",
    "correlogram",
    "emerging_hotspots",
    "episodes",
    "examples",
    "explore",
    "geary",
    "grid",
    "knox",
    "largest_component",
    "lisa_markov",
    "local_g",
    "local_geary",
    "local_join_count",
    "local_moran",
    "mann_kendall",
    "moran",
    "quantile_lisa",
    "rates",
    "read_satscan",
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
    "geary": "stats.autocorrelation.global_tests",
    "local_g": "stats.autocorrelation.local_g",
    "local_geary": "stats.autocorrelation.local_geary",
    "local_moran": "stats.autocorrelation.local_moran",
    "moran": "stats.autocorrelation.global_tests",
    "rates": "stats.disease.rates",
    "split_lines": "data.streets",
    "largest_component": "data.streets",
    "mann_kendall": "stats.hotspots.trend",
    "emerging_hotspots": "stats.hotspots.emerging",
    "episodes": "stats.hotspots.episodes",
    "correlogram": "stats.autocorrelation.correlogram",
    "lisa_markov": "stats.autocorrelation.markov",
    "local_join_count": "stats.autocorrelation.join_counts",
    "quantile_lisa": "stats.autocorrelation.join_counts",
    "cartogram": "stats.disease.cartogram",
    "RateTest": "stats.disease.rate_test",
    "scan": "stats.disease.scan",
    "spread": "stats.spread.analysis",
    "simulate_spread": "stats.spread.simulation",
    "alarms": "stats.surveillance.alarms",
    "knox": "stats.repeats.knox",
    "grid": "data.grids",
    "read_satscan": "data.satscan",
    "read_table": "data.files.tables",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'stwidgets' has no attribute {name!r}")
    module = _import(f"stwidgets.{_MODULES.get(name) or _HOMES[name]}")
    value = globals()[name] = module if name in _MODULES else getattr(module, name)
    return value


def __dir__() -> list[str]:
    return __all__
