"""Measure how each command's processor time and peak memory grow with its input.

Usage: python scripts/scale.py [WORD ...], to run the rows that hold any of the words. The first
table makes one side of the input ten times larger at a time, and the second has large jobs. It
needs NumPy, Linux and the release-built command, and fails if any run takes 4 GB.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing import Process
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
COMMAND = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/neurogeom"


@dataclass
class Size:
    trials: int = 320
    # In each area of each session.
    units: int = 20
    bins: int = 4
    groups: int = 2
    sessions: int = 1


def save_table(path: Path, columns: dict[str, np.ndarray]) -> None:
    table = np.stack(list(columns.values()), axis=1)
    np.savetxt(path, table, "%g", ",", header=",".join(columns), comments="")


def recording(size: Size) -> None:
    """Four binary variables, each along its own axis, and a `place` that is one of the groups."""
    rng = np.random.default_rng(0)
    units = size.units * size.groups
    for session in range(size.sessions):
        folder = Path("recording", str(session))
        folder.mkdir(parents=True)
        index = rng.permutation(size.trials)
        variables = index[:, None] >> np.arange(4) & 1
        means = (variables - 0.5) @ rng.normal(size=(4, units)) * 2 / np.sqrt(units)
        noise = rng.normal(size=(size.trials, units, size.bins))
        np.save(folder / "activity.npy", means[..., None] + noise)
        level = index % 7 - 3
        choice = (level + rng.normal(size=size.trials) > 0).astype(int)
        others = {"place": index // 4 % size.groups, "level": level, "choice": choice}
        save_table(folder / "trials.csv", dict(zip("abcd", variables.T, strict=True)) | others)
        save_table(folder / "units.csv", {"area": np.arange(units) % size.groups})
    np.save("inputs.npy", rng.normal(size=(8, size.bins, 3)))


def maps(size: Size) -> None:
    shape = (size.trials // 10, size.units, 50 * size.bins)
    np.save("maps.npy", np.random.default_rng(0).normal(size=shape))


def matrices(size: Size) -> None:
    """The distances among `units` conditions, for each of ten subjects a session."""
    points = np.random.default_rng(0).normal(size=(10 * size.sessions + 1, size.units, 3))
    distances = np.linalg.norm(points[:, :, None] - points[:, None], axis=3)
    np.save("model.npy", distances[0])
    np.save("subjects.npy", distances[1:] + distances[0])


def trains(size: Size) -> None:
    times = np.random.default_rng(0).uniform(0, 100, (size.trials, 50 * size.bins))
    np.savetxt("trains.txt", np.sort(times))


def nothing(_: Size) -> None:
    pass


@dataclass
class Job:
    # Commands that are separated by a semicolon come first, and are not measured.
    line: str
    make: Callable[[Size], None] = recording
    # The sides of the input that it has. For groups, it is run for each area.
    sides: str = "trials units bins groups sessions"

    @property
    def name(self) -> str:
        words = self.line.split(";")[-1].split()
        return " ".join([words[0], *(word for word in words if word in NAMING_FLAGS)])


NAMING_FLAGS = ["--across", "--train-where", "--generalize"]
IN = "recording --time-axis 0,0.1"
COURSE = f"{IN} --bin 0.1"
AREAS = "--source area=0 --target area=1"
UNGROUPED = "trials units bins sessions"
DECODER = f"fit-decoder {IN} --label a --out decoder.safetensors"
TRAIN = "train go-nogo --batch {trials} --units {units}0 --out net.safetensors --iterations"
JOBS = [
    Job(f"geometry {IN} --by a,b,c --nulls 2"),
    Job(f"decode {COURSE} --label a --nulls 20"),
    Job(f"decode {COURSE} --label a --nulls 20 --generalize"),
    Job(f"decode {COURSE} --label a --nulls 20 --train-where b=0"),
    Job(f"decode {COURSE} --label a --nulls 20 --across place"),
    Job(DECODER, sides=UNGROUPED),
    Job(f"{DECODER}; predict decoder.safetensors {IN}", sides="trials units"),
    Job(f"selectivity {COURSE} --by a,b"),
    Job(f"axes {IN} --by a,b"),
    Job(f"trajectories {COURSE} --by a,b,c --method demixed --nulls 10"),
    Job(f"dimensionality {IN} --by a,b,c"),
    Job(f"capacity {IN} --by a,b,c,d --nulls 2"),
    Job(f"gating {IN} --context a --response b --baseline 0,0.1 --window 0.1,0.4"),
    Job(f"rdm {COURSE} --by a,b,c,d --metric crossnobis"),
    Job(f"similarity {IN} --by a,b,c,d {AREAS}", sides=UNGROUPED),
    Job(f"stretching {IN} --by a,b --task c --first-task 0"),
    Job(f"subspace {IN} --by a,b {AREAS}", sides="trials units bins"),
    Job(f"fisher {COURSE} --label a", sides="trials bins groups"),
    Job(f"psychometric {IN} --stimulus level --response choice", sides="trials sessions"),
    Job(f"fit-network {COURSE} --by a,b,c --inputs inputs.npy", sides=UNGROUPED),
    Job(f"export {COURSE} --out binned", sides=UNGROUPED),
    Job(f"info {IN}", sides=UNGROUPED),
    Job("compare-rdms subjects.npy --model model.npy", matrices, "units sessions"),
    Job("cluster-test maps.npy --permutations 5000", maps, "trials units bins"),
    Job("spike-distance trains.txt --window 0,100 --out matrix.npy", trains, "trials bins"),
    Job(f"{TRAIN} 20", nothing, "trials units"),
    Job(f"{TRAIN} 2; simulate net.safetensors --trials {{trials}}", nothing, "trials units"),
    Job(f"{TRAIN} 20; dynamics net.safetensors", nothing, "units"),
]
LARGE_JOBS = {
    "geometry of 8,000 trials x 2,000 units, no nulls": (
        Job(f"geometry {IN} --by a,b,c --nulls 0"),
        Size(trials=8000, units=1000, bins=1),
    ),
    "geometry of 16 conditions x 100 trials x 200 units, LDA, no nulls": (
        Job(f"geometry {IN} --by a,b,c,d --decoder lda --nulls 0"),
        Size(trials=1600, units=100, bins=1),
    ),
    "SPIKE matrix of 10,000 trains x 50 spikes": (
        Job("spike-distance trains.txt --window 0,100 --metric spike --out matrix.npy", trains),
        Size(trials=10_000, bins=1),
    ),
    "cluster mass of 30 maps of 1,920 x 500 points, 10,000 permutations": (
        Job("cluster-test maps.npy --permutations 10000", maps),
        Size(trials=300, units=1920, bins=10),
    ),
    "rank-two network of 100,000 units, 20 iterations": (
        Job(f"{TRAIN} 20 --rank 2", nothing),
        Size(trials=160, units=10_000),
    ),
}


def measure(job: Job, size: Size, extra: str = "") -> tuple[float, float]:
    """The processor time in seconds, and the peak memory in megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        # A child starts with its parent's peak, so the parent must stay small.
        maker = Process(target=job.make, args=[size])
        maker.start()
        maker.join()
        for line in f"{job.line} {extra}".format(**vars(size)).split(";"):
            with open("errors.txt", "w") as errors:
                words: list[str | Path] = [COMMAND, *line.split()]
                child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors)
                _, status, usage = os.wait4(child.pid, 0)
            if status or usage.ru_maxrss >= 4e6:
                sys.exit(f"{line}: {usage.ru_maxrss} kB; {Path('errors.txt').read_text()}")
        os.chdir(ROOT)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def growth(job: Job, side: str) -> str:
    """By what factors the time and the memory grow with one side."""
    if side not in job.sides:
        return ""
    small, extra = Size(), ""
    if side == "sessions":
        small = Size(sessions=2)
    elif side == "groups" and "--across" in job.line:
        small = Size(trials=1600)
    elif side == "groups":
        extra = "--each area --unit-draws 2 --replicates 2"
    large = replace(small, **{side: 10 * getattr(small, side)})
    before, after = measure(job, small, extra), measure(job, large, extra)
    return f"{after[0] / before[0]:.0f}, {after[1] / before[1]:.1f}"


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def is_wanted(name: str) -> bool:
    return any(word in name for word in sys.argv[1:] or [""])


def main() -> None:
    sides = list(vars(Size()))
    print_row("Command", "As given", *(side.capitalize() for side in sides))
    print_row(*["---"] * (2 + len(sides)))
    for job in JOBS:
        if is_wanted(job.name):
            given = "{:.2f} s, {:.0f} MB".format(*measure(job, Size()))
            print_row(f"`{job.name}`", given, *(growth(job, side) for side in sides))
    print()
    print_row("Large job", "Time and memory")
    print_row("---", "---")
    for name, (job, size) in LARGE_JOBS.items():
        if is_wanted(f"large {name}"):
            print_row(name, "{:.0f} s, {:.0f} MB".format(*measure(job, size)))


if __name__ == "__main__":
    main()
