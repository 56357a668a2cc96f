"""Writes the recording of make_format_fixtures.py in the layouts that laboratories use."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import h5py
import hdf5storage
import matio
import numpy as np
import pandas as pd
import pynwb
import scipy.io
import scipy.sparse
from hdmf.backends.hdf5 import H5DataIO

from make_format_fixtures import AREAS, RATE, Experiment, cells, simulate

FOLDER = Path(__file__).parent.parent / "neurogeom-io/tests/fixtures/layouts"
CLUSTERS = [4, 7, 9]
FRAME_RATE = 10.0
FRAMES = 175


def new_nwb() -> pynwb.NWBFile:
    return pynwb.NWBFile("simulated", "simulated", datetime(2026, 1, 1, tzinfo=UTC))


def save_nwb(file: pynwb.NWBFile, name: str) -> None:
    with pynwb.NWBHDF5IO(FOLDER / name, "w") as writer:
        writer.write(file, cache_spec=False)


def add_trials(file: pynwb.NWBFile, trials: pd.DataFrame, scale: float = 1.0) -> None:
    for onset in trials.onset:
        file.add_trial(scale * (onset - 0.5), scale * (onset + 1))
    file.add_trial_column("onset", "onset", data=list(scale * trials.onset))


def write_awkward_nwb(experiment: Experiment) -> None:
    """In milliseconds, with its units in a module, and a column of every kind."""
    file = new_nwb()
    add_trials(file, experiment.trials, 1000)
    file.add_trial_column("cue", "cue", data=[0, 1] * 4, enum=["left", "droite é"])
    file.add_trial_column("cue_index", "no index", data=list(range(8, 0, -1)))
    file.add_trial_column("delay", "from the start", data=[500.0] * 8)
    file.add_trial_column("target", "x and y", data=np.arange(16.0).reshape(8, 2))
    file.add_trial_column("reward", "none or one", data=[[], [2.0]] * 4, index=True)
    file.add_trial_column("licks", "several", data=[[1.0, 2.0]] * 8, index=True)
    device = file.create_device("probe")
    for probe in "ab":
        group = file.create_electrode_group(probe, "probe", "brain", device)
        for area in ["CA1", "V1" if probe == "a" else "PFC"]:
            file.add_electrode(group=group, location=area)
    units = pynwb.misc.Units(name="sorted", electrode_table=file.electrodes)
    units.add_column("max_electrode", "peak", table=file.electrodes)
    units.add_column("original_cluster_id", "repeats between probes")
    for train, cluster, peak in zip(experiment.trains, [4, 7, 4], [1, 1, 3], strict=True):
        units.add_unit(
            spike_times=(train * 1000).round(),
            electrodes=[peak - 1, peak],
            max_electrode=peak,
            original_cluster_id=cluster,
        )
    units.spike_times.set_data_io(H5DataIO, {"compression": "lzf", "shuffle": True})
    file.create_processing_module("ecephys", "sorted spikes").add(units)
    save_nwb(file, "awkward.nwb")


def write_peak_nwb(experiment: Experiment, name: str) -> None:
    """The peak electrode is told by its id, by the waveforms, or not at all."""
    file = new_nwb()
    group = file.create_electrode_group("a", "probe", "brain", file.create_device("probe"))
    for row, area in enumerate(["CA1", "V1", "PFC"]):
        file.add_electrode(group=group, location=area, id=852 - row)
    if name == "peak-id":
        file.add_unit_column("peak_channel_id", "as the Allen Institute writes it")
    for train, peak in zip(experiment.trains, [1, 1, 2], strict=True):
        waveform = np.outer([0.0, -1.0, 1.0], 1 + 4 * (np.arange(3) == peak))
        columns: dict[str, dict[str, object]] = {
            "peak-id": {"peak_channel_id": 852 - peak},
            "peak-waveform": {"electrodes": [0, 1, 2], "waveform_mean": waveform},
            "peak-unknown": {"electrodes": [0, 1, 2]},
        }
        file.add_unit(spike_times=train[:5], **columns[name])
    save_nwb(file, f"{name}.nwb")


def traces(experiment: Experiment) -> np.ndarray:
    """Units x frames, such that the mean of a bin's two frames is its count."""
    values = np.zeros((3, FRAMES), "f4")
    for onset, counts in zip(experiment.trials.onset, experiment.counts, strict=True):
        first = round(onset * FRAME_RATE)
        values[:, first : first + 6] = counts.repeat(2, axis=1) + [1, -1] * 3
    return values


