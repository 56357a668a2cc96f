//! The trials and units that an analysis uses, and its folds over them.

use std::sync::Arc;

use neurogeom_stats::{Streams, memory};
use rand::Rng;

use super::confounds::Removal;
use super::pseudo::Source;
use super::{Fold, FoldOrder, PseudoTrials, Sample, Split};
use crate::engine::Decision;
use crate::error::{Error, Result, check_at_least};
use crate::{Conditions, Matrix, Note, Population};

/// 4 GB of resampled activity, or of the recipes for it.
const MOST_VALUES: usize = 1 << 29;

#[derive(Debug, Clone, Default)]
pub(crate) struct Sampling {
    pub(crate) split: Split,
    pub(crate) pseudo_trials: PseudoTrials,
    pub(crate) min_trials: usize,
    /// The trial variables that are regressed out.
    pub(crate) confounds: Vec<String>,
    /// Release 0.1.0 split units that were drawn singly, and its shards' draws rest on that.
    pub(crate) splits_each_unit: bool,
    /// Whether even contiguous folds must each test every condition.
    pub(crate) tests_every_condition: bool,
    /// Whether the design made the folds contiguous.
    pub(crate) is_drifting: bool,
}

/// A population cleared of unusable sessions and units, with its trials grouped.
#[derive(Debug, Clone)]
pub(crate) struct Pool {
    pub(crate) population: Population,
    pub(crate) conditions: Conditions,
    pub(crate) notes: Vec<Note>,
    /// Each unit's column in the population that was given.
    pub(crate) columns: Vec<usize>,
    all_units: usize,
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
        Self::keeping(population, variables, min_trials, Population::varying_units)
    }

    /// As [`new`](Self::new), with those sessions' silent units too.
    pub(crate) fn with_every_unit(
        population: &Population,
        variables: &[String],
        min_trials: usize,
    ) -> Result<Self> {
        Self::keeping(population, variables, min_trials, |population, wanted, _| {
            let sessions = || population.sessions().iter().zip(wanted);
            let kept =
                sessions().filter(|(_, wanted)| **wanted).map(|(session, _)| session.clone());
            let per_unit = sessions()
                .flat_map(|(session, &wanted)| std::iter::repeat_n(wanted, session.unit_count()));
            Ok((
                population.holding(kept.collect()),
                itertools::Itertools::positions(per_unit, |wanted| wanted).collect(),
            ))
        })
    }

    /// `units` gives the population of the wanted sessions, and each of its units' columns.
    fn keeping(
        population: &Population,
        variables: &[String],
        min_trials: usize,
        units: impl FnOnce(&Population, &[bool], &mut Vec<Note>) -> Result<(Population, Vec<usize>)>,
    ) -> Result<Self> {
        let all = Conditions::new(population, variables)?;
        let wanted: Vec<bool> =
            (0..population.sessions().len()).map(|s| all.rarest(s).1 >= min_trials).collect();
        if !wanted.contains(&true) {
            all.check_trials(population, min_trials)?;
        }
        let mut notes = Vec::new();
        if wanted.contains(&false) {
            let dropped = population.sessions().iter().zip(&wanted).filter(|(_, wanted)| !**wanted);
            let sessions = dropped.map(|(session, _)| session.name().into()).collect();
            notes.push(Note::SessionsDropped { sessions, min_trials });
        }
        let all_units = population.unit_count();
        let (population, columns) = units(population, &wanted, &mut notes)?;
        Ok(Self {
            conditions: Conditions::new(&population, variables)?,
            population,
            notes,
            columns,
            all_units,
        })
    }

    /// The pool of the same activity under other labels. Its trial tables keep the recorded ones.
    pub(crate) fn relabelled(&self, conditions: &Conditions) -> Self {
        Self {
            population: self.population.clone(),
            conditions: conditions.clone(),
            notes: Vec::new(),
            columns: self.columns.clone(),
            all_units: self.all_units,
        }
    }

    /// Whether its folds stay with the trials, whatever the labels.
    pub(crate) fn has_fixed_folds(&self, sampling: &Sampling) -> bool {
        // Pseudo-trials need each condition in the test set of every session at once.
        self.population.sessions().len() == 1
            && !sampling.tests_every_condition
            && sampling.split.cuts_across(self.conditions.labels(0))
    }

    /// Counts columns in a larger population, of whose units the `given` ones were given.
    pub(crate) fn relocate(&mut self, given: &[bool]) {
        let places: Vec<usize> = (0..given.len()).filter(|&unit| given[unit]).collect();
        for column in self.columns.iter_mut() {
            *column = places[*column];
        }
        self.all_units = given.len();
    }

    /// Rows with a value per unit used, widened with zeros to all the units that were given.
    pub(crate) fn widen(&self, rows: &Matrix) -> Matrix {
        let mut wide = Matrix::zeros(rows.nrows(), self.all_units);
        for (wide, row) in wide.rows_mut().zip(rows.rows()) {
            for (&column, &value) in self.columns.iter().zip(row) {
                wide[column] = value;
            }
        }
        wide
    }

    /// Which of the units that were given are not used.
    pub(crate) fn left_out(&self) -> Vec<usize> {
        (0..self.all_units).filter(|unit| self.columns.binary_search(unit).is_err()).collect()
    }

    /// Rows drawn from all trials.
    pub(crate) fn sample(&self, pseudo: PseudoTrials, rng: &mut impl Rng) -> Result<Sample> {
        self.check_size(pseudo, 1)?;
        let sources = pseudo.sources(&self.population);
        let available: Vec<_> =
            sources.iter().map(|source| self.conditions.trials(source.session)).collect();
        let sizes: Vec<usize> =
            self.sizes(&available).iter().map(|&n| pseudo.count.unwrap_or(n)).collect();
        Ok(Sample::draw(&sources, available, &sizes, rng))
    }

    /// Splits every session, then draws each side of each fold from its own trials.
    pub(crate) fn folds(&self, sampling: &Sampling, seed: u64) -> Result<Vec<SampledFold>> {
        let Sampling { split, pseudo_trials: pseudo, .. } = sampling;
        self.check_size(*pseudo, split.fold_count())?;
        let sources = pseudo.sources(&self.population);
        let across = self.has_fixed_folds(sampling);
        let per_source = sources.iter().enumerate().map(|(index, &Source { session, .. })| {
            // Units recorded together share noise, so they must agree on which trials a fold tests.
            let stream = if sampling.splits_each_unit { index } else { session };
            let rng = &mut Streams::new(seed, "split").draw(stream);
            split.folds_of(
                self.conditions.labels(session),
                self.population.sessions()[session].trials(),
                across,
                rng,
            )
        });
        let per_source: Vec<_> = per_source.collect::<Result<_>>()?;
        let mut folds = Vec::new();
        let mut tested = vec![false; self.conditions.count()];
        for index in 0..split.fold_count() {
            let side = |side: fn(&Fold) -> &[usize]| {
                let grouped = sources
                    .iter()
                    .zip(&per_source)
                    .map(|(source, folds)| self.by_condition(source.session, side(&folds[index])));
                grouped.collect::<Vec<_>>()
            };
            let train = side(Fold::train);
            let test = side(Fold::test);
            let mut train_sizes = self.sizes(&train);
            let mut test_sizes = self.sizes(&test);
            self.require(train_sizes.iter().map(|&size| size > 0), " to train on in one fold")?;
            if let Some(count) = pseudo.count {
                for (train, test) in train_sizes.iter_mut().zip(&mut test_sizes) {
                    (*train, *test) = (count, (count * *test).div_ceil(*train).max(*test));
                }
            }
            for (tested, &size) in tested.iter_mut().zip(&test_sizes) {
                *tested |= size > 0;
            }
            let rng = &mut Streams::new(seed, "pseudo-trials of a fold").draw(index);
            folds.push(SampledFold {
                train: Sample::draw(&sources, train, &train_sizes, rng),
                test: Sample::draw(&sources, test, &test_sizes, rng),
            });
        }
        self.require(tested.into_iter(), " to test on in all sessions at once")?;
        folds.retain(|fold| !fold.test.conditions.is_empty());
        sampling.fit_confounds(&self.population, &mut folds)?;
        Ok(folds)
    }

    /// What should be known about `folds`, which `sampling` made.
    pub(crate) fn fold_notes(&self, sampling: &Sampling, folds: &[SampledFold]) -> Vec<Note> {
        let mut notes = sampling.notes();
        let units = self.population.unit_count();
        let fewest = folds.iter().map(|fold| fold.train.conditions.len()).min();
        if let Some(trials) = fewest.filter(|&trials| units > trials) {
            notes.push(Note::MoreUnitsThanTrials { units, trials });
        }
        if sampling.pseudo_trials.per_unit && units > self.population.sessions().len() {
            let caution = if sampling.splits_each_unit {
                "these shards are from release 0.1.0, which split units drawn singly apart, so noise \
                 that they share can pass for coding; run the analysis again"
            } else {
                "units recorded together were drawn singly, which magnifies chance differences in the \
                 noise that they share; judge a score by its null, not by its distance from chance"
            };
            notes.push(Note::Caution(caution.into()));
        }
        notes
    }

    fn by_condition(&self, session: usize, trials: &[usize]) -> Vec<Vec<usize>> {
        let mut grouped = vec![Vec::new(); self.conditions.count()];
        for &trial in trials.iter() {
            grouped[self.conditions.labels(session)[trial]].push(trial);
        }
        grouped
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
        let fullest = self
            .population
            .sessions()
            .iter()
            .map(|session| session.trial_count())
            .max()
            .unwrap_or(0);
        check_at_least("the number of pseudo-trials", pseudo.count.unwrap_or(1), 1)?;
        let rows =
            pseudo.count.map_or(fullest, |count| count.saturating_mul(self.conditions.count()));
        let recipes =
            pseudo.sources(&self.population).len().saturating_mul(folds).saturating_mul(2);
        if rows.saturating_mul(recipes.max(self.population.unit_count())) > MOST_VALUES {
            return Err(Error::TooLarge(format!(
                "{folds} fold(s) of {rows} trials would take more than 4 GB; ask for fewer \
                 folds, repeats or pseudo-trials"
            )));
        }
        let per_row = recipes / 2 + self.population.unit_count();
        let what = format_args!("{folds} fold(s) of {rows} trials");
        Ok(memory::require(
            &[rows, per_row],
            what,
            "ask for fewer folds, repeats or pseudo-trials",
        )?)
    }
}

