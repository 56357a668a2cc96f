//! How much each group's score would vary over other units, trials or sessions.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use itertools::Itertools;
use neurogeom_stats::{Fingerprint, Progress, Tracker};

use super::evaluate::{Evaluator, Request};
use super::matching::Quota;
use super::spread::{Replicates, Spread, deviation};
use super::{GroupComparison, GroupReport, Groups, Resampled, Size, Subset};
use crate::numerics::mean_of_rows;
use crate::sampling::members;
use crate::{Error, Note, Result};

const MOST_RESAMPLES: usize = 10_000;

/// The block of each unit, by its session and column.
type UnitBlocks = BTreeMap<(usize, usize), usize>;

impl GroupComparison {
    pub(super) fn check_resampling(&self) -> Result<()> {
        if self.resamples == 1 || self.resamples > MOST_RESAMPLES {
            let allowed = format!("0, or from 2 to {MOST_RESAMPLES}");
            return Err(Error::option("the number of resamples", self.resamples, allowed));
        }
        if self.resampled.contains(&Resampled::Sessions) && !self.resampled.iter().all_equal() {
            return Err(Error::InvalidData(
                "resampling sessions covers their units and trials, so ask for it alone".into(),
            ));
        }
        Ok(())
    }
}

impl Groups {
    /// Scores the groups at equal sizes, and finds intervals, contrasts and any trend. `score` returns the same
    /// number of scores for any subset, and `progress` counts its calls.
    ///
    /// # Errors
    /// If `score` fails, gives a score that is not finite, or changes the number of scores; a group has fewer
    /// than 2 of the units or sessions to resample; a trend is undefined; or the observer cancels.
    pub fn compare(
        &self,
        score: &(dyn Fn(&Subset) -> Result<Vec<f64>> + Sync),
        progress: &dyn Progress,
    ) -> Result<GroupReport> {
        let tracker = Tracker::new(progress, self.score_count());
        let evaluator = Evaluator { groups: self, score, tracker, length: OnceLock::new() };
        let resampled = self.resampled();
        if resampled == [Resampled::Sessions] {
            return self.over_sessions(&evaluator);
        }
        let quota = self.matched_quota()?;
        let scores = evaluator.means(&self.requests(Subset::clone), &quota, "")?;
        let mut replicates = Replicates { bins: self.bins, ..Replicates::default() };
        let mut block_of = BTreeMap::new();
        if resampled.contains(&Resampled::Units) {
            replicates.unit_blocks = self.options.resamples;
            (block_of, replicates.unit_df) = self.blocks_of_units()?;
        }
        if resampled.contains(&Resampled::Trials) {
            replicates.halvings = self.options.resamples;
            replicates.trial_df = self.df_of_halvings()?;
        }
        let replicate = |index: usize| match index.checked_sub(replicates.unit_blocks) {
            Some(halving) => self.between_halves(&evaluator, &quota, halving),
            None => {
                let stays = |session: usize, unit: usize| block_of[&(session, unit)] != index;
                let requests = self.requests(|subset| subset.filter_units(stays));
                Ok(evaluator.means(&requests, &quota, ", less some of its units")?.concat())
            }
        };
        let count = replicates.unit_blocks + replicates.halvings;
        if count > 0 {
            let describe = |fingerprint: &mut Fingerprint| {
                fingerprint
                    .seed(self.options.seed)
                    .counts(self.labels.concat())
                    .counts(self.unit_counts.clone());
            };
            let width = scores.concat().len();
            replicates.rows = self
                .options
                .sharding
                .rows(count, width, describe, |range| range.map(replicate).collect())?;
        }
        GroupReport::new(self, &quota, scores, Vec::new())?.with_replicates(replicates)
    }

    /// About how often [`compare`](Self::compare) calls its score.
    pub fn score_count(&self) -> usize {
        let resamples = self.options.resamples;
        let replicates = |what: &Resampled| match what {
            Resampled::Units => self.usable.len() * resamples,
            Resampled::Trials => self.usable.len() * 2 * resamples,
            Resampled::Sessions => self.usable.iter().map(|group| group.parts.len() - 1).sum(),
        };
        let quota = if self.resampled() == [Resampled::Sessions] {
            self.session_quota()
        } else {
            self.matched_quota()
        };
        let requests = self.usable.len() + self.resampled().iter().map(replicates).sum::<usize>();
        requests * self.draws_for(&quota.unwrap_or_default())
    }

    pub(super) fn resampled(&self) -> Vec<Resampled> {
        if self.options.resamples == 0 {
            return Vec::new();
        }
        if !self.options.resampled.is_empty() {
            return self.options.resampled.iter().copied().sorted().dedup().collect();
        }
        if self.whole().iter().map(|group| group.units().collect_vec()).all_equal() {
            return vec![Resampled::Trials];
        }
        vec![Resampled::Units, Resampled::Trials]
    }

    fn requests(&self, part: impl Fn(&Subset) -> Subset) -> Vec<Request> {
        let request = |(group, subset)| Request { group, subset: part(subset) };
        self.usable.iter().enumerate().map(request).collect()
    }

