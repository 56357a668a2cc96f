//! The trials and units that an analysis uses, and its folds over them.

use neurogeom_stats::Streams;
use rand::Rng;

use super::{PseudoTrials, Sample, Split};
use crate::error::{Error, Result, check_at_least};
use crate::{Conditions, Note, Population};

/// 4 GB of resampled activity, or of the recipes for it.
const MOST_VALUES: usize = 1 << 29;

#[derive(Debug, Clone, Default)]
pub(crate) struct Sampling {
    pub(crate) split: Split,
    pub(crate) pseudo_trials: PseudoTrials,
    pub(crate) min_trials: usize,
}

/// A population cleared of unusable sessions and units, with its trials grouped.
#[derive(Debug, Clone)]
pub(crate) struct Pool {
    pub(crate) population: Population,
    pub(crate) conditions: Conditions,
    pub(crate) notes: Vec<Note>,
}

#[derive(Debug, Clone)]
pub(crate) struct SampledFold {
    pub(crate) train: Sample,
    pub(crate) test: Sample,
}

impl Pool {
    /// Keeps the sessions with `min_trials` of every condition, and their units that vary.
    pub(crate) fn new(
        population: &Population,
        variables: &[String],
        min_trials: usize,
    ) -> Result<Self> {
        let all = Conditions::new(population, variables)?;
        let sessions = population.sessions().iter().enumerate();
        let (kept, dropped): (Vec<_>, Vec<_>) =
            sessions.partition(|(s, _)| all.rarest(*s).1 >= min_trials);
        if kept.is_empty() {
            all.check_trials(population, min_trials)?;
        }
        let mut notes = Vec::new();
        let population = if dropped.is_empty() {
            population.without_silent_units(&mut notes)?
        } else {
            let sessions = dropped.iter().map(|(_, session)| session.name().into()).collect();
            notes.push(Note::SessionsDropped { sessions, min_trials });
            let kept = kept.into_iter().map(|(_, session)| session.clone()).collect();
            population.holding(kept).without_silent_units(&mut notes)?
        };
        Ok(Self { conditions: Conditions::new(&population, variables)?, population, notes })
    }

    /// Rows drawn from all trials.
    pub(crate) fn sample(&self, pseudo: PseudoTrials, rng: &mut impl Rng) -> Result<Sample> {
        let sessions = 0..self.population.sessions().len();
        let available: Vec<_> = sessions.map(|session| self.conditions.trials(session)).collect();
        self.check_size(pseudo, 1)?;
        let sizes: Vec<usize> =
            self.sizes(&available).iter().map(|&n| pseudo.count.unwrap_or(n)).collect();
        Ok(Sample::draw(&self.population, &available, &sizes, pseudo.per_unit, rng))
    }

    /// Splits every session, then draws each side of each fold from its own trials.
    pub(crate) fn folds(&self, sampling: &Sampling, seed: u64) -> Result<Vec<SampledFold>> {
        let pseudo = sampling.pseudo_trials;
        let splits = Streams::new(seed, "split");
        let per_session = self.population.sessions().iter().enumerate().map(|(s, session)| {
            sampling.split.folds(self.conditions.labels(s), session.trials(), &mut splits.draw(s))
        });
        let per_session: Vec<_> = per_session.collect::<Result<_>>()?;
        self.check_size(pseudo, per_session[0].len())?;
        let mut folds = Vec::new();
        let mut tested = vec![false; self.conditions.count()];
        for index in 0..per_session[0].len() {
            let train = self.by_condition(per_session.iter().map(|folds| folds[index].train()));
            let test = self.by_condition(per_session.iter().map(|folds| folds[index].test()));
            let (mut train_sizes, mut test_sizes) = (self.sizes(&train), self.sizes(&test));
            self.require(train_sizes.iter().map(|&size| size > 0), " to train on in one fold")?;
            if let Some(count) = pseudo.count {
                for (train, test) in train_sizes.iter_mut().zip(&mut test_sizes) {
                    (*train, *test) = (count, (count * *test).div_ceil(*train).max(*test));
                }
            }
            tested.iter_mut().zip(&test_sizes).for_each(|(tested, &size)| *tested |= size > 0);
            let rng = &mut Streams::new(seed, "pseudo-trials of a fold").draw(index);
            folds.push(SampledFold {
                train: Sample::draw(&self.population, &train, &train_sizes, pseudo.per_unit, rng),
                test: Sample::draw(&self.population, &test, &test_sizes, pseudo.per_unit, rng),
            });
        }
        self.require(tested.into_iter(), " to test on in all sessions at once")?;
        folds.retain(|fold| !fold.test.conditions.is_empty());
        Ok(folds)
    }

