//! Estimators that fit a readout on some trials and measure its information on the others.

use neurogeom_core::Matrix;
use neurogeom_core::decoder::{Decoder, Lda, TrainingSet};
use neurogeom_stats::numerics::dot;

use super::responses::{Sampling, stacked};
use super::{FisherEstimator, Responses};
use crate::error::{Result, require};
use crate::special::{mean, variance};

/// A lower bound for when units are too many for the trials: the information in the output of a
/// shrinkage LDA, fitted to four fifths of the trials and measured, without bias, on the rest.
///
/// ```
/// use neurogeom_info::{DecoderBound, Fisher, model::GaussianPopulation};
///
/// let few_trials = GaussianPopulation::new(100).generate(&[(0.0, 40), (1.0, 40)])?;
/// let report = Fisher::of("stimulus").estimator(DecoderBound::new()).subset_size(100).run(&few_trials)?;
/// assert_eq!(report.unit_count(), 100);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct DecoderBound;

impl DecoderBound {
    /// The estimator; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl FisherEstimator for DecoderBound {
    /// One unit needs no decoder, so this is bias-corrected.
    fn alone(&self, responses: &Responses, unit: usize) -> Result<f64> {
        super::BiasCorrected::new().alone(responses, unit)
    }

    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
        held_out(responses, units, |scaled, classes| {
            let fitted = Lda::new().fit(&TrainingSet::new(scaled, classes)?)?;
            Ok(fitted.weights().map_or(Vec::new(), |weights| weights.row(0).to_vec()))
        })
    }
}

/// The information that a readout blind to correlations gets from correlated units: weights f′ᵢ / σᵢ²,
/// cross-validated as for [`DecoderBound`]. It approaches I_diag from below as trials grow.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct CorrelationBlind;

impl CorrelationBlind {
    /// The estimator; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl FisherEstimator for CorrelationBlind {
    /// One unit needs no decoder, so this is bias-corrected.
    fn alone(&self, responses: &Responses, unit: usize) -> Result<f64> {
        super::BiasCorrected::new().alone(responses, unit)
    }

    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
        held_out(responses, units, |scaled, classes| {
            let means = scaled.group_means(classes)?;
            let pairs = means.row(1).iter().zip(means.row(0));
            Ok(pairs.map(|(second, first)| second - first).collect())
        })
    }
}

const FOLDS: usize = 5;

/// `fit` gives weights on units that are scaled by their noise in the training trials.
fn held_out(
    responses: &Responses,
    units: &[usize],
    fit: impl Fn(&Matrix, &[usize]) -> Result<Vec<f64>>,
) -> Result<f64> {
    responses.check_units(units)?;
    let fewest = responses.counts().into_iter().min().unwrap_or(0);
    require(
        fewest >= 4 * FOLDS,
        "the number of trials of a stimulus",
        fewest,
        format!("at least {} to cross-validate", 4 * FOLDS),
    )?;
    let all = responses.trials().each_ref().map(|trials| trials.select_columns(units));
    let mut estimates = Vec::new();
    for fold in 0..FOLDS {
        let train = select_trials(&all, |trial| trial % FOLDS != fold);
        let test = select_trials(&all, |trial| trial % FOLDS == fold);
        let (train, classes) = stacked(&train)?;

        let residuals = train.residuals(&classes)?.transpose();
        let mut scales = Vec::new();
        for (&unit, residuals) in units.iter().zip(residuals.rows()) {
            let noise = dot(residuals, residuals).sqrt();
            let varies = noise > 1e-9 * responses.sd[unit];
            scales.push(if varies { noise.recip() } else { 0.0 });
        }
        let scaled = Matrix::from_fn(train.nrows(), units.len(), |t, u| train[(t, u)] * scales[u])?;
        let mut weights = fit(&scaled, &classes)?;
        for (weight, scale) in weights.iter_mut().zip(&scales) {
            *weight *= scale;
        }
        estimates.push(readout_information(&test, &weights, responses.dtheta()));
    }
    Ok(mean(&estimates))
}

fn select_trials(stimuli: &[Matrix; 2], keep: impl Fn(usize) -> bool) -> [Matrix; 2] {
    stimuli.each_ref().map(|trials| {
        let kept: Vec<usize> = (0..trials.nrows()).filter(|&trial| keep(trial)).collect();
        trials.select_rows(&kept)
    })
}

/// The bias-corrected information (Liu et al., Eq. 2) in the one number that `weights` read out.
fn readout_information(stimuli: &[Matrix; 2], weights: &[f64], dtheta: f64) -> f64 {
    let read_out = |trials: &Matrix| trials.rows().map(|trial| dot(trial, weights)).collect();
    let [first, second]: [Vec<f64>; 2] = stimuli.each_ref().map(read_out);
    let sampling = Sampling::new([first.len(), second.len()], dtheta);
    let squares = |outputs: &[f64]| variance(outputs) * (outputs.len() - 1) as f64;
    let pooled_variance = (squares(&first) + squares(&second)) / sampling.df;
    let slope = (mean(&second) - mean(&first)) / dtheta;
    if pooled_variance > 0.0 { sampling.correct(slope * slope / pooled_variance, 1) } else { 0.0 }
}
