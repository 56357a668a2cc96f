use std::io::Write;
use std::path::{Path, PathBuf};

use neurogeom::prelude::*;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// The folder of the simulated recording.
pub(crate) fn reversal() -> PathBuf {
    Path::new(ROOT).join("examples/data/reversal")
}

/// A public data set, or `None` if there is no folder of them. Where there is one, a missing set fails its test.
pub(crate) fn real_data(name: &str) -> Option<PathBuf> {
    let data = Path::new(ROOT).join("../shared/data");
    let state = if data.is_dir() { "read by" } else { "absent, so skipped" };
    let test = std::thread::current();
    // Unlike `eprintln!`, this is not captured by the test harness. `.ci/run` counts these lines.
    let line = format!("real data {state} {}\n", test.name().unwrap_or_default());
    let _ = std::io::stderr().write_all(line.as_bytes());
    data.is_dir().then(|| data.join(name))
}

pub(crate) fn cube() -> Population {
    Synthetic::cube().units(12).trials(12).generate().unwrap()
}
