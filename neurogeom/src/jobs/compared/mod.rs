//! A job run for each area, session or stage of learning, at equal sizes, with contrasts between them.

mod comparable;
#[cfg(feature = "clap")]
mod flags;
mod options;
mod run;

pub(crate) use comparable::{Comparable, Effort};
pub use options::{Grouping, ResampleKind, WithGrouping};

use std::path::PathBuf;

use super::options::{HasPaths, Role};
use super::{Job, Seed};

/// The jobs that can be run for each of several groups.
pub trait Compare: Comparable {
    /// The job that runs this one in the way that its [`Grouping`] says.
    ///
    /// ```
    /// use neurogeom::prelude::*;
    ///
    /// let population = Synthetic::cube().units(20).trials(20).generate()?;
    /// let job = DecodeJob::of("a").data(population).decoder(DecoderKind::Lda).nulls(0);
    /// let outcome = job.compared().each("b").sample_units(10).unit_draws(5).run()?;
    /// println!("{outcome}");
    /// assert_eq!(outcome.report().groups().len(), 2);
    /// assert_eq!(outcome.report().comparison().unwrap().contrasts().len(), 1);
    /// # Ok::<(), neurogeom::Error>(())
    /// ```
    fn compared(self) -> Compared<Self> {
        Compared { job: self, grouping: Grouping::default() }
    }
}

impl<J: Comparable> Compare for J {}

/// A job with its [`Grouping`]. Its description has the options of both.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
#[must_use]
pub struct Compared<J> {
    #[serde(flatten)]
    pub(super) job: J,
    #[serde(flatten)]
    pub(super) grouping: Grouping,
}

impl<J> Compared<J> {
    /// The job that is run for each group.
    pub fn job(&self) -> &J {
        &self.job
    }

    /// Whether no option of the grouping is set, so that there is only [the job](Self::job) to run.
    pub fn is_plain(&self) -> bool {
        !self.grouping.is_asked_for()
    }
}

impl<J> AsMut<Grouping> for Compared<J> {
    fn as_mut(&mut self) -> &mut Grouping {
        &mut self.grouping
    }
}

impl<J: AsMut<Seed>> AsMut<Seed> for Compared<J> {
    fn as_mut(&mut self) -> &mut Seed {
        self.job.as_mut()
    }
}

impl<J: HasPaths> HasPaths for Compared<J> {
    fn visit_paths(&mut self, visit: &mut dyn FnMut(Role, &mut PathBuf)) {
        self.job.visit_paths(visit);
    }
}

impl<J: Compare> Job for Compared<J> {
    const NAME: &'static str = J::NAME;
    const STEPS: &'static str = "analyses";
    const HAS_SHARDS: bool = J::HAS_SHARDS;
    const HAS_ARRAY: bool = J::HAS_ARRAY;
}
