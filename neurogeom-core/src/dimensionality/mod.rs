//! How many dimensions activity fills, and low-dimensional pictures of it.

mod above_noise;
mod corrected;
mod mds;
mod pca;

pub use above_noise::{SignalDimensions, SignalReport};
pub use corrected::corrected_participation_ratios;
pub use mds::classical_mds;
pub use pca::{Pca, participation_ratio};

/// Turns an axis so that its largest entry is positive, which makes results repeatable across machines.
pub(crate) fn orient(axis: &mut [f64]) {
    let largest = axis.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    for value in axis.iter_mut() {
        *value *= largest.signum();
    }
}
