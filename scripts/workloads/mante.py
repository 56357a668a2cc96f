"""Context, motion and colour in 176 prefrontal units, recorded in 32 sessions."""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from decodanda import Decodanda
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

import neurogeom as ng

from . import Race, recording, within

VARIABLES = ["context", "motion_sign", "colour_sign"]
WINDOW = (0.45, 0.85)
DICHOTOMIES = 35
NULLS = 100
# The trials × units counts, and each trial's condition from 0 to 7.
Session = tuple[np.ndarray, np.ndarray]


def load(source: Path) -> list[Session]:
    spikes = pd.read_csv(source / "spikes.csv.gz")
    spikes = spikes[spikes["time"].between(*WINDOW, inclusive="left")]
    counts = pd.crosstab(spikes["trial"], spikes["unit"])
    units = pd.read_csv(source / "units.csv")
    sessions = []
    for name, trials in pd.read_csv(source / "trials.csv").query("correct == 1").groupby("session"):
        own = units["unit"][units["session"] == name]
        activity = counts.reindex(index=trials["trial"], columns=own, fill_value=0)
        sessions.append((activity.to_numpy(float), trials.groupby(VARIABLES).ngroup().to_numpy()))
    return sessions


def pseudo_trials(sessions: list[Session]) -> Session:
    """As many of each condition as the fullest session has."""
    rng = np.random.default_rng(0)
    blocks = []
    for condition in range(8):
        own = [rng.permutation(x[conditions == condition]) for x, conditions in sessions]
        rows = np.arange(max(map(len, own)))
        blocks.append(np.hstack([x[rows % len(x)] for x in own]))
    return np.vstack(blocks), np.repeat(np.arange(8), [len(block) for block in blocks])


def accuracy(train: Session, test: Session, left: list[int]) -> float:
    model = make_pipeline(StandardScaler(), LinearSVC(class_weight="balanced"))
    model.fit(train[0], np.isin(train[1], left))
    correct = model.predict(test[0]) == np.isin(test[1], left)
    return float(pd.Series(correct).groupby(test[1]).mean().mean())


def decoding(sessions: list[Session], left: list[int]) -> float:
    split = StratifiedKFold(5, shuffle=True, random_state=0).split
    scores = []
    for fold in zip(*(split(*session) for session in sessions), strict=True):
        parts = list(zip(sessions, fold, strict=True))
        train = pseudo_trials([(x[rows], c[rows]) for (x, c), (rows, _) in parts])
        test = pseudo_trials([(x[rows], c[rows]) for (x, c), (_, rows) in parts])
        scores.append(accuracy(train, test, left))
    return float(np.mean(scores))


def ccgp(sessions: list[Session], left: list[int]) -> float:
    x, conditions = pseudo_trials(sessions)
    scores = []
    for pair in itertools.product(left, set(range(8)) - set(left)):
        out = np.isin(conditions, pair)
        scores.append(accuracy((x[~out], conditions[~out]), (x[out], conditions[out]), left))
    return float(np.mean(scores))


def with_scikit_learn(sessions: list[Session]) -> float:
    """The decoding of context. Its CCGP and one null draw are done too, for their time."""
    context = [0, 1, 2, 3]
    rng = np.random.default_rng(0)
    shuffled = [(x, rng.permutation(conditions)) for x, conditions in sessions]
    decoding(shuffled, context)
    ccgp(shuffled, context)
    ccgp(sessions, context)
    return decoding(sessions, context)


def with_decodanda(sessions: list[Session]) -> float:
    """As with scikit-learn, with as many fits and about as many pseudo-trials."""
    data = [
        {"raster": x, "trial": np.arange(len(x)), "a": c >> 2, "b": c >> 1 & 1, "c": c & 1}
        for x, c in sessions
    ]
    peer = Decodanda(data, {name: [0, 1] for name in "abc"}, zscore=True)
    scores = []
    for shuffled in (False, True):
        scores.append(peer.decode_dichotomy("a", 0.8, 5, ndata=80, shuffled=shuffled))
        peer.CCGP_dichotomy("a", 1, ndata=100, max_semantic_dist=3, shuffled=shuffled)
    return float(np.mean(scores[0]))


def same_decoding(ours: Any, theirs: float) -> str:  # noqa: ANN401
    """The two sides draw different pseudo-trials."""
    context = next(row for row in ours["dichotomies"] if row["name"] == "context")
    return within("decoding of context", context["decoding"], theirs, 0.05)


def races(folder: Path) -> Iterator[Race]:
    source = recording("mante-pfc", folder)
    if source is None:
        return
    sessions = load(source)
    # The peers' folds are random. Ours would be consecutive, since the contexts come in blocks.
    selection = f"mante-pfc --window {WINDOW[0]},{WINDOW[1]} --where correct=1 --fold-order random"
    keywords: dict[str, Any] = {"window": WINDOW, "where": {"correct": 1}, "fold_order": "random"}
    for name, peer in {"scikit-learn": with_scikit_learn, "Decodanda": with_decodanda}.items():
        yield Race(
            f"mante-pfc, geometry of 35 dichotomies, {NULLS} nulls",
            name,
            f"geometry {selection} --by {','.join(VARIABLES)}",
            partial(ng.geometry, source, by=VARIABLES, **keywords),
            partial(peer, sessions),
            same_decoding,
            peer_scale=DICHOTOMIES * (NULLS + 1) / 2,
        )
    yield Race(
        f"mante-pfc, decoding of a pseudo-population, {NULLS} nulls",
        "scikit-learn",
        f"decode {selection} --label context",
        partial(ng.decode, source, label="context", **keywords),
        partial(decoding, sessions, [0, 1, 2, 3]),
        lambda ours, theirs: within("accuracy", ours["accuracy"][0], theirs, 0.05),
        peer_scale=NULLS + 1,
    )
