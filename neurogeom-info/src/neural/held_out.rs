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
            Ok(means
                .row(1)
                .iter()
                .zip(means.row(0))
                .map(|(second, first)| second - first)
                .collect())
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
    let in_fold = |fold: usize| {
        let side = |tested: bool| {
            all.each_ref().map(|trials| {
                trials.select_rows(
                    &(0..trials.nrows())
                        .filter(|t| (t % FOLDS == fold) == tested)
                        .collect::<Vec<_>>(),
                )
            })
        };
        let ((train, classes), test) = (stacked(&side(false))?, side(true));
        let noise = train.residuals(&classes)?.transpose();
        let scale = |(unit, noise): (&usize, &[f64])| {
            Some(dot(noise, noise).sqrt())
                .filter(|&size| size > 1e-9 * responses.sd[*unit])
                .map_or(0.0, f64::recip)
        };
        let scales: Vec<f64> = units.iter().zip(noise.rows()).map(scale).collect();
        let mut weights = fit(
            &Matrix::from_fn(train.nrows(), units.len(), |t, u| train[(t, u)] * scales[u])?,
            &classes,
        )?;
        weights.iter_mut().zip(&scales).for_each(|(weight, scale)| *weight *= scale);

        let outputs = test
            .each_ref()
            .map(|trials| trials.rows().map(|trial| dot(trial, &weights)).collect::<Vec<f64>>());
        let sampling = Sampling::new(outputs.each_ref().map(Vec::len), responses.dtheta());
        let noise =
            outputs.iter().map(|output| variance(output) * (output.len() - 1) as f64).sum::<f64>()
                / sampling.df;
        let slope = (mean(&outputs[1]) - mean(&outputs[0])) / responses.dtheta();
        Ok(if noise > 0.0 { sampling.correct(slope * slope / noise, 1) } else { 0.0 })
    };
    Ok(mean(&(0..FOLDS).map(in_fold).collect::<Result<Vec<_>>>()?))
}
