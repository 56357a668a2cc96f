//! The naive Bayes decoder for spike counts.

use super::{Classifier, Decoder, TrainingSet};
use crate::numerics::weighted_mean;
use crate::{Error, Matrix, Result};

/// Takes units as independent and Poisson, and chooses the class under which a trial's counts x are likeliest:
/// that with the highest Σ (x ln λ − λ) over units (Zhang, Ginzburg, McNaughton and Sejnowski, 1998).
///
/// A class's rate λ is the mean of its trials and of one more at the unit's overall mean, so that a single
/// spike cannot rule a class out. Analyses give it the counts as they are, without z-scoring.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, PoissonBayes, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0, 4.0], [1.0, 5.0], [6.0, 0.0], [4.0, 1.0]], &[0, 0, 1, 1])?;
/// assert_eq!(PoissonBayes::new().fit(&training)?.predict(&[[1.0, 3.0], [3.0, 1.0]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct PoissonBayes;

impl PoissonBayes {
    /// The decoder; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl Decoder for PoissonBayes {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        let activity = training.activity();
        if let Some(negative) = activity.as_slice().iter().find(|&&value| value < 0.0) {
            return Err(Error::InvalidData(format!(
                "the Poisson decoder needs spike counts, but was given the value {negative}; use \
                 another decoder for traces, z-scores and the random geometries of CCGP's null"
            )));
        }
        let overall = weighted_mean(activity, training.weights());
        let (sizes, sums) = training.class_sums();
        let rates = Matrix::build(sizes.len(), overall.len(), |class, unit| {
            (sums[(class, unit)] + overall[unit]) / (sizes[class] + 1.0)
        });
        let log_rate = |class: usize, unit: usize| {
            let rate = rates[(class, unit)];
            // A unit that never fired in training says nothing.
            if rate > 0.0 { rate.ln() } else { 0.0 }
        };
        let intercepts: Vec<f64> = rates.rows().map(|rates| -rates.iter().sum::<f64>()).collect();
        if let [first, second] = intercepts[..] {
            let log_ratio =
                Matrix::build(1, overall.len(), |_, unit| log_rate(1, unit) - log_rate(0, unit));
            return Classifier::linear(&log_ratio, &[second - first]);
        }
        Classifier::linear(&Matrix::build(sizes.len(), overall.len(), log_rate), &intercepts)
    }

    fn needs_raw_activity(&self) -> bool {
        true
    }
}
