"""Run each pair of calls in docs/equivalents.md, and check those that must give the same numbers.

Usage: target/peers/bin/python scripts/run_equivalents.py; head_to_head.py installs the peers.
"""

import re
import warnings
from pathlib import Path
from typing import Any

import decodanda
import mne.decoding
import mne.stats
import numpy as np
import pyspike
import rsatoolbox.rdm
from sklearn.svm import LinearSVC

import neurogeom as ng

PAGE = Path(__file__).resolve().parent.parent / "docs/equivalents.md"
ROW = re.compile(r"^\| `(?P<peer>[^`]+)` \| (?P<equal>= )?`(?P<ours>ng\.[^`]+)` \|", re.MULTILINE)


def names() -> dict[str, Any]:
    """The data that the page's calls speak of."""
    rng = np.random.default_rng(0)
    a, b, run = np.arange(80) % 2, np.arange(80) // 2 % 2, np.arange(80) // 20
    counts = rng.poisson(5 + 3 * np.c_[a, b, a, b, a, b]).astype(float)
    trials = {"a": a, "b": b, "run": run, "condition": 2 * a + b}
    times = [np.sort(rng.uniform(0, 4, 20)) for _ in range(5)]
    dataset = rsatoolbox.data.Dataset(counts, obs_descriptors=trials)
    rdms = [rsatoolbox.rdm.calc_rdm(dataset, how, "condition") for how in ("euclidean", "poisson")]
    session = {"raster": counts, "trial": np.arange(80), "a": a, "b": b}
    return {
        **vars(pyspike),
        **vars(rsatoolbox.rdm),
        **vars(mne.decoding),
        **{name: getattr(mne.stats, name) for name in dir(mne.stats)},
        "ng": ng,
        "dec": decodanda.Decodanda(session, {"a": [0, 1], "b": [0, 1]}),
        "pop": ng.Population(counts, trials),
        "times": times,
        "trains": [pyspike.SpikeTrain(own, (0, 4)) for own in times],
        "dataset": dataset,
        "r1": rdms[0],
        "r2": rdms[1],
        "m1": np.asarray(ng.rdm(counts, trials=trials, by="condition", metric="sqeuclidean")),
        "m2": np.asarray(ng.rdm(counts, trials=trials, by="condition", metric="poisson")),
        "A": rng.normal(0.7, size=(10, 12)),
        "B": rng.normal(size=(10, 12)),
        "X": rng.normal(size=(80, 6, 3)),
        "y": a,
        "svm": LinearSVC(),
    }


def main() -> None:
    warnings.simplefilter("ignore")
    mne.set_log_level("error")
    known = names()
    for name in mne.decoding.__all__:
        known[name] = getattr(mne.decoding, name)
    for row in ROW.finditer(PAGE.read_text("utf-8")):
        theirs, ours = eval(row["peer"], known), eval(row["ours"], known)
        if row["equal"]:
            theirs = theirs.get_matrices() if hasattr(theirs, "get_matrices") else theirs
            np.testing.assert_allclose(np.asarray(ours), np.squeeze(theirs), 1e-9, 1e-12)
        print("equal:" if row["equal"] else "ran:  ", row["peer"])


if __name__ == "__main__":
    main()
