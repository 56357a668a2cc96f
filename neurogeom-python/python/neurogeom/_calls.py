"""Runs one analysis: keywords in, a report out."""

import difflib
from typing import Any

from . import _inputs, _native, _values
from ._arrays import count, is_path
from ._classifiers import Fitter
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
        Option("threads", "Threads to use (default: all cores)", "integer"),
        Option(
            "progress",
            "Whether to show progress, or a function of the steps done and their total "
            "(default: in a terminal or a notebook)",
            "progress",
        ),
    ]
}
EXTENSIONS = {"plot": (".svg", ".png"), "csv": (".csv",), "npy": (".npy",)}
MOST_THREADS = 1024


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
        if name not in command.options and name not in RUNNING:
            near = difflib.get_close_matches(name, [*command.options, *RUNNING], 1)
            hint = f"; did you mean `{near[0]}`?" if near else ""
            raise InputError(f"`{command.function_name}` has no keyword `{name}`{hint}", "options")


def _are_paths(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return len(value) > 0 and all(is_path(own) for own in value)
    return is_path(value)


def run(command: Command, data: Any, given: dict[str, Any]) -> Report:
    _check_names(command, given)
    keywords = {name: value for name, value in given.items() if value is not None}
    threads = 0
    if "threads" in keywords:
        threads = count(keywords.pop("threads"), "threads", 1, MOST_THREADS)
    outputs = _outputs(keywords)
    observer = Observer(keywords.pop("progress", None))
    fitter = None
    if "decoder" in keywords and not isinstance(keywords["decoder"], str):
        fitter = Fitter(keywords.pop("decoder"))

    first = command.positional
    options = {}
    if data is None:
        if "resume" not in keywords:
            raise InputError(f"`{command.function_name}` needs its `{first.name}`", "options")
    elif first.kind != "path" or _are_paths(data):
        options[first.name] = _values.of(first, data)
    else:
        options = _inputs.held(command.name, data, keywords)
    for name, value in keywords.items():
        options[name] = _values.of(command.options[name], value)
    try:
        outcome = _native.run(command.name, options, fitter, threads, outputs, observer)
    finally:
        observer.close()
    if fitter is not None:
        fitter.warn_of_weights()
    report = Report(outcome)
    for fault in outcome.unsaved():
        error = InputError(*fault)
        error.report = report
        raise error
    return report
