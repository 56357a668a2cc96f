//! How much each group's score would vary over other units or trials.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use itertools::Itertools;
use neurogeom_stats::{Fingerprint, Progress, Tracker};

use super::evaluate::{Evaluator, Request, Score, Summary};
use super::matching::Quota;
use super::spread::{Factor, Replicates};
use super::{GroupComparison, GroupReport, Groups, Resampled, Subset};
use crate::sampling::members;
use crate::{Error, Result};

const MOST_RESAMPLES: usize = 10_000;
/// Halving takes a score's variance to fall as that of a mean does. A population's falls more slowly with its units, so
/// halves of units alone understate it. This factor was set on areas that do not differ; a cross with trials needs
/// none.
const WIDENING_OF_UNITS: f64 = 1.5;

impl GroupComparison {
    pub(super) fn check_resampling(&self) -> Result<()> {
        if self.resamples == 1 || self.resamples > MOST_RESAMPLES {
            let allowed = format!("0, or from 2 to {MOST_RESAMPLES}");
            return Err(Error::option("the number of resamples", self.resamples, allowed));
        }
        if let Some(coarsest) =
            self.resampled.iter().max().filter(|&&own| own >= Resampled::Sessions)
            && !self.resampled.iter().all_equal()
        {
            return Err(Error::InvalidData(format!(
                "resampling {coarsest} covers their units and trials, so ask for it alone"
            )));
        }
        Ok(())
    }
}

impl Groups {
    /// Scores the groups at equal sizes, and finds intervals, contrasts and any trend. `score` returns the same
    /// number of scores for any subset, and `progress` counts its calls. A subset, session or resample on which it
    /// fails is left out with a note, unless the error is a [`UserError`](neurogeom_stats::UserError).
    ///
    /// # Errors
    /// If `score` fails on most of a group, gives a score that is not finite, or changes the number of scores; a group
    /// has fewer than 2 of what is resampled; or the observer cancels.
    pub fn compare(
        &self,
        score: &(dyn Fn(&Subset) -> Result<Vec<f64>> + Sync),
        progress: &dyn Progress,
    ) -> Result<GroupReport> {
        self.compared(score, None, progress)
    }

    /// As [`compare`](Self::compare), for a `summary` of the mean scores over subsets, such as a course's latency.
    ///
    /// A summary can jump, as a latency does to a later bump. One such jump in a hundred halvings would set the
    /// variance, though it has no bearing on a 95% interval. So the lowest and highest 2.5% of the halves' summaries
    /// are first pulled in to the next value. That needs at least 20 halvings, and is steady with 100.
    ///
    /// # Errors
    /// As there.
    pub fn compare_summaries(
        &self,
        score: &(dyn Fn(&Subset) -> Result<Vec<f64>> + Sync),
        summary: &(dyn Fn(Vec<f64>) -> Result<Vec<f64>> + Sync),
        progress: &dyn Progress,
    ) -> Result<GroupReport> {
        self.compared(score, Some(summary), progress)
    }

    fn compared(
        &self,
        score: &Score<'_>,
        summary: Option<&Summary<'_>>,
        progress: &dyn Progress,
    ) -> Result<GroupReport> {
        let tracker = Tracker::new(progress, self.score_count());
        let evaluator =
            Evaluator { groups: self, score, summary, tracker, length: OnceLock::new() };
        if self.scores_members() {
            return self.over_members(&evaluator);
        }
        let quota = self.matched_quota()?;
        let mut scores = Vec::new();
        let mut notes = Vec::new();
        for (group, answer) in
            evaluator.answers(&self.requests(1, Subset::clone), &quota)?.into_iter().enumerate()
        {
            let name = self.describe(group);
            notes.extend(answer.note(&name));
            scores.push(
                answer.scores.map_err(|cause| Error::InvalidData(format!("in {name}: {cause}")))?,
            );
        }
        let score_count = scores[0].len();
        let report = GroupReport::new(self, &quota, scores, notes)?;
        if self.resampled.is_empty() {
            return Ok(report);
        }
        report.with_replicates(self.replicates(&evaluator, &quota, score_count)?)
    }

