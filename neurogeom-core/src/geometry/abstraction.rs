//! The abstraction index.

use itertools::Itertools;

use super::Dichotomy;
use crate::error::{Error, Result, check_size};
use crate::numerics::{Cholesky, distances_squared, group_means, residuals, shrunk_covariance};
use crate::{Conditions, Matrix, Population, ToMatrix};

/// The distance between condition means that the abstraction index uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Distance {
    /// The straight-line distance.
    #[default]
    Euclidean,
    /// The distance after whitening each session by its within-condition covariance, shrunk by
    /// Ledoit and Wolf's rule.
    Mahalanobis,
}

/// The abstraction index of a dichotomy (Bernardi et al., S1): the mean Euclidean distance between
/// conditions on opposite sides, over the mean distance between conditions on the same side.
///
/// It is about 1 without structure, and larger when each side forms a cluster. If all means
/// coincide it is 1; if only those of each side do, it is 1/ε (4.5e15) in place of infinity.
///
/// ```
/// use neurogeom_core::geometry::{Dichotomy, abstraction_index};
///
/// let means = [[0.0], [1.0], [10.0], [11.0]];
/// assert_eq!(abstraction_index(&means, &Dichotomy::new(&[0, 1], 4)?)?, 10.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If `means` is not finite or does not have a row per condition.
pub fn abstraction_index(means: &(impl ToMatrix + ?Sized), dichotomy: &Dichotomy) -> Result<f64> {
    let means = means.to_matrix()?;
    check_size("rows of the means, one per condition", dichotomy.conditions(), means.nrows())?;
    Ok(from_distances(&distances_squared(&means), dichotomy))
}

pub(super) fn from_distances(squared: &Matrix, dichotomy: &Dichotomy) -> f64 {
    let left = dichotomy.left();
    let right = dichotomy.right();
    let side = left.len() as f64;
    let distance = |(&a, &b): (&usize, &usize)| squared[(a, b)].sqrt();
    let opposite_sides = left.iter().cartesian_product(right);
    let between = opposite_sides.map(distance).sum::<f64>() / (side * side);
    let same_side = left.iter().tuple_combinations().chain(right.iter().tuple_combinations());
    let within = same_side.map(distance).sum::<f64>() / (side * (side - 1.0));
    if between == 0.0 {
        return 1.0;
    }
    between / within.max(between * f64::EPSILON)
}

/// Squared Mahalanobis distances between the condition means. Sessions are independent, so theirs add.
pub(super) fn mahalanobis_squared(
    population: &Population,
    conditions: &Conditions,
    bin: usize,
) -> Result<Matrix> {
    let count = conditions.count();
    let mut total = Matrix::zeros(count, count);
    for (index, session) in population.sessions().iter().enumerate() {
        let activity = &session.bins()[bin];
        let labels = conditions.labels(index);
        let covariance = shrunk_covariance(&residuals(activity, labels, count));
        let Ok(noise) = Cholesky::new(covariance) else {
            return Err(Error::InvalidData(format!(
                "session `{}` has no trial-to-trial noise, so there is no Mahalanobis distance; \
                 use the Euclidean one",
                session.name()
            )));
        };
        let mut means = group_means(activity, labels, count);
        noise.whiten(&mut means);
        crate::numerics::axpy(total.as_mut_slice(), 1.0, distances_squared(&means).as_slice());
    }
    Ok(total)
}
