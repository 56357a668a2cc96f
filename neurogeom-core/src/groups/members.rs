//! Groups compared over their sessions or subjects, each scored by itself.

use itertools::Itertools;

use super::contrasts::contrasts;
use super::evaluate::{Evaluator, Request};
use super::matching::Quota;
use super::spread::{Layout, Spread, Spreads};
use super::{GroupReport, Groups, Size, Subset};
use crate::error::check_at_least;
use crate::numerics::mean_of_rows;
use crate::{Note, Result, Value};

/// A session or subject of a group, with its own scores.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Member {
    name: Value,
    scores: Vec<f64>,
}

impl Member {
    /// The session's name, or the subject's.
    pub fn name(&self) -> &Value {
        &self.name
    }

    /// Its scores, at the size of the comparison.
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }
}

/// In each bin, the two-tailed p that an effect is 0 on average over sessions or subjects. `effects` has a course for
/// each of them, such as its score less chance.
///
/// One bin gets the t-test. Several are corrected by clusters, as [contrasts](super::Contrast::p_corrected) are.
///
/// ```
/// let effects = [[0.01, 0.20, 0.30, 0.25], [-0.02, 0.25, 0.28, 0.31], [0.0, 0.22, 0.35, 0.27]];
/// let p = neurogeom_core::groups::p_over_members(&effects.map(Vec::from))?;
/// assert!(p[0] == 1.0 && p[1..].iter().all(|&p| p < 0.05));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than 2 courses, their lengths differ, or a value is not finite.
pub fn p_over_members(effects: &[Vec<f64>]) -> Result<Vec<f64>> {
    check_at_least("the number of sessions or subjects", effects.len(), 2)?;
    let mean = mean_of_rows(effects)?;
    let zeros = vec![0.0; mean.len()];
    // It is the contrast with a group whose every score is 0.
    let spread = Spread {
        deviations: vec![
            effects.iter().map(|own| deviation(own, &mean, effects.len())).collect(),
            vec![zeros.clone(); effects.len()],
        ],
        df: vec![(effects.len() - 1) as f64; 2],
        are_apart: false,
    };
    let spreads = Spreads { sources: vec![spread], overlap: None };
    let layout = Layout { bins: mean.len(), ranges: Vec::new() };
    let mut against_zero =
        contrasts(&[Value::Missing, Value::Missing], &[mean, zeros], &spreads, &layout)?;
    Ok(against_zero.remove(0).p_corrected)
}

/// One of `count` members' deviations, scaled so that their squares sum to the variance of the `mean`.
fn deviation(scores: &[f64], mean: &[f64], count: usize) -> Vec<f64> {
    let scale = ((count * (count - 1)) as f64).sqrt().recip();
    scores.iter().zip(mean).map(|(score, mean)| scale * (score - mean)).collect()
}

/// A group's part of one session or subject.
struct Share<'a> {
    /// Among all sessions or subjects.
    number: usize,
    name: &'a Value,
    subset: Subset,
}

impl Groups {
    /// The name, units and trials of each session or subject of group number `group`, if those are what is resampled.
    pub fn members(&self, group: usize) -> Vec<(Value, Subset)> {
        self.shares(group).into_iter().map(|share| (share.name.clone(), share.subset)).collect()
    }

