"""The cluster-mass test with a sparse product and SciPy's components. Values are `[unit, step]`."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


class PlainEpisodes:
    """`nulls[step][terms - 1]` are simulated sums."""

    def __init__(self, matrix, nulls, threshold):
        links = sparse.csr_array(matrix != 0)
        units, steps = links.shape[0], len(nulls)
        self.star = sparse.csr_array(links + sparse.eye_array(units, dtype=bool), dtype=float)
        in_space, in_time = sparse.kron(links, sparse.eye_array(steps)), sparse.eye_array(steps, k=1)
        self.joins = sparse.csr_array(in_space + sparse.kron(sparse.eye_array(units), in_time))
        self.joins.eliminate_zeros()
        self.nulls, self.threshold = [np.sort(each) for each in nulls], threshold
        self.draws = self.nulls[0].shape[1]
        # Only a sum beyond these can pass, which spares looking up the others.
        self.inner = np.zeros((2, max(map(len, nulls)) + 1, steps))
        rank = int(threshold * self.draws / 2) + 2
        for step, null in enumerate(self.nulls):
            self.inner[:, 1 : len(null) + 1, step] = null[:, rank], null[:, -rank]
        self.terms = np.diff(self.star.indptr)[:, None].repeat(steps, axis=1)
        self.usual = self.inner[:, self.terms, np.arange(steps)]

    def components(self, values):
        """The high and low cells as `unit * steps + step`, their signed scores, and their components."""
        present, steps = ~np.isnan(values), values.shape[1]
        sums, terms, (low, high) = self.star @ np.where(present, values, 0), self.terms, self.usual
        if not present.all():
            terms = (self.star @ present).astype(int)
            low, high = self.inner[:, terms, np.arange(steps)]
        cells = np.flatnonzero(present & ((sums < low) | (sums > high)))
        sums, keys = sums.ravel()[cells], terms.ravel()[cells] * steps + cells % steps
        below, above, order = np.empty(len(cells)), np.empty(len(cells)), np.argsort(keys)
        for key, at in zip(np.unique(keys), np.split(order, np.flatnonzero(np.diff(keys[order])) + 1), strict=False):
            null = self.nulls[key % steps][key // steps - 1]
            below[at] = null.searchsorted(sums[at] + 1e-10, "right")
            above[at] = self.draws - null.searchsorted(sums[at] - 1e-10)
        p = 2 * (1 + np.minimum(below, above)) / (1 + self.draws)
        passed = p <= self.threshold
        cells, scores = cells[passed], (np.sign(above - below) * np.log10(p))[passed]
        labels = np.zeros(len(cells), dtype=int)
        for side in (scores > 0, scores < 0):
            if side.any():
                found = connected_components(self.joins[cells[side]][:, cells[side]], directed=False)[1]
                labels[side] = found + len(cells) * (scores[side][0] < 0)
        return cells, scores, np.unique(labels, return_inverse=True)[1]

    def greatest_mass(self, values):
        _, scores, labels = self.components(values)
        return np.bincount(labels, np.abs(scores)).max(initial=0)


def like(search):
    """On the same nulls as an EpisodeSearch."""
    nulls = [search.test.null(step) for step in range(len(search.test.values))]
    return PlainEpisodes(search.links.matrix, nulls, search.settings["threshold"])
