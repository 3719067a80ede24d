"""One name for each stratum, however each table writes it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import listing, quote
from stwidgets.data.strata import ages
from stwidgets.data.strata.ages import Band


@dataclass(frozen=True)
class Strata:
    table: pd.DataFrame  # A row for each stratum, and a column for each thing that it is by.
    bands: dict[Hashable, dict[str, Band]]  # For a column of ages, those of its labels that are bands.

    def __len__(self) -> int:
        return len(self.table)

    def names(self, which: np.ndarray) -> str:
        return listing([", ".join(row) for row in self.table[which].itertuples(index=False)])

    def where(self, kept: np.ndarray) -> "Strata":
        table = self.table[kept].reset_index(drop=True)
        bands = {
            name: {label: band for label, band in each.items() if label in set(table[name])}
            for name, each in self.bands.items()
        }
        return Strata(table, bands)


def common_strata(tables: Sequence[pd.DataFrame], warnings: list[str]) -> tuple[Strata, list[Ints]]:
    """The strata of all tables, and each table's rows as positions among them."""
    columns, bands = {}, {}
    for name in tables[0]:
        renamings, bands[name] = _common_labels(name, [table[name].unique() for table in tables], warnings)
        renamed = [table[name].map(renaming) for table, renaming in zip(tables, renamings, strict=True)]
        columns[name] = pd.concat(renamed, ignore_index=True)
    rows = pd.DataFrame(columns)
    codes = rows.groupby(list(columns), sort=False).ngroup().to_numpy()
    strata = Strata(rows.drop_duplicates().reset_index(drop=True), {name: each for name, each in bands.items() if each})
    return strata, np.split(codes, np.cumsum([len(table) for table in tables])[:-1])


def _common_labels(
    name: Hashable, label_sets: list[np.ndarray], warnings: list[str]
) -> tuple[list[dict[str, str]], dict[str, Band]]:
    """For each set, its labels' common names; and the bands among those. Letter case does not count."""
    band_sets = [ages.bands_of(name, labels) for labels in label_sets]
    wider = ages.merged(band for bands in band_sets for band in bands.values())
    if new := sorted(set(wider.values()) - set(wider)):
        warnings.append(
            f"The tables cut {quote(name)} at different ages, so bands were joined into "
            f"{listing([ages.label_of(band) for band in new])}."
        )
    spellings: dict[str, str] = {}
    renamings = [
        {
            label: ages.label_of(wider[bands[label]])
            if label in bands
            else spellings.setdefault(label.casefold(), label)
            for label in labels
        }
        for labels, bands in zip(label_sets, band_sets, strict=True)
    ]
    return renamings, {ages.label_of(band): band for band in wider.values()}
