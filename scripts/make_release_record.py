"""Record a release's flags, JSON keys, shards and pickles, which the tests then hold later ones to.

Usage: python scripts/make_release_record.py VERSION, with the package installed. Shards and pickles
are saved only if their format is new. Never rerun it for a version that is out.
"""

import gzip
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import neurogeom as ng
from neurogeom._report import PICKLE_FORMAT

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
    f"fit-decoder {DATA} --label context --out decoder.safetensors",
    f"predict decoder.safetensors {DATA}",
    f"export {DATA} --out exported",
    f"trajectories {DATA} --bin 0.1 --by context,value --method demixed --components 2 --nulls 4",
    f"trajectories {DATA} --bin 0.1 --by context,value --method regression",
    f"capacity {DATA} --by context,value --nulls 2",
    f"similarity {DATA} --by context,value,action --source area=HPC --target area=PFC --nulls 4",
    f"subspace {DATA} --bin 0.05 --source area=HPC --target area=PFC --lags 0.1 --nulls 4",
    f"decode {DATA} --bin 0.1 --label context --nulls 4 --each area --latency --unit-draws 2",
    f"geometry {DATA} --by context,value --nulls 2 --each area --unit-draws 2 --replicates 2",
    f"decode {DATA} --label context --nulls 4 --score auc --regress-out trial",
    "dynamics net.safetensors",
    # Any array of conditions x bins x channels will do as the inputs.
    f"rdm {DATA} --by context,value,action --bin 0.05 --npy inputs.npy",
    f"fit-network {DATA} --bin 0.1 --by context,value,action --inputs inputs.npy --iterations 5",
]
# These save other files, or have no draws.
NOT_SHARDED = "--(npy|out|shard) |^spike-distance"
KINDS = {bool: "bool", int: "number", float: "number", str: "string", list: "list", dict: "object"}


def kinds(value: object, pointer: str) -> Iterator[tuple[str, str]]:
    """Each JSON pointer with the kind of its value. A list is entered by its first item."""
    yield pointer, KINDS.get(type(value), "any")
    if isinstance(value, dict):
        for key, item in value.items():
            yield from kinds(item, f"{pointer}/{key}")
    elif isinstance(value, list) and value:
        yield from kinds(value[0], f"{pointer}/0")


def run(line: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "neurogeom", *line.split()], text=True)


def keep(path: Path, content: bytes) -> None:
    if not path.exists():
        path.write_bytes(gzip.compress(content, mtime=0))


def keep_shards(lines: list[str]) -> None:
    runs = []
    for line in lines:
        for number in (1, 2):
            run(f"{line} --shard {number}/2 --out {number}.json")
        shards = [Path(f"{number}.json").read_text() for number in (1, 2)]
        merged = json.loads(run("merge 1.json 2.json --json"))
        runs.append({"line": line, "shards": shards, "merged": merged})
    number = json.loads(shards[0])["neurogeom_shard"]
    path = ROOT / f"neurogeom-cli/tests/fixtures/shards-format-{number}.json.gz"
    keep(path, json.dumps(runs).encode())


def keep_pickles() -> None:
    data = ng.load("reversal", window=(0.2, 0.6), bin=0.2, where_unit="unit<8")
    by = ["context", "value"]
    trained = ng.train("go-nogo", units=4, iterations=3)
    reports = [
        trained,
        ng.dynamics(trained.network),
        ng.fit_decoder(data, label="context"),
        ng.decode(data, label="context", nulls=4),
        ng.decode(data, label="context", nulls=4, each="value", replicates=2),
        ng.geometry(data, by=by, nulls=2),
        ng.rdm(data, by=by),
        ng.trajectories(data, by=by, components=2),
        ng.capacity(data, by=by, nulls=2),
        ng.selectivity(data, by=by),
        ng.fisher(data, label="context", subsets=3),
    ]
    kept = (data, [(report, json.dumps(report.to_dict())) for report in reports])
    path = ROOT / f"neurogeom-python/tests/fixtures/format-{PICKLE_FORMAT}.pickle.gz"
    keep(path, pickle.dumps(kept, protocol=4))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copytree(ROOT / "examples/data/reversal", "reversal")
        keys = {line: dict(kinds(json.loads(run(f"{line} --json")), "")) for line in LINES}
        commands = dict.fromkeys(line.split()[0] for line in LINES)
        flags = {name: re.findall(r"^ +(--[a-z-]+)", run(f"{name} -h"), re.M) for name in commands}
        sharded = [line for line in LINES if "--shard" in flags[line.split()[0]]]
        keep_shards([line for line in sharded if not re.search(NOT_SHARDED, line)])
        keep_pickles()
        os.chdir(ROOT)
    path = ROOT / f"neurogeom-cli/tests/fixtures/releases/{sys.argv[1]}.json"
    path.write_text(json.dumps({"flags": flags, "keys": keys}) + "\n")


if __name__ == "__main__":
    main()
