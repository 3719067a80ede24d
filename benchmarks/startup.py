"""From a new process to the first p-values: imports, the file, the weights and the test."""

import tempfile
from collections.abc import Iterator

from benchmarks.timing import Row, benchmark, faster, in_new_process, seconds
from tests import support

_OURS = "import stwidgets as stw; d = stw.Dataset({path!r}); stw.local_moran(d['HR90'], d.weights).p"
_ESDA = (
    "import esda, geopandas, libpysal; d = geopandas.read_file({path!r}); "
    "w = libpysal.graph.Graph.build_contiguity(d, rook=False); "
    "esda.Moran_Local(d['HR90'].to_numpy(), w, permutations=9999, keep_simulations=False).p_sim"
)
_DONE = "; import os; os._exit(0)"  # The clock stops at the result, not after the interpreter's clean-up.


@benchmark
def first_result() -> Iterator[Row]:
    path = str(support.real("nat/NAT.shp"))

    def first_ever(_: int) -> None:
        with tempfile.TemporaryDirectory() as empty:
            in_new_process(_OURS.format(path=path) + _DONE, NUMBA_CACHE_DIR=empty)

    theirs = seconds(lambda _: in_new_process(_ESDA.format(path=path) + _DONE), 20)
    ours = seconds(lambda _: in_new_process(_OURS.format(path=path) + _DONE), 10)
    yield faster("New process to first local Moran", ours, "esda", theirs, 10)
    yield faster("The same, with nothing compiled yet", seconds(first_ever, 10), "esda", theirs, 3)
