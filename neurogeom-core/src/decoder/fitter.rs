//! Keeps count of an analysis's fits.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use neurogeom_stats::{Fingerprint, Sharding, Tracker};

use super::{Predictions, Readout};
use crate::{Note, Population, Result};

pub(crate) struct Fitter<'a> {
    pub(crate) readout: &'a Readout,
    tracker: Tracker<'a>,
    unconverged: AtomicUsize,
}

impl<'a> Fitter<'a> {
    pub(crate) fn new(readout: &'a Readout, tracker: Tracker<'a>) -> Self {
        Self { readout, tracker, unconverged: AtomicUsize::new(0) }
    }

    /// Reports that `fits` fits gave `predictions`. Fails if the work was cancelled.
    pub(crate) fn record(&self, predictions: &Predictions, fits: usize) -> Result<()> {
        self.unconverged.fetch_add(predictions.unconverged, Ordering::Relaxed);
        Ok(self.tracker.advance(fits)?)
    }

    /// The `width` scores of each null draw that `sharding` stands for. Shards carry their unconverged fits too.
    pub(crate) fn nulls(
        &self,
        sharding: &Sharding,
        (count, width): (usize, usize),
        seed: u64,
        population: &Population,
        compute: impl FnOnce(Range<usize>) -> Result<Vec<Vec<f64>>>,
    ) -> Result<Vec<Vec<f64>>> {
        let describe = |fingerprint: &mut Fingerprint| {
            population.describe(fingerprint.seed(seed).counts([width]))
        };
        let ranges = sharding.draws(count, describe, |range| -> Result<_> {
            let before = self.unconverged.load(Ordering::Relaxed);
            let mut values = compute(range)?.concat();
            values.push((self.unconverged.swap(before, Ordering::Relaxed) - before) as f64);
            Ok(values)
        })?;
        let mut draws = Vec::new();
        for mut values in ranges {
            self.unconverged
                .fetch_add(values.pop().unwrap_or_default() as usize, Ordering::Relaxed);
            draws.extend(values.chunks_exact(width).map(<[f64]>::to_vec));
        }
        Ok(draws)
    }

    pub(crate) fn note(&self) -> Option<Note> {
        let fits = self.unconverged.load(Ordering::Relaxed);
        (fits > 0).then_some(Note::NotConverged { fits })
    }
}
