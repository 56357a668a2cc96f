//! The accuracy of a population's linear decoder.

use nalgebra::DVector;
use neurogeom_core::ToMatrix;
use neurogeom_stats::numerics::dot;

use super::Count;
use crate::error::{Error, Result, require};

/// How many trials of two stimuli a linear decoder gets right when each is left out of its training, as a
/// point at `level` of a neurometric curve. Give the points of several levels to
/// [`Psychometric::proportion_correct`](super::Psychometric::proportion_correct) for the neurometric threshold.
///
/// The weights are S⁻¹ f′, where S is the mean of the two stimuli's covariances, and the boundary lies halfway
/// between their means. Each fit is a rank-one update of one factorisation.
///
/// ```
/// use neurogeom_info::behaviour::leave_one_out_accuracy;
///
/// let (left, right) = ([[0.0], [1.0], [2.0], [9.0]], [[8.0], [9.0], [10.0], [11.0]]);
/// assert_eq!(leave_one_out_accuracy(0.1, &left, &right)?.rate(), 7.0 / 8.0);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
///
/// # Errors
/// If the trials × units matrices are not finite or differ in units, a stimulus has fewer than 3 trials, there are
/// too few for the units, or a unit is silent or a combination of others.
pub fn leave_one_out_accuracy(
    level: f64,
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
) -> Result<Count> {
    let stimuli = [first.to_matrix()?, second.to_matrix()?];
    let units = stimuli[0].ncols();
    let counts = stimuli.each_ref().map(|trials| trials.nrows());
    require(
        units > 0 && stimuli[1].ncols() == units,
        "the second stimulus's number of units",
        stimuli[1].ncols(),
        "the first's, and at least 1",
    )?;
    require(
        counts[0].min(counts[1]) >= 3,
        "the number of trials of a stimulus",
        counts[0].min(counts[1]),
        "at least 3",
    )?;
    if counts[0] + counts[1] < units + 6 {
        return Err(Error::TooFewTrials { units, trials: counts[0] + counts[1] });
    }
    let means = stimuli.each_ref().map(|trials| trials.column_means());
    let noise = stimuli.each_ref().map(|trials| trials.centred());
    let scatter = noise.each_ref().map(|noise| noise.column_products().to_nalgebra());
    let singular = || {
        Error::InvalidData(
            "a unit is silent, varies on a single trial, or is a combination of \
         others; leave it out"
                .into(),
        )
    };
    let mut correct = 0;
    for (own, other) in [(0, 1), (1, 0)] {
        let count = counts[own] as f64;
        let pooled = &scatter[own] / (count - 2.0) + &scatter[other] / (counts[other] - 1) as f64;
        let factor = pooled.cholesky().ok_or_else(singular)?;
        let solve = |vector: &[f64]| factor.solve(&DVector::from_column_slice(vector));
        let gap: Vec<f64> = means[own]
            .row(0)
            .iter()
            .zip(means[other].row(0))
            .map(|(own, other)| own - other)
            .collect();
        let towards = solve(&gap);
        for residual in noise[own].rows() {
            let gg = dot(&gap, towards.as_slice());
            let gr = dot(residual, towards.as_slice());
            let rr = dot(residual, solve(residual).as_slice());
            // Without the trial, the gap is g − a r, the trial lies g/2 + b r from the midpoint, and S loses c r rᵀ.
            let a = (count - 1.0).recip();
            let b = 1.0 + a / 2.0;
            let c = count * a / (count - 2.0);
            if 1.0 - c * rr < 1e-10 {
                return Err(singular());
            }
            let score = gg / 2.0 + (b - a / 2.0) * gr - a * b * rr
                + c * (gr - a * rr) * (gr / 2.0 + b * rr) / (1.0 - c * rr);
            correct += usize::from(score > 0.0);
        }
    }
    Count::new(level, correct, counts[0] + counts[1])
}
