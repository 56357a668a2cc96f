"""The options of decoding that refit each null draw by itself, and a comparison of four areas."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import neurogeom as ng

from . import Race, recording, within
from .steinmetz import COMMAND, PEERS, SVM, accuracy, same_mean, with_one_shuffle

NULLS = 100
UNIT_DRAWS = 20
BLOCKS = "block=quantiles:trial:10"


def with_one_shift(model: object, x: np.ndarray, y: np.ndarray) -> float:
    accuracy(model, x, np.roll(y, len(y) // 3))
    return accuracy(model, x, y)


def by_area(x: np.ndarray, y: np.ndarray, areas: np.ndarray) -> dict[str, float]:
    """Each area's mean accuracy over subsets of the smallest area's size."""
    rng = np.random.default_rng(0)
    names, sizes = np.unique(areas, return_counts=True)
    means = {}
    for name in names:
        own = x[:, areas == name]
        subsets = [rng.permutation(own, axis=1)[:, : sizes.min()] for _ in range(UNIT_DRAWS // 2)]
        means[name] = float(np.mean(with_one_shuffle(SVM, subsets, y)))
    return means


def same_areas(ours: Any, theirs: dict[str, float]) -> str:  # noqa: ANN401
    ours = {group["value"]: group["accuracy"][0] for group in ours["groups"]}
    return within("accuracy", [ours[name] for name in theirs], list(theirs.values()), 0.04)


def races(folder: Path) -> Iterator[Race]:
    source = recording("steinmetz-visual", folder)
    if source is None:
        return
    counts = np.load(source / "counts.npy").astype(float).sum(2)
    seen = pd.read_csv(source / "trials.csv")["contrast_right"].to_numpy() > 0
    areas = pd.read_csv(source / "units.csv")["area"].to_numpy(str)

    def decode(*derived: str, **options: Any) -> ng.Report:  # noqa: ANN401
        derive = ["seen=sign:contrast_right", *derived]
        return ng.decode(source, label="seen", derive=derive, time_axis=(0, 0.01), **options)

    # The peer's fits cost the same whatever the null or the split, so it does the plain analysis.
    options = {
        f"--null shift --decoder {name}": (model, partial(decode, null="shift", decoder=name))
        for name, model in PEERS.items()
    }
    options["--balance feedback"] = (SVM, partial(decode, balance="feedback"))
    options[f"--derive {BLOCKS} --group block"] = (SVM, partial(decode, BLOCKS, group="block"))
    for flags, (model, in_python) in options.items():
        yield Race(
            f"steinmetz-visual, one bin, {NULLS} nulls: `{flags}`",
            f"`{type(model).__name__}`",
            f"{COMMAND} --bin 0.4 {flags}",
            partial(in_python, bin=0.4),
            partial(with_one_shift, model, counts, seen),
            # Balancing and grouping change the question a little.
            partial(same_mean, "accuracy", 0.05 if "shift" in flags else 0.1),
            peer_scale=(NULLS + 1) / 2,
        )
    # The peer's time leaves out the resampling that gives our contrasts their intervals.
    yield Race(
        f"steinmetz-visual, four areas at 56 units, {UNIT_DRAWS} subsets, {NULLS} nulls",
        "`LinearSVC`",
        f"{COMMAND} --bin 0.4 --each area",
        partial(decode, bin=0.4, each="area"),
        partial(by_area, counts, seen, areas),
        same_areas,
        peer_scale=NULLS + 1,
    )
