"""Python is held to the refusals of Rust and the command, and hands its values over as they are."""

import json
import pickle
import tempfile

import numpy as np
import pytest
from conftest import ROOT

import neurogeom as ng

pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")

CASES = json.loads((ROOT / "neurogeom-cli/tests/fixtures/refusals.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(case["names"]))
def test_the_shared_list_of_refusals(case):
    analysis = getattr(ng, case["command"].replace("-", "_"))
    with pytest.raises(ng.InputError) as raised:
        analysis(ROOT / "examples/data/reversal.nwb", **case["options"])
    assert raised.value.kind == "options"
    assert set(case["names"]) <= set(raised.value.keywords)


@pytest.mark.parametrize("label", ["NA", "1.0", "a,b"])
def test_any_label_can_be_selected(label):
    kinds = ["NA", "1.0", "a,b", "a", "1"]
    trials = {"kind": np.repeat(kinds, 2), "side": [0, 1] * 5}
    activity = np.arange(10.0)[:, None] ** 2
    report = ng.rdm(activity, trials=trials, by="side", where={"kind": label})
    assert report.matrix[0, 1] == 4 * kinds.index(label) + 1


def test_values_reach_a_job_without_a_temporary_file(data, monkeypatch, tmp_path):
    # Neither Python nor Rust can make a file in a folder that is not there.
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    model = 1 - np.kron(np.eye(2), np.ones((2, 2)))
    by = ["colour", "motion"]
    report = ng.rdm(data.folder / "activity.npy", trials=data.trials, by=by, compare=model)
    assert report.comparison["value"] > 0
    maps = np.random.default_rng(0).normal(1, size=(12, 3))
    assert ng.cluster_test(maps, neighbours=[[0, 1], [1, 2]]).p.min() < 0.05
    trained = ng.train("go-nogo", units=4, iterations=1)
    network = pickle.loads(pickle.dumps(trained.network))
    assert ng.simulate(network, trials=8).trials == 8


def test_a_warning_has_its_kind():
    with pytest.warns(ng.AnalysisWarning) as caught:
        ng.decode(np.c_[np.arange(40.0), np.zeros(40)], trials=[0, 1] * 20, label="label", nulls=0)
    assert "left-out" in [own.message.kind for own in caught]
