//! Gives any bytes to the parser that their start suggests.
#![no_main]

use neurogeom_io::{BlankLines, Limits, Reader, read_spike_trains};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = match bytes {
        [0x93, ..] => "input.npy",
        [b'M', b'A', ..] => "input.mat",
        [b'P', b'K', ..] => "input.npz",
        _ => "input.csv",
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let reader = Reader::new(&path).limits(Limits::default().bytes(1 << 24));
    let _ = (reader.read(), reader.read_array(), reader.contents());
    let _ = reader.clone().trials(&path).read();
    let _ = reader.unit_columns(["n*"]).read();
    if name == "input.csv" {
        let _ = read_spike_trains(&path, BlankLines::Skip);
    }
});
