"""A fitted decoder."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _tables
from ._arrays import Floats, floats, is_a
from ._messages import warn
from ._recordings import Population, Recording


class FittedDecoder:
    """A linear decoder, as `fit_decoder` makes it.

    A trial x has the scores `weights @ ((x - centre) * scale) + intercepts`.

    Attributes
    ----------
    label, classes, units
        The variable, its values (None for a quantity), and the units' ids.
    weights, patterns
        Scores x units. Two classes have one score, which is positive for the second. A pattern
        says how far each unit moves with the score, and is the one to interpret.
    centre, scale, intercepts
        As in the formula.
    """

    def __init__(self, native: _native.Decoder) -> None:
        self._native = native
        self.label = native.label()
        classes = native.classes()
        self.classes = None if classes is None else _tables.labels(classes)
        self.units = _tables.labels(native.units())
        self.weights, self.patterns = native.matrices()
        self.centre, self.scale, self.intercepts = map(np.array, native.vectors())

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "FittedDecoder":
        """Reads a .safetensors file that `save`, or `fit_decoder` with `out`, wrote."""
        return FittedDecoder(_native.Decoder.load(path))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .safetensors file, which the command `predict` also reads."""
        self._native.save(path)

    def predict(self, activity: Any) -> NDArray[Any]:
        """Each trial's class or value.

        The units of a Population, or the columns of a DataFrame, are matched by their ids. An
        array is trials x units, or one trial, in the order of `units`.
        """
        predicted = self._native.predict(self._trials(activity))
        return np.asarray(predicted, None if self.classes is None else self.classes.dtype)

    def scores(self, activity: Any) -> Floats:
        """Trials x scores, for the same kinds of activity."""
        return self._native.scores(self._trials(activity))

    def _trials(self, activity: Any) -> Floats:
        if is_a(activity, "pandas", "DataFrame"):
            activity = Population(activity)
        if not isinstance(activity, Recording):
            values = floats(activity, "the activity")
            return values.sum(axis=2) if values.ndim == 3 else np.atleast_2d(values)
        matched, warning = self._native.matched(activity._native)
        if warning:
            warn(warning)
        return matched

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, saved: bytes) -> None:
        FittedDecoder.__init__(self, _native.Decoder.from_bytes(saved))

    def __repr__(self) -> str:
        return f"<neurogeom.FittedDecoder: {self._native.summary()}>"
