"""Shows how far a long job has come, in a terminal or a notebook."""

import sys
import time
from collections.abc import Callable
from typing import Any

from . import _messages

Progress = bool | Callable[[int, int], object] | None

PATIENCE_SECONDS = 0.5
SECONDS_BETWEEN_DRAWINGS = 0.2


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Observer:
    """Hears of the work's progress and warnings, on the calling thread."""

    def __init__(self, progress: Progress, steps: str = "steps") -> None:
        self.steps = steps
        self._wanted = progress
        self._start = time.monotonic()
        self._next_drawing = PATIENCE_SECONDS
        self._line_length = 0
        self._display: Any = None

    def warn(self, text: str, kind: str, keywords: list[str]) -> None:
        self._clear_line()
        _messages.warn(text, kind, keywords)

    def progress(self, done: int, total: int, seconds: float | None) -> None:
        """`seconds` are those that are left, if they can be told yet."""
        if total == 0 or self._wanted is False:
            return
        if callable(self._wanted):
            self._wanted(done, total)
            return
        elapsed = time.monotonic() - self._start
        if elapsed < self._next_drawing:
            return
        self._next_drawing = elapsed + SECONDS_BETWEEN_DRAWINGS
        text = f"{done:,}/{total:,} {self.steps}"
        if seconds is not None:
            text += f", {seconds:.0f} s left" if seconds < 120 else f", {seconds / 60:.0f} min left"
        if _is_notebook():
            self._show(f'<progress value="{done}" max="{total}"></progress> {text}')
        elif sys.stderr is not None and (self._wanted or sys.stderr.isatty()):
            line = f"[{'#' * (20 * done // total):<20}] {text}".ljust(self._line_length)
            print("\r" + line, end="", file=sys.stderr, flush=True)
            self._line_length = len(line)

    def close(self) -> None:
        self._clear_line()
        if self._display is not None:
            self._show("")

    def _show(self, html: str) -> None:
        from IPython.display import HTML, display

        if self._display is None:
            self._display = display(HTML(html), display_id=True)
        else:
            self._display.update(HTML(html))

    def _clear_line(self) -> None:
        if self._line_length:
            print("\r" + " " * self._line_length + "\r", end="", file=sys.stderr, flush=True)
            self._line_length = 0
