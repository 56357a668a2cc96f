//! Measures of dimensionality from two repeats of the same stimuli, which noise does not bias.

use faer::{Mat, MatRef};
use neurogeom_core::{Error, Result, ToMatrix};

use crate::algebra::{centred, inner, principal_axes};

fn centred_repeats(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
) -> Result<[Mat<f64>; 2]> {
    let repeats = [
        centred(first.to_matrix()?.as_faer().to_owned()),
        centred(second.to_matrix()?.as_faer().to_owned()),
    ];
    if repeats[0].shape() != repeats[1].shape() {
        return Err(Error::InvalidData(
            "the two repeats must have the same stimuli and units".into(),
        ));
    }
    Ok(repeats)
}

/// Cross-validated principal components (Stringer et al., 2019): (X₁ v)·(X₂ v) for each principal axis v of the first
/// repeat. Both are stimuli × units, and are centred here. Noise adds nothing on average, so late values may be
/// negative.
///
/// ```
/// let (first, second) = ([[1.0], [-1.0]], [[2.0], [-2.0]]);
/// assert_eq!(neurogeom_latent::spectrum::cross_validated(&first, &second)?, [4.0]);
/// # Ok::<(), neurogeom_latent::Error>(())
/// ```
///
/// # Errors
/// If the repeats differ in shape.
pub fn cross_validated(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
) -> Result<Vec<f64>> {
    let [first, second] = centred_repeats(first, second)?;
    let (_, axes) = principal_axes(first.as_ref(), usize::MAX)?;
    let [first, second] = [first, second].map(|repeat| repeat * &axes);
    Ok((0..axes.ncols()).map(|axis| first.col(axis).transpose() * second.col(axis)).collect())
}

/// The exponent α of a power law k^−α through a spectrum, at these `ranks` k, counted from 1. It is minus the slope of
/// ln |s| on ln k, with weights 1 / k.
///
/// # Errors
/// Unless there are two such ranks in the spectrum, and none of their values is 0.
pub fn exponent(spectrum: &[f64], ranks: std::ops::RangeInclusive<usize>) -> Result<f64> {
    let mut points = Vec::new();
    for rank in ranks {
        let value = rank
            .checked_sub(1)
            .and_then(|index| spectrum.get(index))
            .filter(|value| value.is_normal());
        let value = value.ok_or_else(|| {
            Error::InvalidData(format!("the spectrum has no value other than 0 at rank {rank}"))
        })?;
        points.push([(rank as f64).recip(), (rank as f64).ln(), value.abs().ln()]);
    }
    if points.len() < 2 {
        return Err(Error::InvalidData("an exponent needs two ranks".into()));
    }
    let total = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&[weight, x, y]| weight * term(x, y)).sum::<f64>()
    };
    let centre = total(&|x, _| x) / total(&|_, _| 1.0);
    Ok(-total(&|x, y| (x - centre) * y) / total(&|x, _| (x - centre).powi(2)))
}

/// What is only a sample of a larger set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampled {
    /// The stimuli.
    Stimuli,
    /// The stimuli and the units.
    StimuliAndUnits,
}

/// The participation ratio of the whole set that was `sampled` from, given two repeats of stimuli × units. With only
/// one repeat, give it twice; its noise then counts as signal.
///
/// With K = X₁ X₂ᵀ of n centred stimuli, t = tr K, f = Σ Kᵢⱼ Kⱼᵢ, g = Σ Kᵢⱼ², d = Σ Kᵢᵢ² and c = n² − 3n + 1, it is
/// (c t² + f + g − n(n − 1) d) / (c f + g + t² − n(n − 1) d). For sampled units, each unit's own such terms are
/// subtracted first.
///
/// # Errors
/// If the repeats differ in shape, there are fewer than 4 stimuli, or noise leaves no positive estimate.
pub fn participation_ratio(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
    sampled: Sampled,
) -> Result<f64> {
    let [first, second] = centred_repeats(first, second)?;
    let [mut numerator, mut denominator] = moments(first.as_ref(), second.as_ref());
    for unit in (0..first.ncols()).filter(|_| sampled == Sampled::StimuliAndUnits) {
        let own = moments(first.subcols(unit, 1), second.subcols(unit, 1));
        numerator -= own[0];
        denominator -= own[1];
    }
    if first.nrows() < 4 || numerator <= 0.0 || denominator <= 0.0 {
        return Err(Error::InvalidData(
            "there are too few stimuli, or too much noise, for a participation ratio".into(),
        ));
    }
    Ok(numerator / denominator)
}

/// In proportion to unbiased estimates of the covariance's squared trace, and of the trace of its square.
fn moments(first: MatRef<'_, f64>, second: MatRef<'_, f64>) -> [f64; 2] {
    let products = first * second.transpose();
    let count = first.nrows() as f64;
    let diagonal = products.diagonal().column_vector();
    let squared_trace = diagonal.sum().powi(2);
    let crossed = inner(products.as_ref(), products.transpose());
    let shared = products.squared_norm_l2() - count * (count - 1.0) * diagonal.squared_norm_l2();
    let weight = count * count - 3.0 * count + 1.0;
    [weight * squared_trace + crossed + shared, weight * crossed + squared_trace + shared]
}
