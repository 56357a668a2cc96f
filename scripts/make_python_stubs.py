"""Write the stubs of the Python package's analyses, from the installed package.

Usage: python3 scripts/make_python_stubs.py, after a change to a job's options.
"""

import inspect
import json
import textwrap
from pathlib import Path

from neurogeom import _analyses, _signatures
from neurogeom._options import Command, Option

STUB = Path(__file__).resolve().parent.parent / "neurogeom-python/python/neurogeom/_analyses.pyi"

HEAD = """\
# Written by scripts/make_python_stubs.py.

from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

from numpy.typing import NDArray

from ._options import Command
from ._progress import Progress
from ._report import Report

_T = TypeVar("_T")
OneOrMore: TypeAlias = _T | Collection[_T]
Pair: TypeAlias = Sequence[float] | NDArray[Any]
Path: TypeAlias = str | PathLike[str]
Penalty: TypeAlias = float | Literal["auto"]
Selection: TypeAlias = Mapping[str, Any] | str | Sequence[str] | Sequence[bool] | NDArray[Any]
Size: TypeAlias = int | Literal["match"]

class Classifier(Protocol):
    def fit(self, activity: Any, labels: Any, /) -> Any: ...
    def predict(self, activity: Any, /) -> Any: ...

COMMANDS: dict[str, Command]
"""


def parameter(option: Option) -> str:
    text = f"    {option.name}: {_signatures.annotation(option)}"
    default = _signatures.default(option)
    if default is inspect.Parameter.empty:
        return f"{text},"
    return f"{text} = {json.dumps(default) if isinstance(default, str) else default},"


def function(name: str, command: Command) -> str:
    docstring = textwrap.indent(f'"""{_signatures.docstring(command)}\n"""', "    ")
    lines = [f"def {name}(", *map(parameter, [*command.leading, command.positional])]
    lines += ["    labels: Any = None,"] if "label" in command.options else []
    lines += ["    *,"]
    lines += [parameter(option) for option in _signatures.keywords(command)]
    return "\n".join([*lines, ") -> Report:", docstring, ""])


def stubs() -> str:
    exported = f"__all__ = {json.dumps(_analyses.__all__)}\n"
    return "\n".join([HEAD, exported, *(function(*named) for named in _analyses.COMMANDS.items())])


if __name__ == "__main__":
    STUB.write_text(stubs(), encoding="utf-8")
