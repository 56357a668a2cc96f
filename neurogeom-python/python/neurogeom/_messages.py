"""Errors and warnings, reworded from the command's flags to Python's keywords."""

import os
import re
import sys
import warnings
from types import FrameType


class InputError(ValueError):
    """The data or the keywords do not suit the analysis."""


class AnalysisWarning(UserWarning):
    """Something was assumed or left out, or a result needs care."""


# A flag, perhaps quoted, with any placeholder such as START,END or <N|match>.
_FLAG = re.compile(
    r"(?<![\w/.-])(?P<quote>['`]?)--(?P<name>[a-z][a-z-]*)"
    r"(?: <[^>]*>| [A-Z]+(?:[,=][A-Z]+)*\b(?![a-z]))?(?P=quote)"
)
_COMMAND = re.compile(r"`neurogeom ([a-z-]+)[^`]*`")
_PACKAGE = os.path.dirname(__file__) + os.sep


# The parser's words for text that it cannot read.
_PARSER_WORDS = {
    "invalid digit found in string": "expected a whole number, from 0",
    "invalid float literal": "expected a number",
    "two numbers with a comma between them, such as -0.4,0": "two finite numbers",
    "argument": "keyword",
}


def in_keywords(message: str) -> str:
    message = _COMMAND.sub(lambda found: f"`neurogeom.{found[1].replace('-', '_')}`", message)
    return _FLAG.sub(lambda found: f"`{found['name'].replace('-', '_')}`", message)


def refusal(message: str) -> InputError:
    """The exception for an error of the crates, or of the parser of their flags."""
    if message.startswith("error: "):
        cause = re.split(r"\n+(?:Usage:|For more information)", message.removeprefix("error: "))[0]
        message = " ".join(cause.split())
        for theirs, ours in _PARSER_WORDS.items():
            message = message.replace(theirs, ours)
    return InputError(in_keywords(message))


def warn(message: str) -> None:
    """Warns at the line of the user's code that called us."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(in_keywords(message), AnalysisWarning, stacklevel=level)
