//! How a job is run: progress, warnings, threads and shards.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use neurogeom_stats::{Progress, Sharding, Silent};

use super::any::RunsJobs;
use super::job::{Computed, Job, Terms};
use super::outcome::{Format, Outcome, Report};
use crate::context::{Context, Listener};
use crate::{Error, Message, Result};

/// Runs jobs. Nothing that it sets changes a result.
///
/// ```
/// use neurogeom::prelude::*;
///
/// let runner = Runner::new().threads(1).on_warning(|warning| eprintln!("warning: {warning}"));
/// let outcome = runner.run(&DecodeJob::of("a").data(Synthetic::cube().generate()?).nulls(5))?;
/// assert!(outcome.warnings()[0].contains("fewer than 19 nulls"));
/// # Ok::<(), neurogeom::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Runner {
    pub(super) progress: Arc<dyn Progress>,
    listener: Listener,
    threads: Option<usize>,
    pub(super) terms: Terms,
    pub(super) sharding: Sharding,
}

impl Default for Runner {
    fn default() -> Self {
        Self {
            progress: Arc::new(Silent),
            listener: Arc::new(|_| {}),
            threads: None,
            terms: Terms::default(),
            sharding: Sharding::default(),
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("threads", &self.threads)
            .field("terms", &self.terms)
            .finish_non_exhaustive()
    }
}

impl Runner {
    /// A runner that works silently in the current rayon pool.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reports progress, counted in the job's [`STEPS`](Job::STEPS), to an observer that may cancel.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Passes on each warning as it arises, since it may explain an error or a long wait.
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_message(move |warning| listener(&warning.to_string()))
    }

    /// As [`on_warning`](Self::on_warning), with each warning's kind and options.
    pub fn on_message(self, listener: impl Fn(&Message) + Send + Sync + 'static) -> Self {
        Self { listener: Arc::new(listener), ..self }
    }

    /// Sets whether to refuse an option that would be ignored, as the command and Python do, instead of warning. A
    /// strict runner gives its refusals as [`Error::Refused`], which names their options as data.
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.terms.is_strict = is_strict;
        self
    }

    /// Sets whether to return the outcome even if a file could not be saved; [`Outcome::unsaved`] then says why.
    /// Otherwise that is an error. Either way the other files are saved.
    pub fn keep_unsaved(mut self, keeps_unsaved: bool) -> Self {
        self.terms.keeps_unsaved = keeps_unsaved;
        self
    }

    /// Works in a pool of its own with so many threads, or with 0 one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Saves each outcome at `path`, as [`Outcome::save`] does. The path is checked before the work starts.
    pub fn save(mut self, path: impl Into<PathBuf>) -> Self {
        self.terms.outputs.push(path.into());
        self
    }

    /// Sets the panel, size and resolution of the figures that it saves.
    pub fn finish(mut self, finish: neurogeom_plot::Finish) -> Self {
        self.terms.finish = finish;
        self
    }

    /// Runs a job.
    ///
    /// # Errors
    /// As [`Job::run`], or if an output would replace an input or cannot be saved.
    pub fn run<J: Job>(&self, job: &J) -> Result<Outcome<J::Report>> {
        self.saved(self.run_job(job))
    }

    /// Saves the outputs of what was computed.
    pub(super) fn saved<R: Report + Send>(
        &self,
        computed: Result<Computed<R>>,
    ) -> Result<Outcome<R>> {
        let saved = match computed {
            Ok(computed) if self.terms.outputs.is_empty() => self.terms.save(computed),
            // A figure may have work for the threads.
            Ok(computed) => self.in_pool(|_| self.terms.save(computed)),
            Err(error) => Err(error),
        };
        saved.map_err(|error| self.terms.reported(error))
    }

    /// Does some work in this runner's threads.
    pub(super) fn in_pool<T: Send>(
        &self,
        work: impl FnOnce(Context) -> Result<T> + Send,
    ) -> Result<T> {
        let mut result = Err(Error::Request("the job did not run".into()));
        // Boxed, so that the thread pool is not compiled again for each job.
        self.install(Box::new(|context| result = work(context)))?;
        result
    }

    fn install(&self, work: Box<dyn FnOnce(Context) + Send + '_>) -> Result<()> {
        let is_figure =
            |path: &PathBuf| Format::of(path).is_ok_and(|format| format == Format::Figure);
        let context = Context {
            progress: self.progress.clone(),
            listener: self.listener.clone(),
            sharding: self.sharding.clone(),
            // A shard cannot know whether its merge will draw one.
            wants_figure: self.sharding.is_part() || self.terms.outputs.iter().any(is_figure),
            ..Context::silent()
        };
        let Some(threads) = self.threads else {
            work(context);
            return Ok(());
        };
        match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => pool.install(|| work(context)),
            Err(cause) => {
                refuse!(TooLarge: "cannot start the threads: {cause}; use fewer with ‹threads›")
            }
        }
        Ok(())
    }
}
