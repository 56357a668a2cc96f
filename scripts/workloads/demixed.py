"""Demixed principal components of zhang-desimone-it, with their test of significance.

The dPCA package's own test raises an error, so the peer is its published procedure in plain NumPy:
for each of 100 shuffles and 100 splits, fit the components and classify held-out pseudo-trials.
Ours fits once for each shuffle, so the two tests differ and only the components are compared.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import neurogeom as ng

from . import Race, recording, within

Array = NDArray[np.float64]
SPLITS, SHUFFLES, TIMED_FITS = 100, 100, 10


def components(means: Array) -> list[tuple[Array, Array]]:
    """The encoders and decoders of each term, from units x objects x positions x bins."""
    centred = means - means.mean((1, 2, 3), keepdims=True)
    time = centred.mean((1, 2), keepdims=True)
    objects = centred.mean(2, keepdims=True) - time
    positions = centred.mean(1, keepdims=True) - time
    flat = centred.reshape(len(means), -1)
    inverse = np.linalg.pinv(flat @ flat.T, hermitian=True)
    found = []
    for term in (objects, positions, centred - time - objects - positions, time):
        regression = np.broadcast_to(term, means.shape).reshape(flat.shape) @ flat.T @ inverse
        fitted = regression @ flat
        encoders = np.linalg.eigh(fitted @ fitted.T)[1][:, :-4:-1]
        found.append((encoders, encoders.T @ regression))
    return found


def first_object_share(trials: Array) -> float:
    """Run a few of the test's fits on trials x units x objects x positions x bins."""
    rng = np.random.default_rng(0)
    total, counts = np.nansum(trials, 0), np.isfinite(trials).sum(0)
    for _ in range(TIMED_FITS):
        chosen = rng.integers(counts[..., :1])[None]
        test = np.take_along_axis(trials, chosen, 0)[0]
        training = (total - test) / (counts - 1)
        for _, decoders in components(training)[:3]:
            known, tested = (
                np.tensordot(decoders, own, 1).reshape(3, 21, -1) for own in (training, test)
            )
            np.abs(known[:, None] - tested[:, :, None]).argmin(2)
    means = total / counts
    flat = (means - means.mean((1, 2, 3), keepdims=True)).reshape(len(means), -1)
    encoders, decoders = components(means)[0]
    missed = flat - encoders[:, :1] @ (decoders[:1] @ flat)
    return float(1 - (missed**2).sum() / (flat**2).sum())


def races(folder: Path) -> Iterator[Race]:
    source = recording("zhang-desimone-it", folder)
    if source is None:
        return
    spikes, table = pd.read_csv(source / "spikes.csv.gz"), pd.read_csv(source / "trials.csv")
    cells = [pd.factorize(table[name], sort=True)[0] for name in ("object", "position")]
    repeat = table.groupby(["session", "object", "position"]).cumcount().to_numpy()
    trials = np.full((20, 132, 7, 3, 20), np.nan)
    for unit, session in enumerate(pd.read_csv(source / "units.csv").session):
        own = (table.session == session).to_numpy()
        trials[repeat[own], unit, cells[0][own], cells[1][own]] = 0
    rows, bins = spikes.trial.to_numpy(), ((spikes.time.to_numpy() + 0.5) / 0.05).astype(int)
    np.add.at(trials, (repeat[rows], spikes.unit, cells[0][rows], cells[1][rows], bins), 1)
    population = ng.load(source, window=(-0.5, 0.5), bin=0.05)
    yield Race(
        "demixed PCA of zhang-desimone-it, 100 shuffles",
        "NumPy",
        "trajectories zhang-desimone-it --window -0.5,0.5 --bin 0.05 --by object,position"
        " --method demixed --ridge 0 --no-z-score",
        lambda: ng.trajectories(
            population, by="object,position", method="demixed", ridge=0, no_z_score=True
        ),
        lambda: first_object_share(trials),
        lambda ours, theirs: within("variance", ours["components"][0]["variance"], theirs, 1e-9),
        peer_scale=SPLITS * (SHUFFLES + 1) / (TIMED_FITS + 1),
    )
