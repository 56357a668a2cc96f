"""What an analysis is given in place of its files."""

import fnmatch
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native, _tables
from ._arrays import Floats, floats, is_a, seconds
from ._messages import InputError, warn
from ._network import Network
from ._recordings import (
    ContinuousSpikes,
    Interval,
    Population,
    Recording,
    Traces,
    TrialSpikes,
    listed,
    shared_span,
)
from ._report import Report

AXES = ["trials", "units", "time"]


def held(command: str, data: Any, keywords: dict[str, Any]) -> Any:
    """The native form of `data`. Takes from `keywords` those that it has dealt with."""
    if command == "cluster-test":
        return _groups(data, is_paired=keywords.get("paired") is True)
    if command == "simulate":
        network = data.network if isinstance(data, Report) else data
        if not isinstance(network, Network):
            raise InputError("`simulate` takes a Network, the report of `train`, or a file")
        return network._native
    if isinstance(data, Report):
        data = data.population

    sessions = _sessions(data)
    if sessions is not None:
        for session in sessions.values():
            _keep_within(session._observed, keywords)
        named = [(str(name), session._native) for name, session in sessions.items()]
        joined = _native.Recording.sessions(named)
        for warning in joined.warnings:
            warn(warning)
        return joined

    has_trials = isinstance(data, Recording) or "trials" in keywords
    if command == "spike-distance" and not has_trials and not is_a(data, "neo", "Block"):
        return _trains(data, keywords)
    if _is_lone_table(data, keywords):
        return _native.Recording.trials_alone(list(_tables.columns(data, "the table").items()))
    recording = data if isinstance(data, Recording) else _recording(command, data, keywords)
    _keep_within(recording._observed, keywords)
    sequences = keywords.get("pseudo_sessions")
    if recording._index is not None and _tables.index_of(sequences) is not None:
        ordered = _tables.aligned(sequences, recording._index, "`pseudo_sessions`", "the trials")
        keywords["pseudo_sessions"] = ordered.reset_index(drop=True)
    return recording._native


def _groups(data: Any, is_paired: bool) -> list[Floats]:
    if not isinstance(data, (list, tuple)):
        return [floats(data, "the array")]
    if not all(hasattr(group, "__array__") for group in data):
        raise InputError("a list holds one array for each group; make each with numpy.array")
    frames = [group for group in data if is_a(group, "pandas", "DataFrame")]
    if any(not frame.columns.equals(frames[0].columns) for frame in frames):
        raise InputError("the groups' DataFrames must have the same columns, in the same order")
    if is_paired:
        data = _tables.in_same_order(list(data))
    return [floats(group, f"array {number}") for number, group in enumerate(data)]


def _sessions(data: Any) -> dict[Any, Recording] | None:
    if isinstance(data, (list, tuple)):
        data = dict(enumerate(data)) if data and isinstance(data[0], Recording) else {}
    if not isinstance(data, dict) or not any(isinstance(own, Recording) for own in data.values()):
        return None
    if not all(isinstance(own, Recording) for own in data.values()):
        raise InputError("every session must be a recording in memory, such as a Population")
    return data


def _is_lone_table(data: Any, keywords: dict[str, Any]) -> bool:
    if is_a(data, "pynapple", "TsGroup") or is_a(data, "pynapple", "TsdFrame"):
        return False
    return _tables.is_table(data) and "trials" not in keywords and "units" not in keywords


def _trains(data: Any, keywords: dict[str, Any]) -> list[Floats]:
    observed = None
    if is_a(data, "pynapple", "TsGroup"):
        if len(data.time_support) != 1:
            raise InputError("the group's time_support must be one interval; restrict it to one")
        observed = (float(data.time_support.start[0]), float(data.time_support.end[0]))
    elif is_a(data, "neo", "Segment"):
        data = data.spiketrains
    trains = listed(data.values() if isinstance(data, Mapping) else data, "the spike trains")
    _keep_within(observed or shared_span(trains), keywords)
    return [seconds(train, "a spike train") for train in trains]


def _keep_within(observed: Interval | None, keywords: dict[str, Any]) -> None:
    """Makes a container's own span the window, or checks the windows against it."""
    if observed is None:
        return
    keywords.setdefault("window", observed)
    for name in ("window", "baseline"):
        edges = floats(keywords.get(name, observed), f"`{name}`")
        if np.any(edges < observed[0] - 1e-9) or np.any(edges > observed[1] + 1e-9):
            raise InputError(
                f"`{name}` reaches beyond {observed[0]:g} to {observed[1]:g} s, "
                "the time in which all trains were observed"
            )


def _recording(command: str, data: Any, keywords: dict[str, Any]) -> Recording:
    trials = keywords.pop("trials", None)
    units = keywords.pop("unit_table", None)
    if is_a(data, "neo", "Block"):
        return TrialSpikes(data, trials, units)
    if is_a(data, "pynapple", "TsdFrame") or "frame_times" in keywords:
        return Traces(data, keywords.pop("frame_times", None), trials, units)
    has_spikes = is_a(data, "pynapple", "TsGroup") or is_a(data, "neo", "Segment")
    is_list = isinstance(data, (list, tuple, Mapping)) or is_a(
        data, "neo.core.spiketrainlist", "SpikeTrainList"
    )
    if is_list and not has_spikes:
        is_neo = any(is_a(own, "neo", "SpikeTrain") for own in data)
        has_spikes = is_neo or "align" in keywords or command == "spike-distance"
    if has_spikes:
        return ContinuousSpikes(data, trials, units)
    if "units" in keywords and _tables.is_table(data) and trials is None:
        return _one_table(data, keywords.pop("units"), units)
    if "axes" in keywords:
        data = _transposed(floats(data, "the activity"), keywords.pop("axes"))
    return Population(data, trials, units)


def _names(value: Any) -> list[str]:
    return value.split(",") if isinstance(value, str) else [str(name) for name in value]


def _one_table(table: Any, patterns: Any, units: Any) -> Population:
    variables = _tables.columns(table, "the table")
    names = list(variables)
    activity = {}
    for pattern in _names(patterns):
        matching = [name for name in names if name == pattern or fnmatch.fnmatchcase(name, pattern)]
        if not matching:
            raise InputError(f"no column matches `{pattern}`; they are: {', '.join(names[:20])}")
        for name in matching:
            if name in variables:
                activity[name] = floats(variables.pop(name), f"the column `{name}`")
    if units is None:
        return Population(
            np.column_stack(list(activity.values())), variables, {"unit": list(activity)}
        )
    import pandas

    return Population(pandas.DataFrame(activity), variables, units)


def _transposed(array: Floats, axes: Any) -> Floats:
    names = _names(axes)
    if sorted(names) != sorted(AXES[: array.ndim]):
        raise InputError(f"`axes` must name each of {', '.join(AXES[: array.ndim])} once")
    return array.transpose([names.index(name) for name in AXES[: array.ndim]])
