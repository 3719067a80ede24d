import mapclassify
import numpy as np
import pytest

import stwidgets as stw
from stwidgets.stats.classify import SCHEMES, Scheme, distinct_texts

PEERS = {
    "quantile": mapclassify.Quantiles,
    "equal": mapclassify.EqualInterval,
    "natural": mapclassify.FisherJenks,
    "box": mapclassify.BoxPlot,
    "percentile": mapclassify.Percentiles,
}


@pytest.mark.parametrize("name", PEERS)
def test_classes_are_mapclassify_s(name):
    values, scheme = np.random.default_rng(0).standard_t(2, 300), Scheme.of(name, 5)
    np.testing.assert_array_equal(scheme.codes(values, scheme.breaks(values)), PEERS[name](values).yb)


@pytest.mark.parametrize("name", [name for name in SCHEMES if name != "unique"])
@pytest.mark.parametrize("values", [[3.0] * 9, [0.0] * 40 + [1, 7], [0.0] * 5000 + [1, 2, 3, 4, 5, 6], [1, np.nan, 2]])
def test_every_value_gets_a_labeled_class_despite_ties(name, values):
    values, scheme = np.array(values), Scheme.of(name, 5)
    breaks = scheme.breaks(values)
    labels, codes = [*scheme.labels(values, breaks), "Missing"], scheme.codes(values, breaks)
    assert len(labels) == scheme.k + 1 and all(labels[code] for code in codes)
    assert ((codes == scheme.k) == np.isnan(values)).all()
    assert name != "box" or not (codes == 0).any()


def test_classes_of_counts_do_not_overlap():
    values, scheme = np.array([0.0] * 5 + [1, 2, 3, 5, 6]), Scheme.of("quantile", 5)
    assert scheme.labels(values, scheme.breaks(values)) == ["0", "", "1", "2 to 3", "4 to 6"]


def test_labels_have_the_digits_that_tell_breaks_apart():
    assert distinct_texts([1.0001, 1.0002, 1234567, -0.5]) == ["1.0001", "1.0002", "1,234,567", "−0.5"]


@pytest.mark.parametrize("scheme", ["jenks", [3, 2], [], [1, np.nan], ["a"], 5])
def test_bad_schemes(scheme):
    with pytest.raises(stw.InputError):
        Scheme.of(scheme, 5)
