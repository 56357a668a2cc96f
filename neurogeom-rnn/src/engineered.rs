//! The hand-built gating networks of Barbosa et al. (2023), with the constants of the authors' code.
//!
//! Time is in units of τ. Keep the step at or below 0.02: coarser steps oscillate around no-go.
//!
//! ```
//! use neurogeom_rnn::{Simulation, engineered, task::GoNoGo};
//!
//! let network = engineered::a1_pfc(500, 0)?;
//! let test = Simulation::of(GoNoGo::for_a1_pfc()).trials(16);
//! assert_eq!(test.accuracy(&network)?, 1.0);
//! assert_eq!(test.accuracy(&network.cut("PFC", "A1")?)?, 0.5);
//! # Ok::<(), neurogeom_rnn::Error>(())
//! ```

use crate::Loading::{Bias, Input, M, N, Output};
use crate::analysis::{Mixture, Subpopulation};
use crate::{Architecture, Network, Noise, Readout, Result, Tanh, Weights};

/// The variance of m in A1's three populations.
const M_VARIANCES: [f64; 3] = [1.0, 1.0, 164.0];

/// A1's populations A, B and 0, with inputs as in [`GoNoGo`](crate::task::GoNoGo) and without outputs. Each
/// context saturates the other's population, and population 0 holds no-go trials at zero.
pub fn a1_mixture() -> Mixture {
    Mixture::new(a1_parts(|part, variances, with_n| {
        (0..2).fold(part, |part, cue| {
            part.with_variance(Input(2 + cue), variances[cue]).with_covariance(
                N(0),
                Input(2 + cue),
                with_n[cue],
            )
        })
    }))
}

/// A1 and PFC, without outputs. The latent variables are A1's own, PFC's own, the feedforward and the feedback.
pub fn a1_pfc_mixture() -> Mixture {
    // The context vectors' mean is A1's bias, and half their difference is what the feedback drives.
    let [a, b, rest] = a1_parts(|part, [var_a, var_b], [n_a, n_b]| {
        part.with_variance(Bias, (var_a + var_b) / 4.0)
            .with_variance(M(3), (var_a + var_b) / 4.0)
            .with_covariance(Bias, M(3), (var_a - var_b) / 4.0)
            .with_covariance(N(0), Bias, (n_a + n_b) / 2.0)
            .with_covariance(N(0), M(3), (n_a - n_b) / 2.0)
    });
    // The feedforward is a mean over two of the three populations.
    let [a, b] = [a, b].map(|part| part.with_multiple(N(2), 1.5, M(0)));
    let pfc = [(M(1), 1.6), (Input(2), 4.0), (Input(3), -4.0), (M(2), 0.0)].into_iter().fold(
        Subpopulation::new("PFC", 1.0).with_variance(N(1), 500.0),
        |part, (loading, with_n)| {
            part.with_variance(loading, 1.0).with_covariance(N(1), loading, with_n)
        },
    );
    Mixture::new([a, b, rest, pfc.with_multiple(N(3), 1.5, M(1))])
}

/// A1 alone, with `units` in each population (the paper has 500). Its output is the latent variable m · x/|m|².
/// It solves [`GoNoGo::for_a1`](crate::task::GoNoGo::for_a1).
///
/// # Errors
/// If `units` is 0 or too large to hold.
pub fn a1(units: usize, seed: u64) -> Result<Network> {
    let length = units as f64 * M_VARIANCES.iter().sum::<f64>();
    build(plan(units), &a1_mixture(), ("A1", 0, length), seed)
}

/// A1 and PFC, each with 3 × `units`. PFC remembers the context and feeds it back; its output is the feedforward
/// latent variable. It solves [`GoNoGo::for_a1_pfc`](crate::task::GoNoGo::for_a1_pfc).
///
/// # Errors
/// If `units` is 0 or too large to hold.
pub fn a1_pfc(units: usize, seed: u64) -> Result<Network> {
    let plan = plan(units)
        .area("PFC", units.saturating_mul(3))
        .projection("PFC", "PFC", 1)
        .projection("A1", "PFC", 1)
        .projection("PFC", "A1", 1);
    build(plan, &a1_pfc_mixture(), ("PFC", 2, 3.0 * units as f64), seed)
}

/// `add_context` gets the variances of the two context vectors, and their covariances with n.
fn a1_parts(
    add_context: impl Fn(Subpopulation, [f64; 2], [f64; 2]) -> Subpopulation,
) -> [Subpopulation; 3] {
    let [a, b, rest] = M_VARIANCES.map(|variance| {
        Subpopulation::new("A1", 1.0 / 3.0)
            .with_variance(N(0), 5000.0)
            .with_variance(M(0), variance)
    });
    let select = |part: Subpopulation, own: usize| {
        part.with_variance(Input(own), 3.0).with_variance(Input(1 - own), 1.0).with_covariance(
            N(0),
            Input(own),
            -87.0,
        )
    };
    [
        add_context(select(a, 0), [8.0, 1000.0], [52.0, 0.0]),
        add_context(select(b, 1), [1000.0, 8.0], [0.0, -52.0]),
        rest.with_covariance(N(0), M(0), -270.0),
    ]
}

fn plan(units: usize) -> Architecture {
    Architecture::new(4, 1)
        .area("A1", units.saturating_mul(3))
        .projection("A1", "A1", 1)
        .averaged(true)
        .nonlinearity(Tanh)
        .tau(1.0)
        .noise(Noise::Diffusion(0.05))
        .readout(Readout::States)
        .initial_scale(Weights::OutputBias, 0.0)
}

/// Samples a network whose output projects an area on a latent variable's m, of the given squared length.
fn build(
    plan: Architecture,
    mixture: &Mixture,
    (area, latent, length): (&str, usize, f64),
    seed: u64,
) -> Result<Network> {
    let read = |part: &Subpopulation| {
        if part.area() == area {
            part.clone().with_multiple(Output(0), 1.0 / length, M(latent))
        } else {
            part.clone()
        }
    };
    Mixture::new(mixture.subpopulations().iter().map(read)).sample(&plan.build()?, seed)
}
