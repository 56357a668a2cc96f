"""DataFrames, dicts of columns and their like, as plain columns in a known order of rows."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import in_seconds, in_unit, is_a, is_duration, is_path
from ._messages import InputError, warn

Column = NDArray[Any] | list[float | str | None]
Columns = dict[str, Column]


def is_table(value: Any) -> bool:
    has_fields = isinstance(value, np.ndarray) and value.dtype.names is not None
    return isinstance(value, Mapping) or hasattr(value, "columns") or has_fields


def index_of(value: Any) -> Any:
    """A pandas object's index, or None."""
    has_index = is_a(value, "pandas", "DataFrame") or is_a(value, "pandas", "Series")
    return value.index if has_index else None


def aligned(table: Any, index: Any, what: str, other: str) -> Any:
    """A pandas object with its rows in the order of `index`, which belongs to `other`."""
    if table.index.equals(index):
        return table
    are_unique = table.index.is_unique and index.is_unique
    if not (are_unique and len(table) == len(index) and table.index.isin(index).all()):
        raise InputError(
            f"the index of {what} ({_start_of(table.index)}) does not hold the same labels, once "
            f"each, as {other} ({_start_of(index)}); select the same rows in both, or give "
            "plain arrays to match them by position"
        )
    warn(f"{what} had the same labels in another order, and was put in the order of {other}")
    return table.iloc[table.index.get_indexer(index)]


def _start_of(index: Any) -> str:
    return f"{len(index)} labels, from " + ", ".join(str(label) for label in index[:4])


def columns(table: Any, what: str, index: Any = None, lone_name: str = "label") -> Columns:
    """`index` is that of the activity, if it has one. A lone vector is called `lone_name`."""
    if table is None:
        return {}
    if is_path(table):
        raise InputError(f"the activity is in memory, so {what} must be too: a DataFrame or a dict")
    if is_a(table, "pynapple", "IntervalSet"):
        table = {"start_time": table.start, "stop_time": table.end, **_metadata(table)}
    elif is_a(table, "pynapple", "Ts"):
        table = {"start_time": table.t}
    elif is_a(table, "pandas", "Series"):
        table = table.to_frame(lone_name if table.name is None else table.name)
    elif is_a(table, "hdmf.common", "DynamicTable"):
        table = table.to_dataframe(index=True).reset_index()
    elif is_a(table, "pyarrow", "Table") or is_a(table, "pyarrow", "RecordBatch"):
        names = [name for name in table.column_names if not name.startswith("__index_level_")]
        table = {name: table[name].to_numpy(zero_copy_only=False) for name in names}
    elif not is_table(table):
        table = {lone_name: table}

    if is_a(table, "pandas", "DataFrame"):
        if index is not None:
            table = aligned(table, index, what, "the activity's index")
        named = _with_index_levels(table)
    elif isinstance(table, Mapping):
        named = _with_series_aligned(table, what, index)
    else:
        names = table.dtype.names if isinstance(table, np.ndarray) else table.columns
        named = [(name, table[name]) for name in names]

    converted: Columns = {}
    for name, values in named:
        if str(name) in converted:
            raise InputError(f"two columns of {what} are called `{name}`")
        own = column(values, f"`{name}` in {what}")
        if own is None:
            warn(f"left out `{name}` in {what}, whose cells are not single values")
        else:
            converted[str(name)] = own
    return converted


def _metadata(container: Any) -> dict[str, Any]:
    """The variables of one of pynapple's containers."""
    return {name: np.asarray(container.get_info(name)) for name in container.metadata_columns}


def units_of_container(container: Any, ids: Any) -> dict[str, Any]:
    return {"unit": np.asarray(ids), **_metadata(container)}


def named_levels(index: Any) -> dict[Any, Any]:
    """The levels of a pandas index that have a name, and so are variables."""
    return {name: index.get_level_values(name) for name in index.names if name is not None}


def _with_index_levels(frame: Any) -> list[tuple[Any, Any]]:
    levels = named_levels(frame.index).items()
    return [level for level in levels if level[0] not in frame.columns] + list(frame.items())


def _with_series_aligned(table: Mapping[Any, Any], what: str, index: Any) -> list[tuple[Any, Any]]:
    other = "the activity's index"
    named = []
    for name, values in table.items():
        if is_a(values, "pandas", "Series"):
            if index is None:
                index, other = values.index, f"the index of `{name}`"
            values = aligned(values, index, f"`{name}` in {what}", other)
        named.append((name, values))
    return named


def column(values: Any, what: str) -> Column | None:
    """None if a cell holds a list or an array."""
    if is_a(values, "quantities", "Quantity") and values.simplified.dimensionality.string == "s":
        values = in_seconds(values, what)
    if isinstance(values, (list, tuple, range)):
        return _cells(_without_units(values, what))
    if isinstance(values, np.ma.MaskedArray):
        return _cells(values.tolist())
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"{what} must be a vector, but its shape is {array.shape}")
    kind = array.dtype.kind
    if kind == "f" and array.itemsize < 8:
        # By way of text, a 32-bit 0.1 stays 0.1.
        array = array.astype(str).astype(np.float64)
    if kind == "m":
        return np.asarray(in_seconds(array, what))
    if kind == "f" and np.isinf(array).any():
        return _cells(array)
    if kind in "bfiu" and array.dtype != np.uint64:
        return array.astype(np.int64 if kind in "iu" else np.float64)
    return _cells(array)


