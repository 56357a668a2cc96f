"""Run the races on the cores that this process may use: python -m workloads PEAK [NAME ...].

Our time is the whole release-built command, reading its files included. The peer, and our Python
package, start with their data in memory. Each time is the best of several runs, unless one takes
over five seconds.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import neurogeom as ng

from . import CORES

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent.parent / os.environ.get("CARGO_TARGET_DIR", "target")


def best_time(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """Stops early after 5 seconds, since long runs vary less."""
    times: list[float] = []
    while len(times) <= runs and sum(times) < 5:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main() -> None:
    peak, names = float(sys.argv[1]) * 1e9 * CORES, sys.argv[2:]
    warnings.simplefilter("ignore", ng.AnalysisWarning)
    ours_and_theirs = "Peer | Peer time | Our time | Ratio | From Python"
    print(f"| Workload | {ours_and_theirs} | Share of peak | Agreement |")
    print("| --- " * 8 + "|")
    for name in names or sorted(path.stem for path in HERE.glob("[!_]*.py")):
        with tempfile.TemporaryDirectory() as folder:
            timed = None
            for race in importlib.import_module(f"workloads.{name}").races(Path(folder)):
                command = [TARGET / "release/neurogeom", *race.arguments.split(), "--json"]
                run = partial(subprocess.run, command, cwd=folder, capture_output=True, check=True)
                # A job that races several peers is timed once.
                if race.arguments != timed:
                    ours, output = best_time(run, 5)
                    in_python, _ = best_time(race.in_python, 5)
                    timed = race.arguments
                if race.peer_compiles:
                    race.run_peer()
                theirs, answer = best_time(race.run_peer, 3)
                theirs *= race.peer_scale
                scaled = f", timed on 1/{race.peer_scale:.3g}" if race.peer_scale != 1 else ""
                share = f"{race.operations / ours / peak:.0%}" if race.operations else ""
                print(
                    f"| {race.workload} | {race.peer}{scaled} | {theirs:.2f} s | {ours:.3f} s "
                    f"| {theirs / ours:.1f}x | {theirs / in_python:.1f}x | {share} "
                    f"| {race.compare(json.loads(output.stdout), answer)} |",
                    flush=True,
                )


main()
