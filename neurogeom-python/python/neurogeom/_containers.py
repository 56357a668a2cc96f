"""What Neo's and pynapple's spike trains know besides their times."""

import sys
from collections.abc import Sequence
from typing import Any

from ._arrays import is_a
from ._messages import InputError, warn

Interval = tuple[float, float]

SEAM = 1.5e-6
ID_ANNOTATIONS = ("unit", "unit_id", "cluster_id")


def span_of(train: Any) -> Interval | None:
    """When one of Neo's trains was observed, in seconds."""
    if not is_a(train, "neo", "SpikeTrain"):
        return None
    return float(train.t_start.rescale("s")), float(train.t_stop.rescale("s"))


def shared_span(trains: Sequence[Any]) -> Interval | None:
    known = [span for span in map(span_of, trains) if span is not None]
    if not known:
        return None
    start, end = max(span[0] for span in known), min(span[1] for span in known)
    if start >= end:
        raise InputError(
            "the trains' t_start and t_stop share no time; shift each trial's trains to its event "
            "with time_shift, or give one train for each unit to ContinuousSpikes"
        )
    return start, end


def time_support(trains: Sequence[Any]) -> Any:
    """The starts and ends of the time in which any of pynapple's trains was observed."""
    if not trains or not all(is_a(train, "pynapple", "Ts") for train in trains):
        return None
    support = sys.modules["pynapple"].IntervalSet([], [])
    for train in trains:
        support = support.union(train.time_support)
    return support.values if len(support) else None


def without_seams(support: Any) -> list[Interval]:
    """pynapple's intervals, with the microsecond that it puts between those that touch closed."""
    joined: list[Interval] = []
    for start, end in support.tolist():
        if joined and start - joined[-1][1] <= SEAM:
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def observed_by_unit(trains: Sequence[Any]) -> list[list[Interval]] | None:
    """When each of Neo's or pynapple's trains was observed, if they all say."""
    spans = [span for span in map(span_of, trains) if span is not None]
    if trains and len(spans) == len(trains):
        return [[span] for span in spans]
    shared = time_support(trains)
    if shared is None:
        return None
    by_unit = []
    for train in trains:
        own = train.time_support.values
        # By default a train's support only runs from its first spike to its last.
        is_default = len(train) == 0 or own.tolist() in ([], [[train.t[0], train.t[-1]]])
        by_unit.append(without_seams(shared if is_default else own))
    return by_unit


def annotations(objects: Sequence[Any]) -> dict[str, list[Any]]:
    """The annotations of Neo's objects, as a table."""
    every = [getattr(own, "annotations", {}) for own in objects]
    names = dict.fromkeys(name for own in every for name in own)
    return {name: [own.get(name) for own in every] for name in names}


def in_first_trials_order(by_trial: list[list[Any]]) -> list[list[Any]]:
    """Each trial's Neo trains in the first trial's order, by their ids or else their names."""
    if not by_trial or not all(is_a(train, "neo", "SpikeTrain") for train in by_trial[0]):
        return by_trial
    key = next((name for name in ID_ANNOTATIONS if name in annotations(by_trial[0])), None)

    def ids_of(trains: list[Any]) -> list[str]:
        if key is None:
            return [str(getattr(train, "name", None)) for train in trains]
        return [str(unit) for unit in annotations(trains).get(key, [])]

    first = ids_of(by_trial[0])
    ordered = []
    for number, trains in enumerate(by_trial):
        ids = ids_of(trains)
        if ids != first and sorted(ids) == sorted(set(first)):
            trains = [trains[ids.index(unit)] for unit in first]
            warn("some trials list their units in another order, and were put in the first's")
        elif ids != first and key is not None:
            raise InputError(f"trial {number} does not have the first trial's units, by `{key}`")
        # Names that differ may be those of single trains, and say nothing of the units.
        ordered.append(trains)
    return ordered
