"""Python and the command are the same jobs."""

import inspect
import pickle
import re
import runpy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, command, results

import neurogeom as ng

pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")

TIMED = {"time_axis": (-0.1, 0.1)}
CALLS = [
    ("geometry", "--by colour,motion --nulls 3", {"by": ["colour", "motion"], "nulls": 3}),
    (
        "decode",
        "--label colour --decoder lda --nulls 5 --generalize --where strength>-2 --where motion=1",
        {
            "label": "colour",
            "decoder": "lda",
            "nulls": 5,
            "generalize": True,
            "where": ["strength>-2", "motion=1"],
        },
    ),
    (
        "decode",
        "--label last --derive last=previous:colour --nulls 0 --decoder ridge --alpha auto "
        "--each area --sample-units 2 --unit-draws 2 --replicates 3",
        {
            "label": "last",
            "derive": {"last": "previous:colour"},
            "nulls": 0,
            "decoder": "ridge",
            "alpha": "auto",
            "each": "area",
            "sample_units": 2,
            "unit_draws": 2,
            "replicates": 3,
        },
    ),
    (
        "selectivity",
        "--by colour --where-unit area=V1",
        {"by": "colour", "where_unit": {"area": "V1"}},
    ),
    ("axes", "--by colour,motion --bootstrap 20", {"by": ("colour", "motion"), "bootstrap": 20}),
    (
        "trajectories",
        "--by colour,motion --method demixed --fit-where strength>-2 --nulls 20",
        {"by": "colour,motion", "method": "demixed", "fit_where": "strength>-2", "nulls": 20},
    ),
    (
        "capacity",
        "--by colour,motion --points 5 --nulls 3",
        {"by": "colour,motion", "points": 5, "nulls": 3},
    ),
    (
        "similarity",
        "--by colour,motion --pairs area --metric shape",
        {"by": "colour,motion", "pairs": "area", "metric": "shape"},
    ),
    ("dimensionality", "--by colour,motion --nulls 20", {"by": ["colour", "motion"], "nulls": 20}),
    (
        "gating",
        "--context task --response motion --time-axis -0.1,0.1 --baseline -0.1,0 --window 0,0.3 "
        "--nulls 20",
        {"context": "task", "response": "motion", "baseline": (-0.1, 0), "window": (0, 0.3)}
        | {"nulls": 20, **TIMED},
    ),
    (
        "rdm",
        "--by colour,motion --metric crossnobis --compare colour --comparison tau-a",
        {"by": ["colour", "motion"], "metric": "crossnobis", "compare": "colour"}
        | {"comparison": "tau_a"},
    ),
    (
        "stretching",
        "--by colour,motion --task task --nulls 5",
        {"by": ["colour", "motion"], "task": "task", "nulls": 5},
    ),
    (
        "subspace",
        "--source area=V1 --target area=V2 --method rrr",
        {"source": {"area": "V1"}, "target": "area=V2", "method": "rrr"},
    ),
    (
        "fisher",
        "--label strength --pair -1,1 --pair -2,2 --dtheta 2 --dtheta 4",
        {"label": "strength", "pair": [(-1, 1), (-2, 2)], "dtheta": np.array([2, 4])},
    ),
    (
        "psychometric",
        "--stimulus strength --response choice --bootstrap 20",
        {"stimulus": "strength", "response": "choice", "bootstrap": 20},
    ),
    ("info", "", {}),
]
OTHERS = {"compare_rdms", "spike_distance", "cluster_test", "train", "simulate"}
OTHERS |= {"export", "fit_decoder", "predict", "dynamics", "fit_network"}


def survives_pickling(report):
    restored = pickle.loads(pickle.dumps(report))
    assert restored.to_dict() == report.to_dict()
    assert restored._repr_html_() == report._repr_html_()
    return restored


@pytest.mark.parametrize(("name", "flags", "keywords"), CALLS)
def test_a_recording(data, tmp_path, name, flags, keywords):
    table = tmp_path / "table.csv"
    expected = command(name, data.folder, *flags.split(), "--seed", 7, "--csv", table)
    analysis = getattr(ng, name)
    assert analysis(data.folder, seed=7, **keywords).to_dict() == expected

    report = analysis(ng.Population(data.counts, data.trials, data.units), seed=7, **keywords)
    assert results(report) == results(expected)
    saved = pd.read_csv(table)
    pd.testing.assert_frame_equal(report.to_frame(), saved, check_dtype=False)
    survives_pickling(report)


