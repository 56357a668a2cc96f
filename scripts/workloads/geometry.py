"""5-fold decoding and CCGP of 35 dichotomies."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

import neurogeom as ng

from . import CORES, Race, within


def score(x: np.ndarray, conditions: np.ndarray, left: list[int]) -> tuple[float, float]:
    y = np.isin(conditions, left)

    def accuracy(test: np.ndarray) -> float:
        model = make_pipeline(StandardScaler(), LinearSVC()).fit(x[~test], y[~test])
        return model.score(x[test], y[test])

    folds = StratifiedKFold(5, shuffle=True, random_state=0).split(x, conditions)
    decoding = [accuracy(np.isin(np.arange(len(x)), test)) for _, test in folds]
    pairs = itertools.product(left, set(range(8)) - set(left))
    ccgp = [accuracy(np.isin(conditions, pair)) for pair in pairs]
    return float(np.mean(decoding)), float(np.mean(ccgp))


def races(folder: Path) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    corners = np.array(list(itertools.product([-1, 1], repeat=3)))
    conditions = np.tile(np.arange(8), 100)
    axes = np.linalg.qr(rng.normal(size=(200, 3)))[0].T
    x = (corners @ axes)[conditions] + rng.normal(size=(800, 200))
    np.save(folder / "activity.npy", x)
    np.savetxt(folder / "trials.csv", corners[conditions], "%d", ",", header="a,b,c", comments="")
    variables = dict(zip("abc", corners[conditions].T, strict=True))
    sides = [[0, *others] for others in itertools.combinations(range(1, 8), 3)]
    yield Race(
        "geometry: 8 conditions x 100 trials x 200 units, SVM",
        "scikit-learn, a process per core",
        "geometry . --by a,b,c --nulls 0",
        lambda: ng.geometry(x, trials=variables, by=["a", "b", "c"], nulls=0),
        lambda: Parallel(n_jobs=CORES)(delayed(score)(x, conditions, left) for left in sides),
        lambda ours, theirs: within(
            "CCGP", [row["ccgp"] for row in ours["dichotomies"]], [s[1] for s in theirs], 0.01
        ),
        # The solver's steps depend on the data, so its products and factors were counted in a run.
        operations=7.6e9,
    )
