"""A job's options, and how a keyword's value is spelt as the words of the command."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._arrays import is_a, is_path
from ._messages import InputError


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    kind: str
    is_positional: bool = False
    is_list: bool = False
    is_required: bool = False
    default: str | None = None
    choices: tuple[str, ...] = ()

    def spellings(self, value: Any) -> list[str]:
        """The text of each use of the flag."""
        if self.kind in ("filter", "rule") and isinstance(value, Mapping):
            return [f"{name}={self._values(own)}" for name, own in value.items()]
        if self.kind in ("pair", "two values"):
            return self._pairs(value)
        if not _is_collection(value):
            return [self._one(value)]
        if not self.is_list:
            raise InputError(f"`{self.name}` takes one value, but was given {value!r}")
        return [self._one(own) for own in value]

    def _one(self, value: Any) -> str:
        if isinstance(value, str):
            return value.replace("_", "-") if self.choices else value
        if is_path(value):
            return str(value.__fspath__())
        if is_a(value, "quantities", "Quantity"):
            return str(float(value.rescale("s")))
        if isinstance(value, (bool, np.bool_)) and self.kind in ("filter", "value", "two values"):
            return str(int(value))
        if isinstance(value, (int, float, np.number, np.bool_)):
            return str(value)
        raise InputError(f"`{self.name}` cannot be of type {type(value).__name__}")

    def _values(self, values: Any) -> str:
        listed = values if _is_collection(values) else [values]
        spelt = ["NA" if value is None else self._one(value) for value in listed]
        if any("," in text for text in spelt):
            raise InputError(
                f"a value in `{self.name}` cannot hold a comma; give several values as a list"
            )
        return ",".join(spelt)

    def _pairs(self, value: Any) -> list[str]:
        if isinstance(value, str):
            return [value]
        items = list(value) if _is_collection(value) and not isinstance(value, set) else []
        if self.is_list and items and all(_is_collection(own) for own in items):
            return [text for pair in items for text in self._pairs(pair)]
        if len(items) != 2:
            raise InputError(f"`{self.name}` takes two values, such as (0, 0.5), not {value!r}")
        return [self._values(items)]


def _is_collection(value: Any) -> bool:
    if isinstance(value, (list, tuple, range, set)):
        return True
    return hasattr(value, "__array__") and np.ndim(value) > 0


@dataclass(frozen=True)
class Command:
    name: str
    help: str
    positional: Option
    options: dict[str, Option]


def commands() -> list[Command]:
    described = []
    for command in json.loads(_native.describe()):
        options = [Option(**own | {"choices": tuple(own["choices"])}) for own in command["options"]]
        (positional,) = [option for option in options if option.is_positional]
        keywords = {option.name: option for option in options if not option.is_positional}
        described.append(Command(command["name"], command["help"], positional, keywords))
    return described
