//! Forms a job's groups, and compares them.

use itertools::Itertools;
use neurogeom_core::engine::Parts;
use neurogeom_core::groups::{GroupComparison, GroupReport, Groups, Subset};
use neurogeom_core::time::latency;
use neurogeom_stats::{Progress, Stages};

use super::Grouping;
use super::comparable::Tests;
use super::erased::{Comparer, Held};
use crate::context::Context;
use crate::input::Activity;
use crate::jobs::reports::{ComparedReport, GroupResult, Scores};
use crate::{CoreError, Error, Population, Result, Value};

/// The fewest halvings behind a latency's interval: where the job has a quick course of
/// its own for it, and where each half needs the whole analysis.
const QUICK_LATENCY_RESAMPLES: usize = 100;
const SLOW_LATENCY_RESAMPLES: usize = 40;

/// The groups, at each size that was asked for.
struct Plan {
    /// At the largest size.
    comparison: GroupComparison,
    groups: Groups,
    sizes: Vec<usize>,
    /// At each of the other sizes.
    smaller: Vec<Groups>,
}

/// The groups whose latencies are compared.
struct Onsets {
    resampled: Groups,
    /// The same without halvings, for their courses.
    whole: Groups,
    /// Of progress. Work that is quick beside the rest has none, but it can be stopped.
    steps: usize,
}

