//! A job made of your own analysis.

use neurogeom_core::Population;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::reports::Scores;
use super::{
    Activity, Bins, Comparable, Compute, Context, Effort, Input, Job, Needs, Report, Seed,
};
use crate::Result;
use crate::options::{Options, Rules, Slot};

/// An analysis of your own. Its [`job`](Self::job) reads and selects a recording as the built-in ones do, runs in a
/// [`Runner`](super::Runner), is [compared](super::Compare::compared) between groups, has
/// [shards](super::ShardFile::compute_own), and saves its outcome.
///
/// ```
/// use neurogeom::jobs::reports::{Measure, Scores};
/// use neurogeom::jobs::{Analysis, Context, Effort};
/// use neurogeom::prelude::*;
///
/// #[derive(Clone, serde::Serialize, serde::Deserialize)]
/// struct Magnitude;
///
/// impl Analysis for Magnitude {
///     const NAME: &'static str = "magnitude";
///     type Report = Scores;
///
///     fn analyse(&self, population: &Population, _: Effort, _: &Context) -> neurogeom::Result<Scores> {
///         Ok(Scores::new(population.times(), [Measure::new("magnitude", population.rate_magnitude())]))
///     }
///
///     fn scores(&self, report: &Scores) -> Scores {
///         report.clone()
///     }
/// }
///
/// let outcome = Magnitude.job().data(Synthetic::cube().generate()?).compared().each("a").run()?;
/// assert_eq!(outcome.report().groups().len(), 2);
/// # Ok::<(), neurogeom::Error>(())
/// ```
pub trait Analysis: Clone + Serialize + DeserializeOwned + Send + Sync {
    /// What its outcome's JSON has as the `command`.
    const NAME: &'static str;
    /// Its result: [`Scores`] for a few numbers in each time bin, or the report of a [`ScoreTest`](crate::ScoreTest).
    type Report: Report + Combine + Clone + Serialize + DeserializeOwned + Send + 'static;

    /// Analyses the selected activity, or the part of it that belongs to one group or resample.
    ///
    /// # Errors
    /// Any, which end the job.
    fn analyse(
        &self,
        population: &Population,
        effort: Effort,
        context: &Context,
    ) -> Result<Self::Report>;

    /// The numbers in a report that are compared between groups.
    fn scores(&self, report: &Self::Report) -> Scores;

    /// The trial variables whose conditions must have as many trials in each group. By default there are none.
    fn conditions(&self) -> Vec<String> {
        Vec::new()
    }

    /// The job that runs it. Give it an input.
    fn job(self) -> OwnJob<Self> {
        OwnJob { analysis: self, common: Common::default() }
    }
}

options! {
    /// What every job of your own has.
    pub struct Common {}
    groups {
        source: Input,
        bins: Bins,
        random: Seed,
    }
}

/// The job of an [`Analysis`]. It has the methods of an [`Input`], of [`Bins`] and of a [`Seed`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct OwnJob<A> {
    analysis: A,
    #[serde(flatten)]
    common: Common,
}

impl<A, Group> AsMut<Group> for OwnJob<A>
where
    Common: AsMut<Group>,
{
    fn as_mut(&mut self) -> &mut Group {
        self.common.as_mut()
    }
}

impl<A> Options for OwnJob<A> {
    fn visit(&mut self, visit: &mut dyn FnMut(&'static str, &mut dyn Slot)) {
        self.common.visit(visit);
    }

    fn list(&self, options: &mut Vec<(&'static str, bool)>) {
        self.common.list(options);
    }

    fn check(&self, rules: &mut Rules) -> Result<()> {
        self.common.check(rules)
    }
}

impl<A: Analysis> Job for OwnJob<A> {
    const NAME: &'static str = A::NAME;
    const STEPS: &'static str = "steps";
    const HAS_SHARDS: bool = true;
}

impl<A: Analysis> Compute for OwnJob<A> {
    type Report = A::Report;

    fn compute(&self, context: &Context) -> Result<A::Report> {
        self.compute_whole(context)
    }

    fn joined(&self, shards: &[&A::Report], _: &Context) -> Result<A::Report> {
        Ok(A::Report::combined(shards, Parts::Shards)?)
    }
}

impl<A: Analysis> Comparable for OwnJob<A> {
    fn load(&self, context: &Context) -> Result<Activity> {
        let Common { source, bins, .. } = &self.common;
        Ok(source.time_course(&Needs::everything_in(bins), context)?.into())
    }

    fn analyse(&self, activity: &Activity, effort: Effort, context: &Context) -> Result<A::Report> {
        self.analysis.analyse(&activity.population, effort, context)
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        comparison.conditions(self.analysis.conditions())
    }

    fn scores(&self, report: &A::Report) -> Result<Scores> {
        Ok(self.analysis.scores(report))
    }
}
