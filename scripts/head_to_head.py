"""Time the neurogeom command beside its fastest Python peers, and check that the answers agree.

Usage: python3 scripts/head_to_head.py [NAME ...], where NAME is a module in scripts/workloads.
It installs the peers and our Python package into target/peers, builds the command, and prints a
table for all cores and one for a single core. It needs Linux, to hold both sides to that core.
Without names, it ends with the table of against_release.py.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    peers = ROOT / "target/peers"
    venv.create(peers, with_pip=True, symlinks=True)
    install = [f"{peers}/bin/pip", "install", "--quiet", "-r", f"{ROOT}/scripts/requirements.txt"]
    subprocess.run(install, check=True)
    subprocess.run([f"{peers}/bin/pip", "install", "--quiet", ROOT], check=True)
    subprocess.run(["cargo", "build", "--release", "-p", "neurogeom-cli"], cwd=ROOT, check=True)
    bench = ["cargo", "bench", "-p", "neurogeom-stats", "--bench", "peak"]
    peak = subprocess.check_output(bench, cwd=ROOT, text=True).split()[-1]
    cores = sorted(os.sched_getaffinity(0))
    for count in sorted({len(cores), 1}, reverse=True):
        print(f"\n{count} core(s), each with a measured peak of {peak} GFLOP/s\n", flush=True)
        os.sched_setaffinity(0, cores[:count])
        race = [f"{peers}/bin/python", "-m", "workloads", peak, *sys.argv[1:]]
        if subprocess.run(race, cwd=ROOT / "scripts").returncode:
            sys.exit(1)
    if not sys.argv[1:]:
        os.sched_setaffinity(0, cores)
        subprocess.run([sys.executable, ROOT / "scripts/against_release.py"], check=True)


if __name__ == "__main__":
    main()
