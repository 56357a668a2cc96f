//! Building a network with random weights.

use std::sync::Arc;

use neurogeom_core::Matrix;
use neurogeom_stats::Streams;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::layout::{Area, Latent, Layout};
use super::{Network, Noise, Nonlinearity, Readout, Relu, Sign, Weights};
use crate::error::{Result, check_fits, check_not_negative, require};

/// The plan of a [`Network`]. Its defaults are those of Stroud et al.: ReLU units, τ = 50 ms, outputs read from
/// the rates, and weights of standard deviation 1/√units. There is no noise unless it is asked for.
///
/// ```
/// use neurogeom_rnn::{Architecture, Tanh};
///
/// let network = Architecture::new(4, 1)
///     .area("A1", 300)
///     .full_rank_area("PFC", 40)
///     .projection("A1", "A1", 1)
///     .projection("A1", "PFC", 2)
///     .inputs_into("A1")
///     .outputs_from("PFC")
///     .nonlinearity(Tanh)
///     .build()?;
/// assert_eq!((network.unit_count(), network.rank()), (340, 3));
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Architecture {
    layout: Layout,
    projections: Vec<(Latent, usize)>,
    nonlinearity: Arc<dyn Nonlinearity>,
    spreads: [Option<f64>; 8],
    masks: Vec<(Weights, Matrix)>,
    excitatory_share: Option<f64>,
    seed: u64,
}

impl Architecture {
    /// A plan without areas yet.
    pub fn new(inputs: usize, outputs: usize) -> Self {
        let layout = Layout {
            inputs,
            outputs,
            areas: Vec::new(),
            latents: Vec::new(),
            averaged: false,
            input_area: None,
            output_area: None,
            tau: 0.05,
            noise: Noise::Diffusion(0.0),
            readout: Readout::Rates,
            has_initial_state: false,
            constraints: Default::default(),
        };
        Self {
            layout,
            projections: Vec::new(),
            nonlinearity: Arc::new(Relu),
            spreads: [None; 8],
            masks: Vec::new(),
            excitatory_share: None,
            seed: 0,
        }
    }

    /// One area, named `rnn`, in which every unit connects to every other.
    pub fn full_rank(inputs: usize, units: usize, outputs: usize) -> Self {
        Self::new(inputs, outputs).full_rank_area("rnn", units)
    }

    /// One area, named `rnn`, whose connections are m nᵀ. Time and memory are linear in the units.
    pub fn low_rank(inputs: usize, units: usize, outputs: usize, rank: usize) -> Self {
        Self::new(inputs, outputs).area("rnn", units).projection("rnn", "rnn", rank)
    }

    /// Adds an area whose only connections are projections.
    pub fn area(mut self, name: &str, units: usize) -> Self {
        self.layout.areas.push(Area { name: name.into(), units, full_rank: false });
        self
    }

    /// Adds an area in which every unit connects to every other. The network then holds a matrix over all units.
    pub fn full_rank_area(mut self, name: &str, units: usize) -> Self {
        self.layout.areas.push(Area { name: name.into(), units, full_rank: true });
        self
    }

    /// Adds `rank` latent variables that read one area and drive another, or the same one.
    pub fn projection(mut self, from: &str, to: &str, rank: usize) -> Self {
        self.projections.push((Latent { from: from.into(), to: to.into(), cut: false }, rank));
        self
    }

    /// Sets whether to divide each n · φ(x) by the size of the area it reads, as mean-field theory does.
    pub fn averaged(mut self, averaged: bool) -> Self {
        self.layout.averaged = averaged;
        self
    }

    /// Sends the inputs to this area only.
    pub fn inputs_into(mut self, area: &str) -> Self {
        self.layout.input_area = Some(area.into());
        self
    }

    /// Reads the outputs from this area only.
    pub fn outputs_from(mut self, area: &str) -> Self {
        self.layout.output_area = Some(area.into());
        self
    }

    /// Sets φ.
    pub fn nonlinearity(mut self, nonlinearity: impl Nonlinearity + 'static) -> Self {
        self.nonlinearity = Arc::new(nonlinearity);
        self
    }

    /// Sets the time constant, in seconds.
    pub fn tau(mut self, tau: f64) -> Self {
        self.layout.tau = tau;
        self
    }

