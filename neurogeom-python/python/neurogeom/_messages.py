"""Errors and warnings."""

import os
import sys
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import Any


class _Message(Exception):
    def __init__(self, text: str = "", kind: str = "data", keywords: Sequence[str] = ()) -> None:
        super().__init__(text)
        self.kind = kind
        self.keywords = tuple(keywords)


class InputError(_Message, ValueError):
    """The data or the keywords do not suit the analysis.

    `kind` says what it is about, such as "options", "data" or "too-large", and `keywords` lists
    those that it names. If only a file could not be saved, `report` holds the finished result.
    """

    report: Any = None


class AnalysisWarning(_Message, UserWarning):
    """Something was assumed or left out, or a result needs care. It has a `kind` and `keywords`."""


_PACKAGE = os.path.dirname(__file__) + os.sep


def warn(text: str, kind: str = "caution", keywords: Sequence[str] = ()) -> None:
    """Warns at the line of the user's code that called us."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(AnalysisWarning(text, kind, keywords), stacklevel=level)
