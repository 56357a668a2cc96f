"""Simulate examples/data: a small recording, as tables and as NWB, and the curves in accuracy.csv.

Poisson units in two areas encode context, value and action from 0.1 s after the cue. Context and
value are coded along fixed directions, so they are abstract. Action is coded along a different
direction for each context and value, so it can be decoded but does not generalize. Two shared
fluctuations link the areas.
"""

import gzip
import itertools
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
from pynwb import NWBHDF5IO, H5DataIO, NWBFile

FOLDER = Path(__file__).parent.parent / "examples/data/reversal"
UNITS, REPEATS, STEP = 40, 20, 0.001


def write_nwb() -> None:
    """The same recording on one running clock, with a trial every two seconds."""
    start = datetime(2026, 1, 1, tzinfo=UTC)
    file = NWBFile("A simulated reversal task", "reversal", start, file_create_date=start)
    trials = pd.read_csv(FOLDER / "trials.csv", index_col="trial")
    trials["cue_time"] = 2.0 * trials.index + 1
    for name in trials:
        file.add_trial_column(name, name.replace("_", " "))
    for trial in trials.to_dict("records"):
        file.add_trial(trial["cue_time"] - 0.2, trial["cue_time"] + 0.6, **trial)

    spikes = pd.read_csv(FOLDER / "spikes.csv.gz")
    times = spikes["time"] + spikes["trial"].map(trials["cue_time"])
    file.add_unit_column("area", "brain area")
    for unit, area in pd.read_csv(FOLDER / "units.csv").to_numpy():
        file.add_unit(spike_times=times[spikes["unit"] == unit].to_numpy(), area=area)
    file.units["spike_times"].target.set_data_io(H5DataIO, {"compression": "gzip"})
    with NWBHDF5IO(FOLDER.with_suffix(".nwb"), "w") as output:
        output.write(file, cache_spec=False)


def main() -> None:
    rng = np.random.default_rng(0)
    conditions = rng.permutation(list(itertools.product([0, 1], repeat=3)) * REPEATS)
    times = np.arange(-0.2, 0.6, STEP) + STEP / 2
    response = np.clip((times - 0.1) / 0.1, 0, 1)
    baseline = np.log(rng.uniform(4, 12, UNITS))
    context_axis, value_axis = rng.normal(0, 0.22, (2, UNITS))
    action_axes = rng.normal(0, 0.16, (2, 2, UNITS))
    shared_axes = rng.normal(0, 0.3, (2, UNITS))

    trials, spikes = ["trial,context,value,action"], ["unit,trial,time"]
    for trial, (context, value, action) in enumerate(conditions):
        labels = ["A", "B"][context], ["low", "high"][value], ["hold", "release"][action]
        trials.append(f"{trial},{','.join(labels)}")
        tuning = (
            (2 * context - 1) * context_axis
            + (2 * value - 1) * value_axis
            + (2 * action - 1) * action_axes[context, value]
        )
        level = baseline + rng.normal(size=2) @ shared_axes
        rates = np.exp(level[:, None] + tuning[:, None] * response)
        for unit, step in np.argwhere(rng.random(rates.shape) < rates * STEP):
            spikes.append(f"{unit},{trial},{times[step]:.4f}")
    units = ["unit,area"] + [f"{unit},{'HPC' if unit < 20 else 'PFC'}" for unit in range(UNITS)]

    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / "trials.csv").write_text("\n".join(trials) + "\n")
    (FOLDER / "units.csv").write_text("\n".join(units) + "\n")
    packed = gzip.compress(("\n".join(spikes) + "\n").encode(), mtime=0)
    (FOLDER / "spikes.csv.gz").write_bytes(packed)
    write_nwb()

    # Decoding curves of 14 subjects, which rise above chance around bin 11.
    curves = 0.5 + 0.08 * np.exp(-(((np.arange(20) - 11) / 3) ** 2)) + rng.normal(0, 0.04, (14, 20))
    np.savetxt(FOLDER.parent / "accuracy.csv", curves, "%.3f", ",")


if __name__ == "__main__":
    main()
