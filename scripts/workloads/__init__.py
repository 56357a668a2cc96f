"""One module per kind of workload, each with races(folder), which writes its input files there."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import neurogeom as ng

CORES = len(os.sched_getaffinity(0))


@dataclass
class Race:
    workload: str
    peer: str
    arguments: str
    # The same job from Python, on data in memory.
    in_python: Callable[[], ng.Report]
    run_peer: Callable[[], Any]
    # Takes our JSON and the peer's answer; raises if they disagree, else says how close they are.
    compare: Callable[[Any, Any], str]
    # The multiplications and additions in its matrix products; a 32-bit one counts as half.
    operations: float = 0
    # The whole job over the part that run_peer does, such as a few of the null draws.
    peer_scale: float = 1
    # Whether the peer's first run compiles it, and so must not be the only one.
    peer_compiles: bool = False


def recording(name: str, folder: Path) -> Path | None:
    """Link a public recording into the race's folder, or say that it is absent."""
    source = Path(__file__).resolve().parents[3] / "shared/data" / name
    if not source.parent.is_dir():
        print(f"skipped {name}: ../shared/data is absent", file=sys.stderr)
        return None
    (folder / name).symlink_to(source)
    return source


def within(what: str, ours: Any, theirs: Any, tolerance: float) -> str:  # noqa: ANN401
    difference = np.abs(np.asarray(ours) - np.asarray(theirs)).max()
    if not difference <= tolerance:
        raise SystemExit(f"{what} differs by {difference}, more than {tolerance}")
    return f"{what} within {difference:.1g}"
