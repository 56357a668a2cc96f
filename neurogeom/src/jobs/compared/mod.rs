//! A job run for each area, session or stage of learning, at equal sizes, with contrasts between them.

mod comparable;
mod each;
mod erased;
#[cfg(feature = "clap")]
mod flags;
mod options;
mod run;

pub use comparable::Effort;
pub(crate) use comparable::{Comparable, comparable_job};
pub use options::{Grouping, ResampleKind, WithGrouping};

use super::job::paths;
use super::{Job, Seed};
use crate::Result;
use crate::options::{Options, Role, Rules, Slot};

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
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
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

impl<J: Compare> Options for Compared<J> {
    fn visit(&mut self, visit: &mut dyn FnMut(&'static str, &mut dyn Slot)) {
        self.job.visit(visit);
        self.grouping.visit(visit);
    }

    fn list(&self, options: &mut Vec<(&'static str, bool)>) {
        self.job.list(options);
        self.grouping.list(options);
    }

    fn check(&self, rules: &mut Rules) -> Result<()> {
        self.job.check(rules)?;
        self.grouping.check(rules)?;
        let has_output = !paths(&self.job, Role::Output).is_empty();
        require!(!has_output, Options: "‹out› holds one result; for several groups, use ‹npy›");
        require!(
            J::POOLS || !(rules.is_set("sample_units") || rules.is_set("sample_trials")),
            Options: "`{}` has no mean over random sets of units or trials, so it takes no ‹sample-units› or \
             ‹sample-trials›; the contrasts of ‹each› are at equal sizes without them",
            J::NAME
        );
        Ok(())
    }
}

impl<J: Compare> Job for Compared<J> {
    const NAME: &'static str = J::NAME;
    const STEPS: &'static str = "analyses";
    const HAS_SHARDS: bool = true;
    const HAS_ARRAY: bool = J::HAS_ARRAY;
}
