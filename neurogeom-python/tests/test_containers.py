"""Other packages' containers and classifiers, by their own conventions."""

import datetime
import sys
import types

import mne
import neo
import numpy as np
import pandas as pd
import pyarrow as pa
import pynapple as nap
import pynwb
import pytest
import quantities as pq
import xarray as xr
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import neurogeom as ng

pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
RNG = np.random.default_rng(3)
VALUES = RNG.normal(size=(40, 3, 5))
CUE = np.arange(40) % 2


def test_an_rdm_equals_itself_under_another_order_of_its_variables():
    trials = {name: np.arange(80) >> place & 1 for place, name in enumerate("abc")}
    population = ng.Population(RNG.normal(size=(80, 5)), trials)
    other = ng.rdm(population, by=["c", "b", "a"])
    report = ng.rdm(population, by=["a", "b", "c"], compare=other, nulls=0)
    assert report.comparison["value"] == pytest.approx(1)


def test_xarray_dims_and_coordinates_are_honoured():
    coords = {"cue": ("trial", CUE), "time": 0.05 + 0.1 * np.arange(5), "neuron": list("xyz")}
    array = xr.DataArray(VALUES.transpose(0, 2, 1), coords, ("trial", "time", "neuron"))
    loaded = ng.load(array)
    assert np.array_equal(loaded.activity, VALUES) and list(loaded.units["unit"]) == list("xyz")
    assert loaded.times[1].tolist() == [0.1, 0.2] and list(loaded.trials["cue"]) == list(CUE)
    assert np.array_equal(ng.load(loaded.to_xarray()).times, loaded.times)
    with pytest.raises(ng.InputError, match="do not say which"):
        ng.load(xr.DataArray(VALUES, dims=("time", "p", "q")))


def test_epochs_bring_their_events_and_lose_their_bad_channels():
    info = mne.create_info(list("xyz"), 10.0, "eeg")
    info["bads"] = ["y"]
    events = np.column_stack([10 * np.arange(40), 0 * CUE, CUE + 1])
    epochs = mne.EpochsArray(VALUES, info, events, -0.1, {"left": 1, "right": 2}, verbose=False)
    loaded = ng.load(epochs)
    assert np.array_equal(loaded.activity, VALUES[:, [0, 2]])
    assert list(loaded.trials["event"][:2]) == ["left", "right"] and loaded.times[0, 0] == -0.1


def test_masks_in_a_list_of_rows_are_kept():
    rows = [np.ma.masked_array(row, [trial == 3, 0, 0]) for trial, row in enumerate(VALUES[..., 0])]
    with pytest.raises(ng.InputError, match="trial 3, unit 0"):
        ng.decode(rows, trials=CUE, label="label")


def test_each_pynapple_train_keeps_its_support_and_touching_trials_stay():
    times = np.arange(0.05, 40, 0.1)
    trials = nap.IntervalSet(np.arange(40.0), np.arange(40.0) + 1 - 1e-6)
    trains = {
        unit: nap.Ts(times, time_support=nap.IntervalSet(0, end))
        for unit, end in enumerate([40, 20])
    }
    assert len(ng.load(trains, trials=trials, align="start_time", window=(0, 1)).activity) == 20
    group = nap.TsGroup({0: nap.Ts(times), 1: nap.Ts(times)}).restrict(trials)
    assert len(ng.load(group, trials=trials, window=(0, 1)).activity) >= 39


def test_tables_of_arrow_and_pynwb_and_annotations_with_units():
    file = pynwb.NWBFile("", "id", datetime.datetime(2020, 1, 1, tzinfo=datetime.timezone.utc))
    for trial in range(40):
        file.add_trial(float(trial), trial + 1.0)
    file.add_unit(spike_times=np.arange(0.25, 40, 0.5))
    assert (ng.load(file.units, trials=file.trials, window=(0, 1)).activity == 2).all()
    assert list(ng.load(VALUES, trials=pa.table({"cue": CUE})).trials["cue"]) == list(CUE)
    depths = [100 * pq.um, 0.2 * pq.mm]
    trains = [neo.SpikeTrain([0.5] * pq.s, 1 * pq.s, depth=depth) for depth in depths]
    loaded = ng.load(ng.TrialSpikes([trains, trains]))
    assert loaded.units["depth"].tolist() == pytest.approx([100, 200])


def test_a_dict_names_sessions_or_probes(tmp_path):
    for name in "pq":
        pd.DataFrame({"cue": CUE, "n1": VALUES[:, 0, 0]}).to_csv(tmp_path / f"{name}.csv")
    paths = {"early": tmp_path / "p.csv", "late": tmp_path / "q.csv"}
    assert [own.name for own in ng.load(paths, units="n*").sessions] == ["early", "late"]
    probes = {name: ng.Population(VALUES, CUE) for name in "pq"}
    assert ng.load(probes, simultaneous=True).activity.shape == (40, 6, 5)


def test_classes_are_weighted_once_and_the_seed_reaches_the_classifier():
    rare = (np.arange(1000) % 10 == 0).astype(int)
    population = ng.Population(RNG.normal(size=(1000, 2)) + 0.9 * rare[:, None], rare)

    def accuracy(decoder, **more):
        return ng.decode(population, label="label", decoder=decoder, nulls=0, **more).accuracy[0]

    assert accuracy(RidgeClassifier(class_weight="balanced")) == accuracy(RidgeClassifier()) > 0.68
    assert accuracy(make_pipeline(StandardScaler(), SVC())) > 0.65
    forests = [accuracy(RandomForestClassifier(3), seed=1) for _ in range(3)]
    assert len(set(forests)) == 1


def test_an_anndata_is_refused_with_the_way_in(monkeypatch):
    module = types.SimpleNamespace(AnnData=type("AnnData", (), {"ndim": 2}))
    monkeypatch.setitem(sys.modules, "anndata", module)
    with pytest.raises(ng.InputError, match="data.obs"):
        ng.decode(module.AnnData(), label="cue")
