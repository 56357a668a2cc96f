"""Errors, warnings, progress, Ctrl-C, threads and processes."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import neurogeom as ng

pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"label": None}, "`label` is required"),
        ({"label": "color"}, "color.*colour"),
        ({"nuls": 3}, "did you mean `nulls`"),
        ({"nulls": -1}, "`nulls`.*not -1"),
        ({"nulls": 2.5}, "`nulls`.*not 2.5"),
        ({"nulls": True}, "`nulls`"),
        ({"decoder": "forest"}, "svm.*hinge.*forest"),
        ({"decoder": 3}, "fit and predict"),
        ({"decoder": "lda", "cost": 2}, "`cost` applies only to `decoder=.svm"),
        ({"folds": 3, "train_fraction": 0.5}, "`folds` cannot be used with `train_fraction`"),
        ({"window": 0.5}, "two finite numbers"),
        ({"window": (0, np.nan)}, "`window`"),
        ({"window": (0, 1)}, "`time_axis`"),
        ({"generalize": "no"}, "True or False"),
        ({"label": ["colour", "motion"]}, "a name or a number"),
        ({"where": {"colour": "blue"}}, "blue.*green"),
        ({"where": {"colour": "green,red"}}, "green,red"),
        ({"threads": 0}, "`threads`"),
        ({"plot": "figure.csv"}, "`plot` must name"),
        ({"trials": {"colour": [1, 2]}}, "80 trials.*2 rows"),
        ({"input": np.ones((80, 2), complex)}, "real numbers"),
        ({"input": np.ones(80)}, "shape"),
        ({"input": [[1, 2], [3]]}, "different lengths"),
        ({"input": object()}, "real numbers"),
        ({"input": "missing.nwb"}, "missing.nwb"),
    ],
)
def test_bad_input_names_its_cause_in_keywords(data, keywords, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        ng.decode(**{"input": data.counts, "trials": data.trials, "label": "colour"} | keywords)
    assert type(raised.value) is ng.InputError
    assert "--" not in str(raised.value)


def test_notes_are_warnings_at_the_callers_line(data):
    with pytest.warns(ng.AnalysisWarning, match="fewer than 19") as caught:
        report = ng.decode(data.flat, trials=data.trials, label="colour", decoder="ridge", nulls=2)
    assert caught[0].filename == __file__
    assert report.warnings == [str(own.message) for own in caught]


def long_job(name, **keywords):
    rng = np.random.default_rng(0)
    if name == "decode":
        labels = rng.integers(2, size=60)
        return ng.decode(rng.random((60, 5)), trials=labels, label="label", nulls=10**6, **keywords)
    if name == "spike_distance":
        trains = np.sort(rng.random((3000, 150)))
        return ng.spike_distance(trains, metric="victor-purpura", window=(0, 1), **keywords)
    if name == "train":
        return ng.train("decision", units=8, batch=16, iterations=10**6, **keywords)
    samples = rng.random((2, 40))
    return ng.permutation_test(samples, lambda a, b: np.mean(a), permutations=10**7, **keywords)


@pytest.mark.parametrize("name", ["decode", "spike_distance", "train", "permutation_test"])
def test_ctrl_c_stops_work_that_has_released_the_lock(name):
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread could not run, were Python's lock held.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        long_job(name)
    assert ng.parallelism(np.eye(4), [0, 1]) == 0


def test_progress_is_shown_and_cleared(capsys):
    seen = []

    def stop_soon(done, total):
        seen.append((done, total))
        if len(seen) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        long_job("train", progress=stop_soon)
    assert seen[0][0] <= seen[-1][0] < seen[-1][1] == 10**6

    observer = ng._progress.Observer(True, "draws")
    time.sleep(ng._progress.PATIENCE_SECONDS)
    observer.progress(1000, 4000, 300.0)
    observer.close()
    shown = capsys.readouterr().err
    assert "[#####               ] 1,000/4,000 draws, 5 min left" in shown
    assert shown.endswith(" \r")


def test_threads_do_not_change_a_result(data):
    population = ng.Population(data.flat, data.trials)

    def null_mean(threads):
        return ng.decode(population, label="colour", nulls=5, threads=threads).null_mean[0]

    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(null_mean, [1, 2, 3, None]))) == 1


WORKERS = """
import multiprocessing, sys
import numpy as np
import neurogeom as ng

def work(seed):
    rng = np.random.default_rng(0)
    trains = np.sort(rng.random((20, 3, 4)))
    sessions = [ng.TrialSpikes(trains, [0, 1] * 10) for _ in range(2)]
    report = ng.decode(sessions, label="label", window=(0, 0.5), nulls=3, seed=seed)
    report._repr_html_()
    ng.rdm(rng.random((200, 300, 3)), trials=[0, 1] * 100, by="label").to_frame()
    return report

if __name__ == "__main__":
    own = work(1)
    with multiprocessing.get_context(sys.argv[1]).Pool(2) as pool:
        assert pool.map(work, [0, 1])[1].to_dict() == own.to_dict()
        try:
            pool.map(work, [-1])
        except ng.InputError:
            print("all is well")
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_of_a_parent_that_has_already_worked(tmp_path, method):
    (tmp_path / "workers.py").write_text(WORKERS)
    program = [sys.executable, tmp_path / "workers.py", method]
    assert subprocess.check_output(program, text=True, timeout=120) == "all is well\n"


def test_numpy_is_the_only_package_needed():
    program = (
        "import sys, neurogeom as ng\n"
        "ng.rdm([[0.0], [1.0]], trials={'x': ['a', 'b']}, by='x')._repr_html_()\n"
        "assert not {'pandas', 'sklearn', 'scipy', 'neo', 'pynapple'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