    /// About how often [`compare`](Self::compare) calls its score.
    pub fn score_count(&self) -> usize {
        if self.scores_members() {
            return self.member_score_count();
        }
        let parts = if self.resampled.is_empty() {
            0
        } else {
            self.options.resamples << self.resampled.len()
        };
        self.usable.len() * (1 + parts) * self.draws_for(&self.matched_quota().unwrap_or_default())
    }

    fn requests(&self, parts: usize, part: impl Fn(&Subset) -> Subset) -> Vec<Request> {
        let request = |(group, subset)| Request { group, subset: part(subset), parts };
        self.usable.iter().enumerate().map(request).collect()
    }

    pub(super) fn require_two(&self, group: usize, count: usize, what: Resampled) -> Result<()> {
        if count >= 2 {
            return Ok(());
        }
        let group = self.describe(group);
        Err(Error::InvalidData(format!(
            "{group} has {count} usable {what}, but resampling them needs 2"
        )))
    }

    fn replicates(
        &self,
        evaluator: &Evaluator<'_>,
        quota: &Quota,
        scores: usize,
    ) -> Result<Replicates> {
        let mut replicates = Replicates {
            factors: self.resampled.iter().map(|&what| self.factor(what)).try_collect()?,
            count: self.options.resamples,
            layout: self.layout.clone(),
            rows: Vec::new(),
            failure: None,
            can_jump: evaluator.summary.is_some(),
        };
        let halves_trials = self.resampled.contains(&Resampled::Trials);
        let quota = if halves_trials { &quota.with_half_the_trials() } else { quota };
        let width = replicates.width(scores);
        let mut failure = None;
        let mut row = |halving: usize| -> Result<Vec<f64>> {
            let answers = evaluator.answers(&self.parts_of(halving), quota)?;
            let mut row = Vec::new();
            for group in 0..self.usable.len() {
                let parts = answers.iter().skip(group).step_by(self.usable.len());
                match parts.map(|part| part.scores.clone()).collect::<Result<Vec<_>, _>>() {
                    Ok(parts) => row.extend([1.0].into_iter().chain(parts.concat())),
                    Err(cause) => {
                        let what = self.resampled.iter().join(" and ");
                        failure.get_or_insert(format!(
                            "in {}, with half of its {what}: {cause}",
                            self.describe(group)
                        ));
                        row.extend(vec![0.0; width]);
                    }
                }
            }
            Ok(row)
        };
        let describe = |fingerprint: &mut Fingerprint| {
            fingerprint
                .seed(self.options.seed)
                .counts(self.labels.concat())
                .counts(self.unit_counts.clone());
        };
        let all = width * self.usable.len();
        replicates.rows = self
            .options
            .sharding
            .rows(replicates.count, all, describe, |range| range.map(&mut row).collect())?;
        Ok(Replicates { failure, ..replicates })
    }

    /// Every group's first half or quarter, then every group's second, and so on.
    fn parts_of(&self, halving: usize) -> Vec<Request> {
        let halves = self.resampled.iter().map(|&what| match what {
            Resampled::Trials => self.halves_of_trials(halving),
            _ => self.halves_of_units(what, halving),
        });
        let halves = halves.collect_vec();
        let part_of = |subset: &Subset, part: usize| {
            let mut subset = subset.clone();
            for (index, (&what, is_first)) in self.resampled.iter().zip(&halves).enumerate() {
                let is_kept =
                    |session: usize, row: usize| is_first[session][row] == (part >> index & 1 == 0);
                subset = if what == Resampled::Trials {
                    subset.filter_trials(is_kept)
                } else {
                    subset.filter_units(is_kept)
                };
            }
            subset.has_half_the_trials = self.resampled.contains(&Resampled::Trials);
            subset
        };
        let parts = 1 << halves.len();
        (0..parts).flat_map(|part| self.requests(parts, |subset| part_of(subset, part))).collect()
    }

