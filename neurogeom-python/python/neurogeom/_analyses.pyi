# Written by scripts/make_python_stubs.py.

from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

from numpy.typing import NDArray

from ._options import Command
from ._progress import Progress
from ._report import Report

_T = TypeVar("_T")
OneOrMore: TypeAlias = _T | Collection[_T]
Pair: TypeAlias = Sequence[float] | NDArray[Any]
Path: TypeAlias = str | PathLike[str]
Penalty: TypeAlias = float | Literal["auto"]
Selection: TypeAlias = Mapping[str, Any] | str | Sequence[str] | Sequence[bool] | NDArray[Any]
Size: TypeAlias = int | Literal["match"]

class Classifier(Protocol):
    def fit(self, activity: Any, labels: Any, /) -> Any: ...
    def predict(self, activity: Any, /) -> Any: ...

COMMANDS: dict[str, Command]

__all__ = ["geometry", "decode", "fit_decoder", "predict", "selectivity", "axes", "trajectories", "dimensionality", "capacity", "gating", "rdm", "compare_rdms", "similarity", "stretching", "spike_distance", "subspace", "fisher", "psychometric", "cluster_test", "train", "simulate", "dynamics", "fit_network", "export", "info"]

def geometry(
    input: Any,
    *,
    by: OneOrMore[str],
    skip_empty: bool = False,
    max_dichotomies: int = 6435,
    ccgp_training: int | None = None,
    mahalanobis: bool = False,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    decoder: Literal["svm", "hinge", "logistic", "lda", "ridge", "centroid", "correlation", "poisson"] | str | Classifier = "svm",
    cost: Penalty | None = None,
    alpha: Penalty | None = None,
    solver: Literal["auto", "reference"] | str = "auto",
    best_units: int | None = None,
    shrinkage: float | None = None,
    no_z_score: bool = False,
    train_on_means: bool = False,
    folds: int = 5,
    fold_order: Literal["auto", "random", "contiguous"] | str = "auto",
    train_fraction: float | None = None,
    hold_out: float | None = None,
    group: str | None = None,
    repeats: int | None = None,
    draw: Literal["session", "unit"] | str = "session",
    pseudo_trials: int | None = None,
    min_trials: int | None = None,
    nulls: int = 100,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Find which task variables are represented abstractly.

    Scores every balanced dichotomy of the conditions by decoding, cross-condition
    generalization (CCGP), parallelism and the abstraction index, each against a null model
    (Bernardi et al.). With `bin`, follows the named dichotomies over time.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables whose combinations are the conditions.
    skip_empty
        Pass over combinations of the variables that never occur.
    max_dichotomies
        Score at most this many dichotomies, as a seeded sample, besides the named ones.
    ccgp_training
        Conditions per side that CCGP trains on (default: all but one).
    mahalanobis
        Use Mahalanobis distances in the abstraction index.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Decoding
    --------
    decoder
        The classifier. A scikit-learn classifier may stand in; it is much slower.
        - "svm": Linear SVM with the squared hinge.
        - "hinge": Linear SVM with the hinge (maximum margin).
        - "logistic": Logistic regression.
        - "lda": Shrinkage linear discriminant.
        - "ridge": Ridge regression; the fastest.
        - "centroid": Nearest class mean.
        - "correlation": Most correlated class mean.
        - "poisson": Naive Bayes for independent Poisson spike counts.
    cost : C|auto
        C of svm, hinge and logistic; smaller regularises more, and auto tunes it in each
        training set (default: 1).
    alpha
        Penalty of ridge; auto tunes it in each training set (default: 1, or auto with
        `regress`).
    solver
        Who finds the weights of svm, hinge, logistic, lda and ridge.
        - "auto": The fastest route for the size of the problem.
        - "reference": A slow textbook method in 64 bits, to check a result.
    best_units : K
        Use only the K most selective units, chosen in each training set.
    shrinkage
        Shrinkage of lda, above 0 and at most 1 (default: Ledoit-Wolf).
    no_z_score
        Use the activity as it is, without z-scoring each unit.
    train_on_means
        Train on condition means instead of trials.
    folds
        Cross-validation folds.
    fold_order
        Which trials a fold tests.
        - "auto": Consecutive ones if activity drifts and a label changes slowly, and otherwise
        random ones.
        - "random": Random ones of each condition.
        - "contiguous": Consecutive ones.
    train_fraction
        Instead of folds, train on this fraction of the trials and test on the rest.
    hold_out
        Another name for `train_fraction`: the share trained on, not the share held out.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) in one fold.
    repeats
        Repeat the split this often (default: 1, or 10 with `train_fraction`).
    draw
        How separate sessions are joined into pseudo-trials.
        - "session": Whole trials of each session, keeping noise correlations.
        - "unit": Each unit independently, within its session's split.
    pseudo_trials
        Training pseudo-trials per condition (default: as many as the fullest session has).
    min_trials
        Leave out sessions with fewer trials in some condition (default: the number of folds).
    nulls
        Null draws; 0 for none.
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.geometry("recording/", window=(0.2, 0.6), where="correct=1",
    ...     by="context,value,action", plot="geometry.svg")
    """

def decode(
    input: Any,
    labels: Any = None,
    *,
    label: str | None = None,
    balance: OneOrMore[str] | None = None,
    train_where: Selection | None = None,
    test_where: Selection | None = None,
    generalize: bool = False,
    across: str | None = None,
    regress: bool = False,
    period: float | None = None,
    bootstrap: int = 0,
    predictions: bool = False,
    weights: bool = False,
    score: Literal["accuracy", "auc"] | str = "accuracy",
    tail: Literal["both", "upper", "lower"] | str = "upper",
    pseudo_sessions: Any = None,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    decoder: Literal["svm", "hinge", "logistic", "lda", "ridge", "centroid", "correlation", "poisson"] | str | Classifier = "svm",
    cost: Penalty | None = None,
    alpha: Penalty | None = None,
    solver: Literal["auto", "reference"] | str = "auto",
    best_units: int | None = None,
    shrinkage: float | None = None,
    no_z_score: bool = False,
    train_on_means: bool = False,
    folds: int = 5,
    fold_order: Literal["auto", "random", "contiguous"] | str = "auto",
    train_fraction: float | None = None,
    hold_out: float | None = None,
    group: str | None = None,
    repeats: int | None = None,
    draw: Literal["session", "unit"] | str = "session",
    pseudo_trials: int | None = None,
    min_trials: int | None = None,
    nulls: int = 100,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Decode a trial variable, in one window or over time.

    Gives the cross-validated balanced accuracy in each bin, against a null that fits the
    design, with clusters corrected over time; with `regress`, R² instead. An array's time bins
    are taken in turn.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    label
        The trial variable to decode.
    balance (one, or a list)
        Weight these variables' values equally within each class, so they cannot stand in for
        it.
    train_where (one, or a list)
        Train on these trials (default: those not tested). Give a dict such as {"area": ["V1",
        "V2"]}, "rt<0.5", a list, or a mask.
    test_where (one, or a list)
        Test on these trials (default: those not trained on). Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    generalize
        Also test each bin's decoder in every other bin.
    across : VAR
        Train at each value of VAR, such as a position or a context, and test at each.
    regress
        The label is a quantity: predict it by ridge regression, and score by R².
    period
        The label is circular with this period, such as 360 for a direction.
    bootstrap : N
        Give the score an interval, from analysing N random halvings of the trials; 20 is
        usually enough.
    predictions
        Report each held-out trial's prediction and decision value; `csv` then saves these.
    weights
        Keep each bin's decoder, fitted to all training trials; `npz` then saves its weights and
        activation patterns.
    score
        The score.
        - "accuracy": Balanced accuracy.
        - "auc": Area under the ROC curve, for two classes; its nulls take longer.
    tail
        Which scores count as extreme; lower finds decoding below chance, as on error trials.
        - "both": Positive and negative ones.
        - "upper": Positive ones.
        - "lower": Negative ones.
    pseudo_sessions
        The null: a row per trial, and a column for each other sequence of labels that the task
        could have produced. A path, or the values themselves.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Decoding
    --------
    decoder
        The classifier. A scikit-learn classifier may stand in; it is much slower.
        - "svm": Linear SVM with the squared hinge.
        - "hinge": Linear SVM with the hinge (maximum margin).
        - "logistic": Logistic regression.
        - "lda": Shrinkage linear discriminant.
        - "ridge": Ridge regression; the fastest.
        - "centroid": Nearest class mean.
        - "correlation": Most correlated class mean.
        - "poisson": Naive Bayes for independent Poisson spike counts.
    cost : C|auto
        C of svm, hinge and logistic; smaller regularises more, and auto tunes it in each
        training set (default: 1).
    alpha
        Penalty of ridge; auto tunes it in each training set (default: 1, or auto with
        `regress`).
    solver
        Who finds the weights of svm, hinge, logistic, lda and ridge.
        - "auto": The fastest route for the size of the problem.
        - "reference": A slow textbook method in 64 bits, to check a result.
    best_units : K
        Use only the K most selective units, chosen in each training set.
    shrinkage
        Shrinkage of lda, above 0 and at most 1 (default: Ledoit-Wolf).
    no_z_score
        Use the activity as it is, without z-scoring each unit.
    train_on_means
        Train on condition means instead of trials.
    folds
        Cross-validation folds.
    fold_order
        Which trials a fold tests.
        - "auto": Consecutive ones if activity drifts and a label changes slowly, and otherwise
        random ones.
        - "random": Random ones of each condition.
        - "contiguous": Consecutive ones.
    train_fraction
        Instead of folds, train on this fraction of the trials and test on the rest.
    hold_out
        Another name for `train_fraction`: the share trained on, not the share held out.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) in one fold.
    repeats
        Repeat the split this often (default: 1, or 10 with `train_fraction`).
    draw
        How separate sessions are joined into pseudo-trials.
        - "session": Whole trials of each session, keeping noise correlations.
        - "unit": Each unit independently, within its session's split.
    pseudo_trials
        Training pseudo-trials per condition (default: as many as the fullest session has).
    min_trials
        Leave out sessions with fewer trials in some condition (default: the number of folds).
    nulls
        Null draws; 0 for none.
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.decode("recording/", label="context", window=(-0.2, 0.6), bin=0.1,
    ...     step=0.05, plot="decoding.svg")
    """