    fn shares(&self, group: usize) -> Vec<Share<'_>> {
        let (Some(members), Some(own)) =
            (self.levels.members(&self.resampled), self.usable.get(group))
        else {
            return Vec::new();
        };
        let shares = members.iter().enumerate().map(|(number, (name, all))| Share {
            number,
            name,
            subset: own.shared_with(all),
        });
        shares.filter(|share| !share.subset.parts.is_empty()).collect()
    }

    /// What the score is given of a member: all of it, or each of its sessions.
    fn pieces(&self, member: &Subset) -> Vec<Subset> {
        if self.options.joins_sessions { vec![member.clone()] } else { member.by_session() }
    }

    fn sizes_of_pieces(&self, group: usize) -> Vec<usize> {
        self.shares(group)
            .iter()
            .flat_map(|share| self.pieces(&share.subset))
            .map(|piece| piece.unit_count())
            .collect()
    }

    /// Whether members are scored by themselves. If more units were asked for than they have, they are halved instead.
    pub(super) fn scores_members(&self) -> bool {
        let asked = if let Some(Size::Count(count)) = self.options.units { count } else { 0 };
        let has_two =
            |group| self.sizes_of_pieces(group).iter().filter(|&&size| size >= asked).count() >= 2;
        self.levels.members(&self.resampled).is_some()
            && (asked == 0 || !self.options.joins_sessions || (0..self.usable.len()).all(has_two))
    }

    pub(super) fn member_score_count(&self) -> usize {
        let pieces: usize =
            (0..self.usable.len()).map(|group| self.sizes_of_pieces(group).len()).sum();
        pieces * self.draws_for(&self.member_quota().unwrap_or_default())
    }

    /// The sizes at which members are scored. With nothing to compare them with, each keeps all that it has.
    fn member_quota(&self) -> Result<Quota> {
        let options = &self.options;
        let has_others = self.usable.len() > 1;
        let sizes =
            (0..self.usable.len()).flat_map(|group| self.sizes_of_pieces(group)).collect_vec();
        let units =
            match options.units.or((has_others && options.matches_units).then_some(Size::Match)) {
                Some(Size::Count(count)) => Some(count),
                Some(Size::Match) => sizes.iter().copied().min(),
                None => None,
            };
        let trials = match options
            .trials
            .or((has_others && options.matches_trials).then_some(Size::Match))
        {
            Some(size) => self.trial_quota(size, false)?,
            None => None,
        };
        Ok(Quota { units: units.filter(|&count| sizes.iter().any(|&size| size != count)), trials })
    }

    pub(super) fn over_members(&self, evaluator: &Evaluator<'_>) -> Result<GroupReport> {
        let quota = self.member_quota()?;
        let everyone = self.levels.members(&self.resampled).map_or(0, Vec::len);
        let mut notes = Vec::new();
        let mut scores = Vec::new();
        let mut members = Vec::new();
        let mut numbers = Vec::new();
        let mut spread = Spread::default();
        for group in 0..self.usable.len() {
            let (own_numbers, own): (Vec<usize>, Vec<Member>) =
                self.scored_members(evaluator, group, &quota, &mut notes)?.into_iter().unzip();
            if let Err(too_few) = self.require_two(group, own.len(), self.resampled[0]) {
                let causes = notes.last().map(|note| format!("; {note}")).unwrap_or_default();
                return Err(crate::Error::InvalidData(format!("{too_few}{causes}")));
            }
            let mean = mean_of_rows(&own.iter().map(Member::scores).collect_vec())?;
            let mut deviations = vec![vec![0.0; mean.len()]; everyone];
            for (&number, member) in own_numbers.iter().zip(&own) {
                deviations[number] = deviation(&member.scores, &mean, own.len());
            }
            spread.deviations.push(deviations);
            spread.df.push((own.len() - 1) as f64);
            scores.push(mean);
            members.push(own);
            numbers.extend(own_numbers);
        }
        spread.are_apart = numbers.iter().all_unique();
        let spreads = Spreads { sources: vec![spread], overlap: None };
        GroupReport::new(self, &quota, scores, notes)?
            .with_members(members)
            .with_spreads(&spreads, &self.layout)
    }

    /// The members of a group that can be scored, each with its number. The others get a note.
    fn scored_members(
        &self,
        evaluator: &Evaluator<'_>,
        group: usize,
        quota: &Quota,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<(usize, Member)>> {
        let mut scored = Vec::new();
        for Share { number, name, subset } in self.shares(group) {
            let named = format!("`{name}` in {}", self.describe(group));
            let mut pieces = self.pieces(&subset);
            pieces.retain(|piece| piece.unit_count() >= quota.units.unwrap_or(0));
            if pieces.is_empty() {
                notes.push(Note::Caution(format!(
                    "{named} is left out, since it has too few units"
                )));
            }
            let requests =
                pieces.into_iter().map(|subset| Request { group, subset, parts: 1 }).collect_vec();
            let mut rows = Vec::new();
            for answer in evaluator.answers(&requests, quota)? {
                notes.extend(answer.note(&named));
                match answer.scores {
                    Ok(scores) => rows.push(scores),
                    Err(cause) => {
                        let part = if requests.len() > 1 { "a session of " } else { "" };
                        notes.push(Note::Caution(format!("{part}{named} is left out: {cause}")));
                    }
                }
            }
            if !rows.is_empty() {
                scored.push((number, Member { name: name.clone(), scores: mean_of_rows(&rows)? }));
            }
        }
        Ok(scored)
    }
}
