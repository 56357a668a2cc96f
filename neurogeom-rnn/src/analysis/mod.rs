//! Reverse engineering: latent variables, populations of units, mean-field equations, fixed points and theory.

mod dynamics;
mod latent;
mod mean_field;
mod mixture;
mod mixture_fit;
mod populations;
mod theory;

pub use dynamics::{Dynamics, FixedPoint, fixed_points, flow_field};
pub use latent::{gains, latent_drive, latent_dynamics, latents, overlap, unit_dynamics};
pub use mean_field::MeanField;
pub use mixture::{Mixture, Subpopulation};
pub use mixture_fit::MixtureFit;
pub use populations::UnitPopulations;
pub use theory::LinearTheory;
