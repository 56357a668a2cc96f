"""Bias-corrected Fisher information of many subsets of units."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import neurogeom as ng

from . import Race, within


def information(x: np.ndarray, y: np.ndarray) -> float:
    rng = np.random.default_rng(0)
    slope = x[y == 1].mean(0) - x[y == 0].mean(0)
    covariance = (np.cov(x[y == 0].T) + np.cov(x[y == 1].T)) / 2
    subsets = np.argsort(rng.random((10_000, 120)))[:, :55]
    blocks = covariance[subsets[:, :, None], subsets[:, None, :]]
    naive = (slope[subsets] * np.linalg.solve(blocks, slope[subsets][..., None])[..., 0]).sum(1)
    return float(np.mean(naive * (418 - 55 - 1) / 418 - 55 * 2 / 210))


def races(folder: Path) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    y = np.tile([0, 1], 210)
    x = rng.normal(size=(420, 120)) + 0.4 * rng.normal(size=(420, 1))
    x += 0.2 * y[:, None] * rng.normal(size=120)
    np.save(folder / "activity.npy", x)
    np.savetxt(folder / "trials.csv", y, "%d", header="stimulus", comments="")
    yield Race(
        "Fisher: 10,000 subsets of 55 from 120 units, 420 trials",
        "NumPy, one batched solve",
        "fisher . --label stimulus --subset-size 55 --subsets 10000",
        lambda: ng.fisher(x, trials=y, label="label", subset_size=55, subsets=10_000),
        lambda: information(x, y),
        # The two sides draw different subsets.
        lambda ours, theirs: within("mean", ours["real"], theirs, 0.03),
        operations=10_000 * 56**3 / 3,
    )