impl Sampling {
    pub(crate) fn of(split: Split) -> Self {
        Self { split, ..Self::default() }
    }

    /// The same, with the order of the folds settled by the design.
    pub(crate) fn under(mut self, decision: &Decision) -> Self {
        if self.split.order == FoldOrder::Automatic {
            self.is_drifting = decision.has_drift() && self.split.group().is_none();
            self.split.order =
                if self.is_drifting { FoldOrder::Contiguous } else { FoldOrder::Random };
        }
        self
    }

    /// The regression on the confounds in the trials of `sample`, if there are any confounds.
    pub(crate) fn removal(
        &self,
        population: &Population,
        sample: &Sample,
    ) -> Result<Option<Arc<[Removal]>>> {
        if self.confounds.is_empty() {
            return Ok(None);
        }
        let sessions = population.sessions().iter().enumerate();
        sessions
            .map(|(index, session)| {
                Removal::fit(session, &self.confounds, &sample.trials_in(index))
            })
            .collect::<Result<_>>()
            .map(Some)
    }

    /// Makes both sides of each fold free of the confounds' effect on its training trials.
    pub(crate) fn fit_confounds(
        &self,
        population: &Population,
        folds: &mut [SampledFold],
    ) -> Result<()> {
        for fold in folds {
            fold.train.removal = self.removal(population, &fold.train)?;
            fold.test.removal = fold.train.removal.clone();
        }
        Ok(())
    }

    /// What should be known about the split.
    pub(crate) fn notes(&self) -> Vec<Note> {
        let contiguous = "each fold tests consecutive trials, because activity drifts and a label changes slowly; \
                          random folds would credit the drift to the label";
        let drift = self.is_drifting.then(|| Note::Caution(contiguous.into()));
        self.split.note_if_reversed().into_iter().chain(drift).collect()
    }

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

        /// Removes the linear effect of these trial variables, such as running speed, from each unit. It is fitted to
        /// each fold's training trials, or to all trials for a score that has no folds. Whatever a label shares with
        /// them is removed too, and an effect that is not linear is not.
        #[must_use]
        pub fn regress_out(
            mut self,
            variables: impl IntoIterator<Item = impl Into<String>>,
        ) -> Self {
            self.sampling.confounds = variables.into_iter().map(Into::into).collect();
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
