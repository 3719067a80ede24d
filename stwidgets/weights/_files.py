"""Reading and writing GAL and GWT files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from stwidgets.base.arrays import Floats, Mask
from stwidgets.base.errors import InputError, listing, plural, quote, warn
from stwidgets.base.files import PathLike, as_path, existing, replacing
from stwidgets.base.ids import require_unique
from stwidgets.base.links import graph_of, links_of
from stwidgets.base.text import open_text
from stwidgets.weights._formats import OUR_LAYER, Header, as_word, gal_links, gwt_links, lines_of
from stwidgets.weights._matching import Units, link_rows

if TYPE_CHECKING:
    from libpysal.graph import Graph


def read(path: PathLike, ids: Any, *, encoding: str | None = None) -> Graph:
    """Read a GAL, GWT or KWT file.

    Parameters
    ----------
    path : path
    ids : Dataset, DataFrame or sequence
        The units; the Graph has their ids, in their order. Given a Dataset or a frame, the file may use any of
        its columns. A file whose header names no column may also number the rows, from 0 or from 1.
    encoding : str, optional

    Notes
    -----
    The third column of a GWT file is used as the weight. GeoDa writes distances there unless it was
    asked for inverse distance or a kernel; `.transform("B")` gives the equal weights that GeoDa uses.
    Two units at distance 0 stay neighbors, with half the least other weight.
    """
    file = existing(path)
    is_gal, units = _is_gal(file), Units.of(ids)
    count = len(units.ids)
    with open_text(file, encoding) as text:
        lines = lines_of(text)
        header = Header.of(file.name, next(lines, (1, []))[1])
        if header.count != count:
            raise InputError(f"{quote(file.name)} is for {header.count:,} units, and there are {count:,} ids.")
        parsed = gal_links(lines, count) if is_gal else gwt_links(lines)
        links = pd.DataFrame(parsed, columns=["focal", "neighbor", "weight"])
    ends = link_rows(links, header, units)
    weights = links.weight.to_numpy(dtype=float)
    if file.suffix.lower() == ".gwt":  # In a KWT file a zero is the kernel's weight at its edge.
        weights = _without_zeros(weights, ends[0] != ends[1], file)
    repeated = pd.DataFrame(ends.T[weights != 0]).duplicated().to_numpy()
    if repeated.any():
        raise InputError(f"A neighbor is listed twice for {listing(links.focal[weights != 0][repeated])}.")
    graph = graph_of(sparse.coo_array((weights, tuple(ends)), shape=(count, count)), units.ids)
    origin = links_of(graph).origin
    origin.builder, origin.arguments = "read", {"file": file.name}
    return graph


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
    ids = pd.RangeIndex(matrix.shape[0]) if links.ids is None else links.ids
    names = pd.Index([as_word(each) for each in ids], dtype=object)
    require_unique(names, "With underscores for spaces, the graph")
    if gal and len(np.unique(matrix.data)) > 1:
        warn("A GAL file holds neighbors but not their weights. Write a .gwt file to keep them.")
    words = names.to_numpy()
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(f"0 {len(names)} {OUR_LAYER} {as_word(ids.name or 'id')}\n")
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


def _without_zeros(weights: Floats, is_pair: Mask, file: Path) -> Floats:
    """A Graph takes a weight of zero for no link. Only a unit's link to itself, the mark of an island, stays so."""
    coincident = is_pair & (weights == 0)
    if not coincident.any():
        return weights
    positive = weights[weights > 0]
    floor = positive.min() / 2 if len(positive) else 1.0
    warn(
        f"{quote(file.name)} has {plural(int(coincident.sum()), 'link')} at distance 0. They stay neighbors, with "
        f'the weight {floor:.4g}; .transform("B") makes all weights equal.'
    )
    return np.where(coincident, floor, weights)
