//! What every job can do.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::options::{HasPaths, Role};
use super::runner::Context;
use super::{Outcome, Report, Runner, Seed};
use crate::Result;

/// The part of a job that only this crate implements.
pub trait Compute: HasPaths + AsMut<Seed> {
    /// The typed result.
    type Report: Report + Send;

    /// Whether its `out` may be the file that it reads.
    const UPDATES_IN_PLACE: bool = false;

    /// Does the work.
    fn compute(&self, context: &Context) -> Result<Self::Report>;
}

/// A recording, a selection, an analysis and its options.
pub trait Job: Compute + Clone + Serialize + DeserializeOwned + Send + Sync {
    /// The command that does the same.
    const NAME: &'static str;
    /// What its progress is counted in.
    const STEPS: &'static str;
    /// Whether its draws can be spread over shards.
    const HAS_SHARDS: bool = false;
    /// Whether its outcome has an array.
    const HAS_ARRAY: bool = true;

    /// Runs the job, in the current rayon pool. Its warnings are in the outcome; a [`Runner`] also
    /// passes them on as they arise.
    ///
    /// # Errors
    /// If the input cannot be read, the options do not suit it or each other, or the analysis fails.
    fn run(&self) -> Result<Outcome<Self::Report>> {
        Runner::new().run(self)
    }

    /// The files and folders that it reads.
    fn input_paths(&self) -> Vec<PathBuf> {
        paths(self, Role::Input)
    }
}

pub(super) fn paths(job: &impl Job, role: Role) -> Vec<PathBuf> {
    let mut found = Vec::new();
    job.clone().visit_paths(&mut |own, path| {
        if own == role {
            found.push(path.clone());
        }
    });
    found
}
