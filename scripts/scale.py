"""Measure the command's time and peak memory at the usual sizes, at ten times them, and at limits.

Usage: python scripts/scale.py [WORD ...], to run the rows that hold any of the words. It needs
NumPy, Linux and the release-built command, and fails if any run takes 4 GB.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from multiprocessing import Process
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
COMMAND = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/neurogeom"


def recording(trials: int, units: int, bins: int = 1) -> None:
    """Four binary variables, each along its own axis; and 100 images in 40 runs."""
    rng, index = np.random.default_rng(0), np.arange(trials)
    variables = index[:, None] >> np.arange(4) & 1
    axes = np.linalg.qr(rng.normal(size=(units, 4)))[0].T
    activity = ((2 * variables - 1) @ axes)[..., None] + rng.normal(size=(trials, units, bins))
    np.save("activity.npy", activity)
    table = np.c_[variables, index % 100, index // 100 % 40]
    np.savetxt("trials.csv", table, "%d", ",", header="a,b,c,d,image,run", comments="")


def clouds(count: int, units: int, points: int) -> None:
    """So many images' clouds of trials, with the units in two areas."""
    rng, image = np.random.default_rng(0), np.arange(count * points) % count
    activity = rng.normal(size=(count, units))[image] + rng.normal(size=(len(image), units))
    np.save("activity.npy", activity)
    np.savetxt("trials.csv", image, "%d", header="image", comments="")
    np.savetxt("units.csv", np.arange(units) % 2, "%d", header="area", comments="")


def maps(*shape: int) -> None:
    np.save("activity.npy", np.random.default_rng(0).normal(size=shape))


def trains(count: int, spikes: int) -> None:
    np.savetxt("trains.txt", np.sort(np.random.default_rng(0).uniform(0, 100, (count, spikes))))


def nothing(*_: int) -> None:
    pass


GEOMETRY = "geometry . --by a,b,c --nulls {draws}"
CLUSTERS = "cluster-test activity.npy --permutations {draws}"
SPIKE = "spike-distance trains.txt --window 0,100 --metric spike --out matrix.npy"
DECODE = "decode . --label a --decoder ridge --nulls {draws}"
FISHER = "fisher . --label a --subset-size 55 --subsets {draws}"
CROSSNOBIS = "rdm . --by image --metric crossnobis --partition run"
TRAJECTORIES = "trajectories . --by a,b,c --method demixed --nulls {draws}"
CAPACITY = "capacity . --by image --nulls {draws}"
SIMILARITY = "similarity . --by image --pairs area --nulls {draws}"
TRAIN = "train go-nogo --batch {0} --units {1} --iterations {draws} --out net.safetensors"

# What to make and run, with the input's shape and the number of draws.
Job = tuple[Callable[..., None], str, tuple[int, ...], int]
USUAL: dict[str, Job] = {
    "geometry": (recording, GEOMETRY, (800, 200), 2),
    "decode": (recording, DECODE, (400, 100, 50), 1000),
    "crossnobis": (recording, CROSSNOBIS, (4000, 400), 0),
    "Fisher": (recording, FISHER, (420, 120), 10_000),
    "cluster mass": (maps, CLUSTERS, (30, 50, 200), 5000),
    "SPIKE": (trains, SPIKE, (400, 500), 0),
    "demixed trajectories": (recording, TRAJECTORIES, (160, 100, 20), 10),
    "capacity": (clouds, CAPACITY, (20, 200, 20), 2),
    "similarity": (clouds, SIMILARITY, (20, 200, 20), 200),
    "rank-one training": (nothing, TRAIN, (160, 3000), 20),
}
LIMITS: dict[str, Job] = {
    "limit: geometry": (recording, GEOMETRY, (8000, 2000), 0),
    "limit: 16 conditions": (
        recording,
        "geometry . --by a,b,c,d --decoder lda --nulls 0",
        (1600, 200),
        0,
    ),
    "limit: capacity": (clouds, CAPACITY, (20, 200, 200), 2),
    "limit: similarity": (clouds, SIMILARITY, (20, 200, 200), 200),
    "limit: SPIKE": (trains, SPIKE, (10_000, 50), 0),
    "limit: cluster mass": (maps, CLUSTERS, (30, 64, 30, 500), 10_000),
    "limit: rank two": (nothing, TRAIN + " --rank 2", (160, 100_000), 20),
}


def tenfold(
    make: Callable[..., None], line: str, shape: tuple[int, ...], draws: int
) -> Iterator[Job]:
    yield make, line, shape, draws
    yield make, line, (10 * shape[0], *shape[1:]), draws
    yield make, line, (shape[0], 10 * shape[1], *shape[2:]), draws
    if draws:
        yield make, line, shape, 10 * draws


def measure(make: Callable[..., None], line: str, shape: tuple[int, ...], draws: int) -> str:
    # A child starts with its parent's peak, so the parent must stay small.
    maker = Process(target=make, args=shape)
    maker.start()
    maker.join()
    start = time.perf_counter()
    words: list[Any] = [COMMAND, *line.format(*shape, draws=draws).split()]
    child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    _, status, usage = os.wait4(child.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / 1000
    if status or megabytes >= 4000:
        sys.exit(f"{line}: {megabytes} MB; {child.stderr and child.stderr.read().decode()}")
    for path in Path().iterdir():
        path.unlink()
    return f"{seconds:.2f} s, {megabytes:.0f} MB"


def main() -> None:
    print(
        "| Workload | Shape | Draws | As given | First axis x 10 | Second axis x 10 | Draws x 10 |"
    )
    print("| --- | --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, job in (USUAL | LIMITS).items():
            if any(word in name for word in sys.argv[1:] or [""]):
                cells = [measure(*each) for each in (tenfold(*job) if name in USUAL else [job])]
                row = [name, " x ".join(map(str, job[2])), str(job[3] or ""), *cells]
                print("|", " | ".join(row + [""] * (7 - len(row))), "|", flush=True)


if __name__ == "__main__":
    main()
