//! Gives any bytes to the parser that their start suggests.
#![no_main]

#[path = "../../src/container/lzf.rs"]
mod lzf;

use std::path::{Component, Path, PathBuf};

use neurogeom_io::neurogeom_core::Window;
use neurogeom_io::{
    BlankLines, Limits, Reader, Realignment, Recording, Sessions, read_spike_trains,
};

fn reader(path: impl Into<PathBuf>) -> Reader {
    Reader::new(path).limits(Limits::default().bytes(1 << 24))
}

fn read_and_align(reader: Reader) {
    let window = Window::new(0.0, 0.5).unwrap();
    match reader.read().map(|loaded| loaded.into_parts().0) {
        Ok(Recording::Continuous(spikes)) => {
            let spikes = Sessions::from(spikes);
            let _ = (spikes.event_names(), spikes.align("onset", window));
        }
        Ok(Recording::Traces(traces)) => {
            let _ = (traces.event_names(), traces.align("onset", &[window]));
        }
        _ => {}
    }
}

fn realign(recording: Recording) {
    for event in ["onset", "idx_go_cue", "trialinfo_1"] {
        let realignment = Realignment::to(event);
        match recording.clone() {
            Recording::Spikes(spikes) => drop(realignment.spikes(spikes)),
            Recording::Activity(population) => drop(realignment.bins(&population)),
            Recording::Incomplete(activity) => drop(realignment.incomplete_bins(activity)),
            _ => {}
        }
    }
}

/// A Kilosort folder whose `params.py` is `script`.
fn read_sorted(folder: &Path, script: &[u8]) {
    let times = include_bytes!("../../tests/fixtures/formats/phy/spike_times.npy");
    let clusters = include_bytes!("../../tests/fixtures/formats/phy/spike_clusters.npy");
    std::fs::write(folder.join("spike_times.npy"), times).unwrap();
    std::fs::write(folder.join("spike_clusters.npy"), clusters).unwrap();
    std::fs::write(folder.join("params.py"), script).unwrap();
    read_and_align(reader(folder));
}

/// A sorting of SpikeInterface with this description.
fn read_described(folder: &Path, description: &[u8]) {
    let spikes = include_bytes!("../../tests/fixtures/described/analyzer/sorting/spikes.npy");
    std::fs::write(folder.join("spikes.npy"), spikes).unwrap();
    std::fs::write(folder.join("numpysorting_info.json"), description).unwrap();
    read_and_align(reader(folder));
}

/// An ALF folder with an array at each of these paths, one to a line.
fn read_named(folder: &Path, paths: &[u8]) {
    let array = include_bytes!("../../tests/fixtures/formats/phy/spike_clusters.npy");
    for line in String::from_utf8_lossy(paths).lines().take(12) {
        let is_inside =
            Path::new(line).components().all(|part| matches!(part, Component::Normal(_)));
        let path = folder.join(line);
        if let Some(parent) = path.parent().filter(|_| is_inside && !line.is_empty()) {
            let _ = std::fs::create_dir_all(parent).and_then(|()| std::fs::write(&path, array));
        }
    }
    read_and_align(reader(folder));
}

// The readers turn a panic in another crate's parser into an error, so only one that escapes counts.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| {
    // Mutations seldom reach the compressed blocks inside an HDF5 file.
    let _ = lzf::unpack(bytes, 1 << 16);
    let folder = tempfile::tempdir().unwrap();
    if bytes.starts_with(b"dat_path") {
        return read_sorted(folder.path(), bytes);
    }
    if bytes.starts_with(b"{") {
        return read_described(folder.path(), bytes);
    }
    if bytes.starts_with(b"alf/") {
        return read_named(folder.path(), bytes);
    }
    let name = match bytes {
        [0x93, ..] => "input.npy",
        [0x89, ..] if bytes.windows(11).any(|word| word == b"nwb_version") => "input.nwb",
        [0x89, ..] => "input.h5",
        [b'P', b'A', b'R', ..] => "input.parquet",
        [b'M', b'A', ..] => "input.mat",
        [b'P', b'K', ..] => "input.npz",
        _ => "input.csv",
    };
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    read_and_align(reader(&path));
    if let Ok(Some(guess)) = reader(&path).guess() {
        let own = reader(guess.input).axes(guess.axes);
        read_and_align(guess.trials.into_iter().fold(own, Reader::trials));
    }
    if let Ok(loaded) = reader(&path).allow_gaps(true).for_realignment(true).read() {
        realign(loaded.into_parts().0);
    }
    if name == "input.nwb" {
        return;
    }
    let _ = (reader(&path).read_array(), reader(&path).read_square(), reader(&path).contents());
    read_and_align(reader(&path).trials(&path));
    read_and_align(reader(&path).unit_columns(["n*"]));
    if name != "input.mat" {
        read_and_align(reader(&path).frame_rate(10.0));
    }
    if name == "input.csv" {
        let _ = read_spike_trains(&path, BlankLines::Skip);
        let _ = reader(&path).time_columns(["*"]).read();
    }
});
