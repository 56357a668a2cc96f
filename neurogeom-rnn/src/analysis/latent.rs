//! A finite network's latent variables, overlaps, gains and noise-free dynamics.

use itertools::Itertools;
use nalgebra::DMatrix;
use neurogeom_core::{Matrix, ToMatrix};
use neurogeom_stats::numerics::{axpy, dot};

use super::Dynamics;
use crate::error::{Result, check_count, check_finite, invalid};
use crate::{Loading, Network, Weights};

/// The latent variables κ of each row of `states`, from the least-squares fit x = Σ κₖ mₖ + Σ vᵢ Iᵢ + v b.
///
/// # Errors
/// If the network is of full rank, or there is not a column per unit.
pub fn latents(network: &Network, states: &(impl ToMatrix + ?Sized)) -> Result<Matrix> {
    let states = &*states.to_matrix()?;
    network.check_low_rank()?;
    check_count("the number of units", states.ncols(), network.unit_count())?;
    let columns = network
        .drives()
        .into_iter()
        .map(|loading| network.column(loading).into())
        .collect::<Vec<nalgebra::DVector<f64>>>();
    let basis = DMatrix::from_columns(&columns);
    let tolerance = 1e-12 * basis.norm();
    let inverse = basis
        .pseudo_inverse(tolerance)
        .map_err(|cause| invalid("the basis of loadings", cause, "finite"))?;
    let found = inverse * states.to_nalgebra().transpose();
    Ok(Matrix::from_fn(states.nrows(), network.rank(), |row, latent| found[(latent, row)])?)
}

/// The mean over all units of the product of two loadings.
///
/// # Errors
/// If the network lacks either.
pub fn overlap(network: &Network, first: Loading, second: Loading) -> Result<f64> {
    Ok(dot(&network.loading(first)?, &network.loading(second)?) / network.unit_count() as f64)
}

/// Each unit's gain φ′(x), averaged over the rows of `states`.
///
/// # Errors
/// If there are no rows, or not a column per unit.
pub fn gains(network: &Network, states: &(impl ToMatrix + ?Sized)) -> Result<Vec<f64>> {
    let states = &*states.to_matrix()?;
    check_count("the number of units", states.ncols(), network.unit_count())?;
    crate::error::require(states.nrows() > 0, "the number of states", 0, "at least 1")?;
    let total =
        |unit: usize| states.rows().map(|row| network.nonlinearity().slope(row[unit])).sum::<f64>();
    Ok((0..network.unit_count()).map(|unit| total(unit) / states.nrows() as f64).collect())
}

/// The noise-free dynamics of all units' states under a constant input.
///
/// # Errors
/// If there is not a finite value per input channel.
pub fn unit_dynamics<'a>(network: &'a Network, input: &[f64]) -> Result<impl Dynamics + use<'a>> {
    Ok(OfUnits(Held::new(network, input)?))
}

/// The noise-free dynamics τ dκ/dt = −κ + n · φ(m κ + W_in u + b) of the latent variables under a constant input.
///
/// # Errors
/// If the network is of full rank, or there is not a finite value per input channel.
pub fn latent_dynamics<'a>(network: &'a Network, input: &[f64]) -> Result<impl Dynamics + use<'a>> {
    network.check_low_rank()?;
    Ok(OfLatents(Held::new(network, input)?))
}

/// Each population's share of the [latent flow](latent_dynamics): its units' part of n · φ(m κ + W_in u + b), at
/// the latent variables κ and the input u (Barbosa et al., 2023, Fig. S2e). `labels` has each unit's population,
/// numbered from 0. The result has a row per population and a column per latent variable, and its rows sum to
/// τ dκ/dt + κ.
///
/// # Errors
/// If the network is of full rank; there is not a label per unit, each below their number; or there is not a
/// finite value per input channel and per latent variable.
pub fn latent_drive(
    network: &Network,
    labels: &[usize],
    input: &[f64],
    latents: &[f64],
) -> Result<Matrix> {
    network.check_low_rank()?;
    check_count("the number of labels", labels.len(), network.unit_count())?;
    check_count("the number of latent variables", latents.len(), network.rank())?;
    check_finite("a latent variable", latents)?;
    let last = labels.iter().copied().max().unwrap_or(0);
    crate::error::require(
        last < labels.len(),
        "a population's number",
        last,
        "below the number of units",
    )?;
    let held = Held::new(network, input)?;
    let rates = held.rates(&held.states(latents));
    let mut drives = Vec::new();
    for population in 0..=last {
        let own = rates
            .iter()
            .zip(labels)
            .map(|(&rate, &label)| if label == population { rate } else { 0.0 });
        drives.extend(held.latents(&own.collect_vec()));
    }
    Ok(Matrix::new(last + 1, network.rank(), drives)?)
}

