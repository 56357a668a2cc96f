"""Training the networks of Stroud et al. and Barbosa et al., noise generation included."""

from collections.abc import Callable, Iterator
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from safetensors.numpy import load_file

import neurogeom as ng

from . import Race, within

ITERATIONS = 100
Weights = dict[str, jax.Array]
Loss = Callable[[Weights, Weights, jax.Array], jax.Array]


def xor(weights: Weights, _frozen: Weights, key: jax.Array) -> jax.Array:
    trials = np.arange(80)
    colour, shape, width = (trials >> bit & 1 for bit in range(3))
    inputs = np.zeros((2000, 80, 6), np.float32)
    inputs[500:1500, trials, colour] = 1
    inputs[1000:1500, trials, 2 + shape] = inputs[1000:1500, trials, 4 + width] = 1
    noise = 0.255 * 0.02**0.5 * jax.random.normal(key, (2000, 80, 50))

    def step(x: jax.Array, given: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, jax.Array]:
        drive = jax.nn.relu(x) @ weights["recurrent"].T + given[0] @ weights["input"].T
        x += 0.02 * (drive + weights["bias"].T - x) + given[1]
        return x, jax.nn.relu(x)

    rates = jax.lax.scan(step, jnp.zeros((80, 50)), (inputs, noise))[1]
    logs = jax.nn.log_softmax(rates[1500:] @ weights["output"] + weights["output_bias"].T)
    return (0.02525 / 2 * (rates**2).sum() - logs[:, trials, colour ^ shape].sum()) / 80


def go_nogo(weights: Weights, frozen: Weights, key: jax.Array) -> jax.Array:
    a, b, context = (np.arange(160) >> bit & 1 for bit in range(3))
    target = np.where(context, b - 1, 1 - a)
    inputs = np.tile(np.c_[2 * a - 1, 2 * b - 1, 1 - context, context], (14, 1, 1))
    inputs[:4, :, :2] = 0
    keys = jax.random.split(key)
    noisy = jnp.float32(inputs).at[4:].add(0.2 * jax.random.normal(keys[0], (10, 160, 4)))
    vectors = jnp.c_[frozen["input"][:, :2], weights["input"][:, 2:]]

    def step(x: jax.Array, given: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, None]:
        drive = jnp.tanh(x) @ weights["n"] @ weights["m"].T + given[0] @ vectors.T
        return x + 0.25 * (drive + 0.5 * given[1] - x), None

    noise = jax.random.normal(keys[1], (14, 160, 3000))
    last = jax.lax.scan(step, jnp.zeros((160, 3000)), (noisy, noise))[0]
    return ((last @ frozen["output"][:, 0] - target) ** 2).mean()


def race(workload: str, task: str, loss: Loss, saved: Path, operations: float = 0) -> Race:
    @jax.jit
    def update(
        state: tuple[Weights, ...], frozen: Weights, count: int
    ) -> tuple[tuple[Weights, ...], jax.Array]:
        value, slopes = jax.value_and_grad(loss)(state[0], frozen, jax.random.key(count))
        means = jax.tree.map(lambda old, new: 0.9 * old + 0.1 * new, state[1], slopes)
        squares = jax.tree.map(lambda old, new: 0.999 * old + 0.001 * new**2, state[2], slopes)
        rate = 0.001 * (1 - 0.999**count) ** 0.5 / (1 - 0.9**count)
        weights = jax.tree.map(
            lambda w, m, v: w - rate * m / (v**0.5 + 1e-7), state[0], means, squares
        )
        return (weights, means, squares), value

    # The peer goes on from the network that we saved, so its first loss should be near our last.
    def train() -> list[float]:
        start = {
            name: jnp.float32(values)
            for name, values in load_file(saved).items()
            if "adam" not in name
        }
        zeros = jax.tree.map(jnp.zeros_like, start)
        state, losses = (start, zeros, zeros), []
        for count in range(1, ITERATIONS + 1):
            state, value = update(state, start, count)
            losses.append(float(value))
        return losses

    return Race(
        f"{workload}, {ITERATIONS} iterations",
        "JAX, jit and scan, f32",
        f"train {task} --iterations {ITERATIONS} --out {saved.name}",
        lambda: ng.train(task, iterations=ITERATIONS),
        train,
        lambda ours, theirs: within("relative loss", ours["loss"][-1] / theirs[0], 1, 0.1),
        operations * ITERATIONS,
        peer_compiles=True,
    )


def races(folder: Path) -> Iterator[Race]:
    saved = folder / "network.safetensors"
    products = 3 * 2000 * 80 * 50 * 57
    yield race("full-rank training: 50 units, 2,000 steps, batch 80", "xor", xor, saved, products)
    yield race("rank-one training: 3,000 units, 14 steps, batch 160", "go-nogo", go_nogo, saved)
