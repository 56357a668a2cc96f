"""One-sample cluster tests on 30 subjects x a 50 x 200 grid of smooth noise."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from mne.stats import permutation_cluster_1samp_test
from scipy.ndimage import gaussian_filter

import neurogeom as ng

from . import CORES, Race, within


def races(folder: Path) -> Iterator[Race]:
    x = gaussian_filter(np.random.default_rng(0).normal(size=(30, 50, 200)), [0, 2, 2])
    x /= x.std()
    x[:, 20:30, 80:120] += 0.6
    np.save(folder / "maps.npy", x)
    options = {"n_jobs": CORES, "rng": 0, "verbose": "error"}
    yield Race(
        "cluster mass: 30 x 50 x 200, 5,000 permutations",
        "MNE with numba",
        "cluster-test maps.npy --permutations 5000",
        lambda: ng.cluster_test(x, permutations=5000),
        lambda: permutation_cluster_1samp_test(x, n_permutations=5000, **options),
        lambda ours, theirs: within(
            "masses",
            sorted(cluster["mass"] for cluster in ours["clusters"]),
            sorted(theirs[0][cluster].sum() for cluster in theirs[1]),
            1e-8,
        ),
        operations=2 * x.size * 5000,
    )
    yield Race(
        "TFCE on that grid, step 0.2, 500 permutations",
        "MNE with numba",
        "cluster-test maps.npy --permutations 500 --tfce",
        lambda: ng.cluster_test(x, permutations=500, tfce=True),
        lambda: permutation_cluster_1samp_test(x, {"start": 0, "step": 0.2}, 500, **options),
        lambda ours, theirs: within("scores", ours["tfce"], theirs[0].ravel(), 1e-8),
    )
