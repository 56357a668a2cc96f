"""Draw the figures of docs/gallery.md by running its Python. Needs the package installed."""

import os
import re
import shutil
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def draw(folder: Path) -> None:
    """Run the page's Python, which saves its figures, in a folder with the example recordings."""
    page = (ROOT / "docs/gallery.md").read_text("utf-8")
    shutil.copytree(ROOT / "examples/data", folder / "examples/data")
    os.chdir(folder)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        draw(Path(folder))
        for figure in Path(folder).glob("*.svg"):
            shutil.copy(figure, ROOT / "docs/figures/gallery")
        os.chdir(ROOT)


if __name__ == "__main__":
    main()
