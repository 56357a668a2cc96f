"""Time the default jobs on public recordings beside an earlier release.

Usage: python3 scripts/against_release.py [--build] [RELEASE], where RELEASE is a tag or commit.
Each time is the processor time of the whole command on one thread, and the least of several
runs in turn with the other side's. With --build, both commands are first built from nothing,
and that is timed too.
"""

import argparse
import csv
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from statistics import fmean
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared/data"
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
BUILD = ["cargo", "build", "--release", "--locked", "--quiet", "-p", "neurogeom-cli"]
BLOCK_LENGTHS = [23, 31, 18, 27, 35, 21]
STEINMETZ = "decode steinmetz --time-axis 0,.01 --bin 0.02 --nulls 20"


@dataclass
class Job:
    name: str
    arguments: str
    # The JSON key whose numbers are compared, and how far apart their means may be.
    key: str
    tolerance: float


# Under drift the two sides choose other folds, so the blocks and the geometry agree only roughly.
JOBS = [
    Job("steinmetz-visual, a label in blocks", f"{STEINMETZ} --label block", "accuracy", 0.05),
    Job(
        "steinmetz-visual, four areas",
        f"{STEINMETZ} --derive seen=sign:contrast_right --label seen --each area --unit-draws 4",
        "accuracy",
        0.01,
    ),
    Job(
        "steinmetz-visual, four areas, with the default 20 draws of units",
        f"{STEINMETZ} --derive seen=sign:contrast_right --label seen --each area",
        "accuracy",
        0.01,
    ),
    Job(
        "zhang-desimone-it, an RDM of spike timing",
        "rdm zhang-desimone-it --by object,position --metric spike --window 0.1,0.5",
        "matrix",
        1e-9,
    ),
    Job(
        "zhang-desimone-it, seven objects in 14 bins",
        "decode zhang-desimone-it --label object --window=-0.2,0.5 --bin 0.05 --nulls 10",
        "accuracy",
        0.01,
    ),
    Job(
        "mante-pfc, geometry of eight conditions",
        "geometry mante-pfc --window 0.45,0.85 --where correct=1 "
        "--by context,motion_sign,colour_sign --nulls 10",
        "shattering",
        0.03,
    ),
    Job(
        "allen-natural-scenes, a tuned penalty",
        "decode allen-natural-scenes --label image --cost auto --nulls 0",
        "accuracy",
        0.001,
    ),
]


def timed(command: Sequence[str | Path], folder: Path, **environment: str) -> tuple[float, bytes]:
    """The processor time of a command, and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    finished = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, check=False
    )
    if finished.returncode:
        sys.exit(finished.stderr.decode())
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, finished.stdout


def build(source: Path, target: Path, from_nothing: bool) -> tuple[float, Path]:
    """The time of building the command, and where it is."""
    if from_nothing:
        shutil.rmtree(target / "release", ignore_errors=True)
    seconds, _ = timed(BUILD, source, CARGO_TARGET_DIR=str(target))
    return seconds, target / "release/neurogeom"


def unpack(release: str) -> Path:
    folder = TARGET / "releases" / release
    if not folder.is_dir():
        archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return folder


def link_recordings(folder: Path) -> None:
    """Link the recordings, and give Steinmetz's trials a label in blocks of unequal length."""
    for source in DATA.iterdir():
        (folder / source.name).symlink_to(source)
    source, own = DATA / "steinmetz-visual", folder / "steinmetz"
    own.mkdir()
    for name in ["counts.npy", "units.csv"]:
        (own / name).symlink_to(source / name)
    with open(source / "trials.csv", newline="") as file:
        header, *rows = csv.reader(file)
    blocks = cycle(side % 2 for side, length in enumerate(BLOCK_LENGTHS) for _ in range(length))
    with open(own / "trials.csv", "w", newline="") as file:
        csv.writer(file).writerows([[*header, "block"], *([*row, next(blocks)] for row in rows)])


def numbers_under(key: str, value: Any, is_under: bool = False) -> list[float]:  # noqa: ANN401
    """Every number in a JSON value that has `key` as its nearest key."""
    if isinstance(value, dict):
        return [x for own, part in value.items() for x in numbers_under(key, part, own == key)]
    if isinstance(value, list):
        return [x for part in value for x in numbers_under(key, part, is_under)]
    return [value] if is_under and isinstance(value, float) else []


def race(job: Job, commands: list[Path], folder: Path) -> None:
    times: list[list[float]] = [[], []]
    means = [0.0, 0.0]
    while len(times[0]) < 5 and sum(times[0]) < 10:
        for side, command in enumerate(commands):
            arguments: list[str | Path] = [command, *job.arguments.split(), "--json"]
            seconds, output = timed([*arguments, "--threads", "1"], folder)
            times[side].append(seconds)
            means[side] = fmean(numbers_under(job.key, json.loads(output)))
    difference = abs(means[0] - means[1])
    if not difference <= job.tolerance:
        sys.exit(f"{job.name}: the mean {job.key} was {means[0]}, and is {means[1]}")
    print_row(job.name, min(times[0]), min(times[1]), f"mean {job.key} within {difference:.1g}")


def print_row(name: str, before: float, now: float, agreement: str) -> None:
    print(f"| {name} | {before:.2f} s | {now:.2f} s | {before / now:.1f}x | {agreement} |")
    sys.stdout.flush()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default="2967b5a", help="by default 0.1.1")
    parser.add_argument("--build", action="store_true", help="time a cold build of both")
    options = parser.parse_args()
    if not DATA.is_dir():
        print("skipped the race with a release: ../shared/data is absent", file=sys.stderr)
        return
    source = unpack(options.release)
    old_build, old = build(source, source / "target", options.build)
    new_build, new = build(ROOT, TARGET, options.build)
    print("| Job | The release | Now | Ratio | Agreement |")
    print("| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        link_recordings(Path(folder))
        for job in JOBS:
            race(job, [old, new], Path(folder))
    if options.build:
        print_row("a cold build of the command", old_build, new_build, "")


if __name__ == "__main__":
    main()
