"""Small synthetic recordings, in memory and as the files that the command reads."""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]


def command(*words, cwd=None):
    """The JSON of the installed command."""
    program = Path(sys.executable).with_name("neurogeom")
    run = subprocess.run([program, *map(str, words), "--json"], cwd=cwd, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    return json.loads(run.stdout)


def results(report):
    """A report's dict, less the keys that say where its input came from."""
    whole = report if isinstance(report, dict) else report.to_dict()
    passed_over = ("options", "warnings", "warnings_about", "next_command", "path")
    return {key: value for key, value in whole.items() if key not in passed_over}


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """80 trials of 6 units in 4 bins. Units 0 and 3 code the colour, and 1 and 4 the motion."""
    rng = np.random.default_rng(0)
    order = rng.permutation(80)
    trials = pd.DataFrame(
        {
            "colour": np.array(["green", "red"])[order % 2],
            "motion": order // 2 % 2,
            "task": np.array(["colour", "motion"])[order // 4 % 2],
            "strength": order // 8 % 5 - 2,
        }
    )
    trials["choice"] = (trials.strength + rng.normal(size=80) > 0).astype(int)
    rates = np.full((80, 6, 4), 3.0)
    rates[:, [0, 3], 1:] += 5 * (trials.colour == "red").to_numpy()[:, None, None]
    rates[:, [1, 4], 1:] += 5 * trials.motion.to_numpy()[:, None, None]
    rates[:, 2] += 6 * (trials.task == "colour").to_numpy()[:, None]
    rates[:, 5] += 6 * (trials.task == "motion").to_numpy()[:, None]
    counts = rng.poisson(rates)
    units = pd.DataFrame({"unit": range(6), "area": ["V1"] * 3 + ["V2"] * 3})

    folder = tmp_path_factory.mktemp("recording")
    np.save(folder / "activity.npy", counts)
    trials.to_csv(folder / "trials.csv", index=False)
    units.to_csv(folder / "units.csv", index=False)
    return SimpleNamespace(
        counts=counts, flat=counts.sum(2), trials=trials, units=units, folder=folder
    )
