//! What every job can do.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Runner;
use super::outcome::{Format, Outcome, Report};
use crate::context::Context;
use crate::options::{Options, OutputPath, Role, Rules};
use crate::{Error, Note, Result};

options! {
    /// The seed of a job.
    #[command(next_help_heading = "Output and running")]
    pub struct Seed: trait WithSeed {
        /// Seed of everything random; the result does not depend on the number of threads
        #[arg(long, value_name = "N")]
        seed: u64 = 0,
    }
}

/// The part of a job that only this crate implements.
pub trait Compute: Options + AsMut<Seed> {
    /// The typed result.
    type Report: Report + Clone + Serialize + DeserializeOwned + Send;

    /// Whether its `out` may be the file that it reads.
    const UPDATES_IN_PLACE: bool = false;

    /// Does the work.
    fn compute(&self, context: &Context) -> Result<Self::Report>;

    /// The report of the whole run, from those of all its shards in order. It passes on their notes.
    fn joined(&self, _shards: &[&Self::Report], _context: &Context) -> Result<Self::Report> {
        refuse!("this job has no shards")
    }
}

/// A recording, a selection, an analysis and its options. To write one, implement [`Analysis`](super::Analysis).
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
        Runner::new().run(self)
    }

    /// The files and folders that it reads.
    fn input_paths(&self) -> Vec<PathBuf> {
        paths(self, Role::Input)
    }
}

/// How strictly a job is run, and where its outcome goes.
#[derive(Debug, Clone, Default)]
pub(super) struct Terms {
    pub(super) outputs: Vec<PathBuf>,
    pub(super) is_strict: bool,
    pub(super) keeps_unsaved: bool,
    pub(super) finish: neurogeom_plot::Finish,
}

/// An outcome whose outputs are still to be saved.
pub(super) struct Computed<R> {
    pub(super) outcome: Outcome<R>,
    /// Why some of the job's own files could not be.
    pub(super) unsaved: Vec<Error>,
}

impl<R> Computed<R> {
    pub(super) fn map<T>(self, convert: impl FnOnce(R) -> T) -> Computed<T> {
        Computed { outcome: self.outcome.map(convert), unsaved: self.unsaved }
    }
}

impl Terms {
    pub(super) fn reported(&self, error: Error) -> Error {
        if self.is_strict { error } else { error.into_request() }
    }

    /// Checks `job` and computes it. The outcome gets the options of `described`.
    pub(super) fn compute<J: Job>(
        &self,
        job: &J,
        described: &J,
        context: Context,
    ) -> Result<Computed<J::Report>> {
        context.warn_all(Rules::apply(job, self.is_strict)?);
        let inputs = job.input_paths();
        self.check_outputs::<J>(&inputs, &paths(job, Role::Output))?;
        let report = job.compute(&context)?;

        let seed = AsMut::<Seed>::as_mut(&mut job.clone()).seed;
        let unsaved = context.take_unsaved();
        let options = description(described)?;
        warn_if_few_nulls(&options, &context);
        let mut outcome = Outcome::new(J::NAME, seed, options, context.into_warnings(), report);
        outcome.inputs = inputs;
        Ok(Computed { outcome, unsaved })
    }

    /// Saves an outcome in each of the outputs.
    pub(super) fn save<R: Report>(&self, computed: Computed<R>) -> Result<Outcome<R>> {
        let Computed { mut outcome, mut unsaved } = computed;
        unsaved.extend(
            self.outputs.iter().filter_map(|path| outcome.try_save(path, self.finish).err()),
        );
        if !self.keeps_unsaved && !unsaved.is_empty() {
            return Err(unsaved.swap_remove(0));
        }
        outcome.unsaved = unsaved.iter().map(Error::message).collect();
        Ok(outcome)
    }

    /// Refuses before the work what could not be saved after it.
    pub(super) fn check_outputs<J: Job>(&self, inputs: &[PathBuf], own: &[PathBuf]) -> Result<()> {
        for path in &self.outputs {
            let format = Format::of(path)?;
            require!(J::HAS_ARRAY || format != Format::Array, Options: "`{}` has no array for ‹npy›", J::NAME);
        }
        for path in self.outputs.iter().chain(own) {
            if let Some(obstacle) = OutputPath::from(path).obstacle() {
                refuse!(File: "cannot save {}: {obstacle}", path.display());
            }
        }
        neurogeom_io::check_outputs(inputs, &self.outputs)?;
        let protected = if J::UPDATES_IN_PLACE { &[] } else { inputs };
        Ok(neurogeom_io::check_outputs(protected, self.outputs.iter().chain(own))?)
    }
}

/// A job's options, as its outcome has them.
pub(super) fn description(job: &impl Job) -> Result<serde_json::Value> {
    let mut options = serde_json::to_value(job)?;
    let mut listed = Vec::new();
    job.list(&mut listed);
    if listed.contains(&("own_decoder", true)) {
        options["decoder"] = "custom".into();
    }
    Ok(options)
}

/// Every job with null draws gets this warning. That of a shard waits for the merge.
pub(super) fn warn_if_few_nulls(options: &serde_json::Value, context: &Context) {
    let nulls = options["nulls"].as_u64().filter(|_| !context.sharding().is_part());
    context.warn_all(nulls.and_then(|nulls| Note::few_nulls(nulls as usize)));
}

pub(super) fn paths(job: &impl Job, role: Role) -> Vec<PathBuf> {
    let mut found = Vec::new();
    job.clone().visit(&mut |_, slot| {
        found.extend(
            slot.paths().into_iter().filter(|(own, _)| *own == role).map(|(_, path)| path.clone()),
        );
    });
    found
}
