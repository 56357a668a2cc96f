//! The options of a decoding analysis.

use std::sync::Arc;

use neurogeom_stats::cluster::Grid;
use neurogeom_stats::{Progress, Sharding, Silent, Streams, Tracker};
use rayon::prelude::*;

use super::plan::Plan;
use super::score::Scorer;
use super::{DecodingReport, Generalization, WeightCourse};
use crate::decoder::{Fitter, Readout, readout_options};
use crate::error::{Result, check_null_size};
use crate::null::{LabelShuffle, NullModel};
use crate::sampling::{Sampling, sampling_options};
use crate::time::{Tested, TimeCourse};
use crate::{Matrix, Population, Value};

/// Trials on which a variable has one of some values.
pub(super) type Filter = (String, Vec<Value>);

/// Cross-validated decoding of a trial variable in each time bin, against shuffled labels.
///
/// Accuracy is balanced: the mean over classes of the share of their test trials that are classified
/// correctly. Chance is therefore 1 / classes, however unequal they are. Each null draw relabels all
/// bins alike, so clusters are corrected over time.
///
/// For one session under plain k-fold, labels are shuffled within folds. Folds and class counts then
/// stay fixed, and a decoder can share its work between shuffles; [`Ridge`](crate::decoder::Ridge)
/// gains the most. Otherwise each draw shuffles the recorded trials and repeats the whole analysis.
///
/// ```
/// use neurogeom_core::{Decoding, decoder::Ridge, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(15).noise(0.4).generate()?;
/// // Does a readout of `a` learnt when `b` is 0 also work when `b` is 1?
/// let report = Decoding::of("a").train_where("b", [0]).test_where("b", [1]).decoder(Ridge::new()).run(&population)?;
/// assert!(report.accuracy().values()[0] > 0.8 && report.accuracy().p().unwrap()[0] < 0.05);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Decoding {
    pub(super) label: String,
    pub(super) balance: Vec<String>,
    pub(super) train_where: Vec<Filter>,
    pub(super) test_where: Vec<Filter>,
    pub(super) readout: Readout,
    pub(super) sampling: Sampling,
    pub(super) label_null: Option<Arc<dyn NullModel>>,
    pub(super) seed: u64,
    pub(super) sharding: Sharding,
    generalize: bool,
    nulls: usize,
    progress: Arc<dyn Progress>,
}

fn filter(
    variable: impl Into<String>,
    values: impl IntoIterator<Item = impl Into<Value>>,
) -> Filter {
    (variable.into(), values.into_iter().map(Into::into).collect())
}

