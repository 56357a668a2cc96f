//! A network: its layout, its weights and its units' nonlinearity.

mod architecture;
mod constraints;
mod description;
mod layout;
mod nonlinearity;

use std::ops::Range;
use std::sync::Arc;

pub use architecture::Architecture;
pub use constraints::Sign;
pub use description::Projection;
use itertools::Itertools;
pub(crate) use layout::Layout;
pub use layout::{Noise, Readout, Weights};
use neurogeom_core::{Matrix, ToMatrix};
pub(crate) use nonlinearity::fast_tanh;
pub use nonlinearity::{Nonlinearity, Relu, ShiftedTanh, Tanh};

use crate::error::{Result, check_count, require};

/// Each group's weights, row by row, in the order of [`Weights::ALL`].
pub(crate) type Groups = [Vec<f64>; 8];

/// One column of weights: a number for each unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Loading {
    /// The direction that this latent variable drives.
    M(usize),
    /// The direction that this latent variable reads.
    N(usize),
    /// The weights of this input channel.
    Input(usize),
    /// The constant input.
    Bias,
    /// The weights of this output.
    Output(usize),
}

impl Loading {
    pub(crate) fn place(self) -> (Weights, usize) {
        match self {
            Self::M(column) => (Weights::M, column),
            Self::N(column) => (Weights::N, column),
            Self::Input(column) => (Weights::Input, column),
            Self::Bias => (Weights::Bias, 0),
            Self::Output(column) => (Weights::Output, column),
        }
    }
}

/// A rate network, built by an [`Architecture`].
///
/// τ dx/dt = −x + W φ(x) + Σₖ mₖ (nₖ · φ(x)) + W_in u + b + noise, by Euler–Maruyama steps. It starts from x = 0,
/// unless its [initial state](Weights::InitialState) is trained.
///
/// ```
/// use neurogeom_rnn::{Architecture, Weights};
///
/// let network = Architecture::full_rank(6, 10, 2).build()?;
/// let inputs = network.weights(Weights::Input);
/// assert_eq!((inputs.nrows(), inputs.ncols()), (network.unit_count(), 6));
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) layout: Layout,
    pub(crate) weights: Groups,
    pub(crate) nonlinearity: Arc<dyn Nonlinearity>,
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.layout == other.layout
            && self.weights == other.weights
            && self.nonlinearity.name() == other.nonlinearity.name()
    }
}

impl Network {
    /// The number of units in all areas.
    pub fn unit_count(&self) -> usize {
        self.layout.units()
    }

    /// The number of latent variables: the sum of the projections' ranks.
    pub fn rank(&self) -> usize {
        self.layout.latents.len()
    }

    /// Each area's name and units.
    pub fn areas(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.layout.spans().map(|(area, span)| (area.name.as_str(), span))
    }

    /// φ.
    pub fn nonlinearity(&self) -> &dyn Nonlinearity {
        &*self.nonlinearity
    }

    /// A copy of one group of weights.
    pub fn weights(&self, group: Weights) -> Matrix {
        as_matrix(&self.layout, group, &self.weights)
    }

    /// Replaces one group of weights.
    ///
    /// # Errors
    /// If the shape differs, a weight that is masked or not wired is not 0, or one breaks Dale's law.
    pub fn with_weights(
        mut self,
        group: Weights,
        weights: &(impl ToMatrix + ?Sized),
    ) -> Result<Self> {
        let weights = &*weights.to_matrix()?;
        let (rows, columns) = self.layout.shape(group);
        check_count("the number of rows of weights", weights.nrows(), rows)?;
        check_count("the number of columns of weights", weights.ncols(), columns)?;
        for (weight, wired) in weights.as_slice().iter().zip(self.layout.wiring(group)) {
            require(wired || *weight == 0.0, "a weight outside its area or mask", weight, 0)?;
        }
        self.weights[group as usize] = weights.as_slice().to_vec();
        self.checked()
    }

    /// Replaces the noise.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn with_noise(mut self, noise: Noise) -> Result<Self> {
        self.layout.noise = noise;
        self.layout.check().map(|()| self)
    }

    /// Cuts the projection from one area to another. Training does not restore it.
    ///
    /// # Errors
    /// If there is no such projection.
    pub fn cut(mut self, from: &str, to: &str) -> Result<Self> {
        let known = self
            .layout
            .latents
            .iter()
            .map(|latent| format!("{} to {}", latent.from, latent.to))
            .unique()
            .join(", ");
        let matching =
            self.layout.latents.iter_mut().filter(|latent| latent.from == from && latent.to == to);
        let count = matching.map(|latent| latent.cut = true).count();
        require(
            count > 0,
            "the projection",
            format!("{from} to {to}"),
            format!("one of the network's: {known}"),
        )?;
        Ok(self)
    }

    /// One column of weights.
    ///
    /// # Errors
    /// If the network has no such column.
    pub fn loading(&self, loading: Loading) -> Result<Vec<f64>> {
        self.check_loading(loading)?;
        Ok(self.column(loading))
    }

    pub(crate) fn check_loading(&self, loading: Loading) -> Result<()> {
        let (group, column) = loading.place();
        let columns = self.layout.shape(group).1;
        require(
            column < columns,
            "the loading",
            format!("{loading:?}"),
            format!("one of the network's {columns} of that kind"),
        )
    }

    pub(crate) fn column(&self, loading: Loading) -> Vec<f64> {
        let (group, column) = loading.place();
        self.weights[group as usize]
            .iter()
            .skip(column)
            .step_by(self.layout.shape(group).1)
            .copied()
            .collect()
    }

    /// The loadings that drive the units: each m, each input, then the bias.
    pub(crate) fn drives(&self) -> Vec<Loading> {
        (0..self.rank())
            .map(Loading::M)
            .chain((0..self.layout.inputs).map(Loading::Input))
            .chain([Loading::Bias])
            .collect()
    }

    /// Every loading: the drives, each n, then each output.
    pub(crate) fn loadings(&self) -> Vec<Loading> {
        let reading =
            (0..self.rank()).map(Loading::N).chain((0..self.layout.outputs).map(Loading::Output));
        self.drives().into_iter().chain(reading).collect()
    }

    pub(crate) fn check_low_rank(&self) -> Result<()> {
        require(
            self.weights[Weights::Recurrent as usize].is_empty(),
            "the connectivity",
            "of full rank",
            "of low rank",
        )
    }

    /// The network, unless a weight is too large for [`weights`](Self::weights) to return, or breaks a constraint.
    pub(crate) fn checked(mut self) -> Result<Self> {
        self.check_constraints()?;
        require(fits_matrices(&self.weights), "a weight", "too large", "below 1e50 in size")?;
        Ok(self)
    }
}

pub(crate) fn as_matrix(layout: &Layout, group: Weights, groups: &Groups) -> Matrix {
    let (rows, columns) = layout.shape(group);
    Matrix::new(rows, columns, &groups[group as usize][..])
        .expect("weights and gradients are checked by `fits_matrices`")
}

/// Whether every value is one that a [`Matrix`] takes.
pub(crate) fn fits_matrices(groups: &Groups) -> bool {
    groups.iter().flatten().all(|value| value.abs() < 1e50)
}
