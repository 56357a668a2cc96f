//! Connections that may not exist, and signs that may not change.

use std::sync::Arc;

use neurogeom_core::{Matrix, ToMatrix};

use super::{Groups, Layout, Network, Weights};
use crate::error::{Result, check_count, require};

/// What a unit does to its targets under Dale's law.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(clippy::exhaustive_enums, reason = "a weight has one of two signs")]
pub enum Sign {
    /// Its outgoing weights are 0 or more.
    Excitatory,
    /// Its outgoing weights are 0 or less.
    Inhibitory,
}

impl Sign {
    pub(crate) fn factor(self) -> f64 {
        if self == Self::Excitatory { 1.0 } else { -1.0 }
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Constraints {
    /// For each group, whether each weight may differ from 0, row by row.
    pub(crate) masks: [Option<Arc<[bool]>>; 8],
    /// For each unit.
    pub(crate) signs: Option<Arc<[Sign]>>,
}

impl Constraints {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Layout {
    /// Calls `visit` with each weight that Dale's law binds, and the sign that it must have.
    fn visit_signed(&self, weights: &mut Groups, mut visit: impl FnMut(&mut f64, f64)) {
        let Some(signs) = &self.constraints.signs else { return };
        let sources = signs.iter().cycle();
        for (weight, sign) in weights[Weights::Recurrent as usize].iter_mut().zip(sources) {
            visit(weight, sign.factor());
        }
        for weight in &mut weights[Weights::M as usize] {
            visit(weight, 1.0);
        }
        let sources = signs.iter().flat_map(|sign| std::iter::repeat_n(sign, self.latents.len()));
        for (weight, sign) in weights[Weights::N as usize].iter_mut().zip(sources) {
            visit(weight, sign.factor());
        }
    }
}

impl Network {
    /// Removes the connections of one group at which `mask` is 0. They stay 0 through training, and are kept
    /// in checkpoints. A second mask on the same group removes more.
    ///
    /// ```
    /// use neurogeom_core::Matrix;
    /// use neurogeom_rnn::{Architecture, Weights};
    ///
    /// let no_autapses = Matrix::from_fn(20, 20, |target, source| f64::from(target != source))?;
    /// let network = Architecture::full_rank(1, 20, 1).build()?.with_mask(Weights::Recurrent, &no_autapses)?;
    /// assert_eq!(network.weights(Weights::Recurrent)[(3, 3)], 0.0);
    /// # Ok::<(), neurogeom_rnn::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mask does not have the group's shape or holds anything but 0 and 1, or it is a recurrent mask for a
    /// low-rank network, which has no single connections to remove.
    pub fn with_mask(mut self, group: Weights, mask: &(impl ToMatrix + ?Sized)) -> Result<Self> {
        let mask = &*mask.to_matrix()?;
        let (rows, columns) = self.layout.shape(group);
        require(
            columns > 0 || group != Weights::Recurrent,
            "the connectivity",
            "of low rank",
            "of full rank to take a recurrent mask; mask m and n instead",
        )?;
        check_count("the number of rows of the mask", mask.nrows(), rows)?;
        check_count("the number of columns of the mask", mask.ncols(), columns)?;
        let mut allowed = self.layout.wiring(group);
        let weights = &mut self.weights[group as usize];
        for (allowed, weight, &entry) in itertools::izip!(&mut allowed, weights, mask.as_slice()) {
            require(entry == 0.0 || entry == 1.0, "an entry of the mask", entry, "0 or 1")?;
            if entry == 0.0 {
                *allowed = false;
                *weight = 0.0;
            }
        }
        self.layout.constraints.masks[group as usize] = Some(allowed.into());
        Ok(self)
    }

    /// Imposes Dale's law: all the recurrent weights that leave a unit have its sign. Each weight keeps its
    /// size and takes that sign, and training stops any weight at 0 that would cross it. In a low-rank network,
    /// m is 0 or more and n has the unit's sign.
    ///
    /// Inputs and outputs stay free. The law has its usual meaning only if rates cannot be negative.
    ///
    /// # Errors
    /// Unless there is one sign per unit.
    pub fn with_dale(mut self, signs: &[Sign]) -> Result<Self> {
        check_count("the number of signs", signs.len(), self.unit_count())?;
        self.layout.constraints.signs = Some(signs.into());
        self.layout.visit_signed(&mut self.weights, |weight, sign| {
            if *weight * sign < 0.0 {
                *weight = -*weight;
            }
        });
        Ok(self)
    }

    /// 1 for each weight of a group that may differ from 0, going by the areas and any mask, and otherwise 0.
    pub fn mask(&self, group: Weights) -> Matrix {
        let mut groups = Groups::default();
        groups[group as usize] = self.layout.wiring(group).into_iter().map(f64::from).collect();
        super::as_matrix(&self.layout, group, &groups)
    }

    /// Each unit's sign, if the network obeys Dale's law.
    pub fn signs(&self) -> Option<&[Sign]> {
        self.layout.constraints.signs.as_deref()
    }

    /// Stops at 0 the weights that have crossed it against Dale's law.
    pub(crate) fn restore_signs(&mut self) {
        self.layout.visit_signed(&mut self.weights, |weight, sign| {
            if *weight * sign < 0.0 {
                *weight = 0.0;
            }
        });
    }

    pub(super) fn check_constraints(&mut self) -> Result<()> {
        if self.layout.constraints.is_empty() {
            return Ok(());
        }
        for group in Weights::ALL {
            for (weight, wired) in
                self.weights[group as usize].iter().zip(self.layout.wiring(group))
            {
                require(wired || *weight == 0.0, "a masked weight", weight, 0)?;
            }
        }
        let mut wrong = None;
        self.layout.visit_signed(&mut self.weights, |weight, sign| {
            wrong = wrong.or((*weight * sign < 0.0).then_some(*weight));
        });
        require(
            wrong.is_none(),
            "a weight under Dale's law",
            wrong.unwrap_or_default(),
            "of its unit's sign",
        )
    }
}
