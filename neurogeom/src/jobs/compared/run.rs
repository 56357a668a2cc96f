//! Runs a job for each group, and compares them.

use itertools::Itertools;
use neurogeom_core::engine::Parts;
use neurogeom_core::groups::{GroupComparison, GroupReport, Groups, Subset};
use neurogeom_stats::Stages;

use super::comparable::{Effort, Tests};
use super::{Compare, Compared};
use crate::context::Context;
use crate::input::Activity;
use crate::jobs::Compute;
use crate::jobs::Seed;
use crate::jobs::reports::{ComparedReport, GroupResult};
use crate::{CoreError, Error, Message, Result};

/// The groups, at each size that was asked for.
struct Plan {
    /// At the largest size.
    groups: Groups,
    sizes: Vec<usize>,
    /// At each of the other sizes.
    smaller: Vec<Groups>,
}

impl<J: Compare> Compute for Compared<J> {
    type Report = ComparedReport<J::Report>;

    fn compute(&self, context: &Context) -> Result<Self::Report> {
        let report = self.compare_groups(context)?;
        if !context.sharding().is_part() {
            self.warn_of(&report, context);
        }
        Ok(report)
    }

    fn joined(&self, shards: &[&Self::Report], context: &Context) -> Result<Self::Report> {
        let mut whole = shards[0].clone();
        for (index, group) in whole.groups.iter_mut().enumerate() {
            let reports = shards.iter().filter_map(|shard| Some(shard.groups.get(index)?.report()));
            group.report =
                self.job.combined(&reports.collect_vec(), Parts::Shards, &Context::silent())?;
            group.scores = self.job.scores(&group.report)?;
        }
        let comparisons: Option<Vec<_>> = shards.iter().map(|shard| shard.comparison()).collect();
        whole.comparison = comparisons.map(|each| GroupReport::joined(&each)).transpose()?;
        self.warn_of(&whole, context);
        Ok(whole)
    }
}