impl Comparer<'_> {
    pub(super) fn compute(&self, context: &Context) -> Result<ComparedReport<Held>> {
        let report = self.compare_groups(context)?;
        if !context.sharding().is_part() {
            self.warn_of(&report, context);
        }
        Ok(report)
    }

    /// Turns `whole`, a copy of the first of the `shards`, into the report of them all.
    pub(super) fn joined(
        &self,
        mut whole: ComparedReport<Held>,
        shards: &[ComparedReport<Held>],
        context: &Context,
    ) -> Result<ComparedReport<Held>> {
        for (index, result) in whole.groups.iter_mut().chain(&mut whole.members).enumerate() {
            let reports = shards
                .iter()
                .filter_map(|shard| shard.results().nth(index))
                .map(GroupResult::report);
            result.report =
                self.job.combined(&reports.collect_vec(), Parts::Shards, &Context::silent())?;
            result.scores = self.job.scores(&result.report)?;
        }
        let joined = |part: fn(&ComparedReport<Held>) -> Option<&GroupReport>| {
            let each: Option<Vec<_>> = shards.iter().map(part).collect();
            each.map(|each| GroupReport::joined(&each)).transpose().map_err(Error::from)
        };
        whole.comparison = self.unless_needed(joined(ComparedReport::comparison), context)?;
        whole.latency = joined(ComparedReport::latency)?;
        self.warn_of(&whole, context);
        Ok(whole)
    }

    fn compare_groups(&self, context: &Context) -> Result<ComparedReport<Held>> {
        let grouping = self.grouping;
        let activity = self.job.load_noted(context)?;
        let population = self.job.for_matching(&activity)?;
        let unmatched = Grouping { sample_trials: None, ..grouping.clone() };
        let missing = self.failing(
            &activity,
            &self.plan(&unmatched, &activity, &population, &[], context)?.groups,
            context,
        )?;
        let plan = self.plan(grouping, &activity, &population, &missing, context)?;
        let groups = &plan.groups;

        let comparing = if grouping.compares() { groups.score_count() } else { 0 };
        let curves: usize = plan.smaller.iter().map(Groups::score_count).sum();
        let onsets =
            grouping.latency.then(|| self.onsets(&activity, &population, &plan)).transpose()?;
        let timing = onsets.as_ref().map_or(0, |onsets| onsets.steps);
        let stages = Stages::new(
            context.progress(),
            self.cost_of_each(&activity, groups).saturating_add(comparing + curves + timing),
        );
        let mut report =
            ComparedReport::new(grouping.each.clone(), plan.sizes, self.shows_each, missing);
        report.members = self.each_member(&activity, groups, &stages, context)?;
        report.groups = match self.each_group(&activity, groups, &stages, context) {
            // The members have their results even where no one population can be made of them.
            Err(cause) if !report.members.is_empty() && !super::each::stops_the_job(&cause) => {
                Vec::new()
            }
            results => results?,
        };
        let Some(scores) = report.shared_scores().cloned() else {
            require!(
                !grouping.insists_on_comparing() && !grouping.latency,
                "the groups have no score in common to compare"
            );
            return Ok(report);
        };
        let score = |subset: &Subset| self.scores_of(&activity, subset, &scores);
        for smaller in &plan.smaller {
            report
                .add_smaller_size(&smaller.compare(&score, &stages.stage(smaller.score_count()))?);
        }
        if grouping.compares() {
            let groups = plan.groups.over_bins(scores.bin_count()).ranges(scores.ranges());
            let comparison = groups.compare(&score, &stages.stage(comparing));
            report.comparison =
                self.unless_needed(comparison.map(Some).map_err(Error::from), context)?;
        }
        if let Some(Onsets { resampled, whole, steps }) = onsets {
            report.latency =
                Some(self.latencies(&activity, resampled, &scores, &stages.stage(steps))?);
            let rise = |subset: &Subset| self.rise(&activity, subset, &scores);
            let rises = whole.compare(&rise, &stages.stage(0))?;
            report.rises = rises.groups().iter().map(|own| own.scores().to_vec()).collect();
        }
        Ok(report)
    }

    /// Turns a comparison that failed into a warning, unless it was asked for by name.
    fn unless_needed(
        &self,
        comparison: Result<Option<GroupReport>>,
        context: &Context,
    ) -> Result<Option<GroupReport>> {
        match comparison {
            Err(Error::Core(cause)) if !self.grouping.insists_on_comparing() => {
                context.warn(format!("there are no intervals or contrasts, because {cause}"));
                Ok(None)
            }
            other => other,
        }
    }

    fn plan(
        &self,
        grouping: &Grouping,
        activity: &Activity,
        population: &Population,
        missing: &[(Value, String)],
        context: &Context,
    ) -> Result<Plan> {
        let start = grouping
            .start()
            .without(missing.iter().map(|(value, _)| value))
            .join_sessions(self.joins_sessions);
        let sampling = grouping.sampling(
            self.job.design(activity, start.seed(self.seed).sharding(context.sharding())),
        );
        let comparison = grouping.testing(sampling.clone());
        let groups = comparison.groups(population)?;
        let sizes: Vec<usize> =
            grouping.sample_units.iter().map(|&size| groups.unit_count(size)).try_collect()?;
        let sizes = sizes.into_iter().sorted().dedup().collect_vec();
        let Some((&largest, others)) = sizes.split_last() else {
            return Ok(Plan { comparison, groups, sizes, smaller: Vec::new() });
        };
        let scores_at = |&size: &usize| {
            sampling.clone().units(size).match_trials(false).resamples(0).groups(population)
        };
        let comparison = comparison.units(largest);
        Ok(Plan {
            groups: comparison.groups(population)?,
            comparison,
            smaller: others.iter().map(scores_at).try_collect()?,
            sizes,
        })
    }

    fn onsets(&self, activity: &Activity, population: &Population, plan: &Plan) -> Result<Onsets> {
        let first = plan.groups.draw(0, 0);
        let effort = self.effort(activity, &first, Tests::None);
        let is_quick = matches!(self.job.rise(&activity.part(&first)?, effort), Ok(Some(_)));
        let fewest = if is_quick { QUICK_LATENCY_RESAMPLES } else { SLOW_LATENCY_RESAMPLES };
        // A job's own course is a mean over the units, so their number does not bias it.
        let mut comparison = plan.comparison.clone();
        if is_quick {
            comparison = comparison.match_units(false);
        }
        let over = |resamples| comparison.clone().resamples(resamples).groups(population);
        let resampled = over(match self.grouping.replicates {
            Some(0) => 0,
            asked => asked.unwrap_or(0).max(fewest),
        })?;
        let steps = if is_quick { 0 } else { resampled.score_count() };
        Ok(Onsets { resampled, whole: over(0)?, steps })
    }

    /// The flat scores of a subset, which must be the ones that are `expected`.
    fn scores_of(
        &self,
        activity: &Activity,
        subset: &Subset,
        expected: &Scores,
    ) -> crate::CoreResult<Vec<f64>> {
        let scores = || {
            let effort = self.effort(activity, subset, Tests::None);
            let scores = self.job.scores(&self.job.analyse(
                &activity.part(subset)?,
                effort,
                &Context::silent(),
            )?)?;
            require!(scores.is_like(expected), "there are too few trials for the same scores");
            Ok(scores.flat())
        };
        scores().map_err(in_core)
    }

    /// The course that a latency is read from.
    fn rise(
        &self,
        activity: &Activity,
        subset: &Subset,
        scores: &Scores,
    ) -> crate::CoreResult<Vec<f64>> {
        let effort = self.effort(activity, subset, Tests::None);
        let own = activity.part(subset).and_then(|part| self.job.rise(&part, effort));
        match own.map_err(in_core)? {
            Some(rise) => Ok(rise),
            None => Ok(scores.first_above_baseline(&self.scores_of(activity, subset, scores)?)),
        }
    }

    /// Compares when the first of the `scores` rises.
    fn latencies(
        &self,
        activity: &Activity,
        groups: Groups,
        scores: &Scores,
        progress: &dyn Progress,
    ) -> Result<GroupReport> {
        let Some(times @ [first, _, .., last]) = scores.times() else {
            refuse!(Options: "‹latency› needs at least 3 time bins; give ‹bin›, and for an array ‹time-axis›");
        };
        let rise = |subset: &Subset| self.rise(activity, subset, scores);
        let groups = groups.ranges([(first.start(), last.end())]);
        Ok(groups.compare_summaries(
            &rise,
            &|course| Ok(vec![latency(times, &course, 0.0)?]),
            progress,
        )?)
    }
}

fn in_core(cause: Error) -> CoreError {
    match cause {
        Error::User(error) => CoreError::User(error),
        other => CoreError::InvalidData(other.to_string()),
    }
}
