//! Reverse engineering: latent variables, populations of units, mean-field equations, fixed points and theory.

mod descent;
mod dynamics;
mod latent;
mod mean_field;
mod mixture;
mod mixture_fit;
mod populations;
mod portrait;
mod stability;
mod theory;

pub use dynamics::{Dynamics, FixedPoint, fixed_points, flow_field};
pub use latent::{gains, latent_drive, latent_dynamics, latents, overlap, unit_dynamics};
pub use mean_field::MeanField;
pub use mixture::{Mixture, Subpopulation};
pub use mixture_fit::MixtureFit;
pub use populations::UnitPopulations;
pub use portrait::{Landscape, Portrait, PortraitReport};
pub use theory::LinearTheory;
