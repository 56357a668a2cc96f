"""What an analysis is given in place of its files."""

import fnmatch
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _containers, _labelled, _native, _tables
from ._arrays import Floats, floats, is_a, seconds
from ._containers import Interval
from ._messages import InputError, warn
from ._network import Network
from ._recordings import (
    ContinuousSpikes,
    Population,
    Recording,
    Traces,
    TrialSpikes,
    listed,
    names_of,
)
from ._report import Report

CONTAINERS_OF_TRAINS = [("pynapple", "TsGroup"), ("neo", "Segment"), ("pynwb.misc", "Units")]
# The keywords that take a mask, and whether it is one of units.
MASKED = dict.fromkeys(["where", "train_where", "test_where", "fit_where"], False)
MASKED |= dict.fromkeys(["where_unit", "source", "target"], True)
AXES = ["trials", "units", "time"]
# The keywords that say how to read a file, and what to do instead with data in memory.
FOR_FILES = {
    "time_unit": "give the times in seconds",
    "sample_rate": "give the times in seconds",
    "trials": "give it to the recording's constructor",
    "unit_table": "give it to the recording's constructor, as `units`",
    "units": "select units with `where_unit`",
    "axes": "transpose the array",
    "time_columns": "give an array of trials x units x time bins",
    "frame_rate": "give Traces the frames' times",
    "frame_times": "give Traces the frames' times",
    "signal": "give the traces that are meant",
    "spike_times": "give the times that are meant",
}


