"""Draw the figures of docs/gallery.md by running its Python. Needs the package installed."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    page = (ROOT / "docs/gallery.md").read_text("utf-8")
    figures = ROOT / "docs/figures/gallery"
    figures.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples/data", "examples/data")
        exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
        for figure in Path().glob("*.svg"):
            shutil.copy(figure, figures)


if __name__ == "__main__":
    main()