def write_imaging(experiment: Experiment) -> None:
    values = traces(experiment)
    np.save(FOLDER / "frames.npy", values.T)
    np.save(FOLDER / "frame-times.npy", np.arange(FRAMES) / FRAME_RATE)
    planes = [(np.vstack([values[:2], values[:1] + 9]), [1, 1, 0]), (values[2:], [1])]
    for number, (own, is_cell) in enumerate(planes):
        plane = FOLDER / f"suite2p/plane{number}"
        plane.mkdir(parents=True)
        np.save(plane / "spks.npy", own)
        np.save(plane / "F.npy", own + 7)
        np.save(plane / "Fneu.npy", np.full(own.shape, 10, "u1"))
        np.save(plane / "iscell.npy", np.c_[is_cell, np.full(len(own), 0.5)])

    file = new_nwb()
    add_trials(file, experiment.trials)
    file.add_trial_column("cue", "cue", data=list(experiment.trials.cue))
    plane = file.create_imaging_plane(
        name="plane",
        optical_channel=pynwb.ophys.OpticalChannel(
            name="green", description="green", emission_lambda=510.0
        ),
        description="plane",
        device=file.create_device("microscope"),
        excitation_lambda=920.0,
        indicator="GCaMP",
        location="V1",
    )
    module = file.create_processing_module("ophys", "traces")
    segmentation = module.add(pynwb.ophys.ImageSegmentation())
    regions = segmentation.create_plane_segmentation("regions", plane, "regions")
    regions.add_column("area", "area")
    for number, area in enumerate(["none", *AREAS]):
        regions.add_roi(pixel_mask=[(number, 0, 1.0)], area=area)
    fluorescence = module.add(pynwb.ophys.Fluorescence())
    timings: dict[str, dict[str, object]] = {
        "by_rate": {"rate": FRAME_RATE, "starting_time": 0.5},
        "by_times": {"timestamps": np.arange(5, FRAMES) / FRAME_RATE},
    }
    for name, timing in timings.items():
        fluorescence.create_roi_response_series(
            name=name,
            data=2 * values.T[5:],
            conversion=0.5,
            rois=regions.create_roi_table_region("cells", region=[1, 2, 3]),
            unit="a.u.",
            **timing,
        )
    save_nwb(file, "imaging.nwb")


def struct_array(rows: list[dict[str, object]]) -> np.ndarray:
    array = np.empty((1, len(rows)), [(name, object) for name in rows[0]])
    for index, row in enumerate(rows):
        array[0, index] = tuple(row.values())
    return array


def write_matlab(experiment: Experiment) -> None:
    trials, spikes, _, counts, aligned = experiment
    by_trial = [aligned[3 * trial : 3 * trial + 3] for trial in range(8)]
    by_unit = [aligned[unit::3] for unit in range(3)]
    # Trials of unequal length share their first three bins.
    longer = [np.pad(own, ((0, 0), (0, t % 3)), constant_values=5) for t, own in enumerate(counts)]
    variables = {
        "D": struct_array(
            [{"data": np.float64(x), "cue": cue} for x, cue in zip(longer, trials.cue, strict=True)]
        ),
        "R": struct_array(
            [
                {"unit": struct_array([{"times": (1000 * t).round()} for t in own]), "cue": cue}
                for own, cue in zip(by_trial, trials.cue, strict=True)
            ]
        ),
        "nested": cells([cells(own, (8, 1)) for own in by_unit], (1, 3)),
        "per_unit": cells([counts[:, unit].astype(float) for unit in range(3)], (1, 3)),
        "one_unit": cells(by_unit[0], (8, 1)),
        "spike": {
            "label": cells(["a", "b", "c"], (1, 3)),
            "time": cells([np.concatenate(own) for own in by_unit], (1, 3)),
            "trial": cells(
                [np.repeat(np.arange(1.0, 9), list(map(len, own))) for own in by_unit], (1, 3)
            ),
            "trialtime": np.tile([-0.9, 0.9], (8, 1)),
            "trialinfo": np.c_[[0.0, 1.0] * 4, trials.onset],
        },
        "sp": {"st": spikes.time.to_numpy(), "clu": np.float64(np.take(CLUSTERS, spikes.unit))},
    }
    scipy.io.savemat(FOLDER / "v7.mat", variables, do_compression=True)
    in_hdf5 = {name: variables[name] for name in ["D", "spike", "sp"]}
    hdf5storage.savemat(str(FOLDER / "v73.mat"), in_hdf5, store_python_metadata=False)
    scipy.io.savemat(FOLDER / "sparse.mat", {"S": scipy.sparse.csc_array(counts[:, :, 0] > 1)})

    strings = np.array(list(trials.cue), np.dtypes.StringDType())
    table = trials.assign(cue=pd.Categorical(trials.cue), n1=counts[:, 0, 0].astype(float))
    objects = {"T": table, "cue": strings.reshape(8, 1)}
    matio.save_to_mat(str(FOLDER / "objects-v7.mat"), objects, version="v7")
    matio.save_to_mat(str(FOLDER / "objects-v73.mat"), objects, version="v7.3")


