"""GAL and GWT files, as GeoDa writes them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.arrays import Ints
from stwidgets.base.errors import InputError, listing, quote, warn
from stwidgets.base.files import PathLike, as_path, existing, replacing
from stwidgets.base.ids import require_unique
from stwidgets.base.keys import match_keys
from stwidgets.base.links import graph_of, links_of
from stwidgets.base.text import open_text

if TYPE_CHECKING:
    from libpysal.graph import Graph

Line = tuple[int, list[str]]
Link = tuple[str, str, float]


def read(path: PathLike, ids: Any, *, encoding: str | None = None) -> Graph:
    """Read a GAL or GWT file.

    Parameters
    ----------
    path : path
    ids : sequence
        The units' ids, such as `data.ids`; the Graph has these, in this order. A file whose header names
        no id column may number its units from 0 or 1 instead, and is then taken in the order of `ids`.
    encoding : str, optional

    Notes
    -----
    The third column of a GWT file is used as the weight. GeoDa writes distances there unless it was
    asked for inverse distance or a kernel; `.transform("B")` gives the equal weights that GeoDa uses.
    """
    file = existing(path)
    parse = _gal_links if _is_gal(file) else _gwt_links
    if np.ndim(ids) == 0:
        raise InputError("ids must list the units' ids, as data.ids does.")
    ids = ids if isinstance(ids, pd.Index) else pd.Index(ids)
    require_unique(ids, "ids")
    with open_text(file, encoding) as text:
        lines = ((number, line.split()) for number, line in enumerate(text, 1) if line.strip())
        _, header = next(lines, (1, []))
        count = header[1] if len(header) > 1 else "".join(header)
        if not count.isdecimal():
            raise InputError(f"The first line of {quote(file.name)} should give the number of units.")
        if int(count) != len(ids):
            raise InputError(f"{quote(file.name)} is for {int(count):,} units, and there are {len(ids):,} ids.")
        links = pd.DataFrame(parse(lines, len(ids)), columns=["focal", "neighbor", "weight"])
    ends = _positions(ids, pd.concat([links.focal, links.neighbor]), header).reshape(2, -1)
    weights = links.weight.to_numpy(dtype=float)
    repeated = pd.DataFrame(ends.T[weights != 0]).duplicated().to_numpy()
    if repeated.any():
        raise InputError(f"A neighbor is listed twice for {listing(links.focal[weights != 0][repeated])}.")
    return graph_of(sparse.coo_array((weights, tuple(ends)), shape=(len(ids), len(ids))), ids)


def write(graph: Any, path: PathLike) -> None:
    """Write a GAL file (neighbors only) or a GWT file (with weights), as the name's ending says.

    Neither format allows spaces in ids: they become underscores, which `read` undoes.

    Examples
    --------
    >>> data = stw.examples.load("columbus")
    >>> stw.weights.write(data.weights, "columbus.gal")
    >>> stw.weights.read("columbus.gal", data.ids).n_edges
    236
    """
    links, gal = links_of(graph), _is_gal(as_path(path))
    matrix = links.matrix
    names = _words(pd.RangeIndex(matrix.shape[0]) if links.ids is None else links.ids)
    require_unique(names, "With underscores for spaces, the graph")
    if gal and len(np.unique(matrix.data)) > 1:
        warn("A GAL file holds neighbors but not their weights. Write a .gwt file to keep them.")
    words = names.to_numpy()
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(f"0 {len(names)} layer {'_'.join(str(names.name or 'id').split())}\n")
        for name, start, stop in zip(words, matrix.indptr[:-1], matrix.indptr[1:], strict=True):
            neighbors = words[matrix.indices[start:stop]]
            if gal:
                file.write(f"{name} {len(neighbors)}\n{' '.join(neighbors)}\n")
            else:
                pairs = list(zip(neighbors, matrix.data[start:stop].tolist(), strict=True)) or [(name, 0)]
                file.writelines(f"{name} {neighbor} {weight!r}\n" for neighbor, weight in pairs)


def _is_gal(path: Path) -> bool:
    if path.suffix.lower() not in (".gal", ".gwt", ".kwt"):
        raise InputError(f"{quote(path.name)} is not a weights file: its name must end in .gal or .gwt.")
    return path.suffix.lower() == ".gal"


def _words(ids: pd.Index) -> pd.Index:
    return pd.Index(["_".join(str(each).split()) for each in ids], name=ids.name, dtype=object)


def _gal_links(lines: Iterator[Line], count: int) -> Iterator[Link]:
    seen = set()
    for number, words in lines:
        if len(words) != 2 or not words[1].isdecimal():
            raise InputError(f"Line {number} of the GAL file should hold an id and its number of neighbors.")
        unit, expected = words[0], int(words[1])
        neighbors = next(lines, (0, []))[1] if expected else []
        if len(neighbors) != expected:
            raise InputError(f"Line {number} of the GAL file promises {expected} neighbors; {len(neighbors)} follow.")
        seen.add(unit)
        yield unit, unit, 0.0  # So that an island's id is checked too.
        yield from ((unit, neighbor, 1.0) for neighbor in neighbors)
    if len(seen) != count:
        raise InputError(f"The GAL file promises {count:,} units and describes {len(seen):,}.")


def _gwt_links(lines: Iterator[Line], _: int) -> Iterator[Link]:
    for number, words in lines:
        try:
            unit, neighbor, weight = words
            yield unit, neighbor, float(weight.replace(",", "."))
        except ValueError:
            raise InputError(f"Line {number} of the GWT file should hold two ids and a weight.") from None


def _positions(ids: pd.Index, keys: pd.Series, header: list[str]) -> Ints:
    found = match_keys(_words(ids), keys, repeats=True)
    if (found >= 0).all():
        return found
    if len(header) == 1 and keys.str.isdecimal().all():
        numbers = keys.astype(int).to_numpy()
        if numbers.min() <= 1 and numbers.max() - numbers.min() == len(ids) - 1:
            return numbers - numbers.min()
    column = f" The file uses the column {quote(header[-1])}." if len(header) > 3 else ""
    raise InputError(f"The weights file has ids that the data lacks: {listing(keys[found < 0].unique())}.{column}")
