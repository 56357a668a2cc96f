//! A decoder whose setting is chosen by cross-validation inside each training set.

use std::sync::Arc;

use itertools::{Itertools, izip};
use neurogeom_linear::Method;

use super::{Batch, Classifier, Decoder, Predictions, TrainingSet};
use crate::Matrix;
use crate::error::{Result, check_at_least};

/// A setting that trails the best by so many standard errors catches up less than once in a million times.
const HOPELESS: f64 = 4.0;

/// Tries each setting of a decoder, such as its penalty, by cross-validation within the training trials, and
/// fits the one with the highest balanced accuracy to them all. Ties go to the earlier setting.
///
/// With a single labelling, a setting is not tried on further folds once it trails the best by four standard errors of
/// their difference. That saves most of the time when there are thousands of trials.
///
/// Test trials have no say in the choice, and every null draw makes its own. Pseudo-trials that repeat a
/// recorded trial favour too weak a penalty, which costs accuracy but leaks nothing.
///
/// ```
/// use neurogeom_core::decoder::{LinearSvm, Tuned};
/// use neurogeom_core::{Decoding, synthetic::Synthetic};
///
/// let decoder = Tuned::over(Tuned::COSTS, |cost| LinearSvm::new().cost(cost));
/// let population = Synthetic::cube().units(20).trials(10).noise(0.5).generate()?;
/// let report = Decoding::of("a").decoder(decoder).nulls(0).run(&population)?;
/// assert!(report.accuracy().values()[0] > 0.9 && report.settings()[0].len() == 5);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tuned {
    settings: Vec<f64>,
    decoders: Vec<Arc<dyn Decoder>>,
    folds: usize,
}

impl Tuned {
    /// Values of C that suit z-scored units, from the strongest penalty.
    pub const COSTS: [f64; 7] = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0, 10.0];
    /// Values of ridge's α that suit z-scored units, from the strongest penalty.
    pub const ALPHAS: [f64; 7] = [1e5, 1e4, 1e3, 1e2, 10.0, 1.0, 0.1];

    /// The choice among the decoders that `make` gives for these `settings`.
    pub fn over<D: Decoder + 'static>(
        settings: impl IntoIterator<Item = f64>,
        make: impl Fn(f64) -> D,
    ) -> Self {
        let settings: Vec<f64> = settings.into_iter().collect();
        let decoders = settings.iter().map(|&setting| Arc::new(make(setting)) as _).collect();
        Self { settings, decoders, folds: 3 }
    }

    /// Sets the number of inner folds; by default 3.
    #[must_use]
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// The best setting of each labelling, as an index.
    fn choose(&self, batch: &Batch<'_>) -> Result<Vec<usize>> {
        check_at_least("the number of settings to try", self.settings.len(), 1)?;
        check_at_least("the number of inner folds", self.folds, 2)?;
        let sets = batch.training_sets().collect_vec();
        let worth = sets.iter().map(TrainingSet::balanced_weights).collect_vec();
        let mut scores = vec![vec![0.0; self.decoders.len()]; sets.len()];
        let order = dealing_order(batch);
        let mut contenders = (0..self.decoders.len()).collect_vec();
        // For each setting, what each held-out trial so far added to its score.
        let mut gains = vec![Vec::new(); self.decoders.len()];
        for fold in 0..self.folds.min(order.len()) {
            let test = order.iter().copied().skip(fold).step_by(self.folds).sorted().collect_vec();
            let train =
                (0..order.len()).filter(|row| test.binary_search(row).is_err()).collect_vec();
            // A labelling passes over a fold that would leave it without one of its classes.
            let fits =
                (0..sets.len()).filter(|&fit| has_every_class(&sets[fit], &train)).collect_vec();
            if fits.is_empty() {
                continue;
            }
            let activity = batch.activity.select_rows(&train);
            let weights = with_mean_one(train.iter().map(|&row| batch.weights[row]).collect());
            let labellings = batch.select(&fits, &train)?;
            let inner = Batch::new(&activity, &weights, &labellings);
            let held_out = batch.activity.select_rows(&test);
            let each = self.predict_by_each(&contenders, &inner, &held_out)?;
            for (&setting, predictions) in contenders.iter().zip(each) {
                predictions.check(inner.labellings, test.len())?;
                for (place, &fit) in fits.iter().enumerate() {
                    let gain = |(&row, &class): (&usize, &usize)| {
                        if sets[fit].labels[row] == class { worth[fit][row] } else { 0.0 }
                    };
                    let own = izip!(&test, predictions.of(place, test.len())).map(gain);
                    scores[fit][setting] += own.clone().sum::<f64>();
                    if batch.is_single() {
                        gains[setting].extend(own);
                    }
                }
            }
            let best = first_best(&scores[0]);
            contenders.retain(|&setting| !is_hopeless(&gains[setting], &gains[best]));
        }
        Ok(scores.iter().map(|scores| first_best(scores)).collect())
    }

    fn predict_by_each(
        &self,
        settings: &[usize],
        batch: &Batch<'_>,
        test: &Matrix,
    ) -> Result<Vec<Predictions>> {
        let decoders = || settings.iter().map(|&setting| &self.decoders[setting]);
        let methods: Option<Vec<Method>> = decoders().map(|own| own.linear_method()).collect();
        let Some(methods) = methods else {
            return decoders().map(|own| own.predict_each(batch, test)).collect();
        };
        let each =
            Method::classify_by_each(&methods, &batch.trials()?, batch.labellings, test.as_faer())?;
        Ok(each.into_iter().map(Predictions::from).collect())
    }
}

