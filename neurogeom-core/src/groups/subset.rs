//! Some of a recording's units and trials.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::data::{Axis, Selectable};
use crate::{Error, Population, Result, SpikeRecording};

/// Some units and trials of a recording. It applies to any data with the same sessions, units and trials,
/// such as another time window.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Subset {
    /// Only the sessions that contribute, in order.
    pub(super) parts: Vec<Part>,
    pub(super) seed: u64,
    pub(super) has_half_the_trials: bool,
}

/// The sorted units and trials that one session contributes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Part {
    pub(super) session: usize,
    pub(super) units: Vec<usize>,
    pub(super) trials: Vec<usize>,
}

/// The two-tailed level at which half the trials find the effects that all of them find at `level`.
///
/// An effect's z is √2 times smaller in a half. At the same level, halves would count fewer and other units than the
/// whole does, and their differences would understate the variance of its count.
///
/// ```
/// assert!((neurogeom_core::groups::level_for_half(0.05) - 0.1658).abs() < 1e-4);
/// ```
pub fn level_for_half(level: f64) -> f64 {
    if !(level > 0.0 && level < 1.0) {
        return level;
    }
    let normal = Normal::standard();
    2.0 * normal.cdf(normal.inverse_cdf(level / 2.0) / std::f64::consts::SQRT_2)
}

impl Subset {
    pub(super) fn new(parts: impl IntoIterator<Item = Part>, seed: u64) -> Self {
        let is_used = |part: &Part| !part.units.is_empty() && !part.trials.is_empty();
        Self {
            parts: parts.into_iter().filter(is_used).collect(),
            seed,
            has_half_the_trials: false,
        }
    }

    pub(super) fn with_parts(&self, parts: impl IntoIterator<Item = Part>) -> Self {
        Self { has_half_the_trials: self.has_half_the_trials, ..Self::new(parts, self.seed) }
    }

    /// Only the units for which `keep(session, unit)` holds.
    pub(super) fn filter_units(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        let mut parts = self.parts.clone();
        for Part { session, units, .. } in &mut parts {
            units.retain(|&unit| keep(*session, unit));
        }
        self.with_parts(parts)
    }

    /// Only the trials for which `keep(session, trial)` holds.
    pub(super) fn filter_trials(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        let mut parts = self.parts.clone();
        for Part { session, trials, .. } in &mut parts {
            trials.retain(|&trial| keep(*session, trial));
        }
        self.with_parts(parts)
    }

    /// The units and trials that `other` has too.
    pub(super) fn shared_with(&self, other: &Self) -> Self {
        let both = |ours: &[usize], theirs: &[usize]| {
            ours.iter().copied().filter(|row| theirs.binary_search(row).is_ok()).collect()
        };
        let parts = self.parts.iter().filter_map(|own| {
            let theirs = other.parts.iter().find(|part| part.session == own.session)?;
            Some(Part {
                session: own.session,
                units: both(&own.units, &theirs.units),
                trials: both(&own.trials, &theirs.trials),
            })
        });
        self.with_parts(parts)
    }

    /// The part of it in each of its sessions.
    pub fn by_session(&self) -> Vec<Self> {
        self.parts.iter().map(|part| self.with_parts([part.clone()])).collect()
    }

    /// Each unit, as its session and its column there.
    pub(super) fn units(&self) -> impl Iterator<Item = (usize, usize)> {
        self.parts.iter().flat_map(|part| part.units.iter().map(|&unit| (part.session, unit)))
    }

    /// The number of units, over all sessions.
    pub fn unit_count(&self) -> usize {
        self.parts.iter().map(|part| part.units.len()).sum()
    }

    /// The number of trials, over all sessions.
    pub fn trial_count(&self) -> usize {
        self.parts.iter().map(|part| part.trials.len()).sum()
    }

    /// The seed to analyse it with. Draw k of every group has the same one, so that their folds agree.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether it is one of the halves of the trials that a score's variance comes from. A score that counts
    /// significant tests must then use [`level_for_half`].
    pub fn has_half_the_trials(&self) -> bool {
        self.has_half_the_trials
    }

    /// These units and trials of `population`.
    ///
    /// # Errors
    /// If it lacks any of them, or there are none.
    pub fn of(&self, population: &Population) -> Result<Population> {
        Ok(population.holding(self.take(population.sessions())?))
    }

    /// These units and trials of `recording`.
    ///
    /// # Errors
    /// If it lacks any of them, or there are none.
    pub fn of_spikes(&self, recording: &SpikeRecording) -> Result<SpikeRecording> {
        SpikeRecording::from_sessions(self.take(recording.sessions())?)
    }

    fn take<S: Selectable + Clone>(&self, sessions: &[S]) -> Result<Vec<S>> {
        if self.parts.is_empty() {
            return Err(Error::InvalidData("no units or trials are left".into()));
        }
        let mut taken = Vec::new();
        for part in &self.parts {
            let has = |session: &&S| {
                part.units.last() < Some(&session.len(Axis::Units))
                    && part.trials.last() < Some(&session.len(Axis::Trials))
            };
            let Some(session) = sessions.get(part.session).filter(has) else {
                return Err(Error::InvalidData(
                    "the subset was made from another recording".into(),
                ));
            };
            let is_whole = part.units.len() == session.len(Axis::Units)
                && part.trials.len() == session.len(Axis::Trials);
            // A clone shares its activity.
            taken.push(if is_whole {
                session.clone()
            } else {
                session.take_both(&part.trials, &part.units)
            });
        }
        Ok(taken)
    }
}