def test_spike_distance(tmp_path):
    trains = [np.sort(np.random.default_rng(size).random(size)) for size in range(1, 11)]
    (tmp_path / "trains.txt").write_text("\n".join(" ".join(map(str, own)) for own in trains))
    expected = command("spike-distance", tmp_path / "trains.txt", "--window=0,1", "--metric=isi")
    report = ng.spike_distance(trains, window=(0, 1), metric="isi")
    assert results(report) == results(expected)
    survives_pickling(report)


def test_cluster_test(tmp_path):
    groups = np.random.default_rng(0).normal(size=(2, 8, 4, 3))
    groups[0, :, :2] += 2
    links, blocks = [[0, 1], [1, 3]], ["a", "b"] * 8
    np.save(tmp_path / "a.npy", groups[0])
    np.save(tmp_path / "b.npy", groups[1])
    np.save(tmp_path / "links.npy", links)
    (tmp_path / "blocks.csv").write_text("\n".join(["block", *blocks]))
    flags = "--neighbours links.npy --neighbours-axis 0 --blocks blocks.csv --permutations 50"
    expected = command("cluster-test", "a.npy", "b.npy", *flags.split(), cwd=tmp_path)
    report = ng.cluster_test(
        list(groups), neighbours=links, neighbours_axis=0, blocks=blocks, permutations=50
    )
    assert results(report) == results(expected)
    assert report.clusters
    survives_pickling(report)


def test_compare_rdms(tmp_path):
    points = np.random.default_rng(0).normal(size=(5, 6, 3))
    matrices = np.linalg.norm(points[:, :, None] - points[:, None], axis=-1)
    np.save(tmp_path / "input.npy", matrices[1:])
    np.save(tmp_path / "shape.npy", matrices[0])
    expected = command("compare-rdms", "input.npy", "--model", "shape.npy", cwd=tmp_path)
    report = ng.compare_rdms(matrices[1:], model={"shape": matrices[0]})
    assert results(report) == results(expected)
    survives_pickling(report)


def test_train_and_simulate(tmp_path):
    saved = tmp_path / "network.safetensors"
    expected = command(*"train go-nogo --units 6 --iterations 2 --batch 16 --out".split(), saved)
    trained = ng.train("go-nogo", units=6, iterations=2, batch=16)
    assert results(trained) == results(expected)
    network = survives_pickling(trained).network
    np.testing.assert_equal(network.weights, ng.Network.load(saved).weights)

    simulated = ng.simulate(network, trials=48)
    expected = command("simulate", saved, "--trials", 48, "--out", tmp_path / "recording")
    assert results(simulated) == results(expected)
    survives_pickling(simulated)
    expected = command("rdm", tmp_path / "recording", "--by", "context")
    assert results(ng.rdm(simulated, by="context")) == results(expected)

    resumed = ng.train(resume=network, iterations=3)
    unbroken = ng.train("go-nogo", units=6, iterations=3, batch=16)
    np.testing.assert_equal(resumed.network.weights, unbroken.network.weights)


def help_of(*words):
    program = [sys.executable, "-m", "neurogeom", *words, "--help"]
    return subprocess.run(program, capture_output=True, text=True, check=True).stdout


def test_every_command_is_a_function_and_every_flag_a_keyword():
    names = set(re.findall(r"^  ([a-z][a-z-]+) ", help_of().split("Options:")[0], re.MULTILINE))
    names -= {"merge", "completions", "help"}
    assert {name.replace("-", "_") for name in names} == {call[0] for call in CALLS} | OTHERS
    for name in names:
        flags = re.findall(r"^ {2,6}(?:-h, )?--([a-z-]+)", help_of(name), re.MULTILINE)
        wanted = {flag.replace("-", "_") for flag in flags} - {"help", "json"}
        _, *keywords = inspect.signature(getattr(ng, name.replace("-", "_"))).parameters
        assert set(keywords) - {"progress", "input", "labels"} == wanted - {"input"}, name


def test_the_stubs_are_those_of_the_real_signatures():
    script = runpy.run_path(str(ROOT / "scripts/make_python_stubs.py"))
    assert script["STUB"].read_text("utf-8") == script["stubs"](), "run make_python_stubs.py"
    stubs = runpy.run_path(str(script["STUB"]), {"__package__": "neurogeom"}, "neurogeom.stubs")
    for name in ng._analyses.COMMANDS:
        real, stub = inspect.signature(getattr(ng, name)), inspect.signature(stubs[name])
        assert [(own.name, own.kind, own.default) for own in real.parameters.values()] == [
            (own.name, own.kind, own.default) for own in stub.parameters.values()
        ]
        assert not re.search(r"--[a-z]", getattr(ng, name).__doc__)
