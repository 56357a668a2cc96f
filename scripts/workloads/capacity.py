"""Mean-field capacity of 20 Allen images, against a cvxopt programme for each draw."""

from collections.abc import Iterator
from pathlib import Path

import cvxopt
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import neurogeom as ng

from . import Race, recording, within

IMAGES, POINTS, DRAWS = 20, 30, 200


def capacity(clouds: NDArray[np.float64]) -> float:
    """From manifolds x points x units. Each vector is moved until no point is beyond it."""
    rng = np.random.default_rng(0)
    clouds = clouds - clouds.mean((0, 1))
    identity, zeros = cvxopt.matrix(np.eye(POINTS + 1)), cvxopt.matrix(np.zeros(POINTS))
    distances = []
    for cloud in clouds:
        centre = cloud.mean(0)
        reduced = np.linalg.qr((cloud - centre).T / np.linalg.norm(centre), mode="r")
        points = cvxopt.matrix(np.vstack([reduced, np.ones(POINTS)]).T.copy())
        for vector in rng.normal(size=(DRAWS, POINTS + 1)):
            found = cvxopt.solvers.qp(
                identity, cvxopt.matrix(-vector), points, zeros, options={"show_progress": False}
            )
            distances.append(((np.ravel(found["x"]) - vector) ** 2).sum())
    return float(1 / np.mean(distances))


def races(folder: Path) -> Iterator[Race]:
    source = recording("allen-natural-scenes", folder)
    if source is None:
        return
    counts, images = np.load(source / "counts.npy"), pd.read_csv(source / "trials.csv").image
    clouds = np.array([counts[images == image][:POINTS] for image in range(IMAGES)])
    activity, labels = clouds.reshape(IMAGES * POINTS, -1), np.repeat(np.arange(IMAGES), POINTS)
    np.save(folder / "clouds.npy", activity)
    pd.DataFrame({"image": labels}).to_csv(folder / "images.csv", index=False)
    population = ng.Population(activity, {"image": labels})
    yield Race(
        "mean-field capacity of 20 Allen images",
        "cvxopt",
        "capacity clouds.npy --trials images.csv --by image --nulls 0 --shared-directions 0",
        lambda: ng.capacity(population, by="image", nulls=0, shared_directions=0),
        lambda: capacity(clouds.astype(float)),
        lambda ours, theirs: within("capacity", ours["capacity"], theirs, 0.003),
    )
