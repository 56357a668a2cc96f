"""Write random valid ALF, suite2p and Parquet layouts, and read each here and by its own loader.

Usage: target/peers/bin/python scripts/compare_loaders.py [LAYOUTS]; head_to_head.py installs the
peers. It fails if a layout is read differently, and lists the causes of any refusals. suite2p has
no loader, so its side follows what its documentation says the files hold.
"""

import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from one.alf.io import load_object

import neurogeom as ng

TRIALS = 12
Random = np.random.Generator


@dataclass
class Case:
    """What to load, and the trials x units and the labels that the format's own loader gives."""

    path: Path
    keywords: dict[str, Any]
    activity: NDArray[Any]
    labels: list[Any]


def revisions(folder: Path, rng: Random) -> list[Path]:
    """The folder itself, a later revision in it, or both."""
    places = [folder, folder / "#2023-01-05#", folder / "#2024-11-02#"]
    chosen = [place for place in places if rng.random() < 0.4] or [folder]
    for place in chosen:
        place.mkdir(parents=True, exist_ok=True)
    return chosen


def alf(folder: Path, rng: Random) -> Case:
    root = folder / "alf"
    onsets = 2.0 + 3.0 * np.arange(TRIALS)
    prefix = str(rng.choice(["", "_ibl_"]))
    is_table = rng.random() < 0.5
    trial_places = revisions(root, rng)
    for place in trial_places:
        columns = {"stimOn_times": onsets, "choice": rng.choice([-1.0, 1.0], TRIALS)}
        if is_table:
            pd.DataFrame(columns).to_parquet(place / f"{prefix}trials.table.pqt")
        for name, values in columns.items():
            if not is_table:
                np.save(place / f"{prefix}trials.{name}.npy", values)
    trials = load_object(trial_places[-1], "trials")
    counts = []
    for probe in range(rng.integers(1, 4)):
        units = int(rng.integers(2, 6))
        sorting = root / f"probe{probe:02}" / str(rng.choice(["", "pykilosort", "iblsorter"]))
        places = revisions(sorting, rng)
        for place in places:
            shape = (-1, 1) if rng.random() < 0.3 else (-1,)
            clusters = rng.integers(units, size=900).astype(rng.choice(["u1", "i4", "u4", "i8"]))
            np.save(place / "spikes.times.npy", np.sort(rng.uniform(0, 40, 900)).reshape(shape))
            np.save(place / "spikes.clusters.npy", clusters.reshape(shape))
            np.save(place / "clusters.depths.npy", rng.uniform(0, 3000, units))
        spikes = load_object(places[-1], "spikes")
        since = spikes["times"].ravel() - np.asarray(trials["stimOn_times"])[:, None]
        is_inside = (since >= 0) & (since < 1)
        counts.append(is_inside @ np.eye(units)[spikes["clusters"].ravel()])
    keywords = {"align": "stimOn_times", "window": (0, 1)}
    path = root if rng.random() < 0.5 else folder
    return Case(path, keywords, np.hstack(counts), list(trials["choice"]))


def suite2p(folder: Path, rng: Random) -> Case:
    root = folder / "suite2p"
    traces, is_cell = [], []
    for plane in range(rng.choice([1, 2, 3, 12])):
        place = root / f"plane{plane}"
        place.mkdir(parents=True)
        regions = rng.integers(2, 6)
        traces.append(rng.random((regions, 300)).astype(rng.choice(["f4", "f8"])))
        is_cell.append(np.c_[np.r_[1, rng.integers(2, size=regions - 1)], rng.random(regions)])
        order = np.asfortranarray if rng.random() < 0.3 else np.ascontiguousarray
        for name, values in [("spks", traces[-1]), ("F", traces[-1] + 5), ("Fneu", traces[-1] + 1)]:
            np.save(place / f"{name}.npy", order(values))
        np.save(place / "iscell.npy", is_cell[-1])
    curation = np.vstack(is_cell)
    if len(traces) > 1 and rng.random() < 0.5:
        curation[1:, 0] = rng.integers(2, size=len(curation) - 1)
        (root / "combined").mkdir()
        np.save(root / "combined/iscell.npy", curation)
        np.save(root / "combined/spks.npy", np.vstack(traces))
    frames = 10 + 20 * np.arange(TRIALS)
    labels = list(rng.integers(2, size=TRIALS))
    table = pd.DataFrame({"onset": frames / 10, "choice": labels})
    table.to_csv(folder / "trials.csv", index=False)
    keywords = {"trials": folder / "trials.csv", "align": "onset", "frame_rate": 10}
    activity = np.vstack(traces)[curation[:, 0] == 1][:, frames].T
    return Case(root, keywords | {"window": (-0.05, 0.05)}, activity, labels)


def parquet(folder: Path, rng: Random) -> Case:
    kinds = ["float32", "float64", "int16", "uint8", "int64", "Int32", "Float64"]
    names = [f"n{unit}" for unit in range(rng.integers(2, 6))]
    table = pd.DataFrame(
        {name: pd.Series(rng.integers(0, 50, TRIALS), dtype=rng.choice(kinds)) for name in names}
    )
    levels: list[list[Any]] = [
        ["left", "right"],
        ["NA", "x y"],
        [True, False],
        [3, -7],
        [0.25, 1.5],
    ]
    table["choice"] = rng.choice(levels[rng.integers(len(levels))], TRIALS)
    if rng.random() < 0.3:
        table["choice"] = table["choice"].astype("category")
    if rng.random() < 0.5:
        table.index = pd.Index(rng.permutation(TRIALS), name=[None, "row"][rng.integers(2)])
    path = folder / "table.parquet"
    table.to_parquet(
        path,
        compression=[None, "snappy", "gzip", "zstd", "brotli"][rng.integers(5)],
        row_group_size=int(rng.integers(3, 20)),
        use_dictionary=bool(rng.integers(2)),
        data_page_version=str(rng.choice(["1.0", "2.0"])),
    )
    read = pd.read_parquet(path)
    return Case(path, {"units": "n*"}, read[names].to_numpy(float), list(read["choice"]))


def outcome(write: Callable[[Path, Random], Case], seed: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        case = write(Path(folder), np.random.default_rng(seed))
        try:
            population = ng.load(case.path, **case.keywords)
        except ng.InputError as error:
            return f"refused: {str(error).replace(folder, '')}"
    activity = np.asarray(population.activity).reshape(TRIALS, -1)
    is_same = activity.shape == case.activity.shape and np.allclose(activity, case.activity)
    if not is_same or list(population.trials["choice"]) != case.labels:
        raise SystemExit(f"{write.__name__} with seed {seed} is read differently")
    return "the same"


def main() -> None:
    warnings.simplefilter("ignore")
    layouts = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for write in (alf, suite2p, parquet):
        for text, count in Counter(outcome(write, seed) for seed in range(layouts)).items():
            print(f"{write.__name__}: {count} {text}")


if __name__ == "__main__":
    main()
