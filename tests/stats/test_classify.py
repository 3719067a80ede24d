import mapclassify
import numpy as np
import pytest

import stwidgets as stw
from stwidgets.stats.classify import NAMES, SCHEMES, Scheme, distinct_texts, histogram_bins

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


STEPS = np.random.default_rng(0).integers(0, 50, 36)
NEARLY_CONSTANT = {
    "ninth digit": 1 + STEPS * 1e-9,
    "large": 1e9 + STEPS / 50,
    "tiny": 1e-7 * (1 + STEPS * 1e-9),
    "last bit": np.array([0.3, 0.1 + 0.2] * 18),
    "ties in the middle": np.array([5.5] * 33 + [5.2, 5.6, 5.7]),
    "ties at the top": np.array([5.5] * 35 + [5.2]),
    "constant": np.full(36, 2.5),
}


@pytest.mark.parametrize("name", [name for name in SCHEMES if name != "unique"])
@pytest.mark.parametrize("values", NEARLY_CONSTANT.values(), ids=NEARLY_CONSTANT)
def test_each_class_of_nearly_constant_values_has_a_range_of_its_own(name, values):
    scheme = Scheme.of(name, 5)
    breaks = scheme.breaks(values)
    labels, codes = scheme.labels(values, breaks), scheme.codes(values, breaks)
    ranges = [label.rpartition(": ")[2] for label in labels if ": " in label or label not in NAMES.get(name, ())]
    ranges = list(filter(None, ranges))
    assert len(set(ranges)) == len(ranges)
    assert all(labels[code].rpartition(": ")[2] in ranges for code in codes)
    assert (np.diff(codes[np.argsort(values)]) >= 0).all()


@pytest.mark.parametrize(("offset", "unit"), [(1, 1e-9), (1e9, 1), (2000, 1e-3), (0, 1e-30)])
def test_natural_breaks_find_plain_groups_whatever_their_offset(offset, unit):
    groups = np.arange(40) // 10
    values, scheme = offset + unit * (100 * groups + np.arange(40) % 10), Scheme.of("natural", 4)
    np.testing.assert_array_equal(scheme.codes(values, scheme.breaks(values)), groups)


@pytest.mark.parametrize("values", [[0.3, 0.1 + 0.2], [1e17, 1e17], [-7.0, np.nextafter(-7, 0)]])
def test_values_that_differ_by_rounding_share_a_bar(values):
    edges, bins = histogram_bins(np.array([*values, np.nan]), 16)
    assert (np.diff(edges) > 0).all() and bins[0] == bins[1] < bins[2] == 16
