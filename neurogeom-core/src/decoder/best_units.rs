//! A decoder that sees only the most selective units.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Classifier, Decoder, TrainingSet};
use crate::numerics::{subtract_row, weighted_mean};
use crate::{Error, Result};

/// Gives a decoder the units with the highest analysis-of-variance F over the classes. They are chosen on
/// each training set, in null draws too, so that test trials have no say in the choice.
///
/// ```
/// use neurogeom_core::decoder::{BestUnits, Decoder, Lda, TrainingSet};
///
/// let training = TrainingSet::new(&[[5.0, 0.0], [1.0, 1.0], [2.0, 8.0], [5.0, 9.0]], &[0, 0, 1, 1])?;
/// let fitted = BestUnits::new(1, Lda::new()).fit(&training)?;
/// assert_eq!(fitted.weights().unwrap()[(0, 0)], 0.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BestUnits {
    count: usize,
    decoder: Arc<dyn Decoder>,
}

impl BestUnits {
    /// `decoder` on the best `count` units.
    pub fn new(count: usize, decoder: impl Decoder + 'static) -> Self {
        Self { count, decoder: Arc::new(decoder) }
    }
}

impl Decoder for BestUnits {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        let units = training.activity().ncols();
        if !(1..=units).contains(&self.count) {
            let allowed = format!("from 1 to the {units} units that vary");
            return Err(Error::option("the number of best units", self.count, allowed));
        }
        let shares = explained_shares(training);
        let mut columns: Vec<usize> = (0..units).collect();
        columns.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        columns.truncate(self.count);
        columns.sort_unstable();
        let narrow = TrainingSet {
            activity: Cow::Owned(training.activity().select_columns(&columns)),
            labels: training.labels,
            weights: Cow::Borrowed(training.weights()),
            classes: training.classes,
        };
        self.decoder.fit(&narrow)?.widened(columns, units)
    }

    fn needs_raw_activity(&self) -> bool {
        self.decoder.needs_raw_activity()
    }
}

/// The share of each unit's variance that lies between classes. It ranks units as F does.
fn explained_shares(training: &TrainingSet<'_>) -> Vec<f64> {
    let mean = weighted_mean(training.activity(), training.weights());
    let centred = TrainingSet {
        activity: Cow::Owned(subtract_row(training.activity(), &mean)),
        labels: training.labels,
        weights: Cow::Borrowed(training.weights()),
        classes: training.classes,
    };
    let mut totals = vec![0.0; mean.len()];
    for (trial, weight) in centred.activity().rows().zip(centred.weights()) {
        for (total, value) in totals.iter_mut().zip(trial) {
            *total += weight * value * value;
        }
    }
    let (sizes, sums) = centred.class_sums();
    let share = |unit: usize| {
        let between: f64 =
            sums.rows().zip(&sizes).map(|(sum, size)| sum[unit].powi(2) / size).sum();
        if totals[unit] > 0.0 { between / totals[unit] } else { 0.0 }
    };
    (0..mean.len()).map(share).collect()
}
