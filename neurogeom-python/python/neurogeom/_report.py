"""The result of an analysis."""

import json
import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _matplotlib, _native, _notebook, _tables
from ._arrays import Floats, is_path
from ._decoders import FittedDecoder
from ._messages import InputError
from ._network import Network
from ._recordings import Population

PICKLE_FORMAT = 2


@dataclass(frozen=True)
class LabelledArray:
    """An array, with the name and the labels of each axis in `axes`."""

    values: Floats
    axes: dict[str, NDArray[Any]]

    def to_xarray(self) -> Any:
        """The same as an xarray DataArray."""
        import xarray

        return xarray.DataArray(self.values, self.axes, list(self.axes))


class Report:
    """The result of an analysis. Printing it gives the command's summary.

    Each key of `to_dict`, and each column of `to_frame`, is also an attribute, with numbers as
    NumPy arrays: `report.accuracy`, `report.ccgp`. So are the `arrays`, such as
    `report.null_draws`. Where two have a name, the key counts.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome = outcome

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with --json."""
        return dict(json.loads(self._outcome.json()))

    def to_columns(self) -> dict[str, NDArray[Any]]:
        """The table that the command saves with --csv, as an array for each column."""
        return {name: _tables.typed(column) for name, column in self._outcome.table()}

    def to_frame(self) -> Any:
        """That table as a pandas DataFrame."""
        import pandas

        return pandas.DataFrame(self.to_columns())

    def to_numpy(self) -> Floats:
        """The main result as one array, as the command saves it with --npy."""
        array = self._outcome.array()
        if array is None:
            raise InputError("this report has no array; see `to_frame` and `to_dict`")
        return array

    @cached_property
    def arrays(self) -> dict[str, LabelledArray]:
        """The null draws, weights, axes and coordinates that were computed, by name."""
        return {
            name: LabelledArray(values, {axis: _tables.labels(own) for axis, own in axes})
            for name, axes, values in self._outcome.arrays()
        }

    def plot(self, ax: Any = None, *, panel: int | None = None) -> Any:
        """Draws the figure with matplotlib, and returns the matplotlib Figure.

        With `ax`, one panel is drawn into your axes: the first, or else number `panel`,
        counted from 1 as in `panels`. Fonts, line widths and markers follow matplotlib's rcParams.
        """
        return _matplotlib.draw(json.loads(self._outcome.figure()), ax, panel)

    @property
    def panels(self) -> dict[int, str]:
        """What each panel of the figure shows, by the number that `plot` takes."""
        return _matplotlib.names(json.loads(self._outcome.figure()))

    def to_svg(self) -> str:
        """The figure, as the text of an SVG file."""
        return self._outcome.svg()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Saves a figure (.svg, .png), table (.csv), array (.npy), arrays (.npz) or .json.

        For a PDF, one panel or another resolution, use `plot(...).savefig(...)`.
        """
        if not is_path(path):
            raise InputError("`save` takes a path; `to_svg` and `to_dict` give results in memory")
        if os.fspath(path).lower().endswith(".pdf"):
            raise InputError("matplotlib makes the PDF: use `report.plot().savefig(path)`")
        self._outcome.save(path)

    @property
    def warnings(self) -> list[str]:
        """What was assumed or left out."""
        return self._outcome.warnings()

    @cached_property
    def network(self) -> Network:
        """The network that `train` or `fit_network` made; after a sweep, the most accurate."""
        native = self._outcome.network()
        if native is None:
            raise AttributeError("only the report of `train` or `fit_network` has a network")
        return Network(native)

    @cached_property
    def networks(self) -> list[Network]:
        """Every network of a sweep, in the order of its table."""
        return [Network(native) for native in self._outcome.networks()]

    @cached_property
    def model(self) -> FittedDecoder:
        """The decoder that `fit_decoder` made."""
        native = self._outcome.decoder()
        if native is None:
            raise AttributeError("only the report of `fit_decoder` has a model")
        return FittedDecoder(native)

    @cached_property
    def population(self) -> Population:
        """What `simulate` recorded or `export` selected, ready for the analyses."""
        selected = self._outcome.recording()
        if selected is not None:
            return Population._of(selected)
        tables = self._outcome.simulated_tables()
        if tables is None:
            raise AttributeError("only the report of `simulate` or `export` has a population")
        trials, units = tables
        times = [(own["start"], own["end"]) for own in self._keys["times"]]
        return Population(self.to_numpy(), dict(trials), dict(units), times=times)

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return self.to_dict()

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        return self.to_columns()

    def __getitem__(self, name: str) -> Any:
        if name in self._keys:
            return _with_arrays(self._keys[name])
        if name in self._columns:
            return self._columns[name].copy()
        if name in self.arrays:
            return self.arrays[name].values.copy()
        names = ", ".join({**self._keys, **self._columns, **self.arrays})
        raise KeyError(f"the report has no `{name}`; it has: {names}")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(error.args[0]) from None

    def __contains__(self, name: str) -> bool:
        return name in self._keys or name in self._columns or name in self.arrays

    def __dir__(self) -> list[str]:
        own = set(super().__dir__()) - {"model", "network", "networks", "population"}
        return sorted({*own, *self._keys, *self._columns, *self.arrays})

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.to_numpy(), dtype)

    def __repr__(self) -> str:
        notes = [f"Note: {warning}." for warning in self.warnings]
        return "\n".join([self._outcome.summary(), *notes])

    def _repr_html_(self) -> str:
        return _notebook.html(self._outcome.summary(), self._columns, self.to_svg(), self.warnings)

    def __getstate__(self) -> dict[str, Any]:
        state = {"format": PICKLE_FORMAT, "outcome": self._outcome.dumps()}
        if "network" in vars(self) or self._outcome.network() is not None:
            state["network"] = self.network
        if self.networks:
            state["networks"] = self.networks
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > PICKLE_FORMAT:
            raise InputError("this report was pickled by a later version of neurogeom")
        self._outcome = _native.Outcome.loads(state["outcome"])
        if "network" in state:
            self.network = state["network"]
        self.networks = state.get("networks", [])


def _with_arrays(value: Any) -> Any:
    """JSON with its rectangular lists of numbers as arrays, and null in them as NaN."""
    if isinstance(value, dict):
        return {key: _with_arrays(own) for key, own in value.items()}
    if not isinstance(value, list):
        return value
    items = [_with_arrays(own) for own in value]
    if items and all(isinstance(own, np.ndarray) for own in items):
        return np.array(items) if len({own.shape for own in items}) == 1 else items
    if items and all(own is None or isinstance(own, (int, float)) for own in items):
        return np.array([np.nan if own is None else own for own in items])
    return items
