//! Properties of single units and of pairs: noise correlations, sensitivity and quality.

mod correlations;
mod quality;
mod sensitivity;

pub use correlations::{ConditionCorrelation, NoiseCorrelations, noise_correlations};
pub use quality::{Inclusion, UnitQuality, waveform_snr};
pub use sensitivity::{UnitSensitivity, sensitivity};
