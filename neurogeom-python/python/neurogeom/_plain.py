"""Scores and tests of plain arrays, for building analyses of your own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _analyses, _native
from ._arrays import Floats, count, floats, is_a, vector
from ._classifiers import Fitter
from ._messages import InputError
from ._progress import Observer, Progress
from ._recordings import Population, listed
from ._report import Report
from ._tables import aligned, blocks_of, in_same_order, with_columns_of


def _numbered(labels: Any, what: str) -> tuple[list[Any], list[int]]:
    """The distinct labels in sorted order, and each one's place among them."""
    values = listed(labels, what)
    try:
        if any(value is None or value != value for value in values):
            raise InputError(f"{what} has a missing value")
        distinct = sorted(set(values))
    except TypeError:
        raise InputError(f"{what} must be all numbers or all text, with none missing") from None
    places = {label: place for place, label in enumerate(distinct)}
    return distinct, [places[value] for value in values]


def _refuse(keywords: dict[str, Any], *names: str) -> None:
    for name in names:
        if name in keywords:
            raise InputError(f"this function takes no `{name}`; the analysis of a recording does")


def _checked(statistic: Callable[..., Any]) -> Callable[..., float]:
    def number(*samples: Floats) -> float:
        value = statistic(*samples)
        if not isinstance(value, (int, float, np.number)):
            raise InputError(f"`statistic` must return one number, not a {type(value).__name__}")
        return float(value)

    return number


def parallelism(means: Any, side: Sequence[int]) -> float:
    """The parallelism score of Bernardi et al.: how alike a variable's coding vectors are.

    It is the mean cosine between the vectors that join each condition on one side to one on the
    other, under the best such pairing. `means` is conditions x units, and `side` lists the rows
    of one half of them. The means are used as they are; `geometry` z-scores the units first.
    """
    rows = [count(row, "side") for row in listed(side, "`side`")]
    return _native.parallelism(floats(means, "`means`"), rows)


def ccgp(activity: Any, conditions: Any, side: Sequence[Any], *, decoder: Any = None) -> float:
    """The cross-condition generalization performance of Bernardi et al.

    A decoder learns to tell the two sides apart without one condition of each, and is tested on
    those two; this is its mean accuracy. `activity` is trials x units, `conditions` has each
    trial's condition, and `side` lists half of the conditions. `decoder` is as for `decode`.
    """
    activity, conditions = in_same_order([activity, conditions])
    distinct, numbers = _numbered(conditions, "`conditions`")
    absent = [own for own in listed(side, "`side`") if own not in distinct]
    if absent:
        raise InputError(f"`side` lists {absent[0]!r}, which is not among `conditions`")
    if decoder is not None and not isinstance(decoder, str):
        decoder = Fitter(decoder, seed=0)
    places = [distinct.index(own) for own in side]
    score = _native.ccgp(floats(activity, "`activity`"), numbers, places, decoder)
    if isinstance(decoder, Fitter):
        decoder.warn_of_weights()
    return score


def compare_trains(first: Any, second: Any, **keywords: Any) -> float:
    """The distance, or synchronization, of two spike trains.

    The keywords are those of `spike_distance`, such as `metric` and `window`.
    """
    return float(_analyses.spike_distance([first, second], **keywords).to_numpy()[0, 1])


def dissimilarities(
    activity: Any, conditions: Any = None, *, partition: Any = None, **keywords: Any
) -> Floats:
    """The representational dissimilarity matrix (RDM), with the conditions in sorted order.

    `activity` is trials x units, and `conditions` has each trial's condition; by default each
    row is one. `partition` has each trial's run, for the cross-validated metrics. The other
    keywords are those of `rdm`, such as `metric`.
    """
    _refuse(keywords, "by")
    if conditions is None:
        conditions = np.arange(len(np.atleast_1d(floats(activity, "`activity`"))))
    trials = {"condition": conditions}
    if partition is not None:
        trials["partition"] = partition
        keywords["partition"] = "partition"
    return _analyses.rdm(Population(activity, trials), by="condition", **keywords).to_numpy()


