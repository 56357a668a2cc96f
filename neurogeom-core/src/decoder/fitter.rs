//! Keeps count of an analysis's fits.

use std::sync::atomic::{AtomicUsize, Ordering};

use neurogeom_stats::Tracker;

use super::{Predictions, Readout};
use crate::Result;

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

    /// For loops that fit nothing.
    pub(crate) fn check_not_cancelled(&self) -> Result<()> {
        Ok(self.tracker.advance(0)?)
    }

    /// The fits that stopped before converging since the last call.
    pub(crate) fn take_unconverged(&self) -> usize {
        self.unconverged.swap(0, Ordering::Relaxed)
    }
}