    /// The things of which a halving keeps each whole, as numbers within a session or member.
    fn items(&self, what: Resampled, subset: &Subset) -> Vec<(usize, usize)> {
        let trials = subset
            .parts
            .iter()
            .flat_map(|part| part.trials.iter().map(|&trial| (part.session, trial)));
        match what {
            Resampled::Trials => trials
                .map(|(session, trial)| (session, self.block_of(session, trial)))
                .unique()
                .collect(),
            _ => subset.units().map(|unit| self.item_of(what, unit)).unique().collect(),
        }
    }

    /// A unit itself, or the first unit of its session or subject.
    fn item_of(&self, what: Resampled, (session, unit): (usize, usize)) -> (usize, usize) {
        let Some(members) = self.levels.members(&[what]) else { return (session, unit) };
        let holds = |member: &&Subset| {
            member.parts.iter().any(|part| part.session == session && part.units.contains(&unit))
        };
        let own = members.iter().map(|(_, member)| member).find(holds);
        own.and_then(|member| member.units().next()).unwrap_or((session, unit))
    }

    fn factor(&self, what: Resampled) -> Result<Factor> {
        let items = self.usable.iter().map(|subset| self.items(what, subset)).collect_vec();
        let mut df = Vec::new();
        for (group, own) in items.iter().enumerate() {
            self.require_two(group, own.len(), what)?;
            // Both the halvings and what is halved are few enough to leave the variance uncertain.
            df.push((1.0 / self.options.resamples as f64 + 1.0 / (own.len() - 1) as f64).recip());
        }
        // Trials that are dealt together are not independent, even in different groups.
        Ok(Factor {
            df,
            are_apart: what != Resampled::Trials && items.iter().flatten().all_unique(),
            widening: if self.resampled == [Resampled::Units] { WIDENING_OF_UNITS } else { 1.0 },
        })
    }

    /// For each unit of each session, whether it is in the first half. A unit that two groups share is in the same
    /// half of both, which pairs them.
    fn halves_of_units(&self, what: Resampled, halving: usize) -> Vec<Vec<bool>> {
        let ranks = self.ranks("halves of units", halving, self.unit_counts.iter().copied());
        let mut is_first = BTreeMap::new();
        for subset in &self.usable {
            for item in self
                .items(what, subset)
                .into_iter()
                .sorted_by_key(|&(session, unit)| ranks[session][unit])
            {
                let next = is_first.len() % 2 == 0;
                is_first.entry(item).or_insert(next);
            }
        }
        let of_session = |(session, &count): (usize, &usize)| {
            (0..count)
                .map(|unit| is_first.get(&self.item_of(what, (session, unit))) == Some(&true))
                .collect()
        };
        self.unit_counts.iter().enumerate().map(of_session).collect()
    }

    fn block_of(&self, session: usize, trial: usize) -> usize {
        self.blocks.as_ref().map_or(trial, |blocks| blocks[session][trial])
    }

    /// For each trial of each session, whether it is in the first half. Blocks are dealt in turn, within each
    /// group and condition that most of their trials have.
    fn halves_of_trials(&self, halving: usize) -> Vec<Vec<bool>> {
        let ranks = self.ranks("halves", halving, self.labels.iter().map(Vec::len));
        let mut group_of = self.labels.iter().map(|labels| vec![0; labels.len()]).collect_vec();
        for (group, subset) in self.usable.iter().enumerate() {
            for part in &subset.parts {
                for &trial in &part.trials {
                    group_of[part.session][trial] = group;
                }
            }
        }
        let mut halves = Vec::new();
        for (session, labels) in self.labels.iter().enumerate() {
            let mut blocks = members((0..labels.len()).map(|trial| self.block_of(session, trial)));
            blocks.sort_by_cached_key(|trials| {
                let cells = trials.iter().map(|&trial| (group_of[session][trial], labels[trial]));
                let commonest = cells.sorted().dedup_with_count().max().map(|(_, cell)| cell);
                (commonest, ranks[session][trials[0]])
            });
            let mut is_first = vec![false; labels.len()];
            for &trial in blocks.iter().step_by(2).flatten() {
                is_first[trial] = true;
            }
            halves.push(is_first);
        }
        halves
    }
}
