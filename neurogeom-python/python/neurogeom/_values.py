"""A keyword's value in Python's own types, which the job then checks."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native, _tables
from ._arrays import Floats, floats, in_seconds, in_unit, is_a, is_duration, is_path
from ._messages import InputError
from ._network import Network
from ._options import Option
from ._recordings import Recording
from ._report import Report

# What a lone vector is called, for the options that take a table.
LONE_COLUMNS = {
    "trials": "label",
    "unit_table": "label",
    "matrix_table": "name",
    "conditions": "condition",
    "blocks": "block",
}
MATRICES = {"compare", "model", "input"}
PLAIN = (bool, int, float, str, type(None))


def of(option: Option, value: Any) -> Any:
    if option.kind == "file":
        return _sides(option, value)
    if isinstance(value, set):
        raise InputError(f"`{option.name}` takes values in an order, not a set", "options")
    value = _plain(option.name, value)
    if option.kind == "two values":
        is_nested = isinstance(value, list) and all(isinstance(own, list) for own in value)
        return [_joined(option.name, pair) for pair in (value if is_nested else [value])]
    if option.is_split and not isinstance(value, dict):
        items = value if isinstance(value, list) else [value]
        return [part for own in items for part in (own.split(",") if type(own) is str else [own])]
    return value


def first_condition(option: Option, value: Any) -> tuple[Any, Any]:
    """The first of a selection's conditions, and the others as an option's value."""
    if isinstance(value, Mapping) and len(value) > 1:
        first, *others = value.items()
        return dict([first]), of(option, dict(others))
    if isinstance(value, (list, tuple)) and all(type(own) is str for own in value) and value:
        return value[0], list(value[1:])
    return value, None


def _plain(name: str, value: Any) -> Any:
    if type(value) in PLAIN:
        return value
    if isinstance(value, (list, tuple, range, set)):
        return [_plain(name, own) for own in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(name, own) for key, own in value.items()}
    if is_a(value, "quantities", "Quantity") or is_duration(value):
        bare = in_unit(value, "1/s", "`cost`") if name == "cost" else in_seconds(value, f"`{name}`")
        return np.asarray(bare).tolist()
    if is_path(value):
        return str.__str__(os.fspath(value))
    if isinstance(value, (float, np.floating)):
        # By way of text, a 32-bit 0.1 stays 0.1.
        return float(str(value))
    if isinstance(value, (int, np.integer, np.bool_)):
        return bool(value) if isinstance(value, np.bool_) else int(value)
    if hasattr(value, "__array__") and np.ndim(value) > 0:
        return [_plain(name, own) for own in value]
    raise InputError(f"`{name}` cannot be of type {type(value).__name__}", "options", [name])


def _joined(name: str, pair: Any) -> str:
    if isinstance(pair, str):
        return pair
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError(f"`{name}` takes two values, such as (0, 0.5), not {pair!r:.60}")
    return ",".join(str(int(own) if isinstance(own, bool) else own) for own in pair)


def _sides(option: Option, value: Any) -> Any:
    keyword = option.name
    if keyword in MATRICES and isinstance(value, Mapping):
        sides = [_side(keyword, str(name), own) for name, own in value.items()]
        return sides if option.is_list or len(sides) != 1 else sides[0]
    if option.is_list and isinstance(value, (list, tuple)):
        return [_side(keyword, f"{keyword} {place}", own) for place, own in enumerate(value)]
    return _side(keyword, keyword, value)


def _side(keyword: str, name: str, value: Any) -> Any:
    if is_path(value):
        return _plain(keyword, value)
    if keyword == "task" and callable(value):
        return _native.Held.batches(lambda: _task_arrays(value()))
    if keyword == "task" or (keyword == "inputs" and isinstance(value, (Mapping, tuple))):
        return _native.Held.arrays(f"`{name}`", _task_arrays(value))
    if keyword == "to":
        value = getattr(value, "population", value) if isinstance(value, Report) else value
        if not isinstance(value, Recording):
            raise InputError("`to` takes a path, or a recording such as a Population")
        return _native.Held.recording(value._native)
    if keyword == "resume":
        value = getattr(value, "network", value)
        if not isinstance(value, Network):
            raise InputError("`resume` takes a Network, the report of `train`, or a file")
        return _native.Held.network(name, value._native)
    if keyword in MATRICES and isinstance(value, Report):
        matrix = value._outcome.rdm(name)
        if matrix is not None:
            return matrix
    if keyword in MATRICES and is_a(value, "pandas", "DataFrame"):
        rows, columns = ([_label(own) for own in axis] for axis in value.axes)
        return _native.Held.square(name, floats(value, f"`{keyword}`"), rows, columns)
    if keyword in LONE_COLUMNS or _tables.is_table(value):
        table = _tables.columns(value, f"`{keyword}`", None, LONE_COLUMNS.get(keyword, "label"))
        return _native.Held.table(name, list(table.items()))
    return _native.Held.array(name, floats(value, f"`{keyword}`"))


def _task_arrays(task: Any) -> list[tuple[str, Floats]]:
    if isinstance(task, (tuple, list)) and len(task) in (2, 3):
        task = dict(zip(["inputs", "targets", "mask"], task, strict=False))
    if not isinstance(task, Mapping):
        raise InputError("a task is (inputs, targets), (inputs, targets, mask), or a dict of those")
    return [(str(name), floats(array, f"`{name}`")) for name, array in task.items()]


def _label(label: Any) -> str:
    return "_".join(map(str, label)) if isinstance(label, tuple) else str(label)
