//! What choices say about an observer, and what a population's decoder would choose.

mod information;
mod kernel;
mod neurometric;
mod psychometric;
mod stimulus;

pub use information::{BehaviouralInformation, behavioural_information};
pub use kernel::{Kernel, KernelFit};
pub use neurometric::leave_one_out_accuracy;
pub use psychometric::{Count, Psychometric, PsychometricFit, Sigmoid};
pub use stimulus::OrientedNoise;

/// A lapse rate from 0 to ½ and its derivative, as a smooth function of a free parameter that reaches both ends.
fn lapse(parameter: f64) -> (f64, f64) {
    (0.5 * parameter.sin().powi(2), 0.5 * (2.0 * parameter).sin())
}

/// The parameter of a lapse rate of 0.01, where fits start.
const LAPSE_START: f64 = 0.1419;
