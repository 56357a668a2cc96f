"""Time the neurogeom command beside its fastest Python peer, and check that the answers agree.

Usage: python scripts/head_to_head.py [NAME ...], where NAME is a module in scripts/workloads.
Our time is the whole release-built command, reading its files included. The peer starts with its
data in memory. Each side's time is the best of several runs, after one to warm up.
"""

import importlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent


def best_time(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    result, times = work(), []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "-p", "neurogeom-cli"], cwd=ROOT, check=True)
    known = sorted(path.stem for path in (ROOT / "scripts/workloads").glob("[!_]*.py"))
    print("| Workload | Peer | Peer time | Our time | Ratio | Agreement |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name in sys.argv[1:] or known:
        with tempfile.TemporaryDirectory() as folder:
            for race in importlib.import_module(f"workloads.{name}").races(Path(folder)):
                command = [ROOT / "target/release/neurogeom", *race.arguments.split(), "--json"]
                run = partial(subprocess.run, command, cwd=folder, capture_output=True, check=True)
                ours, output = best_time(run, 5)
                theirs, answer = best_time(race.run_peer, 2)
                agreement = race.compare(json.loads(output.stdout), answer)
                print(
                    f"| {race.workload} | {race.peer} | {theirs:.2f} s | {ours:.3f} s "
                    f"| {theirs / ours:.1f}x | {agreement} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
