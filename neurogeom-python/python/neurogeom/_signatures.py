"""The signature, types and help of an analysis, from the description of its job."""

import inspect
import json
import re
import shlex
import textwrap
from functools import cache
from typing import Any

from ._calls import all_keywords
from ._options import Command, Option

TYPES = {
    "switch": "bool",
    "integer": "int",
    "number": "float",
    "numbers": "Any",
    "pair": "Pair",
    "two values": "Sequence[Any]",
    "filter": "Selection",
    "rule": "Selection",
    "penalty": "Penalty",
    "size": "Size",
    "path": "Path",
    "file": "Any",
    "value": "str | float",
    "text": "str",
    "progress": "Progress",
}
# The command's help speaks of its own spelling; these say what else Python takes.
FORMS = {
    "filter": 'Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.',
    "rule": 'Give a dict such as {"last": "previous:choice"}.',
    "file": "A path, or the values themselves.",
}
IN_MEMORY = {
    "cluster-test": "Or an array in memory, or a list with one for each group.",
    "compare-rdms": "Or the same in memory: an array, a list, or a dict of matrices by name.",
    "simulate": "Or a Network, or the report of `train`. The result has a `population`.",
    "spike-distance": "Or a list of arrays of spike times, or spikes in memory.",
    "dynamics": "Or a Network, or the report of `train` or `fit_network`.",
    "train": "Or those arrays as a dict or a tuple, or a function that returns a new batch.",
}
RETURNS = (
    "Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame` gives "
    "their table, `arrays` the null draws and weights, and `plot` a matplotlib figure."
)
RECORDINGS = (
    "Or data in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict "
    "of those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`."
)


def annotation(option: Option) -> str:
    own = "Any" if option.is_positional and not option.choices else TYPES[option.kind]
    if option.choices:
        own = "Literal[" + ", ".join(f'"{choice}"' for choice in option.choices) + "] | str"
    if option.is_list and option.kind in ("integer", "number", "size", "text"):
        own = f"OneOrMore[{own}]"
    if option.name == "decoder":
        own += " | Classifier"
    may_be_none = default(option) is None and own not in ("Any", "Progress")
    return f"{own} | None" if may_be_none else own


def default(option: Option) -> Any:
    if option.kind == "switch":
        return False
    if option.name == "label":
        # The labels themselves may follow the input instead.
        return None
    if option.default is None:
        return inspect.Parameter.empty if option.is_required else None
    return {"integer": int, "number": float}.get(option.kind, str)(option.default)


def keywords(command: Command) -> list[Option]:
    """Those that must be given come first."""
    options = all_keywords(command).values()
    return sorted(options, key=lambda option: default(option) is not inspect.Parameter.empty)


def signature(command: Command) -> inspect.Signature:
    def parameter(option: Option, kind: Any) -> inspect.Parameter:
        return inspect.Parameter(option.name, kind, default=default(option))

    first = parameter(command.positional, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    rest = [parameter(option, inspect.Parameter.KEYWORD_ONLY) for option in keywords(command)]
    leading = [parameter(option, first.kind) for option in command.leading]
    labels = [inspect.Parameter("labels", first.kind, default=None)]
    return inspect.Signature(
        [*leading, first, *(labels if "label" in command.options else []), *rest]
    )


# Most options are shared by many analyses, and all the help is written on import.
@cache
def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 92, initial_indent=indent, subsequent_indent=indent)


def _named(name: re.Match[str], prefix: str = "") -> str:
    return f"`{prefix}{name[1].replace('-', '_')}`"


@cache
def _sentence(text: str) -> str:
    text = text.replace(" (repeatable)", "").replace("(repeatable; ", "(")
    text = re.sub(r"`neurogeom ([a-z-]+)[^`]*`", lambda name: _named(name, "neurogeom."), text)
    text = re.sub(r"(?<![\w-])--([a-z][a-z-]*)", _named, text)
    return text.replace("INPUT", "`input`").rstrip(".") + "."


def _heading(option: Option) -> str:
    """With the names by which the help speaks of the value."""
    words = re.findall(r"[A-Z]+", option.placeholder or "")
    is_used = any(re.search(rf"\b{word}\b", option.help) for word in words)
    heading = f"{option.name} : {option.placeholder}" if is_used else option.name
    return heading + (" (one, or a list)" if option.is_list else "")


def _entry(command: Command, option: Option) -> list[str]:
    if option in command.leading:
        extra = "Or the model itself."
    elif option.is_positional:
        extra = IN_MEMORY.get(command.name, RECORDINGS)
    elif option.name == "decoder" and "nulls" in command.options:
        extra = "A scikit-learn classifier may stand in; it is much slower."
    else:
        extra = FORMS.get(option.kind, "")
    lines = [_heading(option), _paragraph(f"{_sentence(option.help)} {extra}", "    ")]
    for choice, meaning in option.choices.items():
        lines.append(_paragraph(f'- "{choice}": {_sentence(meaning)}', "    "))
    return lines


def _example(command: Command) -> list[str]:
    """The command's own example, as a call."""
    options = all_keywords(command)
    words = iter(shlex.split((command.example or "").split("neurogeom ")[1].splitlines()[0])[1:])
    inputs, named = [], []
    for word in words:
        option = (
            options.get(word.removeprefix("--").replace("-", "_")) if word[:2] == "--" else None
        )
        if option is None:
            inputs.append(word)
            continue
        value = "True" if option.kind == "switch" else next(words)
        is_plain = option.kind in ("switch", "integer", "number")
        text = f"({value.replace(',', ', ')})" if option.kind == "pair" else f'"{value}"'
        named.append(f"{option.name}={value if is_plain else text}")
    leading, rest = inputs[: len(command.leading)], inputs[len(command.leading) :]
    given = [json.dumps(own) for own in [*leading, rest[0] if len(rest) == 1 else rest]]
    call = f">>> report = neurogeom.{command.function_name}({', '.join(given + named)})"
    return textwrap.wrap(call, 92, subsequent_indent="...     ", break_on_hyphens=False)


def docstring(command: Command) -> str:
    groups = {"Parameters": [*command.leading, command.positional]}
    for option in keywords(command):
        is_running = option.name not in command.options
        group = "Output and running" if is_running else option.group or "Parameters"
        groups.setdefault(group, []).append(option)
    sections = {
        heading: [line for option in options for line in _entry(command, option)]
        for heading, options in groups.items()
    }
    sections["Returns"] = ["Report", _paragraph(RETURNS, "    ")]
    sections["Raises"] = ["InputError", "    If the data or the keywords do not suit."]
    sections["Examples"] = _example(command)
    parts = [_paragraph(_sentence(own)) for own in command.help.split("\n\n")]
    parts += ["\n".join([name, "-" * len(name), *lines]) for name, lines in sections.items()]
    return "\n\n".join(parts)
