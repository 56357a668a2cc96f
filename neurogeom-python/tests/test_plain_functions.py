"""The functions of plain arrays, and Python's own decoders and statistics."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.svm import LinearSVC

import neurogeom as ng

RECTANGLE = np.array([[0, 0, 0], [0, 0, 1], [1, 1, 0], [1, 1, 1]])
A, B = np.random.default_rng(0).normal(size=(2, 6)) + [[1], [0]]


def test_a_rectangle_is_abstract_in_its_length_and_not_in_xor():
    assert ng.parallelism(RECTANGLE, [0, 1]) == pytest.approx(1)
    assert ng.parallelism(RECTANGLE, [0, 3]) == pytest.approx(-1)
    for decoder in [None, "centroid", LinearSVC()]:
        assert ng.ccgp(RECTANGLE, list("abcd"), ["a", "b"], decoder=decoder) == 1
        assert ng.ccgp(RECTANGLE, list("abcd"), ["a", "d"], decoder=decoder) == 0


def test_distances_and_their_comparison():
    assert ng.compare_trains([0.1], [0.3], metric="victor-purpura", cost=2, window=(0, 1)) == (
        pytest.approx(0.4)
    )
    patterns = np.random.default_rng(0).normal(size=(2, 12, 7))
    first, second = (ng.dissimilarities(own, metric="correlation") for own in patterns)
    np.testing.assert_allclose(first, 1 - np.corrcoef(patterns[0]), atol=1e-12)
    upper = np.triu_indices(12, 1)
    rho = stats.spearmanr(first[upper], second[upper]).statistic
    assert ng.compare_matrices(first, second, "spearman") == pytest.approx(rho)


def test_fisher_information_of_the_textbook():
    first, second = np.random.default_rng(0).normal(size=(2, 30, 3))
    slope = (second.mean(0) - first.mean(0)) / 0.5
    naive = slope @ np.linalg.solve((np.cov(first.T) + np.cov(second.T)) / 2, slope)
    report = ng.fisher_information(first, second, dtheta=0.5, estimator="naive")
    assert report.real == pytest.approx(naive)


@pytest.mark.parametrize(
    ("design", "kind"), [("independent", "independent"), ("paired", "samples")]
)
def test_permutation_tests_equal_scipys(design, kind):
    def difference(a, b):
        return np.mean(a) - np.mean(b)

    peer = stats.permutation_test([A, B], difference, permutation_type=kind, alternative="greater")
    for statistic in ["mean_difference", difference]:
        ours = ng.permutation_test([A, B], statistic, design=design, tail="upper")
        assert ours.is_exact
        assert (ours.statistic, ours.p) == pytest.approx((peer.statistic, peer.pvalue))


def test_paired_series_are_paired_by_their_index():
    with pytest.warns(ng.AnalysisWarning, match="put in the order"):
        result = ng.permutation_test(
            [pd.Series(A), pd.Series(B)[::-1]], "paired_t", design="paired"
        )
    assert result.statistic == pytest.approx(stats.ttest_rel(A, B).statistic)


@pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
@pytest.mark.parametrize("more", [{}, {"generalize": True}, {"best_units": 2}])
def test_a_scikit_learn_classifier_equals_its_built_in_twin(data, more):
    keywords = {"trials": data.trials, "label": "colour", "nulls": 2, **more}
    activity = data.counts + np.random.default_rng(0).random(data.counts.shape)
    ours = ng.decode(activity, decoder="centroid", **keywords)
    theirs = ng.decode(activity, decoder=NearestCentroid(), **keywords)
    np.testing.assert_array_equal(theirs, ours)
    assert theirs.accuracy[-1] > 0.8


def test_a_classifier_that_cannot_weight_its_classes_is_warned_of(data):
    with pytest.warns(ng.AnalysisWarning, match="sample_weight"):
        labels = np.arange(80) % 4 == 0
        ng.decode(data.flat, trials=labels, label="label", decoder=KNeighborsClassifier(), nulls=0)


@pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
def test_the_users_own_exceptions_come_through(data):
    class Broken(NearestCentroid):
        def predict(self, activity):
            raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        ng.geometry(data.flat, trials=data.trials, by=["colour", "motion"], decoder=Broken())
    with pytest.raises(ZeroDivisionError):
        ng.permutation_test([A, B], lambda a, b: 1 / 0)


def test_a_statistic_may_itself_call_the_package():
    result = ng.permutation_test(
        [A, B], lambda a, b: ng.parallelism(np.c_[a, b][:4], [0, 1]), permutations=5
    )
    assert result.statistic == ng.parallelism(np.c_[A, B][:4], [0, 1])


def test_weights_are_arrays_and_can_be_replaced():
    network = ng.train("decision", units=4, iterations=1, batch=16).network
    assert network.weights["recurrent"].shape == (4, 4)
    lesioned = network.with_weights(recurrent=np.zeros((4, 4)))
    assert not lesioned.connectivity().any()
    assert network.connectivity().any()
    before, after = (ng.simulate(own, trials=16).to_numpy() for own in [network, lesioned])
    assert not np.array_equal(before, after)
