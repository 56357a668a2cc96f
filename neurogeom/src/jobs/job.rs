//! What every job can do.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::context::Context;
use super::options::{HasPaths, Role, Seed};
use super::outcome::{Format, Outcome, Report};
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

    /// Runs the job, in the current rayon pool. Its warnings are in the outcome; a [`Runner`](super::Runner) also
    /// passes them on as they arise.
    ///
    /// # Errors
    /// If the input cannot be read, the options do not suit it or each other, or the analysis fails.
    fn run(&self) -> Result<Outcome<Self::Report>> {
        check_outputs(self, &[])?;
        outcome(self, self, Context::silent())
    }

    /// The files and folders that it reads.
    fn input_paths(&self) -> Vec<PathBuf> {
        paths(self, Role::Input)
    }
}

/// Computes `job`, and gives the outcome the options of `described`.
pub(super) fn outcome<J: Job>(
    job: &J,
    described: &J,
    context: Context,
) -> Result<Outcome<J::Report>> {
    let report = job.compute(&context)?;
    let seed = AsMut::<Seed>::as_mut(&mut job.clone()).seed;
    let options = serde_json::to_value(described)?;
    let outcome = Outcome::new(J::NAME, seed, options, context.into_warnings(), report);
    Ok(outcome.protecting(job.input_paths()))
}

/// Checks the job's own outputs, and the files that its outcome is to be saved in.
pub(super) fn check_outputs<J: Job>(job: &J, outputs: &[PathBuf]) -> Result<()> {
    for path in outputs {
        let format = Format::of(path)?;
        require!(J::HAS_ARRAY || format != Format::Array, "`{}` has no array for --npy", J::NAME);
    }
    let own = paths(job, Role::Output);
    let mut inputs = job.input_paths();
    if J::UPDATES_IN_PLACE {
        neurogeom_io::check_outputs(&inputs, outputs)?;
        inputs.clear();
    }
    Ok(neurogeom_io::check_outputs(&inputs, outputs.iter().chain(&own))?)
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
