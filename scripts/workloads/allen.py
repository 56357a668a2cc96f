"""Which of 119 images was shown, from 437 units of a real session."""

from collections.abc import Iterator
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
    yield Race(
        "allen-natural-scenes, 119 classes, no nulls: logistic",
        "`LogisticRegression`",
        "decode allen-natural-scenes --label image --decoder logistic --nulls 0",
        lambda: ng.decode(counts, trials=images, label="label", decoder="logistic", nulls=0),
        lambda: accuracy(LogisticRegression(class_weight="balanced"), counts, images),
        lambda ours, theirs: within("accuracy", ours["accuracy"][0], theirs, 0.02),
    )
