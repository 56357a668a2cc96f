"""Any array of real numbers as the 64-bit floats that the crates take."""

import datetime
import os
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import InputError

Floats = NDArray[np.float64]


def is_a(value: Any, module: str, name: str) -> bool:
    """Tests for a class of an optional package, without importing the package."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, getattr(loaded, name, ()))


def is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def floats(value: Any, what: str) -> Floats:
    """Missing and masked values become NaN. `what` names the value in an error."""
    if type(value) is np.ndarray and value.dtype == np.float64 and value.flags.aligned:
        return value
    if is_a(value, "pandas", "DataFrame"):
        others = [str(name) for name, dtype in value.dtypes.items() if dtype.kind not in "biuf"]
        if others:
            raise InputError(f"{what} has columns that are not numbers: {', '.join(others[:8])}")
        return np.asarray(value.to_numpy(dtype=np.float64, na_value=np.nan))
    if is_a(value, "torch", "Tensor"):
        value = value.detach().cpu().double().numpy()
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        array = np.asanyarray(_without_masks(value))
    except ValueError:
        raise InputError(
            f"{what} has rows of different lengths; spike times go in ContinuousSpikes or "
            "TrialSpikes, and sessions in a list of Populations"
        ) from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must hold real numbers, but its dtype is {array.dtype}")
    return np.array(array, dtype=np.float64, order="C")


def _without_masks(value: Any) -> Any:
    """Nested lists with NaN for what their arrays mask, since NumPy would drop the masks."""
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "biuf":
        return np.ma.filled(value.astype(np.float64), np.nan)
    if isinstance(value, (list, tuple)) and not all(type(own) is float for own in value):
        return [_without_masks(own) for own in value]
    return value


def vector(value: Any, what: str) -> Floats:
    array = floats(value, what)
    if array.ndim != 1:
        raise InputError(f"{what} must have one axis, but its shape is {array.shape}")
    return array


def in_unit(quantity: Any, unit: str, what: str) -> Any:
    try:
        return quantity.rescale(unit).magnitude
    except ValueError:
        raise InputError(f"{what} is in {quantity.dimensionality}, and not in {unit}") from None


def is_duration(value: Any) -> bool:
    return isinstance(value, (datetime.timedelta, np.timedelta64))


def in_seconds(times: Any, what: str) -> Any:
    """Times without their unit, in seconds. Plain numbers are seconds already."""
    if type(times) is np.ndarray and times.dtype.kind == "f":
        return times
    if is_a(times, "quantities", "Quantity"):
        return in_unit(times, "s", what)
    if is_a(times, "pynapple", "Ts") or is_a(times, "pynapple", "Tsd"):
        return times.t
    if isinstance(times, datetime.timedelta):
        return times / datetime.timedelta(seconds=1)
    if getattr(getattr(times, "dtype", None), "kind", None) == "m":
        return np.asarray(times) / np.timedelta64(1, "s")
    if isinstance(times, (list, tuple)):
        return [own if type(own) is float else in_seconds(own, what) for own in times]
    return times


def seconds(times: Any, what: str) -> Floats:
    """A vector of times."""
    return vector(in_seconds(times, what), what)


def count(value: Any, keyword: str, least: int = 0, most: int = 2**63 - 1) -> int:
    is_whole = isinstance(value, (int, np.integer)) and not isinstance(value, bool)
    if not is_whole or value < least:
        raise InputError(f"`{keyword}` takes whole numbers from {least}, but was given {value!r}")
    if value > most:
        raise InputError(f"`{keyword}` is at most {most}, but was given {value}")
    return int(value)