    /// Sets the units' noise.
    pub fn noise(mut self, noise: Noise) -> Self {
        self.layout.noise = noise;
        self
    }

    /// Sets what the outputs read.
    pub fn readout(mut self, readout: Readout) -> Self {
        self.layout.readout = readout;
        self
    }

    /// Sets whether the states before the first step are trained like weights. Otherwise they are 0.
    pub fn initial_state(mut self, is_trained: bool) -> Self {
        self.layout.has_initial_state = is_trained;
        self
    }

    /// Sets the standard deviation of a group's initial weights.
    pub fn initial_scale(mut self, group: Weights, sd: f64) -> Self {
        self.spreads[group as usize] = Some(sd);
        self
    }

    /// Removes the connections of a group at which `mask` is 0; see [`Network::with_mask`].
    pub fn mask(mut self, group: Weights, mask: Matrix) -> Self {
        self.masks.push((group, mask));
        self
    }

    /// Imposes [Dale's law](Network::with_dale), with this share of each area's units excitatory, such as 0.8.
    /// They come first. Inhibitory weights start stronger, so that each unit's inputs cancel on average.
    pub fn dale(mut self, excitatory_share: f64) -> Self {
        self.excitatory_share = Some(excitatory_share);
        self
    }

    /// Sets the seed of the initial weights. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Draws the weights.
    ///
    /// # Errors
    /// If there are no units or outputs, an area is unknown or named twice, a rank is 0 or above the number of
    /// units, a constant is out of range, a mask does not fit, or the weights would take more than 4 GB.
    pub fn build(&self) -> Result<Network> {
        let mut layout = self.layout.clone();
        layout.check()?;
        for (latent, rank) in &self.projections {
            require(
                (1..=layout.units()).contains(rank),
                "the rank",
                rank,
                format!("from 1 to {}", layout.units()),
            )?;
            check_fits("the number of weights", &[layout.units(), *rank], 1)?;
            layout.latents.extend(std::iter::repeat_n(latent.clone(), *rank));
        }
        layout.check()?;
        self.spreads
            .iter()
            .flatten()
            .try_for_each(|&sd| check_not_negative("an initial scale", sd))?;
        let weights = Weights::ALL.map(|group| {
            let sd = self.spreads[group as usize].unwrap_or((layout.units() as f64).sqrt().recip());
            let mut rng = Streams::new(self.seed, "initial weights").draw(group as usize);
            let draw = |wired| if wired { sd * rng.sample::<f64, _>(StandardNormal) } else { 0.0 };
            layout.wiring(group).into_iter().map(draw).collect()
        });
        let mut network =
            Network { layout, weights, nonlinearity: self.nonlinearity.clone() }.checked()?;
        for (group, mask) in &self.masks {
            network = network.with_mask(*group, mask)?;
        }
        match self.excitatory_share {
            Some(share) => balanced(network, share),
            None => Ok(network),
        }
    }
}

/// The network under Dale's law. Each sign's weights are scaled by the other's number of units, in a way that
/// keeps their mean square.
fn balanced(mut network: Network, share: f64) -> Result<Network> {
    require((0.0..=1.0).contains(&share), "the share of excitatory units", share, "from 0 to 1")?;
    let mut signs = Vec::new();
    let mut gains = Vec::new();
    for (_, span) in network.areas() {
        let excitatory = (share * span.len() as f64).round() as usize;
        let inhibitory = span.len() - excitatory;
        let ratio = if excitatory.min(inhibitory) == 0 {
            1.0
        } else {
            excitatory as f64 / inhibitory as f64
        };
        signs.extend(
            [vec![Sign::Excitatory; excitatory], vec![Sign::Inhibitory; inhibitory]].concat(),
        );
        gains.extend(
            [vec![ratio.sqrt().recip(); excitatory], vec![ratio.sqrt(); inhibitory]].concat(),
        );
    }
    let rank = network.rank();
    for (weight, gain) in
        network.weights[Weights::Recurrent as usize].iter_mut().zip(gains.iter().cycle())
    {
        *weight *= gain;
    }
    for (index, weight) in network.weights[Weights::N as usize].iter_mut().enumerate() {
        *weight *= gains[index / rank];
    }
    network.with_dale(&signs)?.checked()
}
