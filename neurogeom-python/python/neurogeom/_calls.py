"""Runs one analysis: keywords in, a report out."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _inputs, _native, _values
from ._arrays import count, is_path
from ._classifiers import Fitter
from ._decoders import FittedDecoder
from ._messages import InputError
from ._options import Command, Option
from ._progress import Observer
from ._report import Report

# The keywords that say how a job is run, and are no options of the job.
RUNNING = {
    option.name: option
    for option in [
        Option("plot", "Draw the figure into this .svg or .png file", "path"),
        Option("csv", "Save the table in this .csv file", "path"),
        Option("npy", "Save the main result in this .npy file", "path"),
        Option("npz", "Save the null draws, weights and axes in this .npz file", "path"),
        Option("panel", "Save only this panel of the figure, counted from 1", "integer"),
        Option("plot_size", "The saved figure's width and height, at 96 pixels an inch", "pair"),
        Option("dpi", "The resolution of a saved .png file (default: 192)", "integer"),
        Option("threads", "Threads to use (default: all cores)", "integer"),
        Option(
            "progress",
            "Whether to show progress, or a function of the steps done and their total "
            "(default: in a terminal or a notebook)",
            "progress",
        ),
    ]
}
IN_PARTS = {
    option.name: option
    for option in [
        Option(
            "shard",
            "Compute only the Kth of N parts of the draws, given as (K, N), for `neurogeom merge`. "
            "The call then returns the path of the shard",
            "pair",
        ),
        Option("out", "Where to save the shard (default: COMMAND-K-of-N.json)", "path"),
        Option(
            "checkpoint",
            "Save the draws in this folder as they are made; call again to resume",
            "path",
        ),
    ]
}
EXTENSIONS = {"plot": (".svg", ".png"), "csv": (".csv",), "npy": (".npy",), "npz": (".npz",)}
MOST_THREADS = 1024
MOST_SHARDS = 100_000


@dataclass
class _Running:
    threads: int
    outputs: list[str]
    shard: tuple[int, int, str] | None = None
    checkpoint: str | None = None
    panel: int | None = None
    plot_size: tuple[int, ...] | None = None
    dpi: int | None = None


def all_keywords(command: Command) -> dict[str, Option]:
    """The job's own options, and those that say how it is run."""
    in_parts = IN_PARTS if command.has_shards else {}
    others = {name: own for name, own in in_parts.items() if name not in command.options}
    return command.options | RUNNING | others


def _running(keywords: dict[str, Any]) -> _Running:
    threads = 0
    if "threads" in keywords:
        threads = count(keywords.pop("threads"), "threads", 1, MOST_THREADS)
    for name in ("panel", "plot_size", "dpi"):
        if name in keywords and "plot" not in keywords:
            raise InputError(f"`{name}` needs `plot`", "options", [name, "plot"])
    running = _Running(threads, _outputs(keywords))
    if "panel" in keywords:
        running.panel = count(keywords.pop("panel"), "panel", 1, 65_535)
    if "dpi" in keywords:
        running.dpi = count(keywords.pop("dpi"), "dpi", 10, 2400)
    if "plot_size" in keywords:
        if np.shape(size := keywords.pop("plot_size")) != (2,):
            raise InputError("`plot_size` takes a width and a height", "options", ["plot_size"])
        running.plot_size = tuple(count(own, "plot_size", 100, 20_000) for own in size)
    return running


def _path(value: Any, name: str) -> str:
    if not is_path(value):
        raise InputError(f"`{name}` must be a path", "options", [name])
    return os.fsdecode(value)


def _divide(running: _Running, command: Command, keywords: dict[str, Any]) -> None:
    if "checkpoint" in keywords:
        running.checkpoint = _path(keywords.pop("checkpoint"), "checkpoint")
    if "shard" not in keywords:
        if "out" in keywords and "out" not in command.options:
            raise InputError("`out` needs `shard`", "options", ["out", "shard"])
        return
    shard = keywords.pop("shard")
    if not isinstance(shard, (tuple, list)) or len(shard) != 2:
        raise InputError("`shard` takes two whole numbers, such as (3, 20)", "options", ["shard"])
    if running.outputs or running.checkpoint:
        problem = "`shard` cannot be used with `checkpoint`, `plot`, `csv` or `npy`"
        raise InputError(problem, "options", ["shard"])
    number, parts = (count(own, "shard", 1, MOST_SHARDS) for own in shard)
    path = keywords.pop("out", f"{command.name}-{number}-of-{parts}.json")
    running.shard = (number, parts, _path(path, "out"))


