//! A program written against release 0.1, which must keep compiling and passing.
//!
//! It implements every public trait with a type of its own and calls each main entry point. If a
//! change to the crates needs an edit here, that change breaks their users too.

mod core;
mod info;
mod io;
mod rnn;
mod spike;
mod stats;

use std::path::{Path, PathBuf};

/// The bounds also hold every crate's error to being `Send + Sync + 'static`.
pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

pub(crate) fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
