//! Runs a job, with its tests, for each group and for each session or subject.

use itertools::Itertools;
use neurogeom_core::engine::Parts;
use neurogeom_core::groups::{Groups, Subset};
use neurogeom_stats::Stages;
use neurogeom_stats::parallel;

use super::comparable::{Effort, Tests};
use super::erased::{Comparer, Held};
use crate::context::Context;
use crate::input::Activity;
use crate::jobs::reports::{ComparedReport, GroupResult};
use crate::{Error, Kind, Message, Note, Result, Value};

impl Comparer<'_> {
    fn name_of(&self, value: &Value) -> Option<String> {
        match &self.grouping.each {
            Some(variable) => Some(format!("{variable}={value}")),
            None => (!value.is_missing()).then(|| value.to_string()),
        }
    }

    /// Whether all random sets have the same trials, and so can have the same folds and null draws. A session's draws
    /// follow its name.
    fn shares_draws(&self, activity: &Activity) -> bool {
        let grouping = self.grouping;
        !grouping.sample_units.is_empty()
            && grouping.sample_trials.is_none()
            && !grouping.split_nulls
            && activity.population.sessions().iter().map(|session| session.name()).all_unique()
    }

    pub(super) fn effort(&self, activity: &Activity, subset: &Subset, tests: Tests) -> Effort {
        Effort {
            seed: if self.shares_draws(activity) { self.seed } else { subset.seed() },
            tests,
            has_half_the_trials: subset.has_half_the_trials(),
        }
    }

    /// Passes on the notes of each report, and of the comparisons.
    pub(super) fn warn_of(&self, report: &ComparedReport<Held>, context: &Context) {
        let of_result = |result: &GroupResult<Held>| {
            let own = Context::silent();
            self.job.warn_of(&result.report, &own);
            (self.name_of(&result.value), own.into_warnings())
        };
        let shown = if report.members.is_empty() { &report.groups } else { &report.members };
        warn_by_group(&shown.iter().map(of_result).collect_vec(), context);
        context.warn_all(
            report.comparison().into_iter().chain(report.latency()).flat_map(|own| own.notes()),
        );
        if self.grouping.latency {
            for group in report.groups.iter().filter(|group| group.scores.first_fails_its_test()) {
                let caution = "the course never beats its null, so its latency means little";
                let place = self
                    .name_of(&group.value)
                    .map(|name| format!("in {name}: "))
                    .unwrap_or_default();
                context.warn(message!(Caution, "{place}{caution}"));
            }
        }
    }

    /// The groups that cannot be analysed, each with the cause. If none can, that is for the analysis to say.
    pub(super) fn failing(
        &self,
        activity: &Activity,
        groups: &Groups,
        context: &Context,
    ) -> Result<Vec<(Value, String)>> {
        let count = groups.values().len();
        let failure = |group: usize| {
            let mut first = None;
            for draw in 0..groups.draw_count() {
                let subset = groups.draw(group, draw);
                match self.analysed(activity, &subset, Tests::None, groups, &Context::silent()) {
                    Ok(_) => return None,
                    Err(cause) => first.get_or_insert(cause),
                };
            }
            first
        };
        let failures = if count > 1 { parallel::map(0..count, failure) } else { Vec::new() };
        let mut missing = Vec::new();
        if failures.iter().all(Option::is_some) {
            return Ok(missing);
        }
        for (value, cause) in
            groups.values().iter().zip(failures).filter_map(|(value, cause)| Some((value, cause?)))
        {
            if stops_the_job(&cause) {
                return Err(cause);
            }
            missing.push((value.clone(), cause.to_string()));
            context.warn(left_out(
                &format!("the group {}", self.name_of(value).unwrap_or_default()),
                &cause,
            ));
        }
        Ok(missing)
    }

    /// The steps of progress that the groups and members take.
    pub(super) fn cost_of_each(&self, activity: &Activity, groups: &Groups) -> usize {
        let members =
            self.tested_members(groups).len().saturating_mul(self.testing_cost.saturating_add(1));
        self.cost_of_group(activity, groups)
            .saturating_mul(groups.values().len())
            .saturating_add(members)
    }

    fn cost_of_group(&self, activity: &Activity, groups: &Groups) -> usize {
        let tested = if self.shares_draws(activity) { groups.draw_count() } else { 1 };
        groups.draw_count().saturating_add(self.testing_cost.saturating_mul(tested))
    }

    fn tested_members(&self, groups: &Groups) -> Vec<(Value, Subset)> {
        if self.grouping.each.is_some() || self.grouping.untested_members {
            Vec::new()
        } else {
            groups.members(0)
        }
    }

    /// The job's report on a subset. If sessions are resampled and the job cannot join them, it is their mean.
    fn analysed(
        &self,
        activity: &Activity,
        subset: &Subset,
        tests: Tests,
        groups: &Groups,
        context: &Context,
    ) -> Result<Held> {
        let analyse = |part: &Subset, tests| {
            self.job.analyse(&activity.part(part)?, self.effort(activity, part, tests), context)
        };
        let sessions = subset.by_session();
        let whole = analyse(subset, tests);
        if whole.is_ok()
            || self.joins_sessions
            || sessions.len() == 1
            || groups.members(0).is_empty()
        {
            return whole;
        }
        let tests = if tests == Tests::All { Tests::Same } else { tests };
        let reports: Vec<Held> =
            sessions.iter().map(|session| analyse(session, tests)).try_collect()?;
        self.job.combined(&reports.iter().collect_vec(), Parts::OwnDraws, context)
    }

    fn result(
        &self,
        value: &Value,
        subset: &Subset,
        draws: usize,
        report: Held,
    ) -> Result<GroupResult<Held>> {
        Ok(GroupResult {
            value: value.clone(),
            units: subset.unit_count(),
            trials: subset.trial_count(),
            draws,
            scores: self.job.scores(&report)?,
            smaller_sizes: Vec::new(),
            report,
        })
    }

    /// Without groups, each session or subject that is resampled has its own test. The comparison names any that fail.
    pub(super) fn each_member(
        &self,
        activity: &Activity,
        groups: &Groups,
        stages: &Stages,
        context: &Context,
    ) -> Result<Vec<GroupResult<Held>>> {
        let mut results = Vec::new();
        for (name, subset) in self.tested_members(groups) {
            let own = context.part(stages.stage(self.testing_cost.saturating_add(1)));
            match self.analysed(activity, &subset, Tests::All, groups, &own) {
                Ok(report) => results.push(self.result(&name, &subset, 1, report)?),
                Err(cause) if stops_the_job(&cause) => return Err(cause),
                Err(_) => {}
            }
        }
        Ok(results)
    }

    /// Groups and draws go in turn, which is the order in which shards hold their nulls.
    pub(super) fn each_group(
        &self,
        activity: &Activity,
        groups: &Groups,
        stages: &Stages,
        context: &Context,
    ) -> Result<Vec<GroupResult<Held>>> {
        let count = groups.draw_count();
        let cost = self.cost_of_group(activity, groups);
        let mut results = Vec::new();
        let mut warnings = Vec::new();
        for (group, value) in groups.values().iter().enumerate() {
            let name = self.name_of(value);
            let first = groups.draw(group, 0);
            let own = context.part(stages.stage(if count == 1 { cost } else { cost % count }));
            let analysed = if count == 1 {
                self.analysed(activity, &first, Tests::All, groups, &own)
            } else {
                context.warn_all(groups.notes());
                self.mean_of_subsets(
                    activity,
                    groups,
                    group,
                    || context.part(stages.stage(cost / count)),
                    &own,
                )
            };
            results.push(self.result(
                value,
                &first,
                count,
                analysed.map_err(|cause| within(name.as_deref(), cause))?,
            )?);
            warnings.push((name, own.into_warnings()));
        }
        context.warn_all(groups.notes().iter().filter(|note| matches!(note, Note::Caution(_))));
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
    ) -> Result<Held> {
        let count = groups.draw_count();
        let shares_draws = self.shares_draws(activity);
        let decision = if shares_draws {
            self.job.decide(&activity.part(&groups.whole()[group])?)?
        } else {
            None
        };
        let mut reports = Vec::new();
        let mut failures = Vec::new();
        for index in 0..count {
            let subset = groups.draw(group, index);
            let tests = if shares_draws { Tests::Same } else { Tests::Share { index, count } };
            let part = Activity { decision: decision.clone(), ..activity.part(&subset)? };
            match self.job.analyse(
                &part,
                self.effort(activity, &subset, tests),
                &context_of_subset(),
            ) {
                Ok(report) => reports.push(report),
                Err(cause) if stops_the_job(&cause) => return Err(cause),
                Err(cause) => failures.push((subset, cause)),
            }
        }
        if reports.is_empty() {
            return Err(failures.remove(0).1);
        }
        if let Some((subset, cause)) = failures.first() {
            let units = subset.of(&activity.population)?.unit_labels().iter().take(8).join(", ");
            context.warn(left_out(
                &format!(
                    "each of {} random set(s), the first with the unit(s) {units},",
                    failures.len()
                ),
                cause,
            ));
        }
        let kind = if shares_draws { Parts::SameDraws } else { Parts::OwnDraws };
        self.job.combined(&reports.iter().collect_vec(), kind, context)
    }
}

/// Whether an error is more than a fault of one part of the data.
pub(super) fn stops_the_job(cause: &Error) -> bool {
    matches!(cause.message().kind(), Kind::User | Kind::Cancelled | Kind::TooLarge)
}

fn left_out(what: &str, cause: &Error) -> Message {
    cause.message().after(format_args!("{what} is left out: ")).of_kind(Kind::LeftOut)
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
