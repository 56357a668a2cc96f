"""A job's options, and how a keyword's value is spelt as the words of the command."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._arrays import in_seconds, in_unit, is_a, is_duration, is_path
from ._messages import InputError

# In a flag, as in a file, these spell a missing value.
MISSING_TEXTS = {"", "na", "n/a", "#n/a", "nan"}


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    kind: str
    is_positional: bool = False
    is_list: bool = False
    is_required: bool = False
    default: str | None = None
    placeholder: str | None = None
    # The help of each allowed value.
    choices: dict[str, str] = field(default_factory=dict)

    def spellings(self, value: Any) -> list[str]:
        """The text of each use of the flag."""
        if self.kind in ("filter", "rule") and isinstance(value, Mapping):
            return [f"{name}={self._values(own)}" for name, own in value.items()]
        if self.kind in ("pair", "two values"):
            return self._pairs(value)
        if isinstance(value, set) or (_is_collection(value) and not self.is_list):
            wanted = "a list, which has an order" if self.is_list else "one value"
            raise InputError(f"`{self.name}` takes {wanted}, not a {type(value).__name__}")
        values = list(value) if _is_collection(value) else [value]
        if self.kind in ("filter", "rule") and not all(isinstance(own, str) for own in values):
            raise InputError(f"`{self.name}` takes a dict by variable, a text or a list of texts")
        return [self._one(own) for own in values]

    def _one(self, value: Any) -> str:
        if isinstance(value, str):
            return value.replace("_", "-") if self.choices else value
        if is_path(value):
            return str(value.__fspath__())
        if is_a(value, "quantities", "Quantity") and self.name == "cost":
            return str(float(in_unit(value, "1/s", "`cost`")))
        if is_a(value, "quantities", "Quantity") or is_duration(value):
            return str(float(in_seconds(value, f"`{self.name}`")))
        if isinstance(value, (bool, np.bool_)) and self.kind in ("filter", "value", "two values"):
            return str(int(value))
        if isinstance(value, (int, float, np.number, np.bool_)):
            return str(value)
        raise InputError(f"`{self.name}` cannot be of type {type(value).__name__}")

    def _values(self, values: Any) -> str:
        listed = values if _is_collection(values) else [values]
        spelt = ["NA" if value is None else self._one(value) for value in listed]
        if any(isinstance(own, str) and own.strip().lower() in MISSING_TEXTS for own in listed):
            raise InputError(
                f"`{self.name}` cannot tell a text such as 'NA' from a missing value; give None "
                "for what is missing, or rename the value"
            )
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
            raise InputError(f"`{self.name}` takes two values, such as (0, 0.5), not {value!r:.60}")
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

    @property
    def function_name(self) -> str:
        return self.name.replace("-", "_")


def commands() -> list[Command]:
    described = []
    for command in json.loads(_native.describe()):
        options = [Option(**own) for own in command["options"]]
        (positional,) = [option for option in options if option.is_positional]
        keywords = {option.name: option for option in options if not option.is_positional}
        described.append(Command(command["name"], command["help"], positional, keywords))
    return described