impl Decoding {
    /// The analysis whose classes are the values of the trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            balance: Vec::new(),
            train_where: Vec::new(),
            test_where: Vec::new(),
            readout: Readout::default(),
            sampling: Sampling::default(),
            label_null: None,
            seed: 0,
            sharding: Sharding::default(),
            generalize: false,
            nulls: 100,
            progress: Arc::new(Silent),
        }
    }

    readout_options!();
    sampling_options!();

    /// Makes every combination of these variables count equally within each class, in training and
    /// testing, and shuffles labels only within them. They then cannot stand in for the label.
    #[must_use]
    pub fn balance(self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { balance: variables.into_iter().map(Into::into).collect(), ..self }
    }

    /// Trains only on trials where `variable` has one of `values`. Repeat to narrow further. Without
    /// [`test_where`](Self::test_where), the other trials are tested.
    ///
    /// The null leaves test-only trials as they are, so it asks whether the training labels matter. Two
    /// unrelated codes can still align by chance; [`Geometry`](crate::Geometry)'s CCGP tests for that.
    ///
    /// The split applies as usual, so within and across contexts a decoder learns from as many trials.
    #[must_use]
    pub fn train_where(
        mut self,
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        self.train_where.push(filter(variable, values));
        self
    }

    /// Tests only on trials where `variable` has one of `values`. Repeat to narrow further. Without
    /// [`train_where`](Self::train_where), the other trials are trained on.
    #[must_use]
    pub fn test_where(
        mut self,
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        self.test_where.push(filter(variable, values));
        self
    }

    /// Sets whether each bin's decoder is also tested in every other bin (King and Dehaene, 2014),
    /// with the z-scoring of the bin it was trained in.
    ///
    /// The null is that no bin holds any signal. A decoder fitted to noise can align by chance with a
    /// strong signal in another bin, so trust a cluster only where its training bins decode themselves.
    #[must_use]
    pub fn generalize(self, generalize: bool) -> Self {
        Self { generalize, ..self }
    }

    /// Sets the null model, in place of the label shuffle.
    #[must_use]
    pub fn label_null(self, model: impl NullModel + 'static) -> Self {
        Self { label_null: Some(Arc::new(model)), ..self }
    }

    /// Sets the number of null draws; by default 100. With 0 there are no p-values or clusters.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed of splits, pseudo-trials and nulls; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Computes one shard of the null draws, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Reports progress, counted in decoder fits, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If a variable or value is unknown or missing; there is only one class; a class has too few
    /// trials on either side or in some balanced combination; every unit is silent; an option is out
    /// of range; the decoder or null model fails; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<DecodingReport> {
        let (plan, bins) =
            (Plan::new(self, population, self.sampling.needed()?)?, population.bin_count());
        let folds = plan.folds(self)?;
        check_null_size(self.nulls.max(1), if self.generalize { bins * bins } else { bins })?;
        let fitter = Fitter::new(
            &self.readout,
            Tracker::new(
                &*self.progress,
                folds.len() * bins * (self.sharding.range(self.nulls).len() + 1),
            ),
        );
        let scorer = Scorer::new(&plan, &folds, &fitter, self.generalize);
        let (observed, confusion) = scorer.observed()?;
        let nulls = fitter.nulls(
            &self.sharding,
            (self.nulls, observed.len()),
            self.seed,
            &plan.pool.population,
            |range| {
                if plan.can_shuffle_within_folds(self) {
                    return scorer.shuffled_within_folds(range, self.seed);
                }
                let shuffle = plan.label_shuffle();
                let draws = range.into_par_iter().map(|draw| {
                    let rng = &mut Streams::new(self.seed, "label null").draw(draw);
                    let model = self.label_null.as_deref().unwrap_or(&shuffle);
                    scorer.surrogate(&plan.surrogate(model, rng)?)
                });
                draws.collect()
            },
        )?;

        let stride = if self.generalize { bins + 1 } else { 1 };
        let diagonal = |map: &Vec<f64>| map.iter().step_by(stride).copied().collect();
        let accuracy = TimeCourse::new(
            population.times(),
            diagonal(&observed),
            nulls.iter().map(diagonal).collect(),
        )?;
        let generalization = self.generalize.then(|| {
            let map = Matrix::raw(bins, bins, observed.clone());
            Tested::new(observed, nulls, &Grid::new([bins, bins]))
                .map(|tested| Generalization { map, tested })
        });
        let generalization = generalization.transpose()?;
        let shuffle = LabelShuffle::new();
        let model = self.label_null.as_deref().unwrap_or(&shuffle);
        let cautions = if self.nulls > 0 {
            model.cautions(&plan.pool.population, &plan.pool.conditions)
        } else {
            Vec::new()
        };
        let notes = [
            plan.pool.note_if_wide(&folds),
            fitter.note(),
            generalization.as_ref().and_then(|map| map.note_if_trained_on_noise(&accuracy)),
        ];
        Ok(DecodingReport {
            label: self.label.clone(),
            classes: plan.classes.clone(),
            units: plan.pool.population.unit_count(),
            trials: plan.pool.population.trial_count(),
            accuracy,
            confusion,
            generalization,
            notes: plan
                .pool
                .notes
                .iter()
                .cloned()
                .chain(cautions)
                .chain(notes.into_iter().flatten())
                .collect(),
        })
    }

    /// Fits the decoder to all training trials in each bin, and returns its weights. They apply to
    /// z-scored units unless z-scoring is off.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the decoder is not linear.
    pub fn weights(&self, population: &Population) -> Result<WeightCourse> {
        let options = if self.test_where.is_empty() {
            &Self { test_where: self.train_where.clone(), ..self.clone() }
        } else {
            self
        };
        let plan = Plan::new(options, population, self.sampling.min_trials.max(1))?;
        let rng = &mut Streams::new(self.seed, "pseudo-trials").draw(0);
        let sample = plan.pool.sample(self.sampling.pseudo_trials, rng)?.only(|c| plan.trained[c]);
        let per_bin = (0..population.bin_count()).into_par_iter().map(|bin| {
            let prepared = plan.prepare(
                &self.readout,
                sample.gather(&plan.pool.population, bin),
                &sample.conditions,
            );
            Ok(plan.pool.widen(&prepared.linear_weights(|condition| plan.class_of[condition])?))
        });
        Ok(WeightCourse {
            weights: per_bin.collect::<Result<_>>()?,
            classes: plan.classes,
            notes: plan.pool.notes,
        })
    }
}
