"""Ridge decoding in 50 time bins, with 1,000 label shuffles."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from . import Race, within


def decode(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Accuracy per bin; all shuffles are the targets of one fit. One thread is the fastest."""
    rng = np.random.default_rng(0)
    targets = np.stack([y] + [rng.permutation(y) for _ in range(1000)], axis=1)
    correct = np.zeros((x.shape[2], targets.shape[1]))
    with threadpool_limits(1):
        for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(x, y):
            known, truth = targets[train], targets[test] > 0
            for index, activity in enumerate(x.transpose(2, 0, 1)):
                scaler = StandardScaler().fit(activity[train])
                model = Ridge().fit(scaler.transform(activity[train]), known)
                predicted = model.predict(scaler.transform(activity[test])) > 0
                correct[index] += (predicted == truth).sum(0)
    return correct[:, 0] / len(y)


def races(folder: Path) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    y = np.tile([-1.0, 1.0], 200)
    x = rng.normal(size=(400, 100, 50))
    x[:, :, 20:] += 0.12 * y[:, None, None] * rng.normal(size=(100, 1))
    np.save(folder / "activity.npy", x)
    np.savetxt(folder / "trials.csv", y, "%d", header="label", comments="")
    yield Race(
        "decode: 400 trials x 100 units x 50 bins, ridge, 1,000 shuffles",
        "scikit-learn, all shuffles in one fit",
        "decode . --label label --decoder ridge --nulls 1000",
        lambda: decode(x, y),
        # The two sides draw different folds.
        lambda ours, theirs: within(
            "mean accuracy", np.mean(ours["accuracy"]), theirs.mean(), 0.01
        ),
    )