def write_sorters(experiment: Experiment) -> None:
    trials, spikes = experiment.trials, experiment.spikes
    phy = FOLDER / "phy"
    phy.mkdir()
    np.save(phy / "spike_times.npy", ((spikes.time + 0.05) * RATE).round().astype("u8"))
    np.save(phy / "spike_times_sec_adj.npy", spikes.time.to_numpy())
    np.save(phy / "spike_clusters.npy", np.take(CLUSTERS, spikes.unit).astype("u1"))
    (phy / "params.py").write_text(f"sample_rate = {RATE}\n")
    (phy / "cluster_group.tsv").write_text("cluster_id\tgroup\n4\tgood\n7\tgood\n9\tmua\n")
    (phy / "cluster_group (old).tsv").write_text("cluster_id\tgroup\n4\tnoise\n")
    (phy / "cluster_backup.tsv").write_text("cluster_id\tgroup\n7\tnoise\n")
    (phy / "cluster_notes.csv").write_text("look at 9 again\nit drifts\n")
    (phy / "cluster_depth.tsv").write_text("cluster_id\tdepth\n4\t100\n\t150\n9\t300\n")

    alf = FOLDER / "ibl/alf"
    for probe, units in [("probe00", [0, 1]), ("probe01", [2])]:
        sorting = alf / probe / "pykilosort"
        sorting.mkdir(parents=True)
        own = spikes[spikes.unit.isin(units)]
        np.save(sorting / "spikes.times.npy", own.time.to_numpy())
        np.save(sorting / "spikes.clusters.npy", (own.unit.to_numpy() % 2).astype("u1"))
        np.save(sorting / "clusters.channels.npy", np.array([1, 1]))
        np.save(sorting / "channels.acronym.npy", np.array(["void", AREAS[units[0]]]))
    table = trials.assign(intervals_0=trials.onset - 0.5, intervals_1=trials.onset + 1)
    (alf / "#2026-01-01#").mkdir()
    table.to_parquet(alf / "#2026-01-01#/_ibl_trials.table.pqt")
    table.assign(cue="stale").to_parquet(alf / "_ibl_trials.table.pqt")


def write_tables(experiment: Experiment) -> None:
    trials, counts = experiment.trials, experiment.counts
    trials.assign(licks=[[1.0]] * 8).to_parquet(FOLDER / "trials.parquet")
    experiment.spikes.to_parquet(FOLDER / "spikes.parquet", compression="zstd", index=False)
    np.save(FOLDER / "cue.npy", np.array(trials.cue, str))
    np.savez(
        FOLDER / "all.npz",
        X=counts,
        cue=np.char.encode(np.array(trials.cue, str)),
        depth=np.arange(3.0),
        channel=np.arange(3),
        date=np.datetime64("2026-01-01"),
    )
    rows = [
        [trial, unit, trials.cue[trial], AREAS[unit], *counts[trial, unit]]
        for unit in range(3)
        for trial in range(8)
    ]
    columns = ["trial", "unit", "cue", "area", "t0", "t1", "t2"]
    pd.DataFrame(rows, columns=columns).to_csv(FOLDER / "raster.csv", index=False)
    (FOLDER / "toolbox").mkdir()
    for unit in range(3):
        raster = pd.DataFrame(
            counts[:, unit], columns=["time.0_200", "time.200_400", "time.400_600"]
        )
        raster.insert(0, "labels.cue", trials.cue)
        raster.insert(0, "site_info.area", AREAS[unit])
        raster.to_csv(FOLDER / f"toolbox/site{unit}.csv", index=False)


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    experiment = simulate()
    write_awkward_nwb(experiment)
    with h5py.File(FOLDER / "awkward.nwb") as file:
        times = file["processing/ecephys/sorted/spike_times"]
        assert times.id.get_storage_size() < times.nbytes, "LZF left the times as they were"
    for name in ["peak-id", "peak-waveform", "peak-unknown"]:
        write_peak_nwb(experiment, name)
    write_imaging(experiment)
    write_matlab(experiment)
    write_sorters(experiment)
    write_tables(experiment)


if __name__ == "__main__":
    main()