def fit_decoder(
    input: Any,
    labels: Any = None,
    *,
    label: str | None = None,
    out: Path | None = None,
    balance: OneOrMore[str] | None = None,
    regress: bool = False,
    period: float | None = None,
    decoder: Literal["svm", "hinge", "logistic", "lda", "ridge", "centroid", "correlation", "poisson"] | str | Classifier = "svm",
    cost: Penalty | None = None,
    alpha: Penalty | None = None,
    shrinkage: float | None = None,
    best_units: int | None = None,
    no_z_score: bool = False,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Fit a decoder to all trials, and save it for `predict`.

    The activity is summed over the window. The decoder keeps its scaling, its classes and its
    units' ids. Its accuracy on these trials would mean nothing; `decode` gives that of held-out
    ones.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    label
        The trial variable to decode.
    out
        Save the decoder in this .safetensors file.
    balance (one, or a list)
        Weight these variables' values equally within each class, so they cannot stand in for
        it.
    regress
        The label is a quantity: predict it by ridge regression.
    period
        The label is circular with this period, such as 360 for a direction.
    decoder
        The classifier, which must be linear.
        - "svm": Linear SVM with the squared hinge.
        - "hinge": Linear SVM with the hinge (maximum margin).
        - "logistic": Logistic regression.
        - "lda": Shrinkage linear discriminant.
        - "ridge": Ridge regression; the fastest.
        - "centroid": Nearest class mean.
        - "correlation": Most correlated class mean.
        - "poisson": Naive Bayes for independent Poisson spike counts.
    cost : C|auto
        C of svm, hinge and logistic; smaller regularises more, and auto tunes it (default: 1).
    alpha
        Penalty of ridge; auto tunes it (default: 1, or auto with `regress`).
    shrinkage
        Shrinkage of lda, above 0 and at most 1 (default: Ledoit-Wolf).
    best_units : K
        Use only the K most selective units.
    no_z_score
        Use the activity as it is, without z-scoring each unit.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.fit_decoder("day1/", label="choice", window=(0, 0.5),
    ...     out="choice.safetensors")
    """

def predict(
    model: Any,
    input: Any,
    *,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Apply a saved decoder to other trials.

    Units are matched by their ids, in any order. If the trials have the label, the predictions
    are scored.

    Parameters
    ----------
    model
        A decoder saved by `neurogeom.fit_decoder`. Or the model itself.
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.predict("choice.safetensors", "day2/", window=(0, 0.5),
    ...     csv="predicted.csv")
    """

def selectivity(
    input: Any,
    *,
    by: OneOrMore[str],
    level: float = 0.05,
    show: int = 3,
    nulls: int = 999,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Find which variables each unit is tuned to, and draw the best units' responses.

    Regresses each unit's activity in the window on all the variables at once. The figure has
    the time course of each shown unit by condition (its PSTH, in the bins of `bin`), and a
    raster if there are spike times. With `bin`, the coefficients are also given for each bin.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables.
    level
        The uncorrected level at which a unit counts as tuned.
    show
        Draw this many units, taking each variable's most clearly tuned in turn; choose others
        with `where_unit`.
    nulls
        Null draws, for a variable whose trials cannot be shuffled.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.selectivity("recording/", window=(-0.2, 0.6), by="context,value",
    ...     show=3, plot="units.svg")
    """

def axes(
    input: Any,
    *,
    by: OneOrMore[str],
    within: str | None = None,
    relevant: str | float | None = None,
    bootstrap: int = 1000,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Find the direction that codes each variable, and the angles between them.

    Angles are corrected for noise and have bootstrap intervals: 0° is one shared axis, and 90°
    two separate ones. With `bin`, follows each variable's effect along its axis over time, on
    held-out trials.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables; each has two values, or is a number.
    within
        Find each axis separately at each value of this variable.
    relevant
        The value of `within` at which the first variable is relevant; adds the sensory and
        selection axes of Barbosa et al.
    bootstrap
        Resamples of the trials, for the intervals; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.axes("recording/", window=(0.2, 0.6), by="value,action",
    ...     within="context", plot="axes.svg")
    """

def trajectories(
    input: Any,
    *,
    by: OneOrMore[str],
    method: Literal["pca", "regression", "demixed", "selection"] | str = "pca",
    components: int | None = None,
    ridge: float | None = None,
    relevant: str | float | None = None,
    no_z_score: bool = False,
    fit_where: Selection | None = None,
    fit_window: Pair | None = None,
    show: OneOrMore[str] | None = None,
    events: OneOrMore[float] | None = None,
    overlap: Pair | None = None,
    save_axes: Path | None = None,
    nulls: int = 100,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Follow each condition over time along a few axes.

    What is drawn comes from trials that the axes were not fitted to. Each component has its
    share of the variance on those trials, beside what noise would give, and the times at which
    it carries its variable.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables.
    method
        How the axes are found.
        - "pca": Principal components of the condition means.
        - "regression": An axis for each variable, by regression (targeted dimensionality
        reduction); variables may be continuous.
        - "demixed": Demixed principal components, each of one variable, one interaction, or
        time.
        - "selection": The sensory and selection axes of the first variable, with the second as
        its context.
    components
        The components to keep (default: 6, or 12 demixed ones); for regression, those that
        denoise it (default: 12).
    ridge
        The ridge of demixed components; above 0, the noise of single trials is penalised too
        (default: by cross-validation).
    relevant
        For selection axes, the value of the second variable at which the first is relevant.
    no_z_score
        Use the activity as it is, without z-scoring each unit.
    fit_where (one, or a list)
        Fit the axes to these trials, and project the others too. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    fit_window
        Fit the axes to these times, and project all.
    show (one, or a list)
        Draw a line for each condition of these of the variables (default: all, or for
        regression the first two).
    events (one, or a list)
        Mark these times in the figure, in seconds (default: 0).
    overlap
        Give the alignment index of these times with the principal components of `fit_window`.
    save_axes
        Save the axes, with their units' ids and scaling, in this .safetensors file.
    nulls
        Null draws; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.trajectories("recording/", window=(-0.2, 0.6), bin=0.05,
    ...     by="context,value", method="demixed", plot="trajectories.svg")
    """

def dimensionality(
    input: Any,
    *,
    by: OneOrMore[str] | None = None,
    nulls: int = 200,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Count the dimensions that activity fills.

    Gives the participation ratio of the z-scored trials: the number of equally strong
    dimensions with the same spread. With `by`, gives that of the condition means, also
    corrected for noise, and how many of their components exceed noise.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables whose combinations are the conditions.
    nulls
        Draws of noise that the components of the means must beat.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.dimensionality("recording/", window=(0.2, 0.6),
    ...     by="context,value,action", plot="dimensions.svg")
    """

def capacity(
    input: Any,
    *,
    by: OneOrMore[str],
    points: int | None = None,
    vectors: int = 200,
    shared_directions: int | None = None,
    simulate: bool = False,
    nulls: int = 40,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Measure how many categories' clouds of trials the population could keep apart.

    Manifold capacity is the number of such clouds, for each unit, that a linear readout can
    divide at random. It falls with their radius and their dimension. Read it against the same
    trials with null labels.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables whose conditions are the manifolds.
    points
        The trials of each manifold (default: the fewest that any has).
    vectors
        Gaussian vectors for each manifold; more lower the scatter between seeds.
    shared_directions
        Also give the capacity without so many directions that the centres share; 0 for no such
        result (default: as many as leave them least correlated).
    simulate
        Check the theory by simulation, which needs more units than manifolds over capacity.
    nulls
        Null draws; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.capacity("recording/", window=(0.2, 0.6), by="context,value,action",
    ...     plot="capacity.svg")
    """

def gating(
    input: Any,
    *,
    context: str,
    response: str,
    baseline: Pair,
    no_go: str | float | None = None,
    fdr: float = 0.05,
    nulls: int = 1000,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Find whether subpopulations pass a stimulus on in one context only.

    Groups units by the context that lowers their activity before the stimulus. A group gates if
    it tells the responses apart more in its own context than random groups of units do (Barbosa
    et al.).

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    context
        The trial variable with the two contexts.
    response
        The trial variable with the two responses, such as go and no-go.
    baseline
        The times before the stimulus, in seconds; `window` is the time of the stimulus.
    no_go
        The response that is no-go. The output axis is then the paper's: go in one context
        against go in the other.
    fdr
        The false discovery rate at which units count as changed by the context.
    nulls
        Random groups of units; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.gating("recording/", baseline=(-0.2, 0), window=(0.2, 0.6),
    ...     context="context", response="action", plot="gating.svg")
    """

def rdm(
    input: Any,
    *,
    by: OneOrMore[str],
    metric: Literal["euclidean", "sqeuclidean", "cosine", "correlation", "mahalanobis", "crossnobis", "poisson", "isi", "spike"] | str = "euclidean",
    partition: str | None = None,
    noise: Literal["identity", "diagonal", "shrinkage", "ledoit-wolf"] | str | None = None,
    pooled: bool = False,
    observed: Pair | None = None,
    out: Path | None = None,
    compare: Any = None,
    comparison: Literal["spearman", "pearson", "rho-a", "tau-a", "cosine", "whitened-cosine", "whitened-pearson"] | str = "spearman",
    nulls: int = 1000,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Compute a representational dissimilarity matrix, and compare it with a model.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables whose combinations are the conditions.
    metric
        The dissimilarity.
        - "euclidean": Distance between the condition means.
        - "sqeuclidean": Its square, per unit.
        - "cosine": 1 - cosine.
        - "correlation": 1 - Pearson correlation.
        - "mahalanobis": Squared distance in units of noise, per unit.
        - "crossnobis": Cross-validated, and so unbiased, squared distance per unit.
        - "poisson": Divergence between Poisson counts; cross-validated with `partition`.
        - "isi": ISI-distance between trials, averaged over units.
        - "spike": SPIKE-distance between trials, averaged over units.
    partition
        The trial variable whose values are independent folds (default: each condition's k-th
        trial).
    noise
        The noise covariance (default: shrinkage for mahalanobis, identity for crossnobis).
        - "identity": Equal and independent.
        - "diagonal": Each unit's own variance.
        - "shrinkage": Full, with correlations shrunk.
        - "ledoit-wolf": Full, shrunk towards the identity.
    pooled
        For isi and spike, also average over pairs of trials of one condition, as Zhang et al.'s
        code does.
    observed
        For isi and spike, the span in which trials were observed (default: around all spikes).
    out
        Save the matrix here; with `bin`, bins x conditions x conditions.

    Model
    -----
    compare
        A `by` variable, or a file with a square matrix. Its header or first column names the
        conditions; without either they are in sorted order. Empty cells are left out. A path,
        or the values themselves.
    comparison
        How to score the model.
        - "spearman": Rank correlation.
        - "pearson": Linear correlation.
        - "rho-a": Rank correlation with ties broken at random.
        - "tau-a": Kendall's rank correlation, which does not favour ties.
        - "cosine": For measures with a meaningful zero.
        - "whitened-cosine": Cosine, allowing for the dependence between entries.
        - "whitened-pearson": Correlation, allowing for the dependence between entries.
    nulls
        Null draws; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.rdm("recording/", window=(0.1, 0.4), by="object,position",
    ...     metric="crossnobis", compare="object", plot="rdm.svg")
    """

def compare_rdms(
    input: Any,
    *,
    matrix_table: Any = None,
    conditions: Any = None,
    where: Selection | None = None,
    subject: str | None = None,
    model: Any = None,
    model_where: Selection | None = None,
    weighted: bool = False,
    comparison: Literal["spearman", "pearson", "rho-a", "tau-a", "cosine", "whitened-cosine", "whitened-pearson"] | str = "spearman",
    resample: Literal["subjects", "both"] | str | None = None,
    attention: OneOrMore[str] | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Score models against several subjects' dissimilarity matrices, with a noise ceiling.

    The ceiling is the score that the true model would reach, given how much the subjects
    differ. Tests are about new subjects and new conditions. With `attention`, fits the
    attention weight of Zhang et al. to each matrix.

    Parameters
    ----------
    input (one, or a list)
        An array of matrices x conditions x conditions, or a file for each square matrix. Or the
        same in memory: an array, a list, or a dict of matrices by name.
    matrix_table
        Table with a row per matrix, such as its subject and area. A path, or the values
        themselves.
    conditions
        Table with a row per condition, in the matrices' order. A path, or the values
        themselves.
    where (one, or a list)
        The matrices that are data (default: all but the models). Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    subject
        Average the matrices that share this variable, such as a subject's sessions.
    model (one, or a list)
        A variable of `conditions`, or a file with a square matrix. A path, or the values
        themselves.
    model_where (one, or a list)
        The matrices that are models, named by their variable `name`. Give a dict such as
        {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    weighted
        Add the weighted sum of the models that fits best, and score all on held-out subjects
        and conditions.
    comparison
        How to score a model.
        - "spearman": Rank correlation.
        - "pearson": Linear correlation.
        - "rho-a": Rank correlation with ties broken at random.
        - "tau-a": Kendall's rank correlation, which does not favour ties.
        - "cosine": For measures with a meaningful zero.
        - "whitened-cosine": Cosine, allowing for the dependence between entries.
        - "whitened-pearson": Correlation, allowing for the dependence between entries.
    resample
        What intervals and p are about (default: both, given 10 conditions and a comparison that
        is not whitened).
        - "subjects": About new subjects with these conditions.
        - "both": About new subjects and new conditions.
    attention (one, or a list)
        Two variables of `conditions`; gives each matrix's weight on the first.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.compare_rdms("subjects.npy", model="animacy.csv", model="shape.csv",
    ...     plot="models.svg")
    """

def similarity(
    input: Any,
    *,
    by: OneOrMore[str],
    to: Any = None,
    to_by: OneOrMore[str] | None = None,
    same_trials: bool = False,
    source: Selection | None = None,
    target: Selection | None = None,
    pairs: str | None = None,
    ranks: bool = False,
    metric: Literal["cka", "cka-of-areas", "shape"] | str = "cka",
    alpha: float = 1.0,
    no_z_score: bool = False,
    nulls: int = 200,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Measure how alike two recordings, areas or layers arrange the same conditions.

    Give `to`, or `source` and `target`, or `pairs`. Each value has its null, its interval over
    conditions and its noise ceiling. Units that were recorded together are compared on separate
    trials.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables whose conditions are compared.
    to
        Another recording, read with the same options; to read it with others, export it first.
        A path, or the values themselves.
    to_by (one, or a list)
        What that recording calls the variables of `by`, in their order.
    same_trials
        That recording has the same trials, so compare them on separate ones.
    source
        The first set of units. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or
        a mask.
    target
        The second set of units, in `to` if that is given. Give a dict such as {"area": ["V1",
        "V2"]}, "rt<0.5", a list, or a mask.
    pairs
        Compare every pair of the values of a unit variable, such as area or layer; or of
        `session` or `time`.
    ranks
        Match the numbers of `by` by their rank within each session, and not by their value.
    metric
        The metric.
        - "cka": Debiased centred kernel alignment: 0 if unrelated, 1 if the same.
        - "cka-of-areas": The same, for the areas that the units are a sample of.
        - "shape": The angle that remains after the best rotation, in radians: 0 if the same.
    alpha
        For shape: 1 is the Procrustes distance, and 0 ignores how far each direction is
        stretched.
    no_z_score
        Use the activity as it is, without z-scoring each unit.
    nulls
        Null draws; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.similarity("recording/", window=(0.2, 0.6),
    ...     by="context,value,action", pairs="area", plot="similarity.svg")
    """

def stretching(
    input: Any,
    *,
    by: OneOrMore[str],
    task: str,
    first_task: str | float | None = None,
    metric: Literal["euclidean", "sqeuclidean", "cosine", "correlation", "mahalanobis", "crossnobis", "poisson", "isi", "spike"] | str = "euclidean",
    exchange: Literal["trials", "units"] | str = "trials",
    nulls: int = 1000,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Find whether a task stretches the stimulus dimension that it makes relevant.

    Fits an attention weight to the dissimilarity matrix of each of two tasks (Zhang et al.). A
    weight above 0.5 means that the relevant dimension counts for more. The test asks whether
    the weight follows the task.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The two stimulus variables.
    task
        The trial variable that says which of the two tasks was done.
    first_task
        The task in which the first stimulus variable is relevant (default: the task of that
        name).
    metric
        The dissimilarity; isi and spike use the timing of spikes.
        - "euclidean": Distance between the condition means.
        - "sqeuclidean": Its square, per unit.
        - "cosine": 1 - cosine.
        - "correlation": 1 - Pearson correlation.
        - "mahalanobis": Squared distance in units of noise, per unit.
        - "crossnobis": Cross-validated, and so unbiased, squared distance per unit.
        - "poisson": Divergence between Poisson counts; cross-validated with `partition`.
        - "isi": ISI-distance between trials, averaged over units.
        - "spike": SPIKE-distance between trials, averaged over units.
    exchange
        What the null exchanges between the tasks.
        - "trials": Trials of the same stimulus, which suits units recorded together.
        - "units": Each unit's two matrices; it takes units as independent.
    nulls
        Permutations; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.stretching("recording/", window=(0.1, 0.4), by="motion,colour",
    ...     task="context", plot="stretching.svg")
    """

def spike_distance(
    input: Any,
    *,
    metric: Literal["isi", "spike", "sync", "victor-purpura", "van-rossum", "count"] | str = "spike",
    cost: float | None = None,
    tau: float | None = None,
    time_scale: float | None = None,
    adaptive: bool = False,
    rate_independent: bool = False,
    max_lag: float | None = None,
    interval: Pair | None = None,
    keep_empty: bool = False,
    out: Path | None = None,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Compare every pair of spike trains.

    `input` may be text with a train per line. From a recording, each selected unit gives a
    train on each selected trial. Here `window` is the span in which the trains were observed,
    both ends included.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or a list
        of arrays of spike times, or spikes in memory.
    metric
        The measure.
        - "isi": ISI-distance: instantaneous rates.
        - "spike": SPIKE-distance: spike timing.
        - "sync": SPIKE-synchronization, a similarity: the share of coincident spikes.
        - "victor-purpura": The cost of editing one train into the other.
        - "van-rossum": The distance between exponentially filtered trains.
        - "count": The difference in the number of spikes.
    cost
        Cost of victor-purpura for moving a spike, per second (default: 1).
    tau
        Time constant of van-rossum, in seconds (default: 1).
    time_scale
        Minimum relevant time scale, for the adaptive isi, spike and sync.
    adaptive
        Take that time scale from the trains' intervals.
    rate_independent
        Use the rate-independent spike distance.
    max_lag
        Let only spikes closer than this coincide in sync.
    interval
        Average over this part of the window.
    keep_empty
        Read blank lines as trains without spikes.
    out
        Save the matrix here, and leave it out of the JSON.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.spike_distance("trains.txt", window=(0, 4), metric="spike",
    ...     out="distances.npy")
    """

def subspace(
    input: Any,
    *,
    source: Selection,
    target: Selection,
    method: Literal["cca", "rrr"] | str = "cca",
    by: OneOrMore[str] | None = None,
    residuals: bool = False,
    pca: int | None = None,
    ridge: float = 0.0,
    folds: int = 10,
    lags: float | None = None,
    nulls: int = 200,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Find the activity that two simultaneously recorded areas share.

    Each time bin of each trial is a sample. Give `by` or `residuals` to look at trial-to-trial
    fluctuations rather than at shared responses. With `lags`, finds when the areas vary
    together, and which leads.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    source
        The source's units. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a
        mask.
    target
        The target's units. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a
        mask.
    method
        The analysis.
        - "cca": Canonical correlation analysis.
        - "rrr": Reduced-rank regression of the target on the source.
    by (one, or a list)
        Subtract the mean of each time bin in each condition of these trial variables.
    residuals
        Subtract the mean of each time bin.
    pca
        Keep this many principal components of each area (cca only).
    ridge
        Add this multiple of the mean variance to each unit's variance.
    folds
        Cross-validation folds, of consecutive trials.
    lags
        Correlate the areas in each time bin, at lags of up to so many seconds; 0 follows them
        over time alone.
    nulls
        Null draws of `lags`.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.subspace("recording/", source="area=V1", target="area=V2",
    ...     by="stimulus", method="rrr", plot="subspace.svg")
    """

def fisher(
    input: Any,
    labels: Any = None,
    *,
    label: str | None = None,
    pair: Sequence[Any] | None = None,
    dtheta: OneOrMore[float] | None = None,
    subset_size: int | None = None,
    subsets: int = 1000,
    estimator: Literal["corrected", "paper", "naive", "decoder", "blind"] | str = "corrected",
    bootstrap: int = 0,
    curve: bool = False,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    null: Literal["shuffle", "unit-shuffle", "shift", "groups", "blocks", "block-lengths", "marked-blocks"] | str | None = None,
    group: str | None = None,
    regress_out: OneOrMore[str] | None = None,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Estimate linear Fisher information and its redundancy.

    Gives I_real, I_shuffle (as if the units were independent) and their difference, for units
    that were recorded together (Liu et al.).

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    label
        The trial variable that holds the stimulus.
    pair (one, or a list)
        The two stimuli to compare; repeat to pool over levels (default: the label's only two
        values).
    dtheta (one, or a list)
        The distance between the two stimuli; once, or once per pair (default: 1).
    subset_size
        Average over subsets of this many units.
    subsets
        The number of distinct subsets.
    estimator
        How I_real is estimated.
        - "corrected": Bias-corrected, with the exact variance.
        - "paper": Bias-corrected, with the variance and the pooling weights of Liu et al.
        - "naive": The plug-in estimate, which is too large.
        - "decoder": A cross-validated lower bound, for more units than trials.
        - "blind": What a readout that ignores correlations gets.
    bootstrap
        Also find variances from this many simulated experiments.
    curve
        Also list information against population size, as `plot` does.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Design
    ------
    null
        How labels are dissociated from activity (default: the null that fits the design).
        - "shuffle": Shuffle whole trials against their labels.
        - "unit-shuffle": Shuffle each unit by itself, as Bernardi et al. do.
        - "shift": Rotate trials against their labels, which keeps slow drift.
        - "groups": Exchange labels between the whole groups of `group`.
        - "blocks": Let neighbouring blocks of a label trade places.
        - "block-lengths": Give the blocks of a label other lengths.
        - "marked-blocks": Choose as release 0.1.1 did, which is too liberal on real recordings.
    group : VAR
        Keep trials with the same value of VAR (a block, run or animal) together.

    Confounds
    ---------
    regress_out (one, or a list)
        Remove the linear effect of these trial variables, such as running speed; a decoder fits
        it to its training trials.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.fisher("recording/", window=(0.05, 0.45), label="coherence",
    ...     pair="-0.1,0.1", dtheta=0.2, subset_size=30, plot="fisher.svg")
    """

def psychometric(
    input: Any,
    *,
    stimulus: str,
    response: str,
    success: str | float | None = None,
    curve: Literal["correct", "choice"] | str | None = None,
    sigmoid: Literal["normal", "logistic", "weibull"] | str = "normal",
    bootstrap: int = 999,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    seed: int = 0,
    each: str | None = None,
    sample_units: OneOrMore[Size] | None = None,
    sample_trials: Size | None = None,
    unit_draws: int | None = None,
    split_nulls: bool = False,
    subject: str | None = None,
    resample: OneOrMore[Literal["units", "trials", "sessions", "subjects"] | str] | None = None,
    replicates: int | None = None,
    against: str | None = None,
    control: OneOrMore[str] | None = None,
    latency: bool = False,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Fit a psychometric curve to behaviour.

    `input` is a table with a row per trial, or any recording. Gives the stimulus level at which
    the response has a probability of 0.75, with its bootstrap interval, and the lapse rate.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    stimulus
        The trial variable with the stimulus level.
    response
        The trial variable with the response.
    success
        The response whose probability rises (default: the larger of two numbers, such as 1 of 0
        and 1).
    curve
        What the response is (default: choice if any level is negative, else correct).
        - "correct": Correct answers against the stimulus's strength, rising from one half.
        - "choice": One of two choices against the signed stimulus, rising from near zero.
    sigmoid
        The curve's shape.
        - "normal": The cumulative Gaussian.
        - "logistic": The logistic function.
        - "weibull": The Weibull function, for levels from 0 up.
    bootstrap
        Simulated experiments, for the interval; 0 for none.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Comparing groups
    ----------------
    each
        Run the analysis for each value of a unit or trial variable, or each session, and
        compare them.
    sample_units : N|match (one, or a list)
        Average over random sets of N units; match takes the smallest group's number. Several
        sizes give a curve.
    sample_trials : N|match
        Average over random sets of N trials of each condition in each session.
    unit_draws
        The number of random sets (default: 20, or 100 for fisher).
    split_nulls
        Divide the null draws among the sets of units, which is faster but misses more.
    subject
        The variable that names the animal or person; results are then about new ones (default:
        NWB's subject).
    resample (one, or a list)
        What intervals and contrasts are about (default: the coarsest level at which the groups
        differ).
        - "units": About other units like these.
        - "trials": About other trials like these.
        - "sessions": About other sessions like these, each scored by itself.
        - "subjects": About other animals or people like these, each scored by itself.
    replicates
        Resample so many times; 0 for no intervals or contrasts (default: 10; more for
        `latency`, 0 with `against`).
    against
        Correlate the groups' scores with this variable, such as a session's learning index.
    control (one, or a list)
        Hold these variables fixed in that correlation.
    latency
        Find when the course rises, with an interval and contrasts.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.psychometric("trials.csv", stimulus="coherence", response="correct",
    ...     plot="curve.svg")
    """

def cluster_test(
    input: Any,
    *,
    paired: bool = False,
    welch: bool = False,
    equal_variances: bool = False,
    mean: float | None = None,
    threshold: float | None = None,
    tail: Literal["both", "upper", "lower"] | str = "both",
    permutations: int = 1023,
    extent: bool = False,
    tfce: bool = False,
    tfce_step: float = 0.2,
    neighbours: Any = None,
    neighbours_axis: int | None = None,
    blocks: Any = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    shard: Pair | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
) -> Report:
    """Test maps over time, space or sensors with a cluster-based permutation test.

    One array gives a one-sample t-test, two a two-sample t-test of first minus second, and more
    a one-way F-test (Maris and Oostenveld). The first axis is observations; the others form a
    grid.

    Parameters
    ----------
    input (one, or a list)
        Arrays (.npy or tables of numbers) with observations first. Or an array in memory, or a
        list with one for each group.
    paired
        The arrays hold the same subjects in the same order: a paired t, or for more a repeated-
        measures F.
    welch
        Use Welch's t for two groups.
    equal_variances
        Exchange observations between groups even if a smaller group is noisier.
    mean
        The mean of one array under the null hypothesis (default: 0).
    threshold
        Magnitude of the statistic that a point must exceed (default: its value at p = 0.05).
    tail
        Which effects to look for.
        - "both": Positive and negative ones.
        - "upper": Positive ones.
        - "lower": Negative ones.
    permutations
        Relabellings besides the observed one; all are enumerated if this covers them.
    extent
        Measure clusters by their number of points instead of their mass.
    tfce
        Threshold-free cluster enhancement, which gives each point a p-value.
    tfce_step
        Distance between the levels of `tfce`.
    neighbours
        Two columns of indices, from 0, that link neighbours (such as sensors) on one axis of
        the maps. A path, or the values themselves.
    neighbours_axis
        That axis, counted within one map from 0, or from its end as -1 (default: 0).
    blocks
        A table whose column `block` has a row per observation; shuffles stay within blocks. A
        path, or the values themselves.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).
    shard
        Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom.merge`.
        The call then returns the path of the shard.
    out
        Where to save the shard (default: COMMAND-K-of-N.json).
    checkpoint
        Save the draws in this folder as they are made; call again to resume.

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.cluster_test(["attended.npy", "ignored.npy"], paired=True,
    ...     permutations=5000, plot="clusters.svg")
    """

def train(
    task: Any = None,
    *,
    iterations: int | None = None,
    resume: Any = None,
    out: Path | None = None,
    sweep: Selection | None = None,
    seeds: int = 1,
    units: int | None = None,
    rank: int | None = None,
    nonlinearity: Literal["relu", "tanh", "shifted-tanh"] | str | None = None,
    noise: float | None = None,
    rate_cost: float | None = None,
    dt: float | None = None,
    batch: int | None = None,
    learning_rate: float | None = None,
    clip: float | None = None,
    tau: float | None = None,
    areas: OneOrMore[str] | None = None,
    projections: OneOrMore[str] | None = None,
    inputs_into: str | None = None,
    outputs_from: str | None = None,
    recurrent_mask: Any = None,
    dale: float | None = None,
    initial_state: bool = False,
    loss: Literal["squared", "cross-entropy"] | str | None = None,
    held_out: float | None = None,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Train a recurrent network on a task.

    The defaults of xor and go-nogo are those of Stroud et al. and Barbosa et al.

    Parameters
    ----------
    task
        The task: xor (colour XOR shape; Stroud et al.), go-nogo (by context; Barbosa et al.),
        decision (the sign of noisy evidence), context (that of the evidence which the context
        names), match (delayed match-to-sample); or a .npz, .mat or HDF5 file with `inputs` and
        `targets` (trials x steps x channels), and perhaps `mask`. Or those arrays as a dict or
        a tuple, or a function that returns a new batch.
    iterations
        Updates in all, counting those before `resume` (default: 400 for go-nogo, else 1000).
    resume
        Go on from a saved network, with its options, seed and built-in task. A path, or the
        values themselves.
    out
        Save the network here, every 10 seconds and at the end.
    sweep (one, or a list)
        Train a network for each value of an option, such as units=20,50. The best is saved as
        `out`, and each as that name with its number. Give a dict such as {"area": ["V1",
        "V2"]}, "rt<0.5", a list, or a mask.
    seeds
        Train so many networks of each setting, with the seeds from `seed` on.
    units
        The number of units (default: 3000 for go-nogo, else 50).
    rank
        The rank of the connections within an area; 0 is full rank (default: 1 for go-nogo, else
        0).
    nonlinearity
        The units' nonlinearity (default: tanh for go-nogo and your own task, else relu).
        - "relu": max(0, x).
        - "tanh": tanh x.
        - "shifted-tanh": A tanh that is shifted to be positive.
    noise
        The units' noise (default: 0.255 for xor, 0.5 for go-nogo, else 0.05).
    rate_cost
        The cost of squared rates (default: 0.02525 for xor, else 0).
    dt
        The time step, in seconds (default: 0.001 for xor, 0.025 for go-nogo, else 0.02).
    batch
        Trials per update (default: 80 for xor, 160 for go-nogo, else 144).
    learning_rate
        Adam's step size (default: 0.001).
    clip
        Shorten gradients to this norm.
    tau
        The time constant, in seconds (default: 0.1 for go-nogo and your own task, else 0.05).
    areas (one, or a list)
        Several areas in place of `units`, such as A1:300,PFC:40; a third field gives an area
        its own `rank`.
    projections (one, or a list)
        Low-rank connections from one area to another, such as A1:PFC:2.
    inputs_into
        Send the inputs to this area only.
    outputs_from
        Read the outputs from this area only.
    recurrent_mask
        Remove the recurrent connections at which this matrix of targets x sources is 0. A path,
        or the values themselves.
    dale
        Obey Dale's law, with this share of each area's units excitatory.
    initial_state
        Train the states before the first step too.
    loss
        The loss of your own task (default: cross-entropy if `targets` is trials x steps of
        class numbers).
        - "squared": The squared error.
        - "cross-entropy": The cross-entropy of the outputs' softmax.
    held_out
        The share of your own trials that is kept from training, to judge it (default: 0.1 from
        50 trials on).

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.train("xor", dt=0.01, out="xor.safetensors", plot="loss.svg")
    """

def simulate(
    input: Any,
    *,
    trials: int = 400,
    out: Path | None = None,
    bin: float | None = None,
    states: bool = False,
    silence: OneOrMore[int] | None = None,
    cut: OneOrMore[str] | None = None,
    inputs: Any = None,
    dt: float | None = None,
    noise: float | None = None,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Record a trained network on fresh trials, or on any inputs.

    Writes a folder that the other commands read. A network that was trained on your own task,
    or fitted, repeats the trials that its file keeps.

    Parameters
    ----------
    input
        A network saved by `neurogeom.train` or `neurogeom.fit_network`. Or a Network, or the
        report of `train`. The result has a `population`.
    trials
        The number of trials.
    out
        Write the recording into this new folder.
    bin
        The width of a time bin, in seconds (default: the least that gives at most 20 equal
        bins, or with `inputs` one step).
    states
        Record the sub-threshold states instead of the rates.
    silence (one, or a list)
        Hold these units, counted from 0, at zero.
    cut (one, or a list)
        Cut these projections between areas, such as A1:PFC.
    inputs
        Run each of these trials once: an array of trials x steps x channels, or a task's file
        as for `train`. A path, or the values themselves.
    dt
        The time step of `inputs`, in seconds (default: that of the network's task, or a fifth
        of its time constant).
    noise
        The units' noise (default: that of training).

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.simulate("xor.safetensors", trials=400, out="recording/")
    """

def dynamics(
    network: Any,
    *,
    input: Any = None,
    starts: int = 400,
    slow: float = 0.02,
    populations: int = 1,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Find where a network comes to rest: its fixed points, slow points and flow.

    The search starts from the states that the network visits on its task, without noise. A
    chain of slow points is a line attractor, and is drawn as a line. A low-rank network is
    analysed in its latent variables.

    Parameters
    ----------
    network
        A network saved by `neurogeom.train` or `neurogeom.fit_network`. Or a Network, or the
        report of `train` or `fit_network`.
    input (one, or a list)
        Hold the input channels at these values (default: all at 0).
    starts
        The starts of the search under each input.
    slow
        A state is slow if in one time constant it moves less than this share of the
        trajectories' radius.
    populations
        Sort each area of a low-rank network into so many populations, and give their gains.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.dynamics("context.safetensors", input="0,0,1,0", plot="dynamics.svg")
    """

def fit_network(
    input: Any,
    *,
    by: OneOrMore[str],
    inputs: Any,
    rank: int = 1,
    areas: str | None = None,
    components: int = 12,
    unscaled: bool = False,
    tau: float | None = None,
    folds: int = 5,
    iterations: int = 500,
    out: Path | None = None,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Fit a low-rank network, with a unit for each recorded one, to the condition means.

    Each rank up to `rank` is judged on conditions that it was not fitted to, beside a model
    without recurrence and the noise ceiling. The result is a network for `neurogeom.simulate`
    and `neurogeom.dynamics`.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    by (one, or a list)
        The trial variables that form the conditions.
    inputs
        The network's inputs: an array of conditions x bins x channels, with the conditions
        sorted by `by`. Any extra bins come before the recording's. A path, or the values
        themselves.
    rank
        The rank of the network.
    areas
        Sort the units into areas by this unit variable, with a projection of `rank` from each
        to each.
    components
        Fit this many principal components of the means.
    unscaled
        Take the means as the states themselves, without centring them over the conditions or
        scaling them.
    tau
        The time constant, in seconds (default: five time bins).
    folds
        Cross-validation folds, of conditions; 0 for none.
    iterations
        The updates of each fit.
    out
        Save the network here.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.fit_network("recording/", window=(0, 0.6), bin=0.05,
    ...     by="context,value", inputs="inputs.npy", rank=2, out="fitted.safetensors")
    """

def export(
    input: Any,
    *,
    out: Path | None = None,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    bin: float | None = None,
    step: float | None = None,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Save the selected, aligned and binned activity.

    Writes a folder with activity.npy (trials x units x time bins), trials.csv, units.csv and
    time_bins.csv, which the other commands read too. Several sessions get a folder each.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.
    out
        Write the recording into this new folder.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Time course
    -----------
    bin
        Cut the window into bins this wide, in seconds.
    step
        Start a bin this often, in seconds (default: the width).

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.export("session.nwb", align="cue", window=(-0.5, 1), bin=0.05,
    ...     out="binned/")
    """

def info(
    input: Any,
    *,
    simultaneous: bool = False,
    trials: Any = None,
    units: OneOrMore[str] | None = None,
    time_columns: OneOrMore[str] | None = None,
    unit_table: Any = None,
    session_table: Any = None,
    axes: OneOrMore[Literal["trials", "units", "time"] | str] | None = None,
    time_unit: Literal["s", "ms", "us"] | str | None = None,
    sample_rate: float | None = None,
    spike_times: str | None = None,
    frame_rate: float | None = None,
    frame_times: Any = None,
    signal: str | None = None,
    keep_noise: bool = False,
    align: str | None = None,
    time_axis: Pair | None = None,
    window: Pair | None = None,
    smooth: float | None = None,
    shared_window: bool = False,
    assume_observed: bool = False,
    derive: Selection | None = None,
    where: Selection | None = None,
    where_unit: Selection | None = None,
    size_limit: int = 4096,
    depth_limit: int = 32,
    seed: int = 0,
    plot: Path | None = None,
    csv: Path | None = None,
    npy: Path | None = None,
    npz: Path | None = None,
    panel: int | None = None,
    plot_size: Pair | None = None,
    dpi: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Show what a recording holds: units, trials, variables and times.

    Parameters
    ----------
    input (one, or a list)
        An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface;
        ALF; suite2p); CaImAn, EEGLAB or FieldTrip data; an array or spike times with `trials`;
        or one table with `units`. FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx
        file. Several inputs, or a folder of them, are the sessions of one population. Or data
        in memory: a Population, TrialSpikes, ContinuousSpikes or Traces; a list or dict of
        those as sessions; or an array, DataFrame, or pynapple or Neo container with `trials`.

    Input
    -----
    simultaneous
        The inputs are probes or planes of one session, which share their trials and their
        clock.
    trials
        Table of trial variables, with a row per trial. A path, or the values themselves.
    units (one, or a list)
        The activity columns of a table; * and ? are wildcards.
    time_columns (one, or a list)
        The columns of a table that are time bins; * and ? are wildcards.
    unit_table
        Table of unit variables, with a row per unit. A path, or the values themselves.
    session_table
        Table of variables of whole sessions, such as their animal, with a column `session`;
        they become trial variables. A path, or the values themselves.
    axes (one, or a list)
        The order of an array's axes (default: trials,units,time).
        - "trials": Trials.
        - "units": Units.
        - "time": Time bins.
    time_unit
        The unit of spike and event times in the files; options stay in seconds (default: s).
        - "s": Seconds.
        - "ms": Milliseconds.
        - "us": Microseconds.
    sample_rate
        Spike times are sample numbers at this rate (default for Kilosort: from params.py).
    spike_times
        The file in a Kilosort folder to take spike times from, such as TPrime's
        spike_times_sec_adj.npy.
    frame_rate
        Frames per second of suite2p's traces, or of an array of units x frames; the first frame
        is at 0 s.
    frame_times
        A file with each frame's time, on the clock of the events. A path, or the values
        themselves.
    signal
        The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F -
        0.7 Fneu); or CaImAn's C (default), S or F_dff.
    keep_noise
        Keep the clusters that are labelled as noise, and the regions and epochs that were
        rejected.
    align
        The trial variable with the event times to align to, or a sum such as start_time+cue
        (default on a running clock: start_time). Trials that are already cut out are realigned.
    time_axis
        Start of an array's first time bin and the width of each, in seconds.
    window : START,END
        Use the times from START up to but not including END, in seconds (default: all).
    smooth
        Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect
        then seems to start earlier.
    shared_window
        Shorten the window to the part that was recorded on every trial.
    assume_observed
        Take a silence outside the trials' start_time and stop_time as real, not as unrecorded.
    derive : NAME=RULE (one, or a list)
        Add a trial variable. RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B,
        product:A:B, ratio:A:B or join:A:B. Give a dict such as {"last": "previous:choice"}.
    where : VAR=A[,B] (one, or a list)
        Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=,
        > or >=. Give a dict such as {"area": ["V1", "V2"]}, "rt<0.5", a list, or a mask.
    where_unit (one, or a list)
        Keep the units by a variable, as `where` keeps trials. Give a dict such as {"area":
        ["V1", "V2"]}, "rt<0.5", a list, or a mask.

    Limits
    ------
    size_limit
        The most that one file may unpack to, in MiB.
    depth_limit
        The most levels of MATLAB cells and structs.

    Output and running
    ------------------
    seed
        Seed of everything random; the result does not depend on the number of threads.
    plot
        Draw the figure into this .svg or .png file.
    csv
        Save the table in this .csv file.
    npy
        Save the main result in this .npy file.
    npz
        Save the null draws, weights and axes in this .npz file.
    panel
        Save only this panel of the figure, counted from 1.
    plot_size
        The saved figure's width and height, at 96 pixels an inch.
    dpi
        The resolution of a saved .png file (default: 192).
    threads
        Threads to use (default: all cores).
    progress
        Whether to show progress, or a function of the steps done and their total (default: in a
        terminal or a notebook).

    Returns
    -------
    Report
        Printing it gives a summary. Its results are attributes, which `dir` lists; `to_frame`
        gives their table, `arrays` the null draws and weights, and `plot` a matplotlib figure.

    Raises
    ------
    InputError
        If the data or the keywords do not suit.

    Examples
    --------
    >>> report = neurogeom.info("recording/", where_unit="area=PFC")
    """
