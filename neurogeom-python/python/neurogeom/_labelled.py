"""Arrays that say what their axes are: xarray's DataArray, MNE's Epochs, and a model's layers."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _tables
from ._arrays import Floats, floats, in_seconds, is_a
from ._containers import Interval
from ._messages import InputError, warn

AXIS_NAMES = {
    "trials": ("trial", "epoch", "repeat", "observation", "presentation", "stimulus_presentation"),
    "units": ("unit", "neuron", "cell", "channel", "roi", "cluster", "voxel", "neuroid"),
    "time": ("time", "bin", "time_bin", "frame", "time_relative_to_stimulus_onset"),
}


@dataclass
class Described:
    """Trials x units, or trials x units x bins, with what the container knows of them."""

    values: Any
    trials: dict[str, Any] = field(default_factory=dict)
    units: dict[str, Any] = field(default_factory=dict)
    times: list[Interval] | None = None


def described(activity: Any, axes: list[str] | None = None) -> Described | None:
    """None for any other container. `axes` says what each dimension is, where its name does not."""
    if is_a(activity, "xarray", "DataArray"):
        return _of_data_array(activity, axes)
    if is_a(activity, "mne.epochs", "BaseEpochs"):
        return _of_epochs(activity)
    if is_a(activity, "anndata", "AnnData"):
        raise InputError("give an AnnData in parts: Population(data.to_df(), data.obs, data.var)")
    if are_layers(activity):
        return _of_layers(activity)
    if getattr(activity, "ndim", 0) > 3 and axes is None:
        return Described(_flattened(activity, "the activity"))
    return None


def are_layers(value: Any) -> bool:
    if not isinstance(value, Mapping) or not value:
        return False
    return all(getattr(own, "ndim", 0) > 1 for own in value.values())


def _flattened(maps: Any, what: str) -> Floats:
    values = floats(maps, what)
    return values.reshape(len(values), np.prod(values.shape[1:], dtype=int))


def _of_layers(layers: Mapping[Any, Any]) -> Described:
    flat = {str(name): _flattened(own, f"the layer `{name}`") for name, own in layers.items()}
    if len({len(own) for own in flat.values()}) > 1:
        rows = ", ".join(f"{name} {len(own)}" for name, own in flat.items())
        raise InputError(f"each layer needs a row for every trial, but they have: {rows}")
    widths = [own.shape[1] for own in flat.values()]
    units = {"layer": np.repeat(list(flat), widths), "depth": np.repeat(range(len(flat)), widths)}
    return Described(np.hstack(list(flat.values())), units=units)


def to_xarray(activity: Floats, tables: Any, times: Floats | None) -> Any:
    """A unit variable that has the name of a trial variable becomes `unit_NAME`."""
    import xarray

    coordinates: dict[str, Any] = {}
    if times is not None:
        edges = {"time": times.mean(axis=1), "start": times[:, 0], "end": times[:, 1]}
        coordinates = {name: ("time", values) for name, values in edges.items()}
    dimensions = ("trial", "unit", "time")
    for dimension, table in zip(dimensions, tables, strict=False):
        for name, values in table:
            is_taken = name in coordinates or (name in dimensions and name != dimension)
            own = f"{dimension}_{name}" if is_taken else name
            coordinates[own] = (dimension, _tables.labels(values))
    return xarray.DataArray(activity, coordinates, dimensions)


def _axis_of(dimension: Any) -> str | None:
    name = str(dimension).lower().removesuffix("_id").removesuffix("s")
    return next((axis for axis, names in AXIS_NAMES.items() if name in names), None)


def _of_data_array(array: Any, axes: list[str] | None) -> Described:
    order = list(AXIS_NAMES)[: array.ndim]
    found: list[str | None] = [*axes] if axes else [_axis_of(name) for name in array.dims]
    unnamed = [axis for axis in order if axis not in found]
    if len(unnamed) > 1 and any(
        axis not in (None, usual) for axis, usual in zip(found, order, strict=False)
    ):
        unnamed = []
    filled = [axis or (unnamed.pop(0) if unnamed else "") for axis in found]
    if sorted(filled) != sorted(order):
        raise InputError(
            f"the dims ({', '.join(map(str, array.dims))}) do not say which are {', '.join(order)};"
            " rename them, or give `axes`"
        )
    dimensions = [array.dims[filled.index(axis)] for axis in order]
    along = [
        {str(name): own.values for name, own in array.coords.items() if own.dims == (dimension,)}
        for dimension in dimensions
    ]
    for variables, dimension, name in zip(along, dimensions, ("trial", "unit"), strict=False):
        if dimension in variables and name not in variables:
            variables[name] = variables.pop(dimension)
    times = _bins_of(along[2], dimensions[2]) if array.ndim == 3 else None
    return Described(array.transpose(*dimensions).values, along[0], along[1], times)


def _bins_of(coordinates: dict[str, Any], dimension: str) -> list[Interval] | None:
    """From `start` and `end`, or else from evenly spaced times, taken as the bins' centres."""
    if "start" in coordinates and "end" in coordinates:
        edges = (in_seconds(coordinates[name], "the times").tolist() for name in ("start", "end"))
        return list(zip(*edges, strict=False))
    centres = in_seconds(coordinates.get(dimension, np.zeros(0)), "the times")
    if centres.dtype.kind != "f" or len(centres) < 2:
        return None
    width = (centres[-1] - centres[0]) / (len(centres) - 1)
    if width <= 0 or not np.allclose(np.diff(centres), width, rtol=1e-3, atol=0):
        return None
    return _bins(centres[0] - width / 2, width, len(centres))


def _bins(start: float, width: float, count: int) -> list[Interval]:
    edges = (np.round(start + width * np.arange(count + 1), 9) + 0.0).tolist()
    return list(itertools.pairwise(edges))


def _of_epochs(epochs: Any) -> Described:
    """The good channels of data. A sample stands for the interval that follows it."""
    good = epochs.copy().load_data().pick("data", exclude="bads")
    left_out = [name for name in epochs.ch_names if name not in good.ch_names]
    if left_out:
        warn(f"left out the channels that are bad or hold no data: {', '.join(left_out[:12])}")
    names = {code: name for name, code in good.event_id.items()}
    trials = {"trial": good.selection, "event": [names.get(code) for code in good.events[:, 2]]}
    if good.metadata is not None:
        trials |= {str(name): values.to_numpy() for name, values in good.metadata.items()}
    units = {"unit": good.ch_names, "type": good.get_channel_types()}
    times = _bins(good.times[0], 1 / good.info["sfreq"], len(good.times))
    return Described(good.get_data(), trials, units, times)
