"""Writes small files that describe their own contents, for neurogeom-io's tests.

In all of them, unit u on trial t in bin b has the value 100 t + 10 u + b. There are 6 trials, 3
units and 4 bins of 0.1 s; on a running clock, trial t starts at 1 + t seconds. Unit 1 is the one
that was rejected, wherever a format can say so.
"""

import datetime
import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pynwb
from eeglabio.epochs import export_set
from numpy.typing import NDArray
from pynwb import ophys
from scipy.io import savemat

OUT = Path(__file__).resolve().parents[1] / "neurogeom-io/tests/fixtures/described"
TRIALS, UNITS, BINS = 6, 3, 4
VALUES = np.fromfunction(lambda t, u, b: 100 * t + 10 * u + b, (TRIALS, UNITS, BINS))
CUE = np.arange(TRIALS) % 2.0
ONSETS = 1.0 + np.arange(TRIALS)
NAMES = ["a", "b", "c"]


def cells(items: list[Any]) -> NDArray[Any]:
    row = np.empty(len(items), dtype=object)
    for place, item in enumerate(items):
        row[place] = item
    return row


def traces() -> NDArray[Any]:
    """Units x frames, at 10 Hz."""
    frames = np.zeros((UNITS, 80), np.float32)
    for trial in range(TRIALS):
        frames[:, 10 + 10 * trial :][:, :BINS] = VALUES[trial]
    return frames


def padded(trial: int) -> NDArray[Any]:
    """A trial's units x bins, after `trial % 3` bins that are not wanted."""
    return np.hstack([np.full((UNITS, trial % 3), -1.0), VALUES[trial]])


def write_matlab() -> None:
    raw = {
        "trial": cells([padded(trial) for trial in range(TRIALS)]),
        "time": cells([0.1 * np.arange(-(trial % 3), BINS) for trial in range(TRIALS)]),
        "label": cells(NAMES),
        "fsample": 10.0,
        "trialinfo": CUE[:, None],
    }
    savemat(OUT / "fieldtrip.mat", {"data": raw})
    spike = {
        "label": cells(["a"]),
        "time": cells([np.full(TRIALS, 0.25)]),
        "trial": cells([np.arange(1.0, TRIALS + 1)]),
        "trialtime": np.column_stack([np.zeros(TRIALS), 1 + CUE]),
    }
    savemat(OUT / "uneven.mat", {"spike": spike})
    fields = ["cue", "bin_size", "idx_go", "M1_spikes", "PMd_spikes"]
    rows = [
        (CUE[trial], 0.1, trial % 3 + 1.0, padded(trial)[:2].T, padded(trial)[2:].T)
        for trial in range(TRIALS)
    ]
    savemat(OUT / "trial_data.mat", {"td": np.array(rows, [(name, object) for name in fields])})
    by_unit = {f"cell{unit}": cells(list(VALUES[:, unit, ::-1] + 0.5)) for unit in range(UNITS)}
    savemat(OUT / "fields.mat", {"D": by_unit | {"note": "text"}})
    savemat(OUT / "lone.mat", {"position": CUE})
    classes = [[1, 0.9], [0, 0.1], [1, 0.8]]
    savemat(OUT / "Fall.mat", {"spks": traces(), "iscell": classes, "ops": {"fs": 10.0}})


def write_eeglab() -> None:
    events = np.column_stack([BINS * np.arange(TRIALS), np.zeros(TRIALS), CUE + 1]).astype(int)
    path = str(OUT / "epochs.set")
    export_set(path, VALUES * 1e-6, 10.0, events, 0.0, 0.3, NAMES, {"left": 1, "right": 2})
    size = {"nbchan": UNITS, "pnts": BINS, "trials": TRIALS, "srate": 10.0, "xmin": 0.0}
    savemat(OUT / "apart.set", {"EEG": size | {"data": "C:\\old\\name.fdt"}})
    VALUES.transpose(0, 2, 1).astype("<f4").tofile(OUT / "apart.fdt")


