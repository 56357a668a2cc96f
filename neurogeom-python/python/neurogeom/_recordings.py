"""Recordings in memory."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from . import _containers, _labelled, _native, _tables
from ._arrays import Floats, count, floats, in_seconds, is_a, seconds
from ._containers import Interval
from ._messages import InputError, warn

_Own = TypeVar("_Own", bound="Recording")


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
        self._parts: tuple[Any, ...] = (layout, *copy.deepcopy(parts))
        self._native: _native.Recording = getattr(_native.Recording, layout)(*parts)
        for warning in self._native.warnings:
            warn(warning)

    def __getstate__(self) -> dict[str, Any]:
        return {"_parts": self._parts, "_index": self._index, "_observed": self._observed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        layout, *parts = self._parts
        if layout == "sessions":
            named = [(name, session._native) for name, session in parts[0]]
            self._native = _native.Recording.sessions(named, False)
        else:
            self._native = getattr(_native.Recording, layout)(*parts)

    @property
    def trials(self) -> Any:
        """The trials' variables, as a DataFrame; without pandas, as a dict of arrays."""
        return _tables.frame(self._native.tables()[0])

    @property
    def units(self) -> Any:
        """The units' variables, likewise."""
        return _tables.frame(self._native.tables()[1])

    def _with_variable(self: _Own, of_units: bool, name: str, values: Any) -> _Own:
        """A copy whose trials or units have this variable, or with None have lost it."""
        layout, *parts = self._parts
        if layout == "sessions":
            raise InputError("a mask needs one session; select by a variable instead")
        place = (2 if layout == "traces" else 1) + of_units
        parts[place] = [column for column in parts[place] if column[0] != name]
        if values is not None:
            parts[place].append((name, values))
        other = Recording.__new__(type(self))
        kept = {"_index": self._index, "_observed": self._observed}
        other.__setstate__(kept | {"_parts": (layout, *parts)})
        return other

    def _size(self) -> str:
        return "empty"

    def __repr__(self) -> str:
        lines = [f"<neurogeom.{type(self).__name__}: {self._size()}"]
        for row, table in zip(("trial", "unit"), self._native.tables(), strict=False):
            names = ", ".join(name for name, _ in table) or "none"
            lines.append(f"  {row} variables: {names}")
        return "\n".join(lines) + ">"


@dataclass(frozen=True)
class ConditionMeans:
    """Each condition's mean activity and its standard error, as conditions x units x bins."""

    conditions: Any
    mean: Floats
    standard_error: Floats
    times: Floats | None


def names_of(variables: Any) -> list[str]:
    if isinstance(variables, str):
        return variables.split(",")
    return [str(name) for name in listed(variables, "the names")]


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
        MNE's Epochs bring their own axes, variables and times. A dict holds a model's layers,
        each with a row per trial and any other shape; the unit variable `layer` has their names.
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

    @staticmethod
    def _of(native: _native.Recording) -> "Population":
        population = Population.__new__(Population)
        population._native = native
        return population

    def __getattr__(self, name: str) -> Any:
        # One that was loaded is taken apart only to be pickled or given a variable.
        if name != "_parts" or "_native" not in vars(self):
            raise AttributeError(f"a Population has no `{name}`")
        if len(self._native.shapes()) > 1:
            return ("sessions", [(own.name, own) for own in self.sessions])
        return ("activity", self.activity, *self._native.tables(), self._native.times())

    @cached_property
    def activity(self) -> Floats:
        """Trials x units x time bins. It is a read-only copy, which is made once."""
        if len(self._native.shapes()) > 1:
            raise InputError(
                "separate sessions share no trials, so they are not one array; take each of "
                "`sessions`, or use `condition_means` or `pseudo_trials`"
            )
        values = self._native.values()
        values.flags.writeable = False
        return values

    @property
    def times(self) -> Floats | None:
        """The start and the end of each bin in seconds, as bins x 2, if they are known."""
        times = self._native.times()
        return None if times is None else np.array(times)

    @property
    def name(self) -> str:
        """The name of its first session."""
        return self._native.shapes()[0][0]

    @property
    def sessions(self) -> list["Population"]:
        """A Population for each session."""
        return [Population._of(own) for own in self._native.split()]

    def condition_means(self, by: Any) -> ConditionMeans:
        """The means of the conditions that the trial variables `by` form, over all sessions."""
        conditions, (mean, error) = self._native.condition_means(names_of(by))
        return ConditionMeans(_tables.frame(conditions), mean, error, self.times)

    def pseudo_trials(
        self, by: Any, *, folds: int = 5, per_condition: int | None = None, seed: int = 0
    ) -> list[tuple["Population", "Population"]]:
        """The training and the test trials of each fold, with the units of all sessions.

        Each session is split first, and each side then joins its own trials of one condition of
        the variables `by`, so no recorded trial reaches both sides.
        """
        size = None if per_condition is None else count(per_condition, "per_condition", 1)
        each = self._native.folds(names_of(by), count(folds, "folds"), size, count(seed, "seed"))
        return [(Population._of(train), Population._of(test)) for train, test in each]

    def to_xarray(self) -> Any:
        """The activity as an xarray DataArray, with the variables and times as coordinates."""
        return _labelled.to_xarray(self.activity, self._native.tables(), self.times)

    def _size(self) -> str:
        shapes = np.array([shape for _, shape in self._native.shapes()])
        trials, units, _ = shapes.sum(axis=0)
        size = f"{trials} trials, {units} units, {shapes[0, 2]} bin(s)"
        if self.times is not None:
            size += f" from {self.times[0, 0]:g} to {self.times[-1, 1]:g} s"
        return size + (f", in {len(shapes)} sessions" if len(shapes) > 1 else "")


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

    @property
    def trains(self) -> list[list[Floats]]:
        """A copy of the times: `trains[trial][unit]`."""
        return copy.deepcopy(list(self._parts[1]))

    def _size(self) -> str:
        trains = self._parts[1]
        spikes = sum(len(train) for trial in trains for train in trial)
        return f"{len(trains)} trials, {len(trains[0])} units, {spikes} spikes"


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

    @property
    def trains(self) -> list[Floats]:
        """A copy of each unit's times."""
        return copy.deepcopy(list(self._parts[1]))

    def _size(self) -> str:
        return f"{len(self._parts[1])} units, {sum(map(len, self._parts[1]))} spikes"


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

    @property
    def values(self) -> Floats:
        """A copy of the units x frames."""
        return np.array(self._parts[1])

    @property
    def times(self) -> Floats:
        """Each frame's time in seconds."""
        return np.array(self._parts[2])

    def _size(self) -> str:
        units, frames = self._parts[1].shape
        return f"{units} units, {frames} frames from {self.times[0]:g} to {self.times[-1]:g} s"
