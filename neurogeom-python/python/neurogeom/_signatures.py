"""The signature, types and help of an analysis, from the description of its job."""

import inspect
import re
import textwrap
from functools import cache
from typing import Any

from ._calls import all_keywords
from ._options import Command, Option

TYPES = {
    "switch": "bool",
    "integer": "int",
    "number": "float",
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
    "filter": 'Give a dict such as {"area": ["V1", "V2"]}, text such as "rt<0.5", or a list.',
    "rule": 'Give a dict such as {"last": "previous:choice"}.',
    "file": "A path, or the values themselves.",
}
IN_MEMORY = {
    "cluster-test": "Or an array in memory, or a list with one for each group.",
    "compare-rdms": "Or the same in memory: an array, a list, or a dict of matrices by name.",
    "simulate": "Or a Network, or the report of `train`. The result has a `population`.",
    "spike-distance": "Or a list of arrays of spike times, or spikes in memory.",
    "train": "",
}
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
    return inspect.Signature([first, *rest])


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
    return re.sub(r"(?<![\w-])--([a-z][a-z-]*)", _named, text).replace("INPUT", "`input`").rstrip(".") + "."


def _heading(option: Option) -> str:
    """With the names by which the help speaks of the value."""
    words = re.findall(r"[A-Z]+", option.placeholder or "")
    is_used = any(re.search(rf"\b{word}\b", option.help) for word in words)
    heading = f"{option.name} : {option.placeholder}" if is_used else option.name
    return heading + (" (one, or a list)" if option.is_list else "")


def docstring(command: Command) -> str:
    parts = [_paragraph(_sentence(own)) + "\n" for own in command.help.split("\n\n")]
    parts += ["Parameters", "----------"]
    for option in [command.positional, *keywords(command)]:
        if option.is_positional:
            extra = IN_MEMORY.get(command.name, RECORDINGS)
        elif option.name == "decoder":
            extra = "A scikit-learn classifier may stand in; it is much slower."
        else:
            extra = FORMS.get(option.kind, "")
        parts += [_heading(option), _paragraph(f"{_sentence(option.help)} {extra}", "    ")]
        for choice, meaning in option.choices.items():
            parts.append(_paragraph(f'- "{choice}": {_sentence(meaning)}', "    "))
    parts += ["", "Raises", "------", "InputError", "    If the data or the keywords do not suit."]
    return "\n".join(parts)
