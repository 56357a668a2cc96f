use std::io::Write;
use std::path::{Path, PathBuf};

use neurogeom::prelude::*;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// The folder of the simulated recording.
pub(crate) fn reversal() -> PathBuf {
    Path::new(ROOT).join("examples/data/reversal")
}

/// A public data set, or `None` after saying that the test is skipped.
pub(crate) fn real_data(name: &str) -> Option<PathBuf> {
    let path = Path::new(ROOT).join("../shared/data").join(name);
    if path.exists() {
        return Some(path);
    }
    // Unlike `eprintln!`, this is not captured by the test harness.
    let _ = writeln!(std::io::stderr(), "skipped a test of {name}: ../shared/data is absent");
    None
}

pub(crate) fn cube() -> Population {
    Synthetic::cube().units(12).trials(12).generate().unwrap()
}
