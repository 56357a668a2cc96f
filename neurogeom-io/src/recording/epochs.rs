//! Trials of sampled activity that may each start and end at their own time.

use itertools::Itertools;
use neurogeom_core::Window;

use super::clock::nanoseconds;
use super::sessions::Tables;
use super::{Reader, Recording, incomplete};
use crate::Array;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;

pub(crate) struct Epoch {
    /// The time of the first sample, in the unit of the width.
    pub(crate) start: f64,
    /// Units × samples.
    pub(crate) values: Array,
}

/// Bins of one width, of which the first starts at `start`.
pub(crate) fn bins(start: f64, width: f64, count: usize) -> neurogeom_core::Result<Vec<Window>> {
    let edge = |bin: usize| nanoseconds(start + bin as f64 * width) + 0.0;
    (0..count).map(|bin| Window::new(edge(bin), edge(bin + 1))).collect()
}

impl Reader {
    /// Puts epochs on one axis of time, each to the nearest sample. A sample stands for the `width` that follows it;
    /// without one, the bins have no times. Only the time that all share is kept, unless they are to be realigned.
    pub(crate) fn epochs(
        &self,
        epochs: &[Epoch],
        width: Option<f64>,
        tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: String| Error::format(&self.path, problem);
        let is_matrix = |epoch: &Epoch| {
            matches!(epoch.values.shape[..], [(1..), (1..)]) && epoch.start.is_finite()
        };
        if epochs.is_empty() || !epochs.iter().all(is_matrix) {
            return Err(fail(
                "each trial must be a matrix of units and samples, with a time".into(),
            ));
        }
        let Ok(units) = epochs.iter().map(|epoch| epoch.values.shape[0]).all_equal_value() else {
            return Err(fail(
                "the trials differ in their numbers of units; if that axis is time, name the \
             axes‹axes›"
                    .into(),
            ));
        };
        if ![0, epochs.len()].contains(&tables.trials.nrows()) {
            let rows = tables.trials.nrows();
            return Err(fail(format!(
                "the file has {} trials, but the trial table has {rows} rows",
                epochs.len()
            )));
        }
        let step = width.unwrap_or(1.0);
        if !(step > 0.0 && step.is_finite()) {
            return Err(fail(format!("the samples are {step} s apart")));
        }
        let origin = epochs.iter().map(|epoch| epoch.start).fold(f64::INFINITY, f64::min);
        let mut spans = Vec::new();
        for epoch in epochs {
            let first = ((epoch.start - origin) / step).round() as usize;
            spans.push(first..first.saturating_add(epoch.values.shape[1]));
        }
        let whole = 0..spans.iter().map(|span| span.end).max().unwrap_or(0);
        let shared = spans.iter().fold(whole.clone(), |shared, span| {
            shared.start.max(span.start)..shared.end.min(span.end)
        });
        let kept = if self.for_realignment && self.allow_gaps { whole.clone() } else { shared };
        if kept.is_empty() {
            return Err(fail("the trials share no time; align them to an event‹align›".into()));
        }
        let start = origin + kept.start as f64 * step;
        if kept != whole {
            let (shortest, longest) =
                spans.iter().map(|span| span.len()).minmax().into_option().unwrap_or_default();
            warnings.add(&self.path, match width {
                Some(_) => format!(
                    "the trials differ in their times; only those that all share are read, from {} to {} s",
                    nanoseconds(start) + 0.0,
                    nanoseconds(origin + kept.end as f64 * step) + 0.0
                ),
                None => format!(
                    "the trials have from {shortest} to {longest} time bins; only the first {shortest}, which \
                     all share, are read"
                ),
            });
        }
        self.limits
            .budget()
            .spend((epochs.len() * units) as u64, (kept.len() as u64).saturating_mul(8))
            .map_err(fail)?;
        let mut values = Vec::with_capacity(epochs.len() * units * kept.len());
        for (epoch, span) in epochs.iter().zip(&spans) {
            for samples in epoch.values.values.chunks(span.len()) {
                values.extend(kept.clone().map(|bin| {
                    if span.contains(&bin) { samples[bin - span.start] } else { f64::NAN }
                }));
            }
        }
        let array = Array { shape: vec![epochs.len(), units, kept.len()], values };
        let recording = if self.allow_gaps {
            incomplete::recording(&self.path, array, tables, warnings)?
        } else {
            Recording::Activity(super::activity::population(&self.path, array, tables, warnings)?)
        };
        let Some(width) = width else { return Ok(recording) };
        recording.with_times(&bins(start, width, kept.len()).in_file(&self.path)?, &self.path)
    }
}

/// An array of trials × units × samples, as epochs that all start together.
pub(crate) fn of_array(array: &Array, start: f64) -> Vec<Epoch> {
    let [_, units @ (1..), samples @ (1..)] = array.shape[..] else { return Vec::new() };
    let epoch = |values: &[f64]| Epoch {
        start,
        values: Array { shape: vec![units, samples], values: values.to_vec() },
    };
    array.values.chunks(units.saturating_mul(samples)).map(epoch).collect()
}