def write_hdf5() -> None:
    with h5py.File(OUT / "plain.h5", "w") as file:
        file["day/counts"] = VALUES.astype(np.float16)
        file["day/cue"] = CUE
        file["day/loop"] = file["day"]
    with h5py.File(OUT / "caiman.hdf5", "w") as file:
        file["estimates/C"] = traces()
        file["estimates/idx_components"] = [0, 2]
        file["params/data/fr"] = 10


def write_planes() -> None:
    """The second plane's frames are taken 0.05 s after the first's."""
    start = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
    file = pynwb.NWBFile("planes", "planes", start)
    plane = file.create_imaging_plane(
        name="plane",
        optical_channel=ophys.OpticalChannel("green", "green", 510.0),
        description="",
        device=file.create_device("scope"),
        excitation_lambda=920.0,
        indicator="GCaMP",
        location="V1",
    )
    module = file.create_processing_module("ophys", "")
    segmentation, fluorescence = ophys.ImageSegmentation(), ophys.Fluorescence()
    module.add([segmentation, fluorescence])
    regions = segmentation.create_plane_segmentation("", plane, "regions")
    regions.add_column("Accepted", "")
    for unit in range(UNITS):
        regions.add_roi(pixel_mask=[(unit, 0, 1.0)], Accepted=int(unit != 1))
    for name, units, delay in [("plane0", [0, 1], 0.0), ("plane1", [2], 0.05)]:
        rois = regions.create_roi_table_region("", units)
        fluorescence.create_roi_response_series(
            name=name, data=traces()[units].T, rois=rois, unit="", rate=10.0, starting_time=delay
        )
    with pynwb.NWBHDF5IO(OUT / "planes.nwb", "w") as writer:
        writer.write(file, cache_spec=False)


def write_sortings() -> None:
    """Unit u spikes u + 1 times, at 1 s, 2 s and so on."""
    units = np.repeat(np.arange(UNITS), np.arange(UNITS) + 1)
    samples = 1000 * np.concatenate([np.arange(1, unit + 2) for unit in range(UNITS)])
    folder = OUT / "analyzer/sorting"
    (folder / "properties").mkdir(parents=True, exist_ok=True)
    names = "sample_index,unit_index,segment_index"
    np.save(
        folder / "spikes.npy",
        np.rec.fromarrays([samples, units, 0 * units], formats=None, names=names),
    )
    np.save(folder / "properties/quality.npy", ["good", "noise", "mua"])
    stated = {"sampling_frequency": 1000.0, "unit_ids": NAMES, "num_segments": 1}
    (folder / "numpysorting_info.json").write_text(json.dumps(stated))
    np.savez(
        OUT / "sorting.npz",
        unit_ids=NAMES,
        num_segment=[1],
        sampling_frequency=[1000.0],
        spike_indexes_seg0=samples,
        spike_labels_seg0=np.array(NAMES)[units],
    )


def write_parquet() -> None:
    counts = pd.DataFrame(VALUES[:, :, 0], columns=["3", "17", "42"], index=[0, 2, 3, 5, 8, 9])
    counts.to_parquet(OUT / "filtered.parquet")
    trials = pd.DataFrame({"name": ["a|b", "NA", "1,5"] * 2}, pd.RangeIndex(1, 7, name="trial"))
    trials.assign(onset=pd.to_timedelta(ONSETS, unit="s")).to_parquet(OUT / "typed.parquet")
    durations = pa.array((1000 * ONSETS).astype(int), pa.duration("ms"))
    pq.write_table(pa.table({"onset": durations}), OUT / "arrow.parquet")


if __name__ == "__main__":
    OUT.mkdir(exist_ok=True)
    write_matlab()
    write_eeglab()
    write_hdf5()
    write_planes()
    write_sortings()
    write_parquet()