def held(command: str, data: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """The options that hold `data`. Takes from `keywords` those that it has dealt with."""
    if command == "cluster-test":
        return {"data": _native.Held.groups(_groups(data, keywords))}
    if command in ("simulate", "dynamics"):
        network = getattr(data, "network", None) if isinstance(data, Report) else data
        if not isinstance(network, Network):
            raise InputError(f"`{command}` takes a Network, the report of `train`, or a file")
        return {"data": network._native}
    if isinstance(data, Report):
        data = getattr(data, "population", None)
        if data is None:
            raise InputError("of all reports, only that of `simulate` or `export` can be analysed")
    options = _activity(command, data, keywords)
    for name, advice in FOR_FILES.items():
        if name in keywords:
            raise InputError(f"`{name}` does not apply to these data in memory; {advice}")
    return options


def _recorded(spans: Iterable[Interval | None]) -> list[list[float]]:
    return [list(span) for span in spans if span is not None]


def _activity(command: str, data: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    if _labelled.are_layers(data) and "trials" in keywords:
        data = Population(data, keywords.pop("trials"), keywords.pop("unit_table", None))
    sessions = _sessions(data)
    if sessions is not None:
        named = [(str(name), session._native) for name, session in sessions.items()]
        joined = _native.Recording.sessions(named, bool(keywords.pop("simultaneous", False)))
        for warning in joined.warnings:
            warn(warning)
        return {"data": joined, "recorded": _recorded(own._observed for own in sessions.values())}

    has_trials = isinstance(data, Recording) or "trials" in keywords
    if command == "spike-distance" and not has_trials and not is_a(data, "neo", "Block"):
        return _trains(data)
    if command in ("info", "psychometric") and _is_lone_table(data, keywords):
        columns = list(_tables.columns(data, "the table").items())
        return {"data": _native.Recording.trials_alone(columns)}
    recording = data if isinstance(data, Recording) else _recording(command, data, keywords)
    recording = _with_masks(recording, keywords)
    sequences = keywords.get("pseudo_sessions")
    if recording._index is not None and _tables.index_of(sequences) is not None:
        ordered = _tables.aligned(sequences, recording._index, "`pseudo_sessions`", "the trials")
        keywords["pseudo_sessions"] = ordered.reset_index(drop=True)
    return {"data": recording._native, "recorded": _recorded([recording._observed])}


def is_mask(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return len(value) > 0 and all(isinstance(own, (bool, np.bool_)) for own in value)
    return getattr(getattr(value, "dtype", None), "kind", None) == "b" and np.ndim(value) == 1


def _with_masks(recording: Recording, keywords: dict[str, Any]) -> Recording:
    """Turns each boolean mask among the keywords into a variable, and a selection by it."""
    for keyword, of_units in MASKED.items():
        mask = keywords.get(keyword)
        if not is_mask(mask):
            continue
        if not of_units and recording._index is not None and _tables.index_of(mask) is not None:
            mask = _tables.aligned(mask, recording._index, f"`{keyword}`", "the trials")
        name = f"in_{keyword}"
        recording = recording._with_variable(of_units, name, np.asarray(mask, np.int64))
        keywords[keyword] = {name: 1}
    return recording


def _groups(data: Any, keywords: dict[str, Any]) -> list[Floats]:
    groups = list(data) if isinstance(data, (list, tuple)) else [data]
    if not all(hasattr(group, "__array__") for group in groups):
        raise InputError("give an array, or a list with one for each group; use numpy.array")
    groups = [_tables.with_columns_of(group, groups[0], "a group") for group in groups]
    is_paired = bool(keywords.get("paired"))
    if is_paired:
        groups = _tables.in_same_order(groups)
    if "blocks" in keywords:
        keywords["blocks"] = _tables.blocks_of(keywords["blocks"], groups, is_paired)
    return [floats(group, f"array {number}") for number, group in enumerate(groups)]


def _is_whole_session(value: Any) -> bool:
    containers = [("pynapple", "TsGroup"), ("neo", "Block"), ("neo", "Segment")]
    return getattr(value, "ndim", 0) > 1 or any(is_a(value, *kind) for kind in containers)


def _sessions(data: Any) -> dict[Any, Recording] | None:
    if not isinstance(data, (list, tuple, dict)):
        return None
    named = data if isinstance(data, dict) else dict(enumerate(data))
    if not any(isinstance(own, Recording) or _is_whole_session(own) for own in named.values()):
        return None
    if not all(isinstance(own, Recording) for own in named.values()):
        raise InputError(
            "each of several sessions must be a Population, TrialSpikes, ContinuousSpikes or "
            "Traces, with its own trials; to join the arrays of single trials, use numpy.stack"
        )
    return named


def _is_lone_table(data: Any, keywords: dict[str, Any]) -> bool:
    if any(is_a(data, *kind) for kind in [*CONTAINERS_OF_TRAINS, ("pynapple", "TsdFrame")]):
        return False
    return _tables.is_table(data) and "trials" not in keywords and "units" not in keywords


def _trains(data: Any) -> dict[str, Any]:
    support = data.time_support.values if is_a(data, "pynapple", "TsGroup") else None
    if is_a(data, "neo", "Segment"):
        data = data.spiketrains
    elif is_a(data, "pandas", "DataFrame"):
        data = floats(data, "the spike trains")
    trains = listed(data.values() if isinstance(data, Mapping) else data, "the spike trains")
    support = _containers.time_support(trains) if support is None else support
    if support is not None and len(support) != 1:
        raise InputError("the trains' time_support must be one interval; restrict them to one")
    spans = _recorded(map(_containers.span_of, trains)) if support is None else support.tolist()
    times = [seconds(train, "a spike train") for train in trains]
    return {"trains": _native.Held.trains(times), "recorded": spans}


def _recording(command: str, data: Any, keywords: dict[str, Any]) -> Recording:
    trials = keywords.pop("trials", None)
    units = keywords.pop("unit_table", None)
    if is_a(data, "neo", "Block"):
        return TrialSpikes(data, trials, units)
    if "frame_rate" in keywords and "frame_times" not in keywords and np.ndim(data) == 2:
        rate = floats(keywords.pop("frame_rate"), "`frame_rate`")
        if rate.ndim > 0 or not rate > 0 or is_a(data, "pynapple", "TsdFrame"):
            raise InputError("`frame_rate` is a positive number, for an array of units x frames")
        keywords["frame_times"] = np.arange(np.shape(data)[1]) / rate
    if is_a(data, "pynapple", "TsdFrame") or "frame_times" in keywords:
        return Traces(data, keywords.pop("frame_times", None), trials, units)
    has_spikes = any(is_a(data, *kind) for kind in CONTAINERS_OF_TRAINS)
    is_list = (
        isinstance(data, (list, tuple, Mapping))
        or is_a(data, "pandas", "Series")
        or is_a(data, "neo.core.spiketrainlist", "SpikeTrainList")
    )
    if is_list and not has_spikes:
        is_neo = any(is_a(own, "neo", "SpikeTrain") for own in data)
        has_spikes = is_neo or "align" in keywords or command == "spike-distance"
    if has_spikes:
        return ContinuousSpikes(data, trials, units)
    if "units" in keywords and _tables.is_table(data) and trials is None:
        return _one_table(data, keywords.pop("units"), units)
    if "axes" in keywords:
        axes = names_of(keywords.pop("axes"))
        data = _labelled.described(data, axes) or _transposed(data, axes)
    if isinstance(data, Mapping):
        raise InputError("name the table's columns of activity with `units`, or give `align`")
    return Population(data, trials, units)


def _one_table(table: Any, patterns: Any, units: Any) -> Population:
    variables = _tables.columns(table, "the table")
    names = list(variables)
    activity = {}
    for pattern in names_of(patterns):
        matching = [name for name in names if name == pattern or fnmatch.fnmatchcase(name, pattern)]
        if not matching:
            raise InputError(f"no column matches `{pattern}`; they are: {', '.join(names[:20])}")
        for name in matching:
            if name in variables:
                activity[name] = floats(variables.pop(name), f"the column `{name}`")
    if not activity:
        raise InputError("`units` names no column")
    values = np.column_stack(list(activity.values()))
    return Population(values, variables, _tables.of_units(units, list(activity)))


def _transposed(data: Any, axes: Any) -> Any:
    is_frame = is_a(data, "pandas", "DataFrame")
    array = data if is_frame else floats(data, "the activity")
    names = names_of(axes)
    if sorted(names) != sorted(AXES[: array.ndim]):
        raise InputError(f"`axes` must name each of {', '.join(AXES[: array.ndim])} once")
    if is_frame:
        return array if names[0] == "trials" else array.T
    return array.transpose([names.index(name) for name in AXES[: array.ndim]])
