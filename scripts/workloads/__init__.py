"""One module per kind of workload, each with races(folder), which writes its input files there."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

CORES = len(os.sched_getaffinity(0))


@dataclass
class Race:
    workload: str
    peer: str
    arguments: str
    run_peer: Callable[[], Any]
    # Takes our JSON and the peer's answer; raises if they disagree, else says how close they are.
    compare: Callable[[Any, Any], str]
    # The multiplications and additions in its matrix products; a 32-bit one counts as half.
    operations: float = 0


def within(what: str, ours: Any, theirs: Any, tolerance: float) -> str:  # noqa: ANN401
    difference = np.abs(np.asarray(ours) - np.asarray(theirs)).max()
    if not difference <= tolerance:
        raise SystemExit(f"{what} differs by {difference}, more than {tolerance}")
    return f"{what} within {difference:.1g}"
