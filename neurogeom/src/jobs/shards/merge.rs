//! From a run's shards to its outcome.

use std::path::PathBuf;

use itertools::Itertools;
use neurogeom_io::check_outputs;
use neurogeom_stats::Sharding;
use serde::Deserialize;

use super::ShardFile;
use crate::jobs::any::RunsJobs;
use crate::jobs::job::{Computed, description, warn_if_few_nulls};
use crate::jobs::{AnyJob, AnyReport, Job, Outcome, Runner};
use crate::options::InFile;
use crate::{Error, Result};

/// Joins [shards](ShardFile) into the outcome of their job. It reads no input and runs no analysis.
///
/// Shards of formats 1 and 2 hold only draws. For those it reads the job's input again, checks that it has not
/// changed, and computes the observed scores as their release did.
#[derive(Debug, Clone)]
#[must_use]
pub struct Merge {
    shards: Vec<PathBuf>,
    pub(super) from: Option<PathBuf>,
    seed: Option<u64>,
    pub(super) parse_command: fn(&[String]) -> Option<AnyJob>,
}

impl Merge {
    /// The merge of all of a job's shard files, in any order.
    pub fn of(shards: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            shards: shards.into_iter().map(Into::into).collect(),
            from: None,
            seed: None,
            parse_command: |_| None,
        }
    }

    /// For shards of formats 1 and 2, sets the folder that the job's relative paths start from. By default it is
    /// where the first shard was computed, or if that is gone, the current one.
    pub fn from(self, folder: impl Into<PathBuf>) -> Self {
        Self { from: Some(folder.into()), ..self }
    }

    /// Refuses shards of any other seed.
    pub fn expect_seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets how the words of a command become a job. Shards of format 1 hold those in place of a
    /// description, and only the command wrote them.
    pub fn command_parser(self, parse_command: fn(&[String]) -> Option<AnyJob>) -> Self {
        Self { parse_command, ..self }
    }

    /// Runs the merge.
    ///
    /// # Errors
    /// If shards are missing, repeated, damaged or from another run, in which case the error says which to
    /// compute again; or as [`Runner::run`].
    // Inline, so that the readers of every job and report are compiled only for a program that merges.
    #[inline]
    pub fn run(&self, runner: &Runner) -> Result<Outcome<AnyReport>> {
        let attempt = || {
            let (files, sharding) = self.complete_set(runner)?;
            if files[0].is_earlier() {
                return self.replay(&files[0], sharding, runner);
            }
            let Ok(job) = AnyJob::deserialize(&files[0].job) else {
                refuse!(File: "the shards are of an analysis that is not built in; merge them with the program \
                 that saved them")
            };
            job.run_by(&Joining { merge: self, files: &files, runner })
        };
        runner.saved(attempt())
    }

    /// Runs the merge of shards from [`ShardFile::compute_own`].
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if they are of another type of job.
    pub fn run_own<J: Job>(&self, runner: &Runner) -> Result<Outcome<J::Report>> {
        let attempt = || {
            let (files, _) = self.complete_set(runner)?;
            Joining { merge: self, files: &files, runner }.run_job(&J::deserialize(&files[0].job)?)
        };
        runner.saved(attempt())
    }

    pub(super) fn check_seed(&self, seed: u64) -> Result<()> {
        require!(
            self.seed.is_none_or(|expected| expected == seed),
            "the seed is that of the shards, {seed}"
        );
        Ok(())
    }

    /// The files in order, if they are exactly those of one run.
    fn complete_set(&self, runner: &Runner) -> Result<(Vec<ShardFile>, Sharding)> {
        check_outputs(&self.shards, &runner.terms.outputs)?;
        let loaded = self.shards.iter().map(|path| ShardFile::load(path).in_file(path));
        let (mut files, mut problems): (Vec<_>, Vec<_>) = loaded.partition_result();
        files.sort_by_key(|file| file.shard.number());
        let counts = files.iter().counts_by(|file| file.shard.options());
        let usual = files
            .iter()
            .rev()
            .map(|file| file.shard.options())
            .max_by_key(|options| counts[options]);
        let sharding =
            Sharding::merge(files.iter().map(|file| file.shard.clone()), usual.unwrap_or_default());
        if !problems.is_empty() {
            problems.extend(sharding.err().map(Error::from));
            refuse!(File: "{}", problems.iter().join("\n"));
        }
        Ok((files, sharding?))
    }
}

/// How to get a job's outcome from those of its shards.
struct Joining<'a> {
    merge: &'a Merge,
    files: &'a [ShardFile],
    runner: &'a Runner,
}

impl RunsJobs for Joining<'_> {
    fn run_job<J: Job>(&self, job: &J) -> Result<Computed<J::Report>> {
        let terms = &self.runner.terms;
        // The input need not be here, but if it is, it must not be replaced.
        let mut inputs = job.input_paths();
        inputs.extend(self.merge.shards.iter().cloned());
        terms.check_outputs::<J>(&inputs, &[])?;
        let shards: Vec<Outcome<J::Report>> =
            self.files.iter().map(|file| Outcome::deserialize(&file.outcome)).try_collect()?;
        self.merge.check_seed(shards[0].seed)?;
        self.runner.in_pool(move |context| {
            context.warn_all(shards.iter().flat_map(Outcome::messages));
            let report = job.joined(&shards.iter().map(Outcome::report).collect_vec(), &context)?;
            warn_if_few_nulls(&description(job)?, &context);
            let mut outcome = shards[0].with(report, context.into_warnings());
            outcome.inputs = inputs;
            Ok(Computed { outcome, unsaved: Vec::new() })
        })
    }
}
