"""Wherever two arguments both carry labels or units of time, these count, and position does not."""

import neo
import numpy as np
import pandas as pd
import pynapple as nap
import pytest
import quantities as pq

import neurogeom as ng

pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(size=(24, 4)), columns=list("wxyz"))
CONDITION = pd.Series(np.arange(24) % 4, name="c")
BLOCK = pd.Series(np.arange(24) // 6)
SQUARE = pd.DataFrame(ng.dissimilarities(FRAME[:5]))
TRAINS = pd.Series([[np.arange(k % 5) / 10] for k in range(24)])


def shuffled(table):
    return table.sample(frac=1, random_state=1)


@pytest.mark.parametrize(
    "score",
    [
        lambda order: ng.ccgp(FRAME, order(CONDITION), [0, 1]),
        lambda order: ng.rdm(FRAME.T, axes="units,trials", trials=order(CONDITION), by="c").matrix,
        lambda order: ng.rdm(ng.TrialSpikes(TRAINS, order(CONDITION)), by="c").matrix,
        lambda order: ng.compare_matrices(SQUARE, order(order(SQUARE).T), "pearson"),
        lambda order: ng.fisher_information(FRAME[:12], order(FRAME[12:].T).T).real,
        lambda order: ng.cluster_test([FRAME, order(order(FRAME**2).T).T], paired=True).statistic,
        lambda order: (
            ng.cluster_test([FRAME[::2], FRAME[1::2] + 1], blocks=order(BLOCK).rename("block")).p
        ),
        lambda order: (
            ng.permutation_test(
                [FRAME.w, FRAME.x],
                "pearson",
                design="correlation",
                blocks=order(BLOCK),
                permutations=50,
            ).null
        ),
    ],
)
def test_the_order_of_labelled_rows_does_not_matter(score):
    np.testing.assert_array_equal(score(shuffled), score(lambda table: table))


@pytest.mark.parametrize(
    "units",
    [
        {"area": pd.Series({"z": "d", "y": "c", "x": "b", "w": "a"})},
        {"unit": list("zyxw"), "area": list("dcba")},
        pd.DataFrame({"unit": list("zyxw"), "area": list("dcba")}).to_records(index=False),
    ],
)
def test_every_kind_of_unit_table_is_matched_by_id(units):
    report = ng.rdm(ng.Population(FRAME, CONDITION, units), by="c", where_unit={"area": "a"})
    np.testing.assert_array_equal(report, ng.dissimilarities(FRAME[["w"]], CONDITION))


def test_neo_units_are_matched_across_trials_by_id():
    def trial(*ids):
        return [neo.SpikeTrain([0.1] * k * pq.s, t_stop=1 * pq.s, unit_id=k) for k in ids]

    assert ng.rdm(ng.TrialSpikes([trial(1, 5), trial(5, 1)], [0, 1]), by="label").matrix[0, 1] == 0
    with pytest.raises(ng.InputError, match="trial 1"):
        ng.TrialSpikes([trial(1, 5), trial(1, 6)])


def test_units_of_time_and_observed_times_are_kept():
    bins = [[0, 100], [100, 200]] * pq.ms
    report = ng.info(ng.Population(np.ones((3, 2, 2)), [1, 2, 3], times=bins))
    np.testing.assert_allclose(report.time_range, [0, 0.2])
    keywords = {"metric": "victor-purpura", "cost": 2 * pq.Hz, "window": (0, 1000 * pq.ms)}
    assert ng.compare_trains([100 * pq.ms], [pd.Timedelta(300, "ms")], **keywords) == pytest.approx(
        0.4
    )
    onsets = [np.timedelta64(seconds * 1000, "ms") for seconds in (1, 3, 5)]
    trains = [nap.Ts([1.1, 3.1, 5.1], time_support=nap.IntervalSet(0, 4))]
    assert ng.info(trains, trials={"t": onsets}, align="t", window=(0, 0.5)).trials == 2


@pytest.mark.parametrize(
    ("data", "keywords", "cause"),
    [
        ([FRAME.values, FRAME.values], {}, "each of several sessions"),
        (FRAME, {"trials": CONDITION, "where": {"c": "NA"}}, "never"),
        (FRAME, {"trials": CONDITION, "by": {"a", "b"}}, "in an order"),
        (ng.Population(FRAME), {"trials": CONDITION}, "`trials` does not apply"),
    ],
)
def test_what_could_be_misread_is_refused(data, keywords, cause):
    with pytest.raises(ng.InputError, match=cause):
        ng.dimensionality(data, **keywords)
