//! Axes along which one decomposition of the training trials serves every labelling.

use std::borrow::Cow;

use crate::Result;
use crate::algebra::{Cholesky, add_to_diagonal, gram, principal_axes};
use crate::numerics::{Rows, product};

/// A change of axes, for trials that are centred at the training mean.
pub(crate) enum Basis {
    Units,
    Whitened(Cholesky),
    /// Orthonormal rows that span the training trials.
    Principal(Rows),
}

impl Basis {
    /// Axes along which the trials' scatter, plus `ridge` times the identity, is the identity.
    pub(crate) fn whitened(centred: &Rows, weights: &[f64], ridge: f64) -> Result<Self> {
        let mut scatter = gram(weighted(centred, weights).as_faer().transpose());
        add_to_diagonal(&mut scatter, |_| ridge);
        Ok(Self::Whitened(Cholesky::new(scatter)?))
    }

    /// The principal axes of the trials, and the scatter along each.
    pub(crate) fn principal(centred: &Rows, weights: &[f64]) -> Result<(Self, Vec<f64>)> {
        let (scatter, axes) = principal_axes(weighted(centred, weights).as_faer())?;
        Ok((Self::Principal(Rows::from_faer(axes.as_ref())), scatter))
    }

    pub(crate) fn coordinates(&self, mut centred: Rows) -> Rows {
        match self {
            Self::Units => {}
            Self::Whitened(factor) => factor.whiten(&mut centred),
            Self::Principal(axes) => return product(centred.as_faer(), axes.as_faer().transpose()),
        }
        centred
    }

    /// Weights on the units that give the same scores as `weights` on the coordinates.
    pub(crate) fn unit_weights(&self, mut weights: Rows) -> Rows {
        match self {
            Self::Units => {}
            Self::Whitened(factor) => factor.unwhiten_weights(&mut weights),
            Self::Principal(axes) => return product(weights.as_faer(), axes.as_faer()),
        }
        weights
    }
}

fn weighted<'a>(trials: &'a Rows, weights: &[f64]) -> Cow<'a, Rows> {
    if weights.iter().all(|&weight| weight == 1.0) {
        return Cow::Borrowed(trials);
    }
    Cow::Owned(trials.weighted(weights.iter().copied().enumerate()))
}
