//! What a job must offer to be run for several groups.

use std::ops::Range;

use neurogeom_core::Population;
use neurogeom_core::engine::{Decision, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_stats::{Fingerprint, Sharding};

use crate::Result;
use crate::context::Context;
use crate::input::Activity;
use crate::jobs::reports::Scores;
use crate::jobs::{Job, Seed};

/// A job that reads once, and can then analyse any part of what it read. Only this crate implements it.
pub trait Comparable: Job<Report: 'static> {
    /// Whether each group's own summary and figure say more than its scores do.
    const SHOWS_EACH: bool = false;
    /// Whether the reports of random subsets can be [combined](Self::combined).
    const POOLS: bool = false;

    /// Reads the input.
    fn load(&self, context: &Context) -> Result<Activity>;

    /// Analyses what was read, or part of it.
    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<Self::Report>;

    /// Says which conditions its scores depend on, and which sizes.
    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison;

    /// The population with the variables that the [`design`](Self::design) names.
    fn for_matching(&self, activity: &Activity) -> Result<Population> {
        Ok(activity.population.clone())
    }

    /// Whether the analysis can take several sessions as one population.
    fn joins_sessions(&self) -> bool {
        true
    }

    /// The variables to regress out of all trials, once they are read.
    fn confounds(&self) -> &[String] {
        &[]
    }

    /// A course from 0 that gives a better latency than the first of its scores does, if there is one. It is quick to
    /// find, and is a mean over the units.
    fn rise(&self, _activity: &Activity, _effort: Effort) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// The numbers that are compared between groups.
    fn scores(&self, report: &Self::Report) -> Result<Scores>;

    /// One report from those of shards, or of random subsets. By default every shard has done all the work.
    fn combined(
        &self,
        reports: &[&Self::Report],
        kind: Parts,
        _context: &Context,
    ) -> Result<Self::Report> {
        require!(
            kind == Parts::Shards,
            "`{}` has no mean over random sets of units or trials",
            Self::NAME
        );
        Ok(reports[0].clone())
    }

    /// Passes on the notes of a report.
    fn warn_of(&self, _report: &Self::Report, _context: &Context) {}

    /// The null for a group, if random sets of its units can then share their draws.
    fn decide(&self, _activity: &Activity) -> Result<Option<Decision>> {
        Ok(None)
    }

    /// About how many times the cost of its scores its tests add.
    fn testing_cost(&self) -> usize {
        0
    }

    /// Reads the input, and has a shard note which data it belongs to.
    fn load_noted(&self, context: &Context) -> Result<Activity> {
        let activity = self.load(context)?.without(self.confounds())?;
        if context.sharding().is_part() {
            let describe = |fingerprint: &mut Fingerprint| {
                for population in [
                    Some(&activity.population),
                    activity.course.as_ref(),
                    activity.baseline.as_ref(),
                ] {
                    population.inspect(|population| population.describe(fingerprint));
                }
            };
            context.sharding().draws(0, describe, |_| Ok::<_, crate::Error>(Vec::new()))?;
        }
        Ok(activity)
    }

    /// Reads and analyses everything.
    fn compute_whole(&self, context: &Context) -> Result<Self::Report> {
        let seed = AsMut::<Seed>::as_mut(&mut self.clone()).seed;
        let report = self.analyse(
            &self.load_noted(context)?,
            Effort { seed, tests: Tests::All, has_half_the_trials: false },
            context,
        )?;
        // Some notes depend on the draws, so those of a shard wait for the merge.
        if !context.sharding().is_part() {
            self.warn_of(&report, context);
        }
        Ok(report)
    }
}

/// Implements `Job` and `Compute` for a [`Comparable`], given its name, its steps and its report.
macro_rules! comparable_job {
    ($job:ty, $name:literal, $steps:literal, $report:ty) => {
        impl $crate::jobs::Job for $job {
            const NAME: &'static str = $name;
            const STEPS: &'static str = $steps;
            const HAS_SHARDS: bool = true;
        }

        impl $crate::jobs::Compute for $job {
            type Report = $report;

            fn compute(&self, context: &Context) -> Result<$report> {
                self.compute_whole(context)
            }

            fn joined(&self, shards: &[&$report], context: &Context) -> Result<$report> {
                let report =
                    self.combined(shards, neurogeom_core::engine::Parts::Shards, context)?;
                self.warn_of(&report, context);
                Ok(report)
            }
        }
    };
}
pub(crate) use comparable_job;

/// The seed of one analysis, and how much of the job's testing it does.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub(crate) seed: u64,
    pub(super) tests: Tests,
    pub(crate) has_half_the_trials: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Tests {
    All,
    /// All the null draws, for one of several subsets that share them.
    Same,
    /// The null draws are divided among `count` subsets.
    Share {
        index: usize,
        count: usize,
    },
    None,
}

impl Effort {
    pub(crate) fn scores_only() -> Self {
        Self { seed: 0, tests: Tests::None, has_half_the_trials: false }
    }

    /// The seed of anything random.
    pub fn seed(self) -> u64 {
        self.seed
    }

    /// Whether it is the job's only analysis of these data.
    pub(crate) fn is_whole(self) -> bool {
        self.tests == Tests::All
    }

    /// The shards of an analysis whose mean over subsets could not be put together from them.
    pub(crate) fn sharding_if_whole(self, context: &Context) -> Sharding {
        if self.is_whole() { context.sharding().clone() } else { Sharding::default() }
    }

    /// Whether anything but its scores will be reported.
    pub(crate) fn is_reported(self) -> bool {
        self.tests != Tests::None
    }

    /// Its part of the job's null draws.
    pub(crate) fn range(self, all: usize) -> Range<usize> {
        match self.tests {
            Tests::All | Tests::Same => 0..all,
            Tests::Share { index, count } => {
                let start = |index: usize| index * (all / count) + index.min(all % count);
                start(index)..start(index + 1)
            }
            Tests::None => 0..0,
        }
    }

    /// How many null draws to make, given the number that the job was asked for. Resamples get none.
    pub fn nulls(self, all: usize) -> usize {
        self.range(all).len()
    }
}
