//! `neurogeom._native`: Python objects in, a job run, Python objects out.
//!
//! The package in `python/` turns a user's containers into plain arrays and lists, and keywords into the words of a
//! command. This crate parses those with the jobs' own flags, so defaults and checks are the command's.

#![cfg(feature = "extension")]

mod callbacks;
mod convert;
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
        jobs::run,
        keywords::describe,
        network::Network,
        outcome::Outcome,
        plain::{ccgp, compare_matrices, parallelism, permutation_test},
        recording::Recording,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