def compare_matrices(first: Any, second: Any, comparison: str) -> float:
    """How alike two square dissimilarity matrices of the same conditions are.

    `comparison` is as for `rdm`: "spearman", "pearson", "cosine", "tau-a" and others.
    """
    if is_a(first, "pandas", "DataFrame") and is_a(second, "pandas", "DataFrame"):
        second = aligned(second, first.index, "`second`", "the first's index")
        second = with_columns_of(second, first, "`second`")
    matrices = floats(first, "`first`"), floats(second, "`second`")
    return _native.compare_matrices(*matrices, str(comparison))


def fisher_information(first: Any, second: Any, **keywords: Any) -> Report:
    """The linear Fisher information between the responses to two stimuli, each trials x units.

    The report has `real`, `shuffle` and `redundancy`. The keywords are those of `fisher`, such
    as `dtheta`.
    """
    _refuse(keywords, "label")
    second = with_columns_of(second, first, "`second`")
    responses = floats(first, "`first`"), floats(second, "`second`")
    if any(own.ndim != 2 for own in responses) or len({own.shape[1] for own in responses}) > 1:
        shapes = " and ".join(str(own.shape) for own in responses)
        raise InputError(f"both must be trials x the same units, but their shapes are {shapes}")
    stimulus = np.repeat([0, 1], [len(own) for own in responses])
    population = Population(np.concatenate(responses), {"stimulus": stimulus})
    return _analyses.fisher(population, label="stimulus", **keywords)


@dataclass(frozen=True, eq=False)
class PermutationResult:
    """The observed statistic, its p-value, its null, and whether that has every arrangement."""

    statistic: float
    p: float
    null: Floats
    is_exact: bool

    def __repr__(self) -> str:
        draws = f"{'all ' if self.is_exact else ''}{len(self.null):,} arrangements"
        return f"statistic {self.statistic:.4g}, p = {self.p:.4g}, from {draws}"


def permutation_test(
    samples: Sequence[Any],
    statistic: str | Callable[..., float],
    *,
    design: str = "independent",
    blocks: Any = None,
    tail: str | None = None,
    permutations: int | None = None,
    seed: int | None = None,
    progress: Progress = None,
) -> PermutationResult:
    """Tests a statistic against its values when the samples are rearranged.

    Parameters
    ----------
    samples
        A vector for each group or condition.
    statistic
        A function of one array for each sample, or the name of a much faster built-in one:
        mean, median, one_sample_t, mean_difference, paired_t, student_t, welch_t, anova_f,
        repeated_f, pearson or spearman.
    design
        What is exchanged: values between "independent" groups, or within the subjects of "paired"
        conditions; the signs of one sample ("sign_flip"); or the pairing of two ("correlation").
    blocks
        Each observation's block; exchanges stay within blocks.
    tail
        "both" (the default), "upper" or "lower".
    permutations, seed
        How many arrangements to draw, and from which seed. If that covers all, all are used.
    progress
        As for the analyses.
    """
    if not (isinstance(statistic, str) or callable(statistic)):
        raise InputError("`statistic` is a name or a function")
    samples = listed(samples, "`samples`")
    is_paired = design in ("paired", "correlation")
    if is_paired:
        samples = in_same_order(samples)
    blocks = blocks_of(blocks, samples, is_paired)
    if callable(statistic):
        statistic = _checked(statistic)
    observer = Observer(progress, "permutations")
    options = {
        "design": str(design),
        "blocks": None if blocks is None else _numbered(blocks, "`blocks`")[1],
        "tail": None if tail is None else str(tail),
        "permutations": None if permutations is None else count(permutations, "permutations"),
        "seed": None if seed is None else count(seed, "seed", 0, 2**64 - 1),
        "observer": observer,
    }
    vectors = [vector(sample, "each of `samples`") for sample in samples]
    try:
        result = _native.permutation_test(vectors, statistic, options)
    finally:
        observer.close()
    return PermutationResult(
        result["statistic"], result["p"], np.array(result["null"]), result["is_exact"]
    )
