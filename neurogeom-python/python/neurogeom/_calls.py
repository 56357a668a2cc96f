"""Runs one analysis: keywords in, a report out."""

import difflib
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _inputs, _native
from ._arrays import count, is_path
from ._classifiers import Fitter
from ._messages import InputError
from ._options import Command, Option
from ._progress import Observer
from ._report import Report
from ._side_files import SideFiles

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


@dataclass
class Running:
    threads: int
    outputs: list[str]
    observer: Observer


def _running(keywords: dict[str, Any]) -> Running:
    threads = 0
    if "threads" in keywords:
        threads = count(keywords.pop("threads"), "threads", 1, MOST_THREADS)
    outputs = []
    for name, extensions in EXTENSIONS.items():
        if name in keywords:
            (path,) = RUNNING[name].spellings(keywords.pop(name))
            if not path.lower().endswith(extensions):
                raise InputError(f"`{name}` must name a {' or '.join(extensions)} file")
            outputs.append(path)
    return Running(threads, outputs, Observer(keywords.pop("progress", None)))


def _check_names(command: Command, keywords: dict[str, Any]) -> None:
    for name in keywords:
        if name not in command.options and name not in RUNNING:
            near = difflib.get_close_matches(name, [*command.options, *RUNNING], 1)
            hint = f"; did you mean `{near[0]}`?" if near else ""
            raise InputError(f"`{command.function_name}` has no keyword `{name}`{hint}")


def _words(option: Option, value: Any, files: SideFiles) -> list[str]:
    flag = "--" + option.name.replace("_", "-")
    if option.kind == "switch":
        if not isinstance(value, (bool, np.bool_)):
            raise InputError(f"`{option.name}` is True or False, but was given {value!r}")
        return [flag] if value else []
    if option.kind == "file":
        return [f"{flag}={path}" for path in files.paths(option.name, value, option.is_list)]
    return [f"{flag}={text}" for text in option.spellings(value)]


def _are_paths(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return len(value) > 0 and all(is_path(own) for own in value)
    return is_path(value)


def run(command: Command, data: Any, given: dict[str, Any]) -> Report:
    _check_names(command, given)
    keywords = {name: value for name, value in given.items() if value is not None}
    running = _running(keywords)
    fitter = None
    if not isinstance(keywords.get("decoder", ""), str):
        fitter = Fitter(keywords.pop("decoder"))

    files = SideFiles()
    running.observer.reword = files.without_folder
    try:
        held = None
        first = command.positional
        if data is None and (first.kind == "file" or "resume" not in keywords):
            raise InputError(f"`{command.function_name}` needs its `{first.name}`")
        if first.kind != "file":
            inputs = [] if data is None else first.spellings(data)
        elif _are_paths(data) or command.name == "compare-rdms":
            inputs = files.paths(first.name, data, is_list=True)
        else:
            held = _inputs.held(command.name, data, keywords)
            inputs = ["in memory"]
        words = []
        for name, value in keywords.items():
            words += _words(command.options[name], value, files)
        outcome = _native.run(command.name, [*words, "--", *inputs], held, fitter, running)
    except InputError as error:
        raise InputError(files.without_folder(str(error))) from None
    finally:
        running.observer.close()
        files.close()
    if fitter is not None:
        fitter.warn_of_weights()
    return Report(outcome)