/// A network with its input held constant.
struct Held<'a> {
    network: &'a Network,
    constant: Vec<f64>,
    m: Vec<Vec<f64>>,
    n: Vec<Vec<f64>>,
}

impl<'a> Held<'a> {
    fn new(network: &'a Network, input: &[f64]) -> Result<Self> {
        check_input(network, input)?;
        let mut constant = network.column(Loading::Bias);
        for (channel, &value) in input.iter().enumerate() {
            axpy(&mut constant, value, &network.column(Loading::Input(channel)));
        }
        let [m, n] = [Loading::M, Loading::N].map(|kind| {
            (0..network.rank()).map(|latent| network.column(kind(latent))).collect_vec()
        });
        Ok(Self { network, constant, m, n })
    }

    fn states(&self, latents: &[f64]) -> Vec<f64> {
        let mut states = self.constant.clone();
        for (&latent, m) in latents.iter().zip(&self.m) {
            axpy(&mut states, latent, m);
        }
        states
    }

    fn rates(&self, states: &[f64]) -> Vec<f64> {
        states.iter().map(|&state| self.network.nonlinearity().rate(state)).collect()
    }

    fn slopes(&self, states: &[f64]) -> Vec<f64> {
        states.iter().map(|&state| self.network.nonlinearity().slope(state)).collect()
    }

    fn latents(&self, rates: &[f64]) -> Vec<f64> {
        self.n
            .iter()
            .zip(self.network.layout.scales())
            .map(|(n, scale)| scale * dot(n, rates))
            .collect()
    }
}

struct OfUnits<'a>(Held<'a>);

impl Dynamics for OfUnits<'_> {
    fn dimension(&self) -> usize {
        self.0.network.unit_count()
    }

    fn velocity(&self, states: &[f64]) -> Vec<f64> {
        let recurrent = &self.0.network.weights[Weights::Recurrent as usize];
        let rates = self.0.rates(states);
        let mut velocity = self.0.states(&self.0.latents(&rates));
        for (velocity, row) in velocity.iter_mut().zip(recurrent.chunks(self.dimension())) {
            *velocity += dot(row, &rates);
        }
        axpy(&mut velocity, -1.0, states);
        velocity
    }

    fn jacobian(&self, states: &[f64]) -> Option<Matrix> {
        let weights = self.0.network.effective_connectivity().ok()?;
        let slopes = self.0.slopes(states);
        let entry = |target, source| {
            weights[(target, source)] * slopes[source] - f64::from(target == source)
        };
        Matrix::from_fn(slopes.len(), slopes.len(), entry).ok()
    }
}

struct OfLatents<'a>(Held<'a>);

impl Dynamics for OfLatents<'_> {
    fn dimension(&self) -> usize {
        self.0.network.rank()
    }

    fn velocity(&self, latents: &[f64]) -> Vec<f64> {
        let mut velocity = self.0.latents(&self.0.rates(&self.0.states(latents)));
        axpy(&mut velocity, -1.0, latents);
        velocity
    }

    fn jacobian(&self, latents: &[f64]) -> Option<Matrix> {
        let slopes = self.0.slopes(&self.0.states(latents));
        let through = |m: &Vec<f64>| {
            self.0.latents(&m.iter().zip(&slopes).map(|(m, slope)| m * slope).collect_vec())
        };
        let columns = self.0.m.iter().map(through).collect_vec();
        let entry =
            |target: usize, source: usize| columns[source][target] - f64::from(target == source);
        Matrix::from_fn(columns.len(), columns.len(), entry).ok()
    }
}

pub(super) fn check_input(network: &Network, input: &[f64]) -> Result<()> {
    check_count("the number of inputs", input.len(), network.layout.inputs)?;
    check_finite("an input", input)
}
