//! What a network was built with, read back.

use itertools::Itertools;
use neurogeom_core::Matrix;

use super::{Network, Noise, Readout, Weights};
use crate::error::{Result, check_fits};

/// Latent variables that read one area and drive another, or the same one.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Projection {
    /// The area that is read.
    pub from: String,
    /// The area that is driven.
    pub to: String,
    /// Its latent variables, which are columns of m and n. Their number is its rank.
    pub latents: std::ops::Range<usize>,
    /// Whether it has been [cut](Network::cut).
    pub is_cut: bool,
}

impl Network {
    /// The number of input channels.
    pub fn input_count(&self) -> usize {
        self.layout.inputs
    }

    /// The number of outputs.
    pub fn output_count(&self) -> usize {
        self.layout.outputs
    }

    /// The time constant, in seconds.
    pub fn tau(&self) -> f64 {
        self.layout.tau
    }

    /// The units' noise.
    pub fn noise(&self) -> Noise {
        self.layout.noise
    }

    /// What the outputs read.
    pub fn readout(&self) -> Readout {
        self.layout.readout
    }

    /// Whether each n · φ(x) is divided by the size of the area that it reads.
    pub fn is_averaged(&self) -> bool {
        self.layout.averaged
    }

    /// The only area that gets the inputs, if there is one.
    pub fn input_area(&self) -> Option<&str> {
        self.layout.input_area.as_deref()
    }

    /// The only area that the outputs read, if there is one.
    pub fn output_area(&self) -> Option<&str> {
        self.layout.output_area.as_deref()
    }

    /// The areas in which every unit connects to every other.
    pub fn full_rank_areas(&self) -> impl Iterator<Item = &str> {
        self.layout.areas.iter().filter(|area| area.full_rank).map(|area| area.name.as_str())
    }

    /// The projections, in the order in which they were added.
    pub fn projections(&self) -> Vec<Projection> {
        let mut projections = Vec::new();
        let mut first = 0;
        for (rank, latent) in self.layout.latents.iter().dedup_with_count() {
            projections.push(Projection {
                from: latent.from.clone(),
                to: latent.to.clone(),
                latents: first..first + rank,
                is_cut: latent.cut,
            });
            first += rank;
        }
        projections
    }

    /// The targets × sources matrix W + Σ m nᵀ that the rates act through, with any averaging, and without cut
    /// projections.
    ///
    /// # Errors
    /// If it would take more than 4 GB, or an entry is too large for a [`Matrix`].
    pub fn effective_connectivity(&self) -> Result<Matrix> {
        let units = self.unit_count();
        check_fits("the number of connections", &[units, units], 1)?;
        let scales = self.layout.scales();
        let m = self.weights(Weights::M);
        let n = self.weights(Weights::N);
        let recurrent = &self.weights[Weights::Recurrent as usize];
        Ok(Matrix::from_fn(units, units, |target, source| {
            let latents = scales.iter().enumerate();
            let low_rank: f64 =
                latents.map(|(k, scale)| scale * m[(target, k)] * n[(source, k)]).sum();
            low_rank + recurrent.get(target * units + source).unwrap_or(&0.0)
        })?)
    }
}
