//! The latent dynamics of infinitely many units.

use itertools::Itertools;
use neurogeom_core::Matrix;

use super::latent::check_input;
use super::{Dynamics, Mixture};
use crate::error::Result;
use crate::task::Trial;
use crate::{Loading, Network, Nonlinearity};

/// The mean-field equations of a [`Mixture`], for one area or several (Barbosa et al., 2023), without unit noise.
///
/// τ dκₖ/dt = −κₖ + Σₚ αₚ (⟨nₖ⟩ₚ ⟨φ(x)⟩ₚ + covₚ(nₖ, x) ⟨φ′(x)⟩ₚ), over the subpopulations p of the area that κₖ
/// reads, in each of which x = Σ κ m + Σ v I + b is Gaussian. The paper omits the fractions αₚ. Unless the
/// network is [averaged](crate::Architecture::averaged), the sum is multiplied by that area's size.
///
/// ```
/// use neurogeom_core::Matrix;
/// use neurogeom_rnn::analysis::{MeanField, fixed_points};
/// use neurogeom_rnn::engineered;
///
/// let (mixture, network) = (engineered::a1_mixture(), engineered::a1(100, 0)?);
/// let theory = MeanField::new(&mixture, &network)?;
/// let go = fixed_points(&theory.dynamics(&[-1.0, 1.0, 1.0, 0.0])?, &Matrix::new(1, 1, [2.0])?)?;
/// assert!(go[0].is_stable() && go[0].state()[0] > 1.0);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct MeanField<'a> {
    mixture: &'a Mixture,
    network: &'a Network,
}

impl<'a> MeanField<'a> {
    /// The theory of the networks that `mixture` would sample from `template`.
    ///
    /// # Errors
    /// As [`Mixture::sample`].
    pub fn new(mixture: &'a Mixture, template: &'a Network) -> Result<Self> {
        mixture.check(template).map(|()| Self { mixture, network: template })
    }

    /// The dynamics of the latent variables under a constant input.
    ///
    /// # Errors
    /// If there is not a finite value per input channel.
    pub fn dynamics(&self, input: &[f64]) -> Result<impl Dynamics + use<'a>> {
        check_input(self.network, input)?;
        let theory = *self;
        let input = input.to_vec();
        Ok((self.network.rank(), move |latents: &[f64]| {
            let feedback = theory.feedback(&[latents, &input, &[1.0]].concat());
            feedback.iter().zip(latents).map(|(feedback, latent)| feedback - latent).collect()
        }))
    }

    /// The latent variables after each step of a trial, by the same Euler steps as the network takes.
    ///
    /// # Errors
    /// If the trial's inputs do not fit the network, or the latent variables overflow.
    pub fn trajectory(&self, trial: &Trial) -> Result<Matrix> {
        check_input(self.network, trial.inputs_at(0))?;
        let step = trial.dt() / self.network.layout.tau;
        let rank = self.network.rank();
        let mut coordinates = vec![0.0; self.network.drives().len()];
        let mut rows = Vec::new();
        for input in trial.inputs() {
            let goals = [&self.feedback(&coordinates), input, &[1.0]].concat();
            for (coordinate, goal) in coordinates.iter_mut().zip(goals) {
                *coordinate += step * (goal - *coordinate);
            }
            rows.extend(&coordinates[..rank]);
        }
        Ok(Matrix::new(trial.steps(), rank, rows)?)
    }

    /// Each n · φ(x), given the coordinates of x along the driving loadings.
    fn feedback(&self, coordinates: &[f64]) -> Vec<f64> {
        let layout = &self.network.layout;
        let terms = self.network.drives().into_iter().zip(coordinates).collect_vec();
        let mut feedback = vec![0.0; self.network.rank()];
        let scales = layout.scales();
        for part in self.mixture.subpopulations() {
            let with_state = |loading| {
                terms
                    .iter()
                    .map(|&(other, weight)| weight * part.covariance(loading, other))
                    .sum::<f64>()
            };
            let mean = terms.iter().map(|&(loading, weight)| weight * part.mean(loading)).sum();
            let variance: f64 =
                terms.iter().map(|&(loading, weight)| weight * with_state(loading)).sum();
            let (rate, gain) =
                gaussian_means(self.network.nonlinearity(), mean, variance.max(0.0).sqrt());
            let units =
                part.fraction() * layout.area(&part.area).map_or(0, |span| span.len()) as f64;
            for (latent, feedback) in feedback.iter_mut().enumerate() {
                *feedback += scales[latent]
                    * units
                    * (part.mean(Loading::N(latent)) * rate
                        + with_state(Loading::N(latent)) * gain);
            }
        }
        feedback
    }
}

/// ⟨φ⟩ and ⟨φ′⟩, by the trapezoid rule: its points resolve φ even when the spread is far wider than φ's bend,
/// which Gauss–Hermite points do not. ⟨φ′⟩ = ⟨z φ⟩/sd needs no derivative, which may jump.
fn gaussian_means(phi: &dyn Nonlinearity, mean: f64, sd: f64) -> (f64, f64) {
    if sd < 1e-6 {
        return (phi.rate(mean), phi.slope(mean));
    }
    let spacing = (0.25 / sd).clamp(1e-4, 0.05);
    let reach = (8.0 / spacing) as i32;
    let mut rate = 0.0;
    let mut gain = 0.0;
    for z in (-reach..=reach).map(|point| f64::from(point) * spacing) {
        let term =
            phi.rate(mean + sd * z) * (-z * z / 2.0).exp() * spacing / std::f64::consts::TAU.sqrt();
        rate += term;
        gain += term * z / sd;
    }
    (rate, gain)
}