    fn require_two(&self, group: usize, count: usize, what: &str) -> Result<()> {
        if count >= 2 {
            return Ok(());
        }
        let group = self.describe(group);
        Err(Error::InvalidData(format!("{group} has {count} {what}, but resampling them needs 2")))
    }

    /// Each unit's block in the grouped jackknife, and each group's degrees of freedom. A unit that two groups share
    /// leaves both at once, which pairs them.
    fn blocks_of_units(&self) -> Result<(UnitBlocks, Vec<f64>)> {
        let blocks = self.options.resamples;
        let ranks = self.ranks("blocks of units", 0, self.unit_counts.iter().copied());
        let mut block_of = BTreeMap::new();
        let mut df = Vec::new();
        for (group, subset) in self.usable.iter().enumerate() {
            self.require_two(group, subset.unit_count(), "unit(s)")?;
            df.push((blocks.min(subset.unit_count()) - 1) as f64);
            for unit in subset.units().sorted_by_key(|&(session, unit)| ranks[session][unit]) {
                let next = block_of.len() % blocks;
                block_of.entry(unit).or_insert(next);
            }
        }
        Ok((block_of, df))
    }

    /// Both the halvings and the trials are few enough to leave the variance uncertain.
    fn df_of_halvings(&self) -> Result<Vec<f64>> {
        let mut df = Vec::new();
        for (group, subset) in self.usable.iter().enumerate() {
            let blocks = |part: &super::subset::Part| {
                part.trials.iter().map(|&trial| self.block_of(part.session, trial)).unique().count()
            };
            let count = subset.parts.iter().map(blocks).sum();
            self.require_two(group, count, "trial(s) or block(s) of trials")?;
            df.push((1.0 / self.options.resamples as f64 + 1.0 / (count - 1) as f64).recip());
        }
        Ok(df)
    }

    /// Every group's scores in one half of its trials, less those in the other. Groups that share trials get the
    /// same halves, which pairs them.
    fn between_halves(
        &self,
        evaluator: &Evaluator<'_>,
        quota: &Quota,
        halving: usize,
    ) -> Result<Vec<f64>> {
        let quota = quota.with_half_the_trials();
        let is_first = self.halves(halving);
        let half = |wanted: bool| -> Result<Vec<f64>> {
            let is_in_half = |session: usize, trial: usize| is_first[session][trial] == wanted;
            let requests = self.requests(|subset| subset.filter_trials(is_in_half));
            Ok(evaluator.means(&requests, &quota, ", with half of its trials")?.concat())
        };
        Ok(deviation(&half(true)?, &half(false)?, 1.0))
    }

    fn block_of(&self, session: usize, trial: usize) -> usize {
        self.blocks.as_ref().map_or(trial, |blocks| blocks[session][trial])
    }

    /// For each trial of each session, whether it is in the first half. Blocks are dealt in turn, within each
    /// group and condition that most of their trials have.
    fn halves(&self, halving: usize) -> Vec<Vec<bool>> {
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

    /// The sizes at which single sessions are compared.
    fn session_quota(&self) -> Result<Quota> {
        let options = &self.options;
        let sizes =
            || self.usable.iter().flat_map(|group| &group.parts).map(|part| part.units.len());
        let units = match options.units {
            Some(Size::Count(count)) => Some(count),
            None if !options.matches_units => None,
            _ => sizes().min(),
        };
        let trials = match options.trials.or(options.matches_trials.then_some(Size::Match)) {
            Some(size) => self.trial_quota(size, false)?,
            None => None,
        };
        Ok(Quota { units: units.filter(|&count| sizes().any(|size| size != count)), trials })
    }

    fn over_sessions(&self, evaluator: &Evaluator<'_>) -> Result<GroupReport> {
        let quota = self.session_quota()?;
        let mut scores = Vec::new();
        let mut spread = Spread::default();
        let mut notes = Vec::new();
        for (group, subset) in self.usable.iter().enumerate() {
            let parts =
                subset.parts.iter().filter(|part| part.units.len() >= quota.units.unwrap_or(0));
            let parts = parts.collect_vec();
            self.require_two(group, parts.len(), "session(s) with enough units")?;
            if parts.len() < subset.parts.len() {
                notes.push(Note::Caution(format!(
                    "{} session(s) of {} have too few units to be scored by themselves",
                    subset.parts.len() - parts.len(),
                    self.describe(group)
                )));
            }
            let alone = parts
                .iter()
                .map(|&part| Request { group, subset: Subset::new([part.clone()], subset.seed) });
            let each = evaluator.means(&alone.collect_vec(), &quota, ", with one session alone")?;
            let mean = mean_of_rows(&each)?;
            let scale = ((each.len() * (each.len() - 1)) as f64).sqrt().recip();
            let mut deviations = vec![vec![0.0; mean.len()]; self.labels.len()];
            for (part, own) in parts.iter().zip(&each) {
                deviations[part.session] = deviation(own, &mean, scale);
            }
            spread.deviations.push(deviations);
            spread.df.push((each.len() - 1) as f64);
            scores.push(mean);
        }
        GroupReport::new(self, &quota, scores, notes)?.with_spreads(&[spread], self.bins)
    }
}