/// A sign test on the trials that only one of two settings got right.
fn is_hopeless(gains: &[f64], best: &[f64]) -> bool {
    let deficits = || izip!(best, gains).map(|(best, own)| best - own);
    deficits().sum::<f64>() > HOPELESS * deficits().map(|own| own * own).sum::<f64>().sqrt()
}

impl Decoder for Tuned {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        let labellings = training.labellings()?;
        let batch = Batch::new(training.activity(), training.weights(), &labellings);
        self.decoders[self.choose(&batch)?[0]].fit(training)
    }

    fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Predictions> {
        let chosen = self.choose(batch)?;
        if batch.is_single() {
            let predictions = self.decoders[chosen[0]].predict_each(batch, test)?;
            return Ok(Predictions { setting: Some(self.settings[chosen[0]]), ..predictions });
        }
        let tests = test.nrows();
        let all_rows = (0..batch.activity.nrows()).collect_vec();
        let mut all =
            Predictions { classes: vec![0; chosen.len() * tests], ..Predictions::default() };
        for (setting, decoder) in self.decoders.iter().enumerate() {
            let fits = chosen.iter().positions(|&own| own == setting).collect_vec();
            if fits.is_empty() {
                continue;
            }
            let labellings = &batch.select(&fits, &all_rows)?;
            let predictions = decoder.predict_each(&Batch { labellings, ..*batch }, test)?;
            predictions.check(labellings, tests)?;
            for (place, &fit) in fits.iter().enumerate() {
                all.classes[fit * tests..][..tests].copy_from_slice(predictions.of(place, tests));
            }
            all.unconverged += predictions.unconverged;
        }
        Ok(all)
    }

    fn needs_raw_activity(&self) -> bool {
        self.decoders.iter().any(|decoder| decoder.needs_raw_activity())
    }
}

/// The order in which rows are dealt to the inner folds: class by class. Many labellings must share their
/// folds, and analyses give their rows condition by condition already.
fn dealing_order(batch: &Batch<'_>) -> Vec<usize> {
    let mut order = (0..batch.activity.nrows()).collect_vec();
    if batch.is_single()
        && let Some(labels) = batch.labellings.iter().next()
    {
        order.sort_by_key(|&row| labels[row]);
    }
    order
}

fn has_every_class(training: &TrainingSet<'_>, rows: &[usize]) -> bool {
    let mut is_present = vec![false; training.classes];
    for &row in rows {
        is_present[training.labels[row]] = true;
    }
    !is_present.contains(&false)
}

fn with_mean_one(weights: Vec<f64>) -> Vec<f64> {
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    weights.iter().map(|weight| weight / mean).collect()
}

/// The first place with the highest score, up to rounding.
fn first_best(scores: &[f64]) -> usize {
    let highest = scores.iter().copied().fold(0.0, f64::max);
    scores.iter().position(|&score| score >= highest * (1.0 - 1e-12)).unwrap_or(0)
}
