"""Matrices of spike-train distances."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyspike

import neurogeom as ng

from . import Race, within

PEERS = {
    "isi": pyspike.isi_distance_matrix,
    "spike": pyspike.spike_distance_matrix,
    "sync": pyspike.spike_sync_matrix,
}


def races(folder: Path) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    for count, spikes, metrics in [(400, 500, list(PEERS)), (1000, 5, ["spike"])]:
        times = np.sort(rng.uniform(0, 100, (count, spikes)))
        np.savetxt(folder / "trains.txt", times, "%.17g")
        trains = [pyspike.SpikeTrain(train, (0, 100)) for train in times]
        for metric in metrics:
            yield Race(
                f"{metric} matrix: {count:,} trains x {spikes} spikes",
                "PySpike, compiled",
                f"spike-distance trains.txt --window 0,100 --metric {metric} --out matrix.npy",
                partial(ng.spike_distance, times, window=(0, 100), metric=metric),
                partial(PEERS[metric], trains),
                lambda _, theirs: within("matrix", np.load(folder / "matrix.npy"), theirs, 1e-10),
            )
