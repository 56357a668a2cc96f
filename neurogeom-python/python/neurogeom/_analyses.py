"""A function for each analysis command, made from its job, so that every option is a keyword.

scripts/make_python_stubs.py writes their stubs.
"""

from collections.abc import Callable
from typing import Any

from . import _calls, _signatures
from ._messages import InputError
from ._options import Command, commands
from ._report import Report

COMMANDS = {command.function_name: command for command in commands()}


def _function(name: str, command: Command) -> Callable[..., Report | str]:
    first = command.positional.name

    def analysis(*data: Any, **keywords: Any) -> Report | str:
        for option in command.leading:
            if data and option.name not in keywords:
                keywords[option.name], data = data[0], data[1:]
        if keywords.get("labels") is not None and "label" in command.options:
            data = (*data, keywords.pop("labels"))
        if len(data) == 2 and "label" in command.options and "trials" not in keywords:
            keywords = {"trials": {"label": data[1]}, "label": "label"} | keywords
            data = data[:1]
        if len(data) + (first in keywords) > 1:
            raise InputError(
                f"`{name}` takes one `{first}`, and all else by keyword; sessions go in one list"
            )
        return _calls.run(command, data[0] if data else keywords.pop(first, None), keywords)

    analysis.__name__ = analysis.__qualname__ = name
    analysis.__doc__ = _signatures.docstring(command)
    analysis.__signature__ = _signatures.signature(command)  # type: ignore[attr-defined]
    return analysis


globals().update({name: _function(name, command) for name, command in COMMANDS.items()})
__all__ = list(COMMANDS)
