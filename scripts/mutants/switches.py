"""Put many mutants into one copy of the source, each behind a run-time switch.

A build takes minutes, so one for each mutant would take days. A function with mutants becomes
`if is_on(7) { mutated body } else { body }`.
"""

import json
import random
import re
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ANALYSES = ["stats", "linear", "core", "spike", "info", "latent", "manifold", "rnn"]
CRATES = [f"neurogeom-{name}" for name in ANALYSES]
SWITCH_FILE = "neurogeom-stats/src/lib.rs"
SWITCH = """
#[doc(hidden)]
#[inline]
pub fn mutant_is_on(number: usize) -> bool {
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
    static STATES: [AtomicU8; 4096] = [const { AtomicU8::new(0) }; 4096];
    #[cold]
    fn first_visit(number: usize) -> bool {
        if let Ok(folder) = std::env::var("MUTANTS_REACHED") {
            std::fs::write(format!("{folder}/{number}"), "").unwrap();
        }
        let is_on = std::env::var("MUTANT").is_ok_and(|chosen| chosen == number.to_string());
        STATES[number].store(1 + u8::from(is_on), Relaxed);
        is_on
    }
    match STATES[number].load(Relaxed) {
        0 => first_visit(number),
        state => state == 2,
    }
}
"""


@dataclass(frozen=True)
class Mutant:
    number: int
    name: str
    crate: str
    file: str
    # Where the inside of its function's braces is in the file, and what it becomes.
    start: int
    end: int
    body: str


def locate(number: int, listed: dict[str, Any], text: str) -> Mutant | None:
    """None where the two bodies could not share a function."""
    if not listed["function"]:
        return None
    lines = text.splitlines(keepends=True)

    def offset(place: dict[str, int]) -> int:
        return sum(map(len, lines[: place["line"] - 1])) + place["column"] - 1

    function = listed["function"]["span"]
    signature = re.compile(r"^ *(pub\S* )?(const )?fn [^{]*\{", re.M)
    head = signature.search(text, offset({**function["start"], "column": 1}))
    if not head or head[2] or re.search(r"->.*\bimpl\b", head[0], re.S):
        return None
    start, end = head.end(), offset(function["end"]) - 1
    first, last = offset(listed["span"]["start"]), offset(listed["span"]["end"])
    if not start <= first <= last <= end:
        return None
    body = text[start:first] + listed["replacement"] + text[last:end]
    return Mutant(number, listed["name"], listed["package"], listed["file"], start, end, body)


def sample(root: Path, count: int, seed: int) -> list[Mutant]:
    packages = [f"--package={crate}" for crate in CRATES]
    listing = ["cargo", "mutants", "--list", "--json", *packages]
    listed = json.loads(subprocess.check_output(listing, cwd=root))
    print(f"cargo-mutants lists {len(listed)} mutants")
    random.Random(seed).shuffle(listed)
    mutants: list[Mutant] = []
    for entry in listed:
        mutant = locate(len(mutants), entry, (root / entry["file"]).read_text())
        if mutant and not any(is_nested(mutant, other) for other in mutants):
            mutants.append(mutant)
        if len(mutants) == count:
            break
    return mutants


def is_nested(first: Mutant, second: Mutant) -> bool:
    overlaps = first.start < second.end and second.start < first.end
    return first.file == second.file and first.start != second.start and overlaps


def write(root: Path, copy: Path, files: set[str], mutants: list[Mutant]) -> None:
    """Each mutated body lies between two comments that give its number."""
    for file in files | {SWITCH_FILE}:
        text = (root / file).read_text()
        by_function = defaultdict(list)
        for mutant in mutants:
            if mutant.file == file:
                by_function[mutant.start, mutant.end].append(mutant)
        home = "crate" if file.startswith("neurogeom-stats") else "neurogeom_stats"
        for (start, end), own in sorted(by_function.items(), reverse=True):
            choices = "".join(
                f"\n// mutant {mutant.number}\nif {home}::mutant_is_on({mutant.number}) "
                f"{{{mutant.body}}} else\n// end of mutant\n"
                for mutant in own
            )
            text = f"{text[:start]}{choices}{{{text[start:end]}}}{text[end:]}"
        text += SWITCH if file == SWITCH_FILE else ""
        # An untouched file is not compiled again.
        if (copy / file).read_text() != text:
            (copy / file).write_text(text)


def at_fault(copy: Path, span: dict[str, Any]) -> int | None:
    """The mutant that a part of a compiler's message points into."""
    while span["expansion"]:
        span = span["expansion"]["span"]
    before = "\n".join((copy / span["file_name"]).read_text().splitlines()[: span["line_start"]])
    marks = re.findall(r"^// (?:mutant (\d+)|end of mutant)$", before, re.M)
    return int(marks[-1]) if marks and marks[-1] else None


def keep_viable(root: Path, copy: Path, mutants: list[Mutant]) -> list[Mutant]:
    """Write the mutants into the copy, less those that do not compile."""
    files = {mutant.file for mutant in mutants}
    check = ["cargo", "check", "--workspace", "--all-features", "--tests", "--message-format=json"]
    check.append("--keep-going")
    record = copy.parent / "unviable.json"
    known = set(json.loads(record.read_text())) if record.exists() else set()
    while True:
        mutants = [mutant for mutant in mutants if mutant.name not in known]
        write(root, copy, files, mutants)
        checked = subprocess.run(check, cwd=copy, capture_output=True, text=True)
        if checked.returncode == 0:
            return mutants
        messages = [json.loads(line).get("message") for line in checked.stdout.splitlines()]
        errors = [message for message in messages if message and message["level"] == "error"]
        unviable = {at_fault(copy, span) for error in errors for span in error["spans"]} - {None}
        if not unviable:
            raise SystemExit("".join(error["rendered"] for error in errors) or checked.stderr)
        known |= {mutant.name for mutant in mutants if mutant.number in unviable}
        record.write_text(json.dumps(sorted(known)))
