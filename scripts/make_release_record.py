"""Record the flags and JSON keys of a release, which the command's tests then hold it to.

Usage: python scripts/make_release_record.py VERSION, with the release-built command. Never rerun it
for a version that is out.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = "reversal --window 0.2,0.6"
LINES = [
    "info reversal",
    f"geometry {DATA} --by context,value --nulls 2",
    f"geometry {DATA} --by context,value --nulls 2 --bin 0.2",
    f"decode {DATA} --label context --nulls 20 --bin 0.2 --generalize --decoder ridge",
    f"rdm {DATA} --by context,value --compare context --out rdm.npy",
    f"rdm {DATA} --by context,value --compare context --bin 0.2",
    f"spike-distance {DATA} --where-unit unit=3 --metric isi --bin 0.2",
    f"subspace {DATA} --source area=HPC --target area=PFC --method cca",
    f"subspace {DATA} --source area=HPC --target area=PFC --method rrr",
    f"fisher {DATA} --label context --subsets 5 --bootstrap 2 --bin 0.2 --curve",
    "cluster-test rdm.npy --tfce",
    "cluster-test rdm.npy --threshold 1",
    "cluster-test rdm.npy --shard 1/1",
    "merge cluster-test-1-of-1.json",
    "train go-nogo --units 8 --iterations 2 --out net.safetensors",
    "simulate net.safetensors --trials 16 --out simulated",
    f"decode {DATA} --label context --nulls 2 --cost auto --bootstrap 2 --predictions",
    f"decode {DATA} --label trial --regress --nulls 2",
    f"decode {DATA} --label value --across context --nulls 2",
    f"decode {DATA} --label context --nulls 2 --each area --sample-units 5,10 --unit-draws 2",
    f"selectivity {DATA} --by context,value",
    f"axes {DATA} --by value,action --within context --bootstrap 20",
    f"dimensionality {DATA} --by context,value",
    f"gating {DATA} --baseline -0.2,0 --context context --response action --nulls 5",
    f"stretching {DATA} --derive third=quantiles:trial:3 --by third,value --task context "
    "--first-task A --nulls 5",
    f"rdm {DATA} --by context,value,action --npy model.npy",
    f"rdm {DATA} --by context,value,action --bin 0.1 --npy subjects.npy",
    "compare-rdms subjects.npy --model model.npy",
    "psychometric reversal/trials.csv --stimulus trial --response action --success release",
]
KINDS = {bool: "bool", int: "number", float: "number", str: "string", list: "list", dict: "object"}


def kinds(value: object, pointer: str) -> Iterator[tuple[str, str]]:
    """Each JSON pointer with the kind of its value. A list is entered by its first item."""
    yield pointer, KINDS.get(type(value), "any")
    if isinstance(value, dict):
        for key, item in value.items():
            yield from kinds(item, f"{pointer}/{key}")
    elif isinstance(value, list) and value:
        yield from kinds(value[0], f"{pointer}/0")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples/data/reversal", f"{folder}/reversal")

        def run(line: str) -> str:
            words = [str(ROOT / "target/release/neurogeom"), *line.split()]
            return subprocess.check_output(words, cwd=folder, text=True)

        keys = {line: dict(kinds(json.loads(run(f"{line} --json")), "")) for line in LINES}
        commands = dict.fromkeys(line.split()[0] for line in LINES)
        flags = {name: re.findall(r"^ +(--[a-z-]+)", run(f"{name} -h"), re.M) for name in commands}
    path = ROOT / f"neurogeom-cli/tests/fixtures/releases/{sys.argv[1]}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"flags": flags, "keys": keys}) + "\n")


if __name__ == "__main__":
    main()
