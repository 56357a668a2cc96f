//! Data for the solvers' own tests.

use rand::RngExt;

use crate::Matrix;

/// Bit number `bit` of a trial's number, as ±1.
pub(super) fn side(trial: usize, bit: usize) -> f64 {
    2.0 * (trial >> bit & 1) as f64 - 1.0
}

/// Unit noise, with the sides of bit 0 at ±`gap` along the first unit.
pub(super) fn centred_trials(count: usize, units: usize, gap: f64) -> Matrix {
    let mut rng = neurogeom_stats::Streams::new(0, "test").draw(count);
    let entry = |trial, unit| {
        let noise: f64 = rng.sample(rand_distr::StandardNormal);
        noise + if unit == 0 { gap * side(trial, 0) } else { 0.0 }
    };
    Matrix::from_fn(count, units, entry).unwrap().centred()
}