def _report(outcome: _native.Outcome) -> Report:
    report = Report(outcome)
    for fault in outcome.unsaved():
        error = InputError(*fault)
        error.report = report
        raise error
    return report


def _outputs(keywords: dict[str, Any]) -> list[str]:
    outputs = []
    for name, extensions in EXTENSIONS.items():
        if name in keywords:
            path = _values.of(RUNNING[name], keywords.pop(name))
            if not isinstance(path, str) or not path.lower().endswith(extensions):
                raise InputError(f"`{name}` must name a {' or '.join(extensions)} file", "options")
            outputs.append(path)
    return outputs


def _check_names(command: Command, keywords: dict[str, Any]) -> None:
    for name in keywords:
        if name not in command.options and name not in all_keywords(command):
            near = difflib.get_close_matches(name, all_keywords(command), 1)
            hint = f"; did you mean `{near[0]}`?" if near else ""
            raise InputError(f"`{command.function_name}` has no keyword `{name}`{hint}", "options")


def _are_paths(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return len(value) > 0 and all(is_path(own) for own in value)
    return is_path(value)


def _leading(command: Command, keywords: dict[str, Any]) -> dict[str, Any]:
    """The options for a model, which comes before the input."""
    for option in command.leading:
        model = keywords.pop(option.name, None)
        if isinstance(model, Report):
            model = getattr(model, "model", None)
        if isinstance(model, FittedDecoder):
            return {"fitted": model._native}
        return {option.name: _path(model, option.name)}
    return {}


def run(command: Command, data: Any, given: dict[str, Any]) -> Report | str:
    given = dict(given)
    leading = _leading(command, given)
    _check_names(command, given)
    keywords = {name: value for name, value in given.items() if value is not None}
    running = _running(keywords)
    if command.has_shards:
        _divide(running, command, keywords)
    observer = Observer(keywords.pop("progress", None))
    fitter = None
    if "decoder" in keywords and not isinstance(keywords["decoder"], str):
        fitter = Fitter(keywords.pop("decoder"), keywords.get("seed", 0))

    first = command.positional
    options = {}
    if data is None:
        if "resume" not in keywords:
            raise InputError(f"`{command.function_name}` needs its `{first.name}`", "options")
    elif first.kind == "path" and isinstance(data, dict) and _are_paths(list(data.values())):
        options[first.name] = _values.of(first, list(data.values()))
        options["session_names"] = [str(name) for name in data]
    elif first.kind != "path" or _are_paths(data):
        options[first.name] = _values.of(first, data)
    else:
        options = _inputs.held(command.name, data, keywords)
    options |= leading
    for name in ("source", "target"):
        if name in keywords:
            keywords[name], more = _values.first_condition(command.options[name], keywords[name])
            options |= {f"{name}_also": more} if more else {}
    for name, value in keywords.items():
        if _inputs.is_mask(value) and name in _inputs.MASKED:
            raise InputError(f"a mask in `{name}` needs one recording in memory; see `load`")
        options[name] = _values.of(command.options[name], value)
    try:
        outcome = _native.run(command.name, options, fitter, running, observer)
    finally:
        observer.close()
    if fitter is not None:
        fitter.warn_of_weights()
    if outcome is None:
        return running.shard[2] if running.shard else ""
    return _report(outcome)


def merge(
    shards: Iterable[str | os.PathLike[str]],
    *,
    plot: str | os.PathLike[str] | None = None,
    csv: str | os.PathLike[str] | None = None,
    npy: str | os.PathLike[str] | None = None,
) -> Report:
    """Joins the files of a run that was made with `shard=(K, N)` into its report.

    They may come in any order, and from the command too. The data are not needed.

    Raises
    ------
    InputError
        If shards are missing, repeated, damaged or from another run. It says which to rerun.
    """
    listed: Iterable[Any] = [shards] if is_path(shards) else shards
    paths = [_path(path, "shards") for path in listed]
    outputs = {"plot": plot, "csv": csv, "npy": npy}
    running = _running({name: path for name, path in outputs.items() if path is not None})
    return _report(_native.merge(paths, running, Observer(False)))
