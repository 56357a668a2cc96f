"""Spike times and frames, plain and in pynapple's and Neo's containers."""

import neo
import numpy as np
import pandas as pd
import pynapple as nap
import pytest
import quantities as pq

import neurogeom as ng

ONSETS = 10.0 + 2 * np.arange(12)
TRIALS = pd.DataFrame({"cue": list("ab") * 6})
AREAS = ["V1", "V2", "V1"]


@pytest.fixture(scope="module")
def aligned():
    """In seconds from each onset, by trial and unit."""
    rng = np.random.default_rng(0)
    return [[np.sort(rng.random(rng.integers(1, 9))) for _ in AREAS] for _ in ONSETS]


@pytest.fixture(scope="module")
def running(aligned):
    by_unit = zip(*aligned, strict=True)
    return [np.concatenate([a + b for a, b in zip(own, ONSETS, strict=True)]) for own in by_unit]


def distance(data, **keywords):
    return ng.rdm(data, by="cue", window=(0, 0.5), **keywords).to_numpy()[0, 1]


def expected(aligned, units=(0, 1, 2)):
    counts = np.array([[np.sum(trial[unit] < 0.5) for unit in units] for trial in aligned])
    return pytest.approx(np.linalg.norm(counts[::2].mean(0) - counts[1::2].mean(0)))


def test_plain_spike_times(aligned, running):
    assert distance(ng.TrialSpikes(aligned, TRIALS)) == expected(aligned)
    trials = TRIALS.assign(onset=ONSETS)
    assert distance(running, trials=trials, align="onset") == expected(aligned)
    units = pd.DataFrame({"area": AREAS[1:] + AREAS[:1]}, index=[8, 9, 7])
    with pytest.warns(ng.AnalysisWarning, match="put in the order"):
        spikes = ng.ContinuousSpikes(dict(zip([7, 8, 9], running, strict=True)), trials, units)
    assert distance(spikes, align="onset", where_unit="area=V1") == expected(aligned, [0, 2])
    with pytest.raises(ng.InputError, match="trial 1 has 2"):
        ng.TrialSpikes([aligned[0], aligned[1][:2]])


def test_pynapple(aligned, running):
    def group(end):
        trains = {10 * unit: nap.Ts(train) for unit, train in enumerate(running)}
        return nap.TsGroup(trains, nap.IntervalSet(0, end), metadata={"area": AREAS})

    trials = nap.IntervalSet(ONSETS, ONSETS + 1, metadata=TRIALS)
    assert distance(group(40), trials=trials, where_unit="area=V1") == expected(aligned, [0, 2])
    # Trials after the end of the time support are not silent trials.
    with pytest.warns(ng.AnalysisWarning):
        assert distance(group(25.5), trials=trials) == expected(aligned[:8])
    report = ng.spike_distance(group(40))
    assert report.mean == pytest.approx(ng.spike_distance(running, window=(0, 40)).mean)


def test_neo_with_its_units_and_windows(aligned, running):
    def train(times, end, **annotations):
        return neo.SpikeTrain(1000 * times * pq.ms, t_stop=end * pq.s, **annotations)

    block = neo.Block()
    for cue, trial in zip(TRIALS.cue, aligned, strict=True):
        segment = neo.Segment(cue=cue)
        segment.spiketrains = [train(own, 1, area=AREAS[k]) for k, own in enumerate(trial)]
        block.segments.append(segment)
    assert distance(block, where_unit="area=V2") == expected(aligned, [1])
    with pytest.raises(ng.InputError, match="beyond 0 to 1 s"):
        ng.rdm(block, by="cue", window=(0, 2))

    trains = [train(own, 40) for own in running]
    trials = {"cue": TRIALS.cue, "start_time": 1000 * ONSETS * pq.ms}
    assert distance(trains, trials=trials) == expected(aligned)
    plain = ng.spike_distance(running, window=(0, 40), metric="van-rossum", tau=0.05)
    report = ng.spike_distance(trains, metric="van-rossum", tau=50 * pq.ms)
    np.testing.assert_allclose(report, plain)
    np.testing.assert_array_equal(report.span, [0, 40])


def test_traces():
    times = np.arange(400) / 10 + 0.05
    values = np.random.default_rng(0).normal(size=(3, 400))
    means = np.array([values[:, (times >= at) & (times < at + 0.5)].mean(1) for at in ONSETS])
    textbook = pytest.approx(np.linalg.norm(means[::2].mean(0) - means[1::2].mean(0)))
    trials = TRIALS.assign(start_time=ONSETS)
    assert distance(ng.Traces(values, times, trials)) == textbook
    assert distance(values, frame_times=times, trials=trials) == textbook
    assert distance(nap.TsdFrame(times, values.T), trials=trials) == textbook
