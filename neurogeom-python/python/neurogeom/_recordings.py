"""Recordings in memory."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _containers, _labelled, _native, _tables
from ._arrays import floats, in_seconds, is_a, seconds
from ._containers import Interval
from ._messages import InputError, warn


class Recording:
    """Activity or spikes in memory, with their tables. The data are copied.

    Give an analysis a list of recordings, or a dict of them by name, to make them the sessions
    of one population.
    """

    # The pandas index of the trials, if they had one.
    _index: Any = None
    # The times that were observed on every trial, if the data say.
    _observed: Interval | None = None

    def __init__(self) -> None:
        raise InputError("make a Population, TrialSpikes, ContinuousSpikes or Traces")

    def _build(self, layout: str, *parts: Any) -> None:
        # Kept for pickling, and so out of reach of changes to the user's arrays.
        self._parts = (layout, *copy.deepcopy(parts))
        self._native: _native.Recording = getattr(_native.Recording, layout)(*parts)
        for warning in self._native.warnings:
            warn(warning)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        layout, *parts = self._parts
        self._native = getattr(_native.Recording, layout)(*parts)

    def __repr__(self) -> str:
        return f"<neurogeom.{type(self).__name__}; neurogeom.info() describes it>"


def _items(table: Any, what: str) -> list[tuple[str, Any]]:
    return list(_tables.columns(table, what).items())


def _indexed_trials(trials: Any, index: Any) -> list[tuple[str, Any]]:
    """The trial table in the order of the activity's `index`, whose named levels it gains."""
    levels = {} if index is None else _tables.columns(_tables.named_levels(index), "the index")
    return list((levels | _tables.columns(trials, "`trials`", index)).items())


class Population(Recording):
    """Counts, rates or any other activity on each trial.

    Parameters
    ----------
    activity
        An array of trials x units, or trials x units x time bins, or a DataFrame with a column
        for each unit. NaN is allowed where a selection leaves it out. An xarray DataArray and
        MNE's Epochs bring their own axes, variables and times.
    trials
        The trials' variables: a DataFrame, a dict of columns, or one vector, which is called
        `label`. If it and `activity` both have a pandas index, rows are matched by that.
    units
        The units' variables. For a DataFrame of activity they are matched to its columns, by
        their column `unit` or else their index.
    times
        The start and the end of each time bin, in seconds.
    """

    def __init__(
        self,
        activity: Any,
        trials: Any = None,
        units: Any = None,
        *,
        times: Sequence[Interval] | None = None,
    ) -> None:
        index = _tables.index_of(activity)
        self._index = _tables.index_of(trials) if index is None else index
        own = activity if isinstance(activity, _labelled.Described) else None
        own = own or _labelled.described(activity) or _labelled.Described(activity)
        ids = activity.columns if is_a(activity, "pandas", "DataFrame") else None
        times = own.times if times is None else times
        self._build(
            "activity",
            floats(own.values, "the activity"),
            list(dict(_items(own.trials, "the trials") + _indexed_trials(trials, index)).items()),
            _merged_units(own.units, units, ids),
            None if times is None else _intervals(times, "`times`"),
        )


def _intervals(pairs: Any, what: str) -> list[Interval]:
    edges = np.atleast_2d(floats(in_seconds(pairs, what), what))
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise InputError(f"{what} must be pairs of a start and an end, but has shape {edges.shape}")
    return [(start, end) for start, end in edges.tolist()]


def listed(value: Any, what: str) -> list[Any]:
    if isinstance(value, (str, Mapping)) or not hasattr(value, "__iter__"):
        raise InputError(f"{what} must be a list, but is of type {type(value).__name__}")
    return list(value)


class TrialSpikes(Recording):
    """Spike times that count from an event in each trial.

    Parameters
    ----------
    trains
        `trains[trial][unit]` has the times in seconds, or is one of Neo's SpikeTrains. A Neo
        Block gives a trial for each Segment, and its annotations are the default tables. Neo's
        t_start and t_stop are the default `window`, which cannot reach beyond them.
    trials, units
        The variables of each, as for a `Population`.
    """

    def __init__(self, trains: Any, trials: Any = None, units: Any = None) -> None:
        if is_a(trains, "neo", "Block"):
            trials = _containers.annotations(trains.segments) if trials is None else trials
            trains = [segment.spiketrains for segment in trains.segments]
        index = _tables.index_of(trains)
        ids = None
        if is_a(trains, "pandas", "DataFrame"):
            ids, trains = list(trains.columns), trains.to_numpy()
        by_trial = [listed(trial, "each trial of `trains`") for trial in listed(trains, "`trains`")]
        by_trial = _containers.in_first_trials_order(by_trial)
        self._index = _tables.index_of(trials) if index is None else index
        self._observed = _containers.shared_span([train for own in by_trial for train in own])
        times = [[seconds(train, "a spike train") for train in trial] for trial in by_trial]
        own_units = _containers.annotations(by_trial[0] if by_trial else [])
        unit_columns = _merged_units(own_units, units, ids)
        self._build("trial_spikes", times, _indexed_trials(trials, index), unit_columns)


