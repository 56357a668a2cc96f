//! Noise correlations.

use std::fmt;

use neurogeom_core::{Condition, Conditions, Matrix, Population};
use neurogeom_stats::numerics::{axpy, dot, normalise};
use neurogeom_stats::parallel;

use crate::error::{Error, Result, single_session};
use crate::special::variance;

/// The Pearson correlations between units over repeats of the same condition, with any time axis summed.
///
/// In each condition the mean over pairs gets a leave-one-out (jackknife) variance, and units that do not
/// vary there are passed over. Conditions are then weighted by their trials less one. The paper weights
/// them by those variances instead, which favours conditions that come out low; for that, give
/// [`per_condition`](NoiseCorrelations::per_condition) to
/// [`inverse_variance_pool`](neurogeom_stats::classical::inverse_variance_pool).
///
/// ```
/// use neurogeom_info::{model::GaussianPopulation, units::noise_correlations};
///
/// let population = GaussianPopulation::new(15).correlation(0.2).generate(&[(0.0, 300), (1.0, 300)])?;
/// let found = noise_correlations(&population, ["stimulus"])?;
/// assert!((found.mean() - 0.2).abs() < 3.0 * found.variance().sqrt());
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
///
/// # Errors
/// If the units come from separate sessions, a variable is unknown or has missing values, or a condition
/// has fewer than 4 trials or fewer than 2 units that vary.
pub fn noise_correlations(
    population: &Population,
    variables: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<NoiseCorrelations> {
    let population = population.sum_bins();
    let activity = &single_session(&population)?.bins()[0];
    let conditions = Conditions::new(&population, variables)?;
    let mut per_condition = Vec::new();
    let mut pooled = vec![Vec::new(); activity.ncols()];
    let mut sums = [0.0; 3];
    for (trials, condition) in conditions.trials(0).iter().zip(conditions.as_slice()) {
        let unusable = || {
            Error::InvalidData(format!(
                "condition {condition} needs at least 4 trials and 2 units that vary; leave it out"
            ))
        };
        let (units, mean) = standardised(&activity.select_rows(trials));
        let mean = mean.filter(|_| trials.len() >= 4).ok_or_else(unusable)?;
        let without = |left_out: usize| {
            standardised(
                &activity.select_rows(&[&trials[..left_out], &trials[left_out + 1..]].concat()),
            )
            .1
            .unwrap_or(mean)
        };
        let left_out = parallel::map(0..trials.len(), without);
        let count = trials.len() as f64;
        let weight = count - 1.0;
        let jackknife = variance(&left_out) * (count - 1.0).powi(2) / count;
        axpy(&mut sums, weight, &[1.0, mean, weight * jackknife]);
        for (all, own) in pooled.iter_mut().zip(units) {
            all.extend(own.iter().map(|z| z * weight.sqrt()));
        }
        per_condition.push(ConditionCorrelation {
            condition: condition.clone(),
            mean,
            variance: jackknife,
        });
    }
    for unit in pooled.iter_mut() {
        normalise(unit);
    }
    let pooled = Matrix::new(pooled.len(), activity.nrows(), pooled.concat())?;
    let matrix = pooled.row_products();
    Ok(NoiseCorrelations {
        mean: sums[1] / sums[0],
        variance: sums[2] / sums[0].powi(2),
        per_condition,
        matrix,
    })
}

/// Each unit's residuals at unit length, and the mean correlation of the units that vary.
fn standardised(trials: &Matrix) -> (Vec<Vec<f64>>, Option<f64>) {
    let mut units = trials.centred().transpose().to_rows();
    let mut sum = vec![0.0; trials.nrows()];
    let mut varying = 0.0;
    for unit in units.iter_mut().filter(|unit| unit.iter().any(|&value| value != 0.0)) {
        normalise(unit);
        axpy(&mut sum, 1.0, unit);
        varying += 1.0;
    }
    // The squared length of the sum holds every pair's correlation twice.
    (units, (varying >= 2.0).then(|| (dot(&sum, &sum) - varying) / (varying * (varying - 1.0))))
}

/// The result of [`noise_correlations`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NoiseCorrelations {
    mean: f64,
    variance: f64,
    per_condition: Vec<ConditionCorrelation>,
    matrix: Matrix,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(NoiseCorrelations {
    mean: f64,
    variance: f64,
    per_condition: Vec<ConditionCorrelation>,
    matrix: Matrix,
});

#[cfg(feature = "serde")]
impl NoiseCorrelations {
    fn is_whole(&self) -> bool {
        self.matrix.nrows() == self.matrix.ncols()
    }
}

impl NoiseCorrelations {
    /// The mean over pairs and conditions.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Its variance over repeated experiments on these units.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The mean within each condition.
    pub fn per_condition(&self) -> &[ConditionCorrelation] {
        &self.per_condition
    }

    /// The units × units correlations of the residuals, z-scored within each condition; 0 for a silent unit.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }
}

impl fmt::Display for NoiseCorrelations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mean noise correlation: {:.4} ± {:.4}", self.mean, self.variance.sqrt())
    }
}

/// The noise correlation within one condition.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ConditionCorrelation {
    /// The condition.
    pub condition: Condition,
    /// The mean over pairs of units.
    pub mean: f64,
    /// The variance of that mean.
    pub variance: f64,
}

/// A row per pair of units, `first` and `second`, with their `correlation`.
impl neurogeom_stats::ToTable for NoiseCorrelations {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        let units = self.matrix.nrows();
        let pairs = || (0..units).flat_map(|a| (a + 1..units).map(move |b| (a, b)));
        neurogeom_stats::Tidy::new()
            .with("first", pairs().map(|pair| pair.0))
            .with("second", pairs().map(|pair| pair.1))
            .with("correlation", pairs().map(|pair| self.matrix[pair]))
    }
}
