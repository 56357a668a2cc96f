//! A comparable job without its type, so that the comparison is compiled once and not for each job.

use std::any::Any;

use itertools::Itertools;
use neurogeom_core::Population;
use neurogeom_core::engine::{Decision, Parts};
use neurogeom_core::groups::GroupComparison;

use super::{Comparable, Compare, Compared, Effort, Grouping};
use crate::Result;
use crate::context::Context;
use crate::input::Activity;
use crate::jobs::reports::{ComparedReport, Scores};
use crate::jobs::{Compute, Seed};

/// A report, which is only ever given back to the job that made it.
pub(super) type Held = Box<dyn Any + Send>;
const OWN_REPORT: &str = "a job is only given its own reports";

/// A job, and how its groups are formed.
pub(super) struct Comparer<'a> {
    pub(super) job: &'a dyn AnyComparable,
    pub(super) grouping: &'a Grouping,
    pub(super) seed: u64,
    pub(super) shows_each: bool,
    pub(super) joins_sessions: bool,
    pub(super) testing_cost: usize,
}

/// The methods of [`Comparable`].
pub(super) trait AnyComparable: Sync {
    fn load_noted(&self, context: &Context) -> Result<Activity>;
    fn for_matching(&self, activity: &Activity) -> Result<Population>;
    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison;
    fn decide(&self, activity: &Activity) -> Result<Option<Decision>>;
    fn analyse(&self, activity: &Activity, effort: Effort, context: &Context) -> Result<Held>;
    fn rise(&self, activity: &Activity, effort: Effort) -> Result<Option<Vec<f64>>>;
    fn scores(&self, report: &Held) -> Result<Scores>;
    fn combined(&self, reports: &[&Held], kind: Parts, context: &Context) -> Result<Held>;
    fn warn_of(&self, report: &Held, context: &Context);
}

/// Keeps the two traits' methods apart.
struct Erased<'a, J>(&'a J);

impl<J: Comparable> AnyComparable for Erased<'_, J> {
    fn load_noted(&self, context: &Context) -> Result<Activity> {
        self.0.load_noted(context)
    }

    fn for_matching(&self, activity: &Activity) -> Result<Population> {
        self.0.for_matching(activity)
    }

    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.0.design(activity, comparison)
    }

    fn decide(&self, activity: &Activity) -> Result<Option<Decision>> {
        self.0.decide(activity)
    }

    fn analyse(&self, activity: &Activity, effort: Effort, context: &Context) -> Result<Held> {
        Ok(Box::new(self.0.analyse(activity, effort, context)?))
    }

    fn rise(&self, activity: &Activity, effort: Effort) -> Result<Option<Vec<f64>>> {
        self.0.rise(activity, effort)
    }

    fn scores(&self, report: &Held) -> Result<Scores> {
        self.0.scores(report.downcast_ref().expect(OWN_REPORT))
    }

    fn combined(&self, reports: &[&Held], kind: Parts, context: &Context) -> Result<Held> {
        let own = reports.iter().map(|report| report.downcast_ref().expect(OWN_REPORT));
        Ok(Box::new(self.0.combined(&own.collect_vec(), kind, context)?))
    }

    fn warn_of(&self, report: &Held, context: &Context) {
        self.0.warn_of(report.downcast_ref().expect(OWN_REPORT), context);
    }
}

impl<J: Compare> Compared<J> {
    fn with_comparer(
        &self,
        work: impl FnOnce(&Comparer<'_>) -> Result<ComparedReport<Held>>,
    ) -> Result<ComparedReport<J::Report>> {
        let report = work(&Comparer {
            job: &Erased(&self.job),
            grouping: &self.grouping,
            seed: AsMut::<Seed>::as_mut(&mut self.job.clone()).seed,
            shows_each: J::SHOWS_EACH,
            joins_sessions: self.job.joins_sessions(),
            testing_cost: self.job.testing_cost(),
        })?;
        Ok(report.map(|held| *held.downcast().expect(OWN_REPORT)))
    }
}

impl<J: Compare> Compute for Compared<J> {
    type Report = ComparedReport<J::Report>;

    fn compute(&self, context: &Context) -> Result<Self::Report> {
        self.with_comparer(|comparer| comparer.compute(context))
    }

    fn joined(&self, shards: &[&Self::Report], context: &Context) -> Result<Self::Report> {
        let held = |shard: &Self::Report| shard.clone().map(|own| Box::new(own) as Held);
        let others = shards.iter().map(|shard| held(shard)).collect_vec();
        self.with_comparer(|comparer| comparer.joined(held(shards[0]), &others, context))
    }
}
