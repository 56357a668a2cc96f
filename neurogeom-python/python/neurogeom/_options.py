"""The jobs and their options, as they describe themselves."""

import json
from dataclasses import dataclass, field

from . import _native


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    kind: str
    is_positional: bool = False
    is_list: bool = False
    # Whether text with commas stands for several values.
    is_split: bool = False
    is_required: bool = False
    default: str | None = None
    placeholder: str | None = None
    # The heading under which the help lists it.
    group: str | None = None
    # The help of each allowed value.
    choices: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Command:
    name: str
    help: str
    positional: Option
    options: dict[str, Option]
    has_shards: bool
    # A command line.
    example: str | None
    # What comes before the input, such as a model.
    leading: list[Option]

    @property
    def function_name(self) -> str:
        return self.name.replace("-", "_")


def commands() -> list[Command]:
    described = []
    for command in json.loads(_native.describe()):
        options = [Option(**own) for own in command["options"]]
        *leading, positional = [option for option in options if option.is_positional]
        keywords = {option.name: option for option in options if not option.is_positional}
        name, text, has_shards, example = (
            command[key] for key in ("name", "help", "has_shards", "example")
        )
        described.append(Command(name, text, positional, keywords, has_shards, example, leading))
    return described
