"""Activity in hand, and a score of your own against the null that fits the design."""

import json
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from . import _analyses, _inputs, _matplotlib, _native
from ._arrays import count
from ._messages import InputError, warn
from ._progress import Observer
from ._recordings import Population, names_of


def load(input: Any, **keywords: Any) -> Population:
    """The selected, aligned and binned activity of a recording, in files or in memory.

    It takes the keywords of `export`, such as `align`, `window`, `bin`, `smooth` and `where`.

    Examples
    --------
    >>> population = neurogeom.load("session.nwb", align="cue", window=(-0.5, 1), bin=0.05)
    >>> population.activity, population.trials, population.units, population.times
    """
    population = _analyses.export(input, **keywords).population
    for keyword, of_units in _inputs.MASKED.items():
        if _inputs.is_mask(keywords.get(keyword)):
            population = population._with_variable(of_units, f"in_{keyword}", None)
    return population


class ScoreResult:
    """The result of `score_test`.

    Attributes
    ----------
    score, p
        The score and its p-value: numbers for one time bin, and otherwise arrays. `p` is None
        without null draws, or where the design allows no valid test.
    cluster_p
        The p-value of each bin's cluster, which is corrected over time.
    null_draws
        Draws x bins.
    null_model
        Which null was used, and why.
    """

    def __init__(self, described: dict[str, Any]) -> None:
        def by_bin(values: list[Any] | None) -> Any:
            if values is None or None in values:
                return None
            return values[0] if len(values) == 1 else np.array(values)

        self.score = by_bin(described["keys"]["score"])
        self.p = by_bin(described["keys"]["p"])
        self.cluster_p = by_bin(described["cluster_p"])
        self.null_draws = np.reshape(described["null_draws"] or [], (-1, np.size(self.score)))
        self.null_model = described["keys"]["null_model"]
        self.warnings: list[str] = described["warnings"]
        self._described = described

    def plot(self, ax: Any = None) -> Any:
        """Draws the score and its null with matplotlib, as `Report.plot` does."""
        return _matplotlib.draw(self._described["figure"], ax, None)

    def __repr__(self) -> str:
        return "\n".join([self._described["summary"], *(f"Note: {own}." for own in self.warnings)])


def score_test(
    input: Any,
    score: Callable[..., float],
    *,
    by: Any,
    nulls: int = 100,
    null: str | None = None,
    group: str | None = None,
    tail: str = "upper",
    folds: int | None = None,
    seed: int = 0,
    progress: Any = None,
    **keywords: Any,
) -> ScoreResult:
    """Tests your own score in each time bin, against the null that fits the design.

    Parameters
    ----------
    input
        A Population, or anything that `load` takes, with its keywords.
    score
        A function of an array of trials x units and each trial's condition, numbered from 0 in
        sorted order. Separate sessions are joined into pseudo-trials.
    by
        The trial variables that form the conditions.
    nulls, null, group, tail, seed, progress
        As for `decode`.
    folds
        Cross-validate in so many folds. `score` is then given the training activity and
        conditions, and the test activity and conditions.

    Examples
    --------
    >>> def distance(activity, conditions):
    ...     first, second = (activity[conditions == own].mean(axis=0) for own in (0, 1))
    ...     return np.linalg.norm(first - second)
    >>> neurogeom.score_test(population, distance, by="context", nulls=200).p
    """
    if not callable(score):
        raise InputError("`score` must be a function", "options", ["score"])
    settings = SimpleNamespace(
        by=names_of(by),
        nulls=count(nulls, "nulls"),
        seed=count(seed, "seed", most=2**64 - 1),
        null=null,
        group=group,
        tail=tail,
        folds=None if folds is None else count(folds, "folds"),
    )
    is_ready = isinstance(input, Population) and not keywords
    population = input if is_ready else load(input, **keywords)
    observer = Observer(progress)
    try:
        result = ScoreResult(
            json.loads(_native.score_test(population._native, score, settings, observer))
        )
    finally:
        observer.close()
    for warning in result.warnings:
        warn(warning)
    return result
