//! The subsets and simulated experiments that a report is made from.

use itertools::Itertools;
use neurogeom_core::Note;
use neurogeom_core::null::NullChoice;

use super::levels::from_rows;
use super::{BootstrapVariances, FisherReport};
use crate::error::Result;

/// All that a [`FisherReport`] is made from, or a shard's part of it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Drawn {
    pub(super) units: usize,
    pub(super) labels: Vec<String>,
    /// A row for each subset.
    pub(super) subsets: Vec<f64>,
    /// I_real and I_shuffle of each experiment.
    pub(super) experiments: Vec<f64>,
    pub(super) variance_curve: Option<[f64; 3]>,
    /// The number of blocks of trials that the variances come from.
    pub(super) blocks: Option<usize>,
    /// Whether those blocks are stretches of a drifting session.
    pub(super) drifts: bool,
    pub(super) has_variances: bool,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

impl Drawn {
    pub(super) fn report(&self) -> Result<FisherReport> {
        let mut notes = self.notes.clone();
        let mut estimates = from_rows(&self.subsets, &self.labels, &mut notes)?;
        for estimate in estimates.iter_mut().filter(|_| !self.has_variances) {
            (estimate.real_variance, estimate.shuffle_variance) = (None, None);
        }
        let experiments = self.experiments.iter().copied().tuples().collect_vec();
        let bootstrap = (experiments.len() > 1 && self.has_variances)
            .then(|| BootstrapVariances::new(&experiments));
        let mut report = FisherReport::new(&estimates, self.units, bootstrap, notes);
        report.variance_curve = self.variance_curve.filter(|_| self.has_variances);
        report.blocks = self.blocks;
        report.drifts = self.drifts;
        report.null_model = self.null_model.clone();
        Ok(report)
    }
}

impl FisherReport {
    /// The report of a whole run, from those of all its [shards](super::Fisher::sharding) in order.
    ///
    /// # Errors
    /// If there are none, or every subset is singular.
    pub fn joined(shards: &[&Self]) -> Result<Self> {
        crate::error::require(!shards.is_empty(), "the number of reports", 0, "at least 1")?;
        let Some(mut whole) = shards[0].unfinished.clone() else { return Ok(shards[0].clone()) };
        for part in shards[1..].iter().flat_map(|shard| &shard.unfinished) {
            whole.subsets.extend(&part.subsets);
            whole.experiments.extend(&part.experiments);
        }
        whole.report()
    }
}
