//! One decoding report from those of shards, or of random subsets of one population.

use itertools::Itertools;
use neurogeom_stats::cluster::Grid;

use super::intervals::Intervals;
use super::{DecodingReport, Generalization};
use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::time::{Tested, TimeCourse};
use crate::{Error, Matrix, Note, Result};

impl DecodingReport {
    /// The mean scores of random subsets of one population, tested as in [`TimeCourse::pooled`]. It has no
    /// predictions, since each subset made its own.
    ///
    /// # Errors
    /// If there are no reports, or they differ in their classes or bins.
    pub fn pooled(reports: &[&Self]) -> Result<Self> {
        Self::combined(reports, Parts::OwnDraws)
    }
}

impl Combine for DecodingReport {
    fn combined(reports: &[&Self], kind: Parts) -> Result<Self> {
        let first = Parts::first(reports)?;
        let is_of_shards = kind == Parts::Shards;
        if reports.iter().any(|report| report.classes != first.classes) {
            return Err(Error::InvalidData("the subsets differ in their classes".into()));
        }
        let accuracy = TimeCourse::combined(
            &reports.iter().map(|report| &report.accuracy).collect_vec(),
            kind,
        )?;
        let bins = accuracy.values().len();
        let classes = first.classes.len();
        let mut confusion = Vec::new();
        let mut settings = Vec::new();
        for bin in 0..bins {
            let each =
                reports.iter().filter_map(|report| Some(report.confusion.get(bin)?.as_slice()));
            confusion.push(Matrix::new(classes, classes, kind.scores(&each.collect_vec())?)?);
            let each = reports.iter().filter_map(|report| report.settings.get(bin));
            settings.push(
                each.take(if is_of_shards { 1 } else { usize::MAX }).flatten().copied().collect(),
            );
        }
        let maps = reports.iter().map(|report| Some(&report.generalization.as_ref()?.tested));
        let generalization = match maps.collect::<Option<Vec<_>>>() {
            Some(maps) => Some(Generalization::new(
                Tested::combined(&maps, kind, &Grid::new([bins, bins]))?,
                &accuracy,
            )),
            None => None,
        };
        let notes = reports.iter().flat_map(|report| &report.notes);
        let own_notes = notes.filter(|note| **note != Generalization::trained_on_noise());
        let mut notes = Note::combined(own_notes, kind, accuracy.null_count());
        notes.extend(generalization.as_ref().and_then(Generalization::note_if_trained_on_noise));
        Ok(Self {
            score: first.score,
            decoders: if is_of_shards { first.decoders.clone() } else { Vec::new() },
            label: first.label.clone(),
            classes: first.classes.clone(),
            units: reports.iter().map(|report| report.units).max().unwrap_or_default(),
            trials: first.trials,
            accuracy,
            confusion,
            generalization,
            intervals: Intervals::combined(
                &reports.iter().map(|report| &report.intervals).collect_vec(),
                kind,
            )?,
            settings,
            held_out: first.held_out.clone().filter(|_| is_of_shards),
            null_model: NullChoice::of_pooled(
                reports.iter().filter_map(|report| report.null_model()),
            ),
            notes,
        })
    }
}
