"""Writes one simulated recording in every format that is read, with each format's package."""

import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import hdf5storage
import numpy as np
import pandas as pd
import pynwb
import scipy.io

FOLDER = Path(__file__).parent.parent / "neurogeom-io/tests/fixtures/formats"
RATE = 30_000
AREAS = ["V1", "V1", "PFC"]


def cells(items: list[np.ndarray] | list[str], shape: tuple[int, int]) -> np.ndarray:
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array.reshape(shape)


def write_nwb(trains: list[np.ndarray], trials: pd.DataFrame) -> None:
    file = pynwb.NWBFile("simulated", "simulated", datetime(2026, 1, 1, tzinfo=UTC))
    for name in ["cue", "onset", "late", "rewarded"]:
        file.add_trial_column(name, name)
    for index, (cue, onset) in enumerate(zip(trials.cue, trials.onset, strict=True)):
        late = np.nan if index == 2 else onset + 0.6
        file.add_trial(onset - 0.5, onset + 1, cue=cue, onset=onset, late=late, rewarded=index < 3)
    file.add_trial_column("code", "code", data=[f"1.1{'0' * index}" for index in range(8)])
    file.add_trial_column("contrast", "contrast", data=np.array([0.1, 0.3] * 4, "f4"))
    file.add_invalid_time_interval(4.0, 4.1)
    device = file.create_device("probe")
    for unit, (train, area) in enumerate(zip(trains, AREAS, strict=True)):
        group = file.create_electrode_group(f"shank{unit}", "shank", area, device)
        # The last unit is lost shortly after the last trial's window.
        observed = [[0.0, 5.2], [5.2, 15.8 if unit == 2 else 20.0]]
        file.add_unit(spike_times=train, obs_intervals=observed, electrode_group=group)
    with pynwb.NWBHDF5IO(FOLDER / "recording.nwb", "w") as writer:
        writer.write(file, cache_spec=False)


def write_phy(spikes: pd.DataFrame) -> None:
    phy = FOLDER / "phy"
    phy.mkdir()
    np.save(phy / "spike_times.npy", np.r_[5, spikes.time * RATE].round().astype("u8")[:, None])
    np.save(phy / "spike_clusters.npy", np.uint32(np.r_[9, spikes.unit]))
    (phy / "params.py").write_text(f"dtype = 'int16'\nsample_rate = {RATE}.  # Hz\n")
    (phy / "cluster_group.tsv").write_text("cluster_id\tgroup\n0\tgood\n2\tmua\n9\tnoise\n")


class Experiment(NamedTuple):
    trials: pd.DataFrame
    spikes: pd.DataFrame
    trains: list[np.ndarray]
    counts: np.ndarray  # trials x units x three bins of 0.2 s
    aligned: list[np.ndarray]  # a train for each trial and unit


def simulate() -> Experiment:
    rng = np.random.default_rng(0)
    trials = pd.DataFrame({"cue": ["left", "droite é"] * 4, "onset": 1.1 + 2 * np.arange(8)})
    # Whole milliseconds put some spikes exactly on bin edges.
    onsets = (trials.onset.to_numpy() * 1000).round().astype(int)
    stamps = [np.union1d(rng.integers(17_000, size=90), onsets + 200 * unit) for unit in range(3)]
    trains = [times / 1000 for times in stamps]
    spikes = pd.concat(
        pd.DataFrame({"unit": unit, "time": t}) for unit, t in enumerate(trains)
    ).sort_values("time")
    edges = np.arange(4) * 200
    counts = np.array(
        [[np.diff(np.searchsorted(t, onset + edges)) for t in stamps] for onset in onsets]
    )
    aligned = [(t[abs(t - onset) < 900] - onset) / 1000 for onset in onsets for t in stamps]
    return Experiment(trials, spikes, trains, counts, aligned)


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    trials, spikes, trains, counts, aligned = simulate()
    onsets = (trials.onset.to_numpy() * 1000).round().astype(int)

    trials.to_csv(FOLDER / "trials.csv", index=False)
    trials.to_excel(FOLDER / "trials.xlsx", sheet_name="Trials", startrow=1)
    trials.assign(onset=onsets).to_csv(FOLDER / "trials-ms.csv", index=False)
    spikes.to_csv(FOLDER / "spikes.csv", index=False)
    spikes.assign(time=(spikes.time * 1000).round()).to_csv(FOLDER / "spikes-ms.csv.gz")
    np.save(FOLDER / "counts.npy", counts)
    np.savez_compressed(
        FOLDER / "recording.npz",
        counts=np.asfortranarray(counts.T.astype(">i2")),
        cue=np.array(trials.cue, str),
        onset=trials.onset.to_numpy(),
    )
    np.savez(FOLDER / "pickled.npz", trains=cells(trains, (3, 1)))
    neurons = np.array([(train,) for train in trains], [("times", object)]).reshape(1, 3)
    variables = {
        "counts": np.float64(counts),
        "neurons": neurons,
        "rasters": cells([np.array([0.0, 1, 0, 0])] * 24, (8, 3)),
        "aligned": cells(aligned, (8, 3)),
        "info": {"cue": cells(list(trials.cue), (8, 1)), "onset": trials.onset.to_numpy()},
    }
    scipy.io.savemat(FOLDER / "v5.mat", variables)
    scipy.io.savemat(FOLDER / "v7.mat", variables, do_compression=True)
    hdf5storage.savemat(str(FOLDER / "v73.mat"), variables, store_python_metadata=False)
    write_nwb(trains, trials)
    write_phy(spikes)


if __name__ == "__main__":
    main()
