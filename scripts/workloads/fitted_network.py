"""A rank-one network fitted to mante-pfc, against 1,000 updates of the same model in JAX."""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

import neurogeom as ng

from . import Race, recording

Weights = list[jax.Array]
# The weights, and the two running means of Adam.
State = tuple[Weights, Weights, Weights]
UPDATES, LEAD, BINS = 1000, 7, 15
# We start from a regression, and reach the peer's R² in so many. After 500 the peer has 0.207.
ENOUGH_UPDATES = 120
LEVELS = [-0.5, -0.15, -0.05, 0.05, 0.15, 0.5]
BY = ["context", "motion", "colour"]
RANKS = {"motion": "rank:motion_coherence", "colour": "rank:colour_coherence"}


def loss(weights: Weights, inputs: jax.Array, targets: jax.Array) -> jax.Array:
    m, n, direct = weights

    def step(state: jax.Array, now: jax.Array) -> tuple[jax.Array, jax.Array]:
        state = state + 0.2 * (jnp.tanh(state) @ n / len(n) * m + now @ direct - state)
        return state, state

    _, states = jax.lax.scan(step, jnp.zeros(targets.shape[1:]), inputs)
    return jnp.mean((states[LEAD:] - targets) ** 2)


@jax.jit
def fit(weights: Weights, inputs: jax.Array, targets: jax.Array) -> jax.Array:
    """Adam at 0.01 with the gradient clipped to 1. It returns the last R²."""

    def update(carried: State, count: jax.Array) -> tuple[State, jax.Array]:
        weights, means, squares = carried
        error, slopes = jax.value_and_grad(loss)(weights, inputs, targets)
        length = jnp.sqrt(sum(jnp.sum(own**2) for own in slopes))
        slopes = [own / jnp.maximum(length, 1) for own in slopes]
        means = jax.tree.map(lambda old, new: 0.9 * old + 0.1 * new, means, slopes)
        squares = jax.tree.map(lambda old, new: 0.999 * old + 0.001 * new**2, squares, slopes)
        rate = 0.01 * jnp.sqrt(1 - 0.999**count) / (1 - 0.9**count)
        moves = jax.tree.map(lambda mean, square: mean / (jnp.sqrt(square) + 1e-9), means, squares)
        weights = jax.tree.map(lambda old, move: old - rate * move, weights, moves)
        return (weights, means, squares), error

    zeros = [jnp.zeros_like(own) for own in weights]
    _, errors = jax.lax.scan(update, (weights, zeros, zeros), jnp.arange(1.0, UPDATES + 1))
    return 1 - errors[-1]


def targets_of(population: ng.Population) -> NDArray[np.float64]:
    """Bins x conditions x units, along 12 principal components and with a variance of 1."""
    of_sessions = []
    for session in population.sessions:
        labels = np.unique(
            np.stack([np.unique(session.trials[name], return_inverse=True)[1] for name in BY], 1),
            axis=0,
            return_inverse=True,
        )[1].ravel()
        of_sessions.append([session.activity[labels == own].mean(0) for own in range(72)])
    means = np.concatenate(of_sessions, axis=1).transpose(2, 0, 1)
    flat = (means - means.mean(1, keepdims=True)).reshape(BINS * 72, -1)
    axes = np.linalg.svd(flat, full_matrices=False)[2][:12]
    kept = flat @ axes.T @ axes
    return np.asarray(kept / kept.std()).reshape(means.shape)


def agreement(ours: dict[str, float], theirs: float) -> str:
    assert ours["fitted_r2"] > theirs - 0.005, (ours["fitted_r2"], theirs)
    return f"R² {ours['fitted_r2']:.3f}, against {theirs:.3f}"


def races(folder: Path) -> Iterator[Race]:
    source = recording("mante-pfc", folder)
    if source is None:
        return
    conditions = np.array(
        [[c, 1 - c, *rest] for c, *rest in itertools.product([0, 1], LEVELS, LEVELS)]
    )
    inputs = np.repeat(conditions[:, None], LEAD + BINS, axis=1)
    inputs[:, :LEAD, 2:] = 0
    np.save(folder / "inputs.npy", inputs)
    population = ng.load(source, window=(0.1, 0.85), bin=0.05, derive=RANKS, where={"correct": 1})
    targets = jnp.asarray(targets_of(population))
    rng, units = np.random.default_rng(0), targets.shape[2]
    start = [jnp.asarray(rng.normal(size=shape)) for shape in [(1, units), (units, 1), (4, units)]]
    derived = " ".join(f"--derive {name}={rule}" for name, rule in RANKS.items())
    for name, updates in [("to the same R²", ENOUGH_UPDATES), ("in as many updates", UPDATES)]:
        yield Race(
            f"a rank-one network fitted to mante-pfc, {name}",
            "JAX, jit and scan, f32",
            f"fit-network mante-pfc --window 0.1,0.85 --bin 0.05 --where correct=1 {derived}"
            f" --by {','.join(BY)} --inputs inputs.npy --folds 0 --iterations {updates}",
            partial(ng.fit_network, population, by=BY, inputs=inputs, folds=0, iterations=updates),
            lambda: float(fit(start, jnp.asarray(inputs.transpose(1, 0, 2)), targets)),
            agreement,
            peer_compiles=True,
        )
