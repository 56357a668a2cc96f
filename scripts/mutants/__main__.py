"""Usage, from scripts/: python -m mutants COUNT SEED K/N. It needs cargo-mutants.

It builds COUNT mutants of the analysis crates and tries the Kth of N parts of them, so that a fresh
sample needs no new build. The tests are the whole workspace's, except those that compare with
recorded output, which show change and not correctness.

A mutant gets the tests that reach it, the quickest first, until one fails. Doctests
are left out, and so are tests beyond a budget of time, so the share caught is a lower bound.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from .switches import SWITCH_FILE, Mutant, keep_viable, sample

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "target/mutants/source"
SECONDS_PER_MUTANT = 8
MOST_BYTES = 8 << 30


@dataclass
class Test:
    crate: str
    program: str
    name: str
    seconds: float = 0
    reaches: set[int] = field(default_factory=set)

    def passes(self, timeout: float, **variables: str) -> bool:
        # timeout stops the test's children too.
        command = ["timeout", "--signal=KILL", str(timeout), self.program, "--exact", self.name]
        settings = {"RAYON_NUM_THREADS": "1", "PROPTEST_MAX_SHRINK_ITERS": "0", **variables}
        run = subprocess.run(
            command, cwd=COPY / self.crate, env=os.environ | settings, capture_output=True
        )
        return run.returncode == 0

    def measure(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            if not self.passes(600, MUTANTS_REACHED=folder):
                print(f"left out, since it fails without a mutant: {self.name}")
                return
            self.seconds = time.perf_counter() - start
            self.reaches = set(map(int, os.listdir(folder)))


def copy_source(left_out: set[str]) -> None:
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for file in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        if file in left_out and (COPY / file).exists():
            continue
        content = (ROOT / file).read_bytes()
        if not (COPY / file).exists() or (COPY / file).read_bytes() != content:
            (COPY / file).parent.mkdir(parents=True, exist_ok=True)
            (COPY / file).write_bytes(content)


def build_tests() -> list[Test]:
    build = ["cargo", "test", "--workspace", "--tests", "--no-run", "--message-format=json"]
    output = subprocess.check_output(build, cwd=COPY)
    tests = []
    for built in map(json.loads, output.splitlines()):
        if built.get("executable") and built["profile"]["test"]:
            listing = [built["executable"], "--list", "--format=terse"]
            crate = Path(built["manifest_path"]).parent.name
            for line in subprocess.check_output(listing, text=True).splitlines():
                if not line.startswith(("recorded::", "manual::")):
                    tests.append(Test(crate, built["executable"], line.removesuffix(": test")))
    return tests


def fate(mutant: Mutant, tests: list[Test]) -> str:
    reaching = [test for test in tests if mutant.number in test.reaches]
    spent = 0.0
    for test in sorted(reaching, key=lambda test: test.seconds):
        if spent > SECONDS_PER_MUTANT:
            return "missed within the budget"
        if not test.passes(5 + 5 * test.seconds, MUTANT=str(mutant.number)):
            return "caught"
        spent += test.seconds
    return "missed" if reaching else "not reached"


def main() -> None:
    count, seed = map(int, sys.argv[1:3])
    part, parts = map(int, sys.argv[3].split("/"))
    os.environ.update(CARGO_TARGET_DIR=str(ROOT / "target/mutants"), CARGO_INCREMENTAL="0")
    sampled = sample(ROOT, count, seed)
    copy_source(left_out={mutant.file for mutant in sampled} | {SWITCH_FILE})
    viable = keep_viable(ROOT, COPY, sampled)
    print(f"{len(viable)} of {count} compile", flush=True)
    mutants = viable[part - 1 :: parts]
    tests = build_tests()
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    caught = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(Test.measure, tests))
        fates = pool.map(lambda mutant: fate(mutant, tests), mutants)
        for mutant, outcome in zip(mutants, fates, strict=True):
            caught += outcome == "caught"
            if outcome != "caught":
                print(f"{mutant.number} {outcome}: {mutant.name}", flush=True)
    print(f"caught {caught} of {len(mutants)}: {caught / len(mutants):.1%}")


main()
