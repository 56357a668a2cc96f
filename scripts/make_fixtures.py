"""Write the test fixtures: synthetic inputs with the answers of the Python packages.

Usage: python scripts/make_fixtures.py [NAME ...], where NAME is a module in scripts/fixtures.
"""

import importlib
import json
import sys
from pathlib import Path

HERE = Path(__file__).parent


def main() -> None:
    known = sorted(path.stem for path in (HERE / "fixtures").glob("[!_]*.py"))
    for name in sys.argv[1:] or known:
        module = importlib.import_module(f"fixtures.{name}")
        path = HERE.parent / module.CRATE / "tests/fixtures" / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(module.make(), separators=(",", ":"), default=lambda x: x.tolist())
        path.write_text(text + "\n")
        print(f"{path.relative_to(HERE.parent)}: {len(text)} bytes")


if __name__ == "__main__":
    main()