class ContinuousSpikes(Recording):
    """Spike times on a running clock. An analysis cuts them into trials by `align` and `window`.

    Parameters
    ----------
    trains
        Each unit's times in seconds, as a list, a dict by the units' ids or a pandas Series. Or
        Neo's SpikeTrains, a Neo Segment, a pynapple TsGroup or pynwb's Units, which bring their
        units' variables and the times at which they were observed.
    trials
        A table with event times on the same clock, or a pynapple IntervalSet.
    units
        The units' variables. If the trains have ids, it is matched to them by its column `unit`
        or its index.
    observed
        The start and end of each stretch of time that was recorded.
    """

    def __init__(
        self,
        trains: Any,
        trials: Any = None,
        units: Any = None,
        *,
        observed: Sequence[Interval] | None = None,
    ) -> None:
        own_units: dict[str, Any] = {}
        by_unit = None
        if is_a(trains, "pynapple", "TsGroup"):
            own_units = _tables.units_of_container(trains, trains.index)
            if observed is None:
                observed = _containers.without_seams(trains.time_support.values)
        elif is_a(trains, "pynwb.misc", "Units"):
            table = trains.to_dataframe(index=True)
            trains = list(table.pop("spike_times"))
            if "obs_intervals" in table:
                by_unit = [_intervals(own, "obs_intervals") for own in table.pop("obs_intervals")]
            own_units = {"unit": table.index.to_numpy(), **table.reset_index(drop=True)}
        elif is_a(trains, "neo", "Segment"):
            trains = trains.spiketrains
        ids = None
        if isinstance(trains, Mapping) or is_a(trains, "pandas", "Series"):
            ids = list(trains.keys())
            trains = [train for _, train in trains.items()]
        trains = listed(trains, "`trains`")
        own_units = own_units or _containers.annotations(trains)
        if observed is None:
            by_unit = by_unit or _containers.observed_by_unit(trains)
        else:
            by_unit = [_intervals(observed, "`observed`")] * len(trains)
        self._index = _tables.index_of(trials)
        times = [seconds(train, "a spike train") for train in trains]
        unit_columns = _merged_units(own_units, units, ids)
        self._build("continuous_spikes", times, _items(trials, "`trials`"), unit_columns, by_unit)


def _merged_units(own: dict[str, Any], given: Any, ids: list[Any] | None) -> list[tuple[str, Any]]:
    """A container's variables of its units, overridden by the user's."""
    theirs = _tables.columns(given, "`units`") if ids is None else _tables.of_units(given, ids)
    return list((_tables.columns(own, "the units") | theirs).items())


class Traces(Recording):
    """Frames on a running clock, as of calcium imaging. A window averages the frames in it.

    Parameters
    ----------
    values
        An array of units x frames, or a pynapple TsdFrame.
    times
        Each frame's time in seconds. A TsdFrame has its own.
    trials, units
        As for `ContinuousSpikes`.
    """

    def __init__(
        self, values: Any, times: Any = None, trials: Any = None, units: Any = None
    ) -> None:
        own_units: dict[str, Any] = {}
        ids = None
        if is_a(values, "pynapple", "TsdFrame"):
            ids = list(values.columns)
            own_units = _tables.units_of_container(values, ids)
            times = values.t if times is None else times
            values = np.asarray(values.values).T
        elif is_a(values, "pandas", "DataFrame"):
            ids = list(values.index)
        if times is None:
            raise InputError("traces need `times`, with the time of each frame")
        self._index = _tables.index_of(trials)
        self._build(
            "traces",
            floats(values, "the traces"),
            seconds(times, "`times`"),
            _items(trials, "`trials`"),
            _merged_units(own_units, units, ids),
        )
