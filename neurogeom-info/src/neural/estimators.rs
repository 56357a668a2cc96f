//! The trait of estimators, and those that invert the covariance.

use std::fmt;

use super::Responses;
use super::quadratic::naive_information;
use crate::error::{Error, Result};

/// A way to estimate the linear Fisher information I = f′ᵀ Σ⁻¹ f′ of some of the units.
///
/// A closure with the signature of [`information`](Self::information) is an estimator too.
///
/// ```
/// use neurogeom_info::{Fisher, FisherEstimator, Responses, Result, model::GaussianPopulation};
///
/// /// What a readout gets from the summed activity.
/// struct SummedActivity;
///
/// impl FisherEstimator for SummedActivity {
///     fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
///         let slope: f64 = units.iter().map(|&unit| responses.slope()[unit]).sum();
///         let with_all = |&a: &usize| units.iter().map(|&b| responses.covariance(a, b)).sum::<f64>();
///         let variance: f64 = units.iter().map(with_all).sum();
///         Ok(slope * slope / variance)
///     }
/// }
///
/// let population = GaussianPopulation::new(10).generate(&[(0.0, 500), (1.0, 500)])?;
/// let analysis = Fisher::of("stimulus");
/// assert!(analysis.clone().estimator(SummedActivity).run(&population)?.real() < analysis.run(&population)?.real());
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
pub trait FisherEstimator: Send + Sync {
    /// I_real of `units`, with their noise correlations.
    ///
    /// # Errors
    /// If a unit is out of range, silent or a combination of others, or there are too few trials.
    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64>;

    /// One unit's information by itself; their sum is I_shuffle. By default it is
    /// [`information`](Self::information) of that unit, so override it if that calls this.
    ///
    /// # Errors
    /// If the unit is out of range or silent.
    fn alone(&self, responses: &Responses, unit: usize) -> Result<f64> {
        self.information(responses, &[unit])
    }

    /// The variance of an estimate from `units` units whose true value is `information`, if there is a
    /// formula. By default there is none.
    fn variance(&self, _responses: &Responses, _units: usize, _information: f64) -> Option<f64> {
        None
    }

    /// [`information`](Self::information) of each subset. Override it only to share work between them.
    fn information_each(&self, responses: &Responses, subsets: &[Vec<usize>]) -> Vec<Result<f64>> {
        subsets.iter().map(|units| self.information(responses, units)).collect()
    }
}

impl<F: Fn(&Responses, &[usize]) -> Result<f64> + Send + Sync> FisherEstimator for F {
    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
        self(responses, units)
    }
}

impl fmt::Debug for dyn FisherEstimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FisherEstimator")
    }
}

/// The plug-in estimate f′ᵀ S⁻¹ f′. It is too large, by far when units approach the trials in number.
///
/// [`Responses`] has an example.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Naive;

impl Naive {
    /// The estimator; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl FisherEstimator for Naive {
    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
        self.information_each(responses, &[units.to_vec()]).remove(0)
    }

    fn alone(&self, responses: &Responses, unit: usize) -> Result<f64> {
        responses.check_units(&[unit])?;
        Ok(responses.z(unit).powi(2))
    }

    fn information_each(&self, responses: &Responses, subsets: &[Vec<usize>]) -> Vec<Result<f64>> {
        let trials = responses.counts().iter().sum();
        let check = |units: &Vec<usize>| {
            responses.check_units(units)?;
            if units.len() + 6 > trials {
                Err(Error::TooFewTrials { units: units.len(), trials })
            } else {
                Ok(())
            }
        };
        let mut results = Vec::with_capacity(subsets.len());
        for same_size in subsets.chunk_by(|a, b| a.len() == b.len()) {
            match same_size.iter().try_for_each(check) {
                Ok(()) => {
                    for result in naive_information(responses, same_size) {
                        results.push(result.map_err(|unit| responses.dependent(unit)));
                    }
                }
                Err(error) if same_size.len() == 1 => results.push(Err(error)),
                // One bad subset must not fail the others.
                Err(_) => {
                    results.extend(same_size.iter().map(|units| self.information(responses, units)))
                }
            }
        }
        results
    }
}

/// The unbiased estimate for Gaussian responses (Kanitscheider et al., 2015; Liu et al., Eq. 2).
///
/// With T₁ and T₂ trials, N units, ν = T₁ + T₂ − 2 and γ = (T₁ + T₂) / (T₁ T₂ dθ²),
///
/// - Î = Î_naive (ν − N − 1) / ν − N γ, which may be negative;
/// - var Î = 2 [I² + 2 (ν − 1) γ I + (ν − 1) N γ²] / (ν − N − 3), evaluated at max(I, 0).
///
/// That variance is exact at the true I. Eq. 3 of the paper has ν − N in place of both factors ν − 1,
/// which is too small for more than one unit; see [`printed_variance`](Self::printed_variance).
///
/// ```
/// use neurogeom_info::{BiasCorrected, FisherEstimator, Responses};
///
/// let responses = Responses::new(&[[0.0], [2.0], [0.0], [2.0]], &[[4.0], [6.0], [4.0], [6.0]], 2.0)?;
/// // The naive estimate is 3, ν is 6 and γ is 1/8.
/// let expected = 3.0 * 4.0 / 6.0 - 1.0 / 8.0;
/// assert!((BiasCorrected::new().information(&responses, &[0])? - expected).abs() < 1e-12);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct BiasCorrected {
    printed: bool,
}

impl BiasCorrected {
    /// The estimator with the exact variance.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether to use the variance as the paper prints it, to reproduce its figures.
    #[must_use]
    pub fn printed_variance(self, printed: bool) -> Self {
        Self { printed }
    }
}

impl FisherEstimator for BiasCorrected {
    fn alone(&self, responses: &Responses, unit: usize) -> Result<f64> {
        Ok(responses.sampling().correct(Naive.alone(responses, unit)?, 1))
    }

    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
        Ok(responses.sampling().correct(Naive.information(responses, units)?, units.len()))
    }

    fn variance(&self, responses: &Responses, units: usize, information: f64) -> Option<f64> {
        let super::responses::Sampling { df, gamma } = responses.sampling();
        let units = units as f64;
        let information = information.max(0.0);
        if df <= units + 3.0 {
            return None;
        }
        // Liu et al., Eq. 3, or its exact form.
        let factor = if self.printed { df - units } else { df - 1.0 };
        let from_slopes = factor * gamma * (2.0 * information + units * gamma);
        Some(2.0 * (information.powi(2) + from_slopes) / (df - units - 3.0))
    }

    fn information_each(&self, responses: &Responses, subsets: &[Vec<usize>]) -> Vec<Result<f64>> {
        let naive = Naive.information_each(responses, subsets).into_iter().zip(subsets);
        naive.map(|(naive, units)| Ok(responses.sampling().correct(naive?, units.len()))).collect()
    }
}
