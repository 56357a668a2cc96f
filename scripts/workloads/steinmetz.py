"""Whether the right stimulus was present, from 327 units of a real session."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from mne.decoding import GeneralizingEstimator, cross_val_multiscore
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC

import neurogeom as ng

from . import CORES, Race, recording, within

COMMAND = "decode steinmetz-visual --derive seen=sign:contrast_right --label seen --time-axis 0,.01"
FOLDS = StratifiedKFold(5, shuffle=True, random_state=0)
SVM = LinearSVC(class_weight="balanced")
PEERS = {
    "svm": SVM,
    "hinge": SVC(kernel="linear", class_weight="balanced"),
    "logistic": LogisticRegression(class_weight="balanced"),
    "lda": LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=[0.5, 0.5]),
}
COSTS = 10.0 ** np.arange(-5, 2)


def accuracy(model: object, x: np.ndarray, y: np.ndarray) -> float:
    pipeline = make_pipeline(StandardScaler(), model)
    return float(cross_val_score(pipeline, x, y, cv=FOLDS, scoring="balanced_accuracy").mean())


def with_one_shuffle(model: object, sets: list[np.ndarray], y: np.ndarray) -> list[float]:
    """The accuracy in each set of activity. One null draw is done too, for its time."""
    shuffled = np.random.default_rng(0).permutation(y)
    fits = [delayed(accuracy)(model, x, labels) for labels in (y, shuffled) for x in sets]
    return Parallel(CORES)(fits)[: len(sets)]


def generalization(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    pipeline = make_pipeline(StandardScaler(), SVM)
    model = GeneralizingEstimator(pipeline, scoring="balanced_accuracy", verbose=False)
    return cross_val_multiscore(model, x, y, cv=FOLDS, n_jobs=CORES, verbose=False).mean(0)


def same_mean(key: str, tolerance: float, ours: Any, theirs: Any) -> str:  # noqa: ANN401
    """The two sides draw different folds."""
    return within(f"mean {key}", np.mean(ours[key]), np.mean(theirs), tolerance)


def races(folder: Path) -> Iterator[Race]:
    source = recording("steinmetz-visual", folder)
    if source is None:
        return
    counts = np.load(source / "counts.npy").astype(float)
    seen = pd.read_csv(source / "trials.csv")["contrast_right"].to_numpy() > 0
    in_20_bins = counts.reshape(*counts.shape[:2], 20, 2).sum(3)
    summed = counts.sum(2)
    decode = partial(ng.decode, counts, trials=seen, label="label", time_axis=(0, 0.01))

    for name, model in PEERS.items():
        yield Race(
            f"steinmetz-visual, 20 bins, 50 shuffles: {name}",
            f"`{type(model).__name__}`",
            f"{COMMAND} --bin 0.02 --decoder {name} --nulls 50",
            partial(decode, bin=0.02, decoder=name, nulls=50),
            partial(with_one_shuffle, model, list(in_20_bins.transpose(2, 0, 1)), seen),
            partial(same_mean, "accuracy", 0.02),
            peer_scale=51 / 2,
        )
    yield Race(
        "the same, SVM, tested in every bin, 100 shuffles",
        "MNE",
        f"{COMMAND} --bin 0.02 --generalize",
        partial(decode, bin=0.02, generalize=True),
        partial(generalization, in_20_bins, seen),
        lambda ours, theirs: same_mean("accuracy", 0.02, ours, np.diag(theirs)),
        peer_scale=101,
    )
    tuned = GridSearchCV(SVM, {"C": COSTS}, cv=3, scoring="balanced_accuracy")
    yield Race(
        "the same, one bin, tuned SVM, 100 shuffles",
        "`GridSearchCV`",
        f"{COMMAND} --bin 0.4 --cost auto",
        partial(decode, bin=0.4, cost="auto"),
        partial(with_one_shuffle, tuned, [summed], seen),
        partial(same_mean, "accuracy", 0.04),
        peer_scale=101 / 2,
    )