impl<J: Compare> Compared<J> {
    fn compare_groups(&self, context: &Context) -> Result<ComparedReport<J::Report>> {
        let grouping = &self.grouping;
        let activity = self.job.load_noted(context)?;
        let plan = self.plan(&activity, context)?;
        let groups = &plan.groups;

        let tested = if self.shares_draws(&activity) { groups.draw_count() } else { 1 };
        let cost_each =
            groups.draw_count().saturating_add(self.job.testing_cost().saturating_mul(tested));
        let comparing = if grouping.compares() { groups.score_count() } else { 0 };
        let curves: usize = plan.smaller.iter().map(Groups::score_count).sum();
        let total =
            cost_each.saturating_mul(groups.values().len()).saturating_add(comparing + curves);
        let stages = Stages::new(context.progress(), total);

        let results = self.each_group(&activity, groups, &stages, cost_each, context)?;
        let mut report =
            ComparedReport::new(grouping.each.clone(), results, plan.sizes, J::SHOWS_EACH);
        if !report.has_scores() {
            require!(
                !grouping.insists_on_comparing(),
                "the groups have no score in common to compare"
            );
            return Ok(report);
        }
        for smaller in &plan.smaller {
            report.add_smaller_size(&self.compare(&activity, smaller, &stages)?);
        }
        if grouping.compares() {
            match self.compare(&activity, &plan.groups.over_bins(report.bin_count()), &stages) {
                Ok(comparison) => {
                    context.warn_all(comparison.notes());
                    report.comparison = Some(comparison);
                }
                Err(Error::Core(cause)) if !grouping.insists_on_comparing() => {
                    context.warn(format!("there are no intervals or contrasts, because {cause}"));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(report)
    }

    /// Passes on the notes of each group's report.
    fn warn_of(&self, report: &ComparedReport<J::Report>, context: &Context) {
        let of_group = |group: &GroupResult<J::Report>| {
            let own = Context::silent();
            self.job.warn_of(&group.report, &own);
            (self.name_of(&group.value), own.into_warnings())
        };
        warn_by_group(&report.groups.iter().map(of_group).collect_vec(), context);
    }

    fn seed(&self) -> u64 {
        AsMut::<Seed>::as_mut(&mut self.job.clone()).seed
    }

    fn name_of(&self, value: &crate::Value) -> Option<String> {
        self.grouping.each.as_ref().map(|variable| format!("{variable}={value}"))
    }

    /// Whether all random sets have the same trials, and so can have the same folds and null draws. A session's draws
    /// follow its name.
    fn shares_draws(&self, activity: &Activity) -> bool {
        let grouping = &self.grouping;
        !grouping.sample_units.is_empty()
            && grouping.sample_trials.is_none()
            && !grouping.split_nulls
            && activity.population.sessions().iter().map(|session| session.name()).all_unique()
    }

    fn effort(&self, activity: &Activity, subset: &Subset, tests: Tests) -> Effort {
        Effort {
            seed: if self.shares_draws(activity) { self.seed() } else { subset.seed() },
            tests,
        }
    }

    fn plan(&self, activity: &Activity, context: &Context) -> Result<Plan> {
        let grouping = &self.grouping;
        let design = self
            .job
            .design(activity, grouping.start().seed(self.seed()).sharding(context.sharding()));
        let sampling = grouping.sampling(design);
        let groups_of = |comparison: GroupComparison| comparison.groups(&activity.population);

        let unsized_groups = groups_of(grouping.testing(sampling.clone()))?;
        let sizes = grouping.sample_units.iter().map(|&size| unsized_groups.unit_count(size));
        let sizes =
            sizes.collect::<Result<Vec<_>, _>>()?.into_iter().sorted().dedup().collect_vec();
        let Some((&largest, others)) = sizes.split_last() else {
            return Ok(Plan { groups: unsized_groups, sizes, smaller: Vec::new() });
        };
        let scores_at = |&size: &usize| {
            groups_of(sampling.clone().units(size).match_trials(false).resamples(0))
        };
        Ok(Plan {
            groups: groups_of(grouping.testing(sampling.clone().units(largest)))?,
            smaller: others.iter().map(scores_at).try_collect()?,
            sizes,
        })
    }

    /// Groups and draws go in turn, which is the order in which shards hold their nulls.
    fn each_group(
        &self,
        activity: &Activity,
        groups: &Groups,
        stages: &Stages,
        cost_each: usize,
        context: &Context,
    ) -> Result<Vec<GroupResult<J::Report>>> {
        let count = groups.draw_count();
        let mut results = Vec::new();
        let mut warnings = Vec::new();
        for (group, value) in groups.values().iter().enumerate() {
            let name = self.name_of(value);
            let first = groups.draw(group, 0);
            let own =
                context.part(stages.stage(if count == 1 { cost_each } else { cost_each % count }));
            let analysed = if count == 1 {
                self.job.analyse(
                    &activity.part(&first)?,
                    self.effort(activity, &first, Tests::All),
                    &own,
                )
            } else {
                context.warn_all(groups.notes());
                self.mean_of_subsets(
                    activity,
                    groups,
                    group,
                    || context.part(stages.stage(cost_each / count)),
                    &own,
                )
            };
            let report = analysed.map_err(|cause| within(name.as_deref(), cause))?;
            warnings.push((name, own.into_warnings()));
            results.push(GroupResult {
                value: value.clone(),
                units: first.unit_count(),
                trials: first.trial_count(),
                draws: count,
                scores: self.job.scores(&report)?,
                smaller_sizes: Vec::new(),
                report,
            });
        }
        context
            .warn_all(groups.notes().iter().filter(|note| matches!(note, crate::Note::Caution(_))));
        warn_by_group(&warnings, context);
        Ok(results)
    }

    fn mean_of_subsets(
        &self,
        activity: &Activity,
        groups: &Groups,
        group: usize,
        context_of_subset: impl Fn() -> Context,
        context: &Context,
    ) -> Result<J::Report> {
        let count = groups.draw_count();
        let shares_draws = self.shares_draws(activity);
        let decision = if shares_draws {
            self.job.decide(&activity.part(&groups.whole()[group])?)?
        } else {
            None
        };
        let mut reports = Vec::new();
        for index in 0..count {
            let subset = groups.draw(group, index);
            let tests = if shares_draws { Tests::Same } else { Tests::Share { index, count } };
            let part = Activity { decision: decision.clone(), ..activity.part(&subset)? };
            reports.push(self.job.analyse(
                &part,
                self.effort(activity, &subset, tests),
                &context_of_subset(),
            )?);
        }
        let kind = if shares_draws { Parts::SameDraws } else { Parts::OwnDraws };
        self.job.combined(&reports.iter().collect_vec(), kind, context)
    }

    fn compare(
        &self,
        activity: &Activity,
        groups: &Groups,
        stages: &Stages,
    ) -> Result<GroupReport> {
        let scores = |subset: &Subset| -> Result<Vec<f64>> {
            let effort = self.effort(activity, subset, Tests::None);
            let report = self.job.analyse(&activity.part(subset)?, effort, &Context::silent())?;
            Ok(self.job.scores(&report)?.flat())
        };
        let score = |subset: &Subset| {
            scores(subset).map_err(|cause| match cause {
                Error::User(error) => CoreError::User(error),
                other => CoreError::InvalidData(other.to_string()),
            })
        };
        Ok(groups.compare(&score, &stages.stage(groups.score_count()))?)
    }
}

/// Names the group that an error is about.
fn within(group: Option<&str>, cause: Error) -> Error {
    match (group, cause) {
        (_, cause @ (Error::Cancelled(_) | Error::User(_))) | (None, cause) => cause,
        (Some(group), cause) => {
            Error::Refused(cause.message().after(format_args!("in the group {group}: ")))
        }
    }
}

/// Gives each warning once, with the groups that had it unless all did.
fn warn_by_group(warnings: &[(Option<String>, Vec<Message>)], context: &Context) {
    for warning in warnings.iter().flat_map(|(_, own)| own).unique() {
        let groups = warnings.iter().filter(|(_, own)| own.contains(warning)).collect_vec();
        if groups.len() == warnings.len() {
            context.warn(warning.clone());
        } else {
            let names = groups.iter().filter_map(|(name, _)| name.as_deref()).join(", ");
            context.warn(warning.clone().after(format_args!("in {names}: ")));
        }
    }
}
