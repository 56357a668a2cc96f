//! Runs a job for each group, and compares them.

use itertools::Itertools;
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
        let grouping = &self.grouping;
        let activity = self.job.load(context)?;
        let plan = self.plan(&activity)?;
        let groups = &plan.groups;

        let cost_each = groups.draw_count().saturating_add(self.job.testing_cost());
        let comparing = if grouping.compares() { groups.score_count() } else { 0 };
        let curves: usize = plan.smaller.iter().map(Groups::score_count).sum();
        let total =
            cost_each.saturating_mul(groups.values().len()).saturating_add(comparing + curves);
        let stages = Stages::new(context.progress(), total);

        let results = self.each_group(&activity, groups, &stages, cost_each, context)?;
        let mut report =
            ComparedReport::new(grouping.each.clone(), results, plan.sizes, J::SHOWS_EACH);
        // A shard holds only null draws, and the merge does the rest.
        if context.sharding().shard().is_some() || !report.has_scores() {
            require!(
                report.has_scores() || !grouping.insists_on_comparing(),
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
}

impl<J: Compare> Compared<J> {
    fn plan(&self, activity: &Activity) -> Result<Plan> {
        let grouping = &self.grouping;
        let seed = AsMut::<Seed>::as_mut(&mut self.job.clone()).seed;
        let design = self.job.design(activity, grouping.start().seed(seed));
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
            let name = self.grouping.each.as_ref().map(|variable| format!("{variable}={value}"));
            let analyse = |subset: &Subset, tests: Tests, context: &Context| {
                let effort = Effort { seed: subset.seed(), tests };
                self.job
                    .analyse(&activity.part(subset)?, effort, context)
                    .map_err(|cause| within(name.as_deref(), cause))
            };
            let first = groups.draw(group, 0);
            let own =
                context.part(stages.stage(if count == 1 { cost_each } else { cost_each % count }));
            let report = if count == 1 {
                analyse(&first, Tests::All, &own)?
            } else {
                context.warn_all(groups.notes());
                let mut reports = Vec::new();
                for index in 0..count {
                    let part = context.part(stages.stage(cost_each / count));
                    reports.push(analyse(
                        &groups.draw(group, index),
                        Tests::Share { index, count },
                        &part,
                    )?);
                }
                self.job.pooled(&reports, &own)?
            };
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

    fn compare(
        &self,
        activity: &Activity,
        groups: &Groups,
        stages: &Stages,
    ) -> Result<GroupReport> {
        let scores = |subset: &Subset| -> Result<Vec<f64>> {
            let effort = Effort { seed: subset.seed(), tests: Tests::None };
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
