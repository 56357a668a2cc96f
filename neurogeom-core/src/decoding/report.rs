//! The results of a decoding analysis.

use std::fmt;

use neurogeom_stats::cluster::Cluster;

use crate::note::write_notes;
use crate::time::{Tested, TimeCourse, bin_label};
use crate::{Matrix, Note, Value};

/// Accuracy when training in one time bin and testing in another.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Generalization {
    pub(super) map: Matrix,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) tested: Tested,
}

impl Generalization {
    /// The accuracy, with a row per training bin and a column per test bin.
    pub fn accuracy(&self) -> &Matrix {
        &self.map
    }

    /// The uncorrected p-values, row after row.
    pub fn p(&self) -> Option<&[f64]> {
        self.tested.p.as_deref()
    }

    /// All clusters, with p corrected over the map. A point is `training bin * bins + test bin`.
    pub fn clusters(&self) -> &[Cluster] {
        self.tested.clusters()
    }

    pub(super) fn note_if_trained_on_noise(&self, diagonal: &TimeCourse) -> Option<Note> {
        let own_p = diagonal.cluster_p()?;
        let unfounded = |cluster: &Cluster| {
            cluster.p() <= 0.05
                && cluster.points().iter().all(|point| own_p[point / own_p.len()] > 0.05)
        };
        self.clusters().iter().any(unfounded).then(|| Note::Caution(
            "a generalization cluster was trained in bins that do not decode themselves; weights fitted \
             to noise can align with a strong signal elsewhere, so do not rely on it".into(),
        ))
    }
}

/// The result of [`Decoding::run`](super::Decoding::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DecodingReport {
    pub(super) label: String,
    pub(super) classes: Vec<Value>,
    pub(super) units: usize,
    pub(super) trials: usize,
    pub(super) accuracy: TimeCourse,
    pub(super) confusion: Vec<Matrix>,
    pub(super) generalization: Option<Generalization>,
    pub(super) notes: Vec<Note>,
}

impl DecodingReport {
    /// The label's values, sorted.
    pub fn classes(&self) -> &[Value] {
        &self.classes
    }

    /// The accuracy of guessing: 1 / classes.
    pub fn chance(&self) -> f64 {
        (self.classes.len() as f64).recip()
    }

    /// The balanced accuracy in each bin, with its tests.
    pub fn accuracy(&self) -> &TimeCourse {
        &self.accuracy
    }

    /// For each bin, the share of each true class (row) that was given each class (column).
    pub fn confusion(&self) -> &[Matrix] {
        &self.confusion
    }

    /// The time × time map, if it was asked for.
    pub fn generalization(&self) -> Option<&Generalization> {
        self.generalization.as_ref()
    }

    /// What was left out, or did not converge.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for DecodingReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { label, units, trials, accuracy, .. } = self;
        let (classes, chance) = (self.classes.len(), self.chance());
        write!(
            f,
            "Balanced accuracy of `{label}` ({classes} classes, chance {chance:.3}) from {units} units and {trials} trials:\n\n{accuracy}"
        )?;
        let label = |bin| bin_label(accuracy.times(), bin);
        if let (Some(onset), Some(half), true) =
            (accuracy.onset(0.05), accuracy.half_rise(0.05), accuracy.values().len() > 1)
        {
            write!(
                f,
                "\n\nThe first cluster with p <= 0.05 (*) begins in bin {}; half the peak is reached in bin {}.",
                label(onset),
                label(half)
            )?;
        }
        for cluster in self
            .generalization
            .iter()
            .flat_map(Generalization::clusters)
            .filter(|cluster| cluster.p() <= 0.05)
        {
            let bins = accuracy.values().len();
            let span = |axis: &dyn Fn(&usize) -> usize| {
                let along = || cluster.points().iter().map(axis);
                format!(
                    "{} to {}",
                    label(along().min().unwrap_or(0)),
                    label(along().max().unwrap_or(0))
                )
            };
            let (train, test) = (span(&|point| point / bins), span(&|point| point % bins));
            write!(
                f,
                "\nGeneralization cluster, p = {:.4}: trained in bins {train}, tested in {test}.",
                cluster.p()
            )?;
        }
        write_notes(f, &self.notes)
    }
}
