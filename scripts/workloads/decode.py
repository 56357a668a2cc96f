"""Ridge decoding in 50 time bins, with 1,000 label shuffles."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.linear_model import Ridge
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

import neurogeom as ng

from . import CORES, Race, within


def accuracy(x: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each bin and shuffle. All shuffles are the targets of one fit, on one thread."""
    correct = np.zeros((len(x), targets.shape[1]))
    folds = StratifiedKFold(5, shuffle=True, random_state=0).split(targets, targets[:, 0])
    with threadpool_limits(1):
        for train, test in folds:
            known, truth = targets[train], targets[test] > 0
            for index, activity in enumerate(x):
                scaler = StandardScaler().fit(activity[train])
                model = Ridge().fit(scaler.transform(activity[train]), known)
                predicted = model.predict(scaler.transform(activity[test])) > 0
                correct[index] += (predicted == truth).sum(0)
    return correct / len(targets)


def decode(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    rng = np.random.default_rng(0)
    targets = np.stack([y] + [rng.permutation(y) for _ in range(1000)], axis=1)
    parts = np.array_split(x.transpose(2, 0, 1), CORES)
    return np.concatenate(Parallel(CORES)(delayed(accuracy)(part, targets) for part in parts))[:, 0]


def races(folder: Path) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    y = np.tile([-1.0, 1.0], 200)
    x = rng.normal(size=(400, 100, 50))
    x[:, :, 20:] += 0.12 * y[:, None, None] * rng.normal(size=(100, 1))
    np.save(folder / "activity.npy", x)
    np.savetxt(folder / "trials.csv", y, "%d", header="label", comments="")
    yield Race(
        "decode: 400 trials x 100 units x 50 bins, ridge, 1,000 shuffles",
        "scikit-learn, all shuffles in one fit, a process per core",
        "decode . --label label --decoder ridge --nulls 1000",
        lambda: ng.decode(x, trials=y, label="label", decoder="ridge", nulls=1000),
        lambda: decode(x, y),
        # The two sides draw different folds.
        lambda ours, theirs: within(
            "mean accuracy", np.mean(ours["accuracy"]), theirs.mean(), 0.01
        ),
        # Counted in a run. The look-ups that replace one product are not included.
        operations=3.66e9,
    )
