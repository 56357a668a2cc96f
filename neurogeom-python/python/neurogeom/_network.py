"""A trained recurrent network."""

import os
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arrays import Floats, floats


@dataclass(frozen=True)
class NetworkRun:
    """What `Network.run` returns. Each array is trials x steps x units or outputs."""

    states: Floats
    rates: Floats
    outputs: Floats


class Network:
    """A network, as `train` or `fit_network` makes it. `simulate` and `dynamics` take it."""

    def __init__(self, native: _native.Network) -> None:
        self._native = native

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Network":
        """Reads a .safetensors file that `save`, or `train` with `out`, wrote."""
        return Network(_native.Network.load(path))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .safetensors file, from which `train` can also resume."""
        self._native.save(path)

    @property
    def weights(self) -> dict[str, Floats]:
        """Copies of the weights by group. Each has a row per unit, except `output_bias`.

        A full-rank network has `recurrent` (targets x sources), and a low-rank one `m` and `n`.
        """
        return dict(self._native.weights())

    def with_weights(self, **weights: Any) -> "Network":
        """A copy with these groups of weights replaced, as for a lesion."""
        native = self._native
        for name, values in weights.items():
            native = native.with_weights(name, floats(values, f"`{name}`"))
        return Network(native)

    def run(self, inputs: Any, **options: Any) -> NetworkRun:
        """Runs the network on inputs of trials x steps x channels.

        The options are those of `simulate`, such as `noise=0`, `silence`, `cut` and `seed`.
        """
        from ._analyses import simulate

        states, rates = (
            simulate(self, inputs=inputs, states=wanted, **options) for wanted in (True, False)
        )
        arrays = states.to_numpy(), rates.to_numpy(), rates.outputs
        return NetworkRun(*(array.transpose(0, 2, 1) for array in arrays))

    def connectivity(self) -> Floats:
        """The recurrent weights as one matrix of targets x sources, whatever the rank."""
        return self._native.connectivity()

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, checkpoint: bytes) -> None:
        self._native = _native.Network.from_bytes(checkpoint)

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name} {own.shape}" for name, own in self.weights.items())
        return f"<neurogeom.Network: {shapes}>"
