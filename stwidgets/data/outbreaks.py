"""Simulated weekly cases in North Carolina's counties, with three outbreaks planted in them."""

import geopandas as gpd
import numpy as np
import pandas as pd

from stwidgets.data.dataset import Dataset

WEEKS = pd.date_range("1985-01-07", periods=52, freq="7D")
# For each outbreak: its relative risk, and the counties that it is in from one week up to another.
PLANTED = {
    "patch": (4.0, [(["Wake", "Durham", "Johnston", "Franklin", "Harnett", "Chatham", "Granville"], 9, 17)]),
    "moving": (
        4.0,
        [
            (["Buncombe", "Henderson"], 35, 40),
            (["McDowell", "Rutherford"], 37, 42),
            (["Burke", "Cleveland"], 39, 44),
            (["Catawba", "Lincoln"], 41, 46),
            (["Iredell"], 43, 48),
        ],
    ),
    "single": (10.0, [(["New Hanover"], 26, 28)]),
}
_WEEKLY_RISK, _SEASON, _DISPERSION = 1.5e-3, 0.4, 0.03


def simulated_outbreaks(counties: gpd.GeoDataFrame, cases: str = "cases", rate: str = "rate") -> Dataset:
    """The population is real: the children born in each county from 1979 to 1984. Everything else is made up."""
    frame = counties[["NAME", "geometry"]].assign(population=counties["BIR79"].astype(int))
    winter = np.cos(2 * np.pi * (np.arange(len(WEEKS)) - 3) / len(WEEKS))
    means = pd.DataFrame(np.outer(frame["population"], _WEEKLY_RISK * np.exp(_SEASON * winter)), frame["NAME"], WEEKS)
    for risk, stages in PLANTED.values():
        for names, start, stop in stages:
            means.loc[names, WEEKS[start:stop]] *= risk
    random = np.random.RandomState(0)  # Unlike a Generator, it gives the same numbers in every version of NumPy.
    counts = random.poisson(means * random.gamma(1 / _DISPERSION, _DISPERSION, means.shape))
    data = Dataset(frame, "NAME").with_series(cases, pd.DataFrame(counts, means.index, WEEKS))
    return data.with_rate(rate, cases, "population")
