"""Small tables and arrays, for the options that read a file: models, neighbours and their like.

They pass through a temporary folder, and so meet the same readers and checks as a user's files.
"""

import csv
import os
import tempfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _tables
from ._arrays import floats, is_a, is_path
from ._messages import InputError
from ._network import Network

# What a lone vector is called, for the options that read a table.
LONE_COLUMNS = {
    "trials": "label",
    "unit_table": "label",
    "matrix_table": "name",
    "conditions": "condition",
    "blocks": "block",
}
MATRICES = {"compare", "model", "input"}


class SideFiles:
    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def paths(self, keyword: str, value: Any, is_list: bool) -> list[str]:
        """A path for each of an option's files or values."""
        if keyword in MATRICES and isinstance(value, Mapping):
            return [self._path(keyword, str(name), own) for name, own in value.items()]
        if is_list and isinstance(value, (list, tuple)):
            return [self._path(keyword, f"{keyword} {k}", own) for k, own in enumerate(value)]
        return [self._path(keyword, keyword, value)]

    def without_folder(self, message: str) -> str:
        return message if self._folder is None else message.replace(self._folder.name + os.sep, "")

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()

    def _path(self, keyword: str, name: str, value: Any) -> str:
        if is_path(value):
            return os.fspath(value)
        if os.path.basename(name) != name:
            raise InputError(f"the name `{name}` in `{keyword}` cannot hold a slash")
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="neurogeom-")
        stem = os.path.join(self._folder.name, name)
        if any(os.path.exists(stem + extension) for extension in (".csv", ".npy")):
            raise InputError(f"two of the values given are called `{name}`")

        if keyword == "resume":
            value = getattr(value, "network", value)
            if not isinstance(value, Network):
                raise InputError("`resume` takes a Network, the report of `train`, or a file")
            value.save(stem + ".safetensors")
            return stem + ".safetensors"
        if keyword in MATRICES and is_a(value, "pandas", "DataFrame"):
            value.to_csv(stem + ".csv")
            return stem + ".csv"
        if keyword in LONE_COLUMNS or _tables.is_table(value):
            lone_name = LONE_COLUMNS.get(keyword, "label")
            _write_table(stem + ".csv", _tables.columns(value, f"`{keyword}`", None, lone_name))
            return stem + ".csv"
        np.save(stem + ".npy", floats(value, f"`{keyword}`"))
        return stem + ".npy"


def _write_table(path: str, columns: _tables.Columns) -> None:
    lengths = {len(column) for column in columns.values()}
    if len(lengths) > 1:
        raise InputError(f"a table's columns have different lengths: {sorted(lengths)}")
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for row in zip(*columns.values(), strict=True):
            writer.writerow(_spelt(cell) for cell in row)


def _spelt(cell: Any) -> str:
    if cell is None or cell != cell:
        return "NA"
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")