def _without_units(cells: Any, what: str) -> Any:
    """Quantities other than times, such as depths, as numbers in the unit of the first."""
    first = next((cell for cell in cells if is_a(cell, "quantities", "Quantity")), None)
    if first is None or first.simplified.dimensionality.string == "s":
        return cells
    unit = first.dimensionality.string
    return [
        in_unit(cell, unit, what)[()] if is_a(cell, "quantities", "Quantity") else cell
        for cell in cells
    ]


def _cells(values: Any) -> Column | None:
    pandas = sys.modules.get("pandas")
    cells: list[float | str | None] = []
    for cell in values:
        if isinstance(cell, str):
            cells.append(str(cell))
        elif isinstance(cell, bytes):
            cells.append(cell.decode(errors="backslashreplace"))
        elif is_duration(cell) or (is_a(cell, "quantities", "Quantity") and cell.ndim == 0):
            cells.append(float(in_seconds(cell, "a cell of the table")))
        elif isinstance(cell, (int, np.integer, np.bool_)):
            cells.append(int(cell) if abs(int(cell)) < 2**63 else str(cell))
        elif isinstance(cell, (float, np.floating)):
            # As in a file, infinity is a label.
            cells.append(str(cell) if np.isinf(cell) else float(str(cell)))
        elif isinstance(cell, (list, tuple, set, dict, np.ndarray)):
            return None
        elif cell is None or (pandas is not None and pandas.isna(cell) is True) or cell != cell:
            cells.append(None)
        else:
            cells.append(str(cell))
    return cells


def in_same_order(samples: list[Any]) -> list[Any]:
    """Paired samples, with those that have a pandas index in the order of the first such."""
    indexes = [index for index in map(index_of, samples) if index is not None]
    return [
        own if index_of(own) is None else aligned(own, indexes[0], f"sample {number}", "the first")
        for number, own in enumerate(samples)
    ]


def blocks_of(blocks: Any, samples: list[Any], is_paired: bool) -> Any:
    """Each observation's block, in the order of the samples if both have a pandas index."""
    indexes = [index_of(own) for own in (samples[:1] if is_paired else samples)]
    if index_of(blocks) is None or not indexes or any(index is None for index in indexes):
        return blocks
    return aligned(blocks, indexes[0].append(indexes[1:]), "`blocks`", "the samples' index")


def with_columns_of(frame: Any, first: Any, what: str) -> Any:
    """If both are DataFrames, `frame` with its columns in the order of the first's."""
    if not (is_a(frame, "pandas", "DataFrame") and is_a(first, "pandas", "DataFrame")):
        return frame
    return aligned(frame.T, first.columns, what, "the first's columns").T


def of_units(table: Any, ids: Any) -> Columns:
    """The variables of the units with these ids, matched by a column `unit` or a pandas index."""
    own = columns({"unit": [_plain_id(unit) for unit in ids]}, "the units")
    given = columns(table, "`units`")
    parts = table.values() if isinstance(table, Mapping) else [table]
    indexes = [index for index in map(index_of, parts) if index is not None]
    if "unit" not in given and not indexes:
        return own | given
    if "unit" not in given:
        given |= columns({"unit": [_plain_id(unit) for unit in indexes[0]]}, "`units`")

    wanted, offered = _id_texts(own["unit"]), _id_texts(given["unit"])
    if any(len(values) != len(offered) for values in given.values()):
        raise InputError("the columns of `units` have different lengths")
    if offered == wanted:
        return own | given
    rows = {unit: row for row, unit in enumerate(offered)}
    if len(rows) < len(offered) or sorted(offered) != sorted(wanted):
        raise InputError(
            f"`units` ({_start_of(offered)}) does not hold the same labels, once each, as the "
            f"activity's units ({_start_of(wanted)}); its column `unit`, or its index, names them"
        )
    warn("the rows of `units` were put in the order of the activity's units")
    return own | {name: [values[rows[unit]] for unit in wanted] for name, values in given.items()}


def _plain_id(unit: Any) -> Any:
    return str(unit) if isinstance(unit, tuple) else unit


def _id_texts(ids: Column) -> list[str]:
    return [unit if isinstance(unit, str) else str(unit).removesuffix(".0") for unit in ids]


def typed(column: Any) -> NDArray[Any]:
    """Counts and ids become integers. A score that happens to be 0 or 1 stays a float."""
    if isinstance(column, list):
        return np.array(column, dtype=object)
    is_whole = 1 < np.abs(column).max(initial=0) < 2**53 and np.all(column == np.round(column))
    return np.asarray(column.astype(np.int64) if is_whole else column)


def labels(column: Any) -> NDArray[Any]:
    """As `typed`, for variables and classes, of which 0 and 1 are integers too."""
    is_whole = not isinstance(column, list) and np.isin(column, (-1, 0, 1)).all()
    return column.astype(np.int64) if is_whole else typed(column)


def frame(named: Any) -> Any:
    """Columns as a DataFrame, or without pandas as a dict of arrays."""
    table = {name: labels(values) for name, values in named}
    try:
        import pandas
    except ImportError:
        return table
    return pandas.DataFrame(table)
