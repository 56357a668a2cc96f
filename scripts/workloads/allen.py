"""Which of 119 images was shown, from 437 units of a real session."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

import neurogeom as ng

from . import Race, recording, within
from .steinmetz import accuracy


def races(folder: Path) -> Iterator[Race]:
    source = recording("allen-natural-scenes", folder)
    if source is None:
        return
    counts = np.load(source / "counts.npy").astype(float)
    images = pd.read_csv(source / "trials.csv")["image"].to_numpy()
    # By default the peer stops far from the optimum, which we always reach.
    for peer, tolerance in {"its default": 1e-4, "`tol=1e-8`": 1e-8}.items():
        model = LogisticRegression(class_weight="balanced", tol=tolerance, max_iter=10_000)
        yield Race(
            "allen-natural-scenes, 119 classes, no nulls: logistic",
            f"`LogisticRegression`, {peer}",
            "decode allen-natural-scenes --label image --decoder logistic --nulls 0",
            lambda: ng.decode(counts, trials=images, label="label", decoder="logistic", nulls=0),
            partial(accuracy, model, counts, images),
            lambda ours, theirs: within("accuracy", ours["accuracy"][0], theirs, 0.02),
        )
