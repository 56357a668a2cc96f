"""A cross-validated RDM."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from rsatoolbox.data import Dataset
from rsatoolbox.rdm import calc_rdm

import neurogeom as ng

from . import Race, within


def races(folder: Path) -> Iterator[Race]:
    rng = np.random.default_rng(0)
    runs, images = np.divmod(np.arange(40 * 119), 119)
    x = rng.normal(size=(119, 437))[images] + 3 * rng.normal(size=(len(runs), 437))
    np.save(folder / "activity.npy", x)
    np.savetxt(
        folder / "trials.csv", np.c_[runs, images], "%d", ",", header="run,image", comments=""
    )
    data = Dataset(x, obs_descriptors={"run": runs, "image": images})
    yield Race(
        "crossnobis: 119 conditions x 40 runs x 437 units",
        "rsatoolbox",
        "rdm . --by image --metric crossnobis --partition run",
        lambda: ng.rdm(
            x,
            trials={"run": runs, "image": images},
            by="image",
            metric="crossnobis",
            partition="run",
        ),
        lambda: calc_rdm(data, "crossnobis", "image", cv_descriptor="run").get_matrices()[0],
        lambda ours, theirs: within("matrix", ours["matrix"], theirs, 1e-9),
        operations=2 * 40 * 119**2 * 437,
    )
