//! `neurogeom._native`: Python objects in, a job run, Python objects out.
//!
//! The package in `python/` turns a user's containers into plain arrays and lists. This crate sets a job's options from
//! those, so defaults and checks are the job's own.

#![cfg(feature = "extension")]

mod callbacks;
mod convert;
mod decoder;
mod engine;
mod errors;
mod jobs;
mod keywords;
mod network;
mod outcome;
mod plain;
mod recording;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

// As in the command: the system's allocator returns large blocks at once, and faulting them back in is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `neurogeom` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| neurogeom_cli::run(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        command,
        decoder::Decoder,
        engine::score_test,
        jobs::{Held, merge, run},
        keywords::describe,
        network::Network,
        outcome::Outcome,
        plain::{ccgp, compare_matrices, parallelism, permutation_test},
        recording::Recording,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
