"""Tasks as arrays or functions, and what is done with the network afterwards."""

import pickle
import re

import numpy as np
import pytest
from conftest import ROOT, command, results

import neurogeom as ng

SMALL = {"units": 8, "iterations": 3}


def copying(trials=60, seed=0):
    inputs = np.random.default_rng(seed).normal(size=(trials, 6, 2))
    return {"inputs": inputs, "targets": inputs[..., :1].cumsum(1), "mask": np.arange(6) > 1}


def test_the_manuals_three_bit_memory_has_eight_stable_states(tmp_path, monkeypatch):
    page = (ROOT / "docs/networks.md").read_text("utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert len(code.splitlines()) < 20
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code, names)
    stable = [point["state"] for point in names["found"].fixed_points if point["stable"]]
    weights = names["trained"].network.weights
    outputs = np.tanh(stable) @ weights["output"] + weights["output_bias"].T
    assert len(stable) == len({tuple(np.sign(own)) for own in outputs}) == 8
    assert np.abs(np.abs(outputs) - 1).max() < 0.25


def test_arrays_in_memory_and_in_a_file_train_and_resume_alike(tmp_path):
    task = copying() | {"block": np.arange(60) // 30}
    np.savez(tmp_path / "task.npz", **task)
    flags = "train task.npz --units 8 --iterations 3 --out net.safetensors"
    trained = ng.train(task, **SMALL)
    assert results(trained) == results(command(*flags.split(), cwd=tmp_path))
    assert "6 fresh trials" in repr(trained)

    resumed = ng.train(task, resume=tmp_path / "net.safetensors", iterations=5)
    np.testing.assert_equal(resumed.loss, ng.train(task, units=8, iterations=5).loss)
    with pytest.raises(ng.InputError, match="give that again"):
        ng.train(resume=trained, iterations=5)
    assert set(ng.simulate(trained, trials=12).population.trials["block"]) <= {0, 1}
    expected = command("dynamics", "net.safetensors", "--input", "1,-1", cwd=tmp_path)
    assert results(ng.dynamics(trained, input=[1, -1])) == results(expected)


def test_a_run_follows_the_networks_equation():
    network = ng.train(copying(), **SMALL, initial_state=True).network
    inputs, weights = copying(3, seed=1)["inputs"], network.weights
    run = network.run(inputs, noise=0)
    state = weights["initial_state"].T
    for step in range(6):
        drive = np.tanh(state) @ weights["recurrent"].T + inputs[:, step] @ weights["input"].T
        state = state + 0.2 * (drive + weights["bias"].T - state)
        np.testing.assert_allclose(run.states[:, step], state, atol=1e-5)
    np.testing.assert_allclose(run.rates, np.tanh(run.states), atol=1e-5)
    outputs = run.rates @ weights["output"] + weights["output_bias"].T
    np.testing.assert_allclose(run.outputs, outputs, atol=1e-5)
    assert not network.run(inputs, silence=[2]).rates[..., 2].any()


def test_a_function_draws_each_batch_of_class_numbers():
    rng = np.random.default_rng(0)

    def draw():
        choice = rng.integers(1, 3, (32, 1))
        inputs = np.repeat((choice - 1.5)[..., None], 10, 1)
        return inputs, choice * (np.arange(10) > 6)

    def fail():
        raise ZeroDivisionError

    trained = ng.train(draw, units=16, iterations=300, learning_rate=0.02)
    assert trained.accuracy == 1
    assert trained.settings["loss"] == "cross-entropy"
    with pytest.raises(ZeroDivisionError):
        ng.train(fail)


def test_a_sweep_keeps_every_network_in_its_pickle():
    swept = ng.train(copying(), iterations=2, sweep={"units": [3, 5]}, seeds=2)
    restored = pickle.loads(pickle.dumps(swept))
    assert [len(own.weights["input"]) for own in restored.networks] == [3, 3, 5, 5]
    assert restored.to_dict() == swept.to_dict()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inputs": np.ones((60, 6))}, "trials x steps x channels, but is 60 x 6"),
        ({"targets": np.ones((60, 5, 1))}, "must be 60 trials x 6 steps"),
        ({"mask": np.ones((6, 60))}, "`mask` is 6 x 60"),
        ({"mask": -np.ones(6)}, "0 or more"),
        ({"mask": np.zeros(6)}, "`mask` is 0"),
        ({"targets": np.full((60, 6, 1), np.nan)}, r"NaN at \[0, 0, 0\]"),
    ],
)
def test_arrays_that_do_not_fit_are_refused(change, words):
    with pytest.raises(ng.InputError, match=words):
        ng.train(copying() | change, **SMALL)


def test_a_network_is_compared_with_a_recording_in_memory():
    trained = ng.train("context", **SMALL)
    first, second = (ng.simulate(trained, trials=288, seed=seed) for seed in (1, 2))
    report = ng.similarity(first, to=second, by="context,motion,colour", metric="shape")
    assert report.value == pytest.approx(report.ceiling, abs=0.05)
    assert report.p < 0.01