    /// A note if the smallest training set has fewer rows than there are units.
    pub(crate) fn note_if_wide(&self, folds: &[SampledFold]) -> Option<Note> {
        let trials = folds.iter().map(|fold| fold.train.conditions.len()).min()?;
        let units = self.population.unit_count();
        (units > trials).then_some(Note::MoreUnitsThanTrials { units, trials })
    }

    fn by_condition<'a>(&self, trials: impl Iterator<Item = &'a [usize]>) -> Vec<Vec<Vec<usize>>> {
        let group = |(session, trials): (usize, &[usize])| {
            let mut grouped = vec![Vec::new(); self.conditions.count()];
            trials
                .iter()
                .for_each(|&trial| grouped[self.conditions.labels(session)[trial]].push(trial));
            grouped
        };
        trials.enumerate().map(group).collect()
    }

    /// Per condition, the most trials that any session has; 0 if some session has none.
    fn sizes(&self, available: &[Vec<Vec<usize>>]) -> Vec<usize> {
        let size = |condition: usize| {
            let mut counts = available.iter().map(|session| session[condition].len());
            counts.try_fold(0, |most, count| (count > 0).then_some(most.max(count))).unwrap_or(0)
        };
        (0..self.conditions.count()).map(size).collect()
    }

    fn require(&self, mut present: impl Iterator<Item = bool>, place: &str) -> Result<()> {
        present.position(|present| !present).map_or(Ok(()), |condition| {
            Err(Error::TooFewTrials {
                condition: self.conditions[condition].to_string(),
                place: place.into(),
                found: 0,
                needed: 1,
                advice: "each condition must occur in several groups; use smaller groups or fewer folds",
            })
        })
    }

    fn check_size(&self, pseudo: PseudoTrials, folds: usize) -> Result<()> {
        let Some(count) = pseudo.count else { return Ok(()) };
        check_at_least("the number of pseudo-trials", count, 1)?;
        let units = self.population.unit_count();
        let recipes =
            folds * if pseudo.per_unit { units } else { self.population.sessions().len() };
        if count.saturating_mul(self.conditions.count() * units.max(recipes)) > MOST_VALUES {
            return Err(Error::TooLarge(format!(
                "{count} pseudo-trials per condition would take more than 4 GB; ask for fewer, or fewer repeats"
            )));
        }
        Ok(())
    }
}

impl Sampling {
    /// The trials that each condition needs in a session.
    pub(crate) fn needed(&self) -> Result<usize> {
        self.split.check()?;
        Ok(self.min_trials.max(self.split.min_trials()))
    }
}

/// Gives a builder with a `sampling` field its cross-validation options.
macro_rules! sampling_options {
    () => {
        /// Sets the cross-validation scheme. The default is stratified 5-fold.
        #[must_use]
        pub fn split(mut self, split: $crate::Split) -> Self {
            self.sampling.split = split;
            self
        }

        /// Sets how sessions are joined. The default draws whole trials per session.
        #[must_use]
        pub fn pseudo_trials(mut self, pseudo_trials: $crate::PseudoTrials) -> Self {
            self.sampling.pseudo_trials = pseudo_trials;
            self
        }

        /// Leaves out, with a note, the sessions that have fewer trials than this in some
        /// condition. The least, and the default, is what the split needs: k for k-fold, else 2.
        #[must_use]
        pub fn min_trials(mut self, min_trials: usize) -> Self {
            self.sampling.min_trials = min_trials;
            self
        }
    };
}
pub(crate) use sampling_options;
