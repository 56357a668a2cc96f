//! The trait of spike metrics, and the matrices that it gives pair by pair.

use std::fmt;
use std::ops::Range;

use neurogeom_stats::{Progress, Silent, Tracker, parallel};
use rayon::prelude::*;

use crate::matrix::{check_fits, pair_count};
use crate::train::common_span;
use crate::{PairMatrix, Result, Span, SpikeTrain};

/// Receives the indices of two trains, and their value in each window.
pub type PairVisitor<'a> = dyn FnMut(usize, usize, &[f64]) + 'a;

/// A symmetric measure of how two spike trains differ.
///
/// Only [`compare`](Self::compare) is required, and a closure on two trains is a metric too. The other
/// methods then work, in the caller's rayon pool.
///
/// ```
/// use neurogeom_spike::{Result, Span, SpikeMetric, SpikeTrain};
///
/// /// The difference between the first spikes; a silent train's is at the end of its span.
/// struct Latency;
///
/// impl SpikeMetric for Latency {
///     fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
///         let first = |train: &SpikeTrain| train.times().first().copied().unwrap_or(train.span().end());
///         Ok((first(a) - first(b)).abs())
///     }
/// }
///
/// let span = Span::new(0.0, 8.0)?;
/// let trains = [SpikeTrain::new([1.0, 6.0], span)?, SpikeTrain::new([3.0], span)?, SpikeTrain::new([], span)?];
/// assert_eq!(Latency.matrix(&trains)?.rows().next(), Some(&[0.0, 2.0, 7.0][..]));
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
pub trait SpikeMetric: Send + Sync {
    /// The value of one pair.
    ///
    /// # Errors
    /// If the trains' spans differ, or an option is out of range.
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64>;

    /// Whether identical trains score 1 and others less, rather than 0 and more. By default not.
    fn is_similarity(&self) -> bool {
        false
    }

    /// A train's share in the multivariate mean, within a window or overall. A pair counts with the sum
    /// of its two trains' shares, which by default are equal.
    fn weight(&self, _train: &SpikeTrain, _window: Option<Span>) -> f64 {
        1.0
    }

    /// Visits each pair `(a, b)` with `a` in `rows` and `a < b`, with its value in each window.
    ///
    /// The metrics that have a profile average it, in one pass over the pair, so spikes outside a window
    /// still matter. By default the trains are cut to each window instead, and a spike at its end belongs
    /// to the next.
    ///
    /// # Errors
    /// As for [`compare`](Self::compare), or if a window reaches beyond the trains' span.
    fn visit_pairs(
        &self,
        trains: &[SpikeTrain],
        rows: Range<usize>,
        windows: &[Span],
        visit: &mut PairVisitor<'_>,
    ) -> Result<()> {
        let span = common_span(trains)?;
        let cut = |train: &SpikeTrain, &window: &Span| {
            span.check_holds(&[window])?;
            let (at_start, at_end) = window.slack();
            let end = if window.end == span.end { f64::INFINITY } else { window.end - at_end };
            let inside =
                train.times.iter().filter(|&&time| window.start - at_start <= time && time < end);
            let mut times: Vec<f64> = inside.map(|time| time.max(window.start)).collect();
            times.dedup();
            Ok(SpikeTrain { times, span: window })
        };
        let parts =
            trains.iter().map(|train| windows.iter().map(|window| cut(train, window)).collect());
        let parts: Vec<Vec<SpikeTrain>> = parts.collect::<Result<_>>()?;
        for (a, b) in pairs(rows, trains.len()) {
            visit(
                a,
                b,
                &parts[a]
                    .iter()
                    .zip(&parts[b])
                    .map(|(a, b)| self.compare(a, b))
                    .collect::<Result<Vec<_>>>()?,
            );
        }
        Ok(())
    }

    /// The value of one pair in each window; see [`visit_pairs`](Self::visit_pairs).
    ///
    /// # Errors
    /// As for [`visit_pairs`](Self::visit_pairs).
    fn compare_in(&self, a: &SpikeTrain, b: &SpikeTrain, windows: &[Span]) -> Result<Vec<f64>> {
        let mut result = Vec::new();
        self.visit_pairs(&[a.clone(), b.clone()], 0..1, windows, &mut |_, _, values| {
            result = values.to_vec()
        })?;
        Ok(result)
    }

    /// The value of every pair, with their [mean](PairMatrix::mean).
    ///
    /// # Errors
    /// As for [`compare`](Self::compare), or if there are fewer than 2 trains or over 32,768.
    fn matrix(&self, trains: &[SpikeTrain]) -> Result<PairMatrix> {
        self.matrix_observed(trains, &Silent)
    }

    /// As [`matrix`](Self::matrix), with progress in pairs reported to an observer that may cancel.
    ///
    /// # Errors
    /// As for [`matrix`](Self::matrix), or if the observer cancels.
    fn matrix_observed(
        &self,
        trains: &[SpikeTrain],
        observer: &dyn Progress,
    ) -> Result<PairMatrix> {
        pairwise_matrix(self, trains, observer)
    }

    /// The matrix in each window; see [`visit_pairs`](Self::visit_pairs).
    ///
    /// # Errors
    /// As for [`visit_pairs`](Self::visit_pairs), or if the matrices would take more than 8 GB.
    fn matrices(&self, trains: &[SpikeTrain], windows: &[Span]) -> Result<Vec<PairMatrix>> {
        self.matrices_observed(trains, windows, &Silent)
    }

    /// As [`matrices`](Self::matrices), with progress in pairs reported to an observer that may cancel.
    ///
    /// # Errors
    /// As for [`matrices`](Self::matrices), or if the observer cancels.
    fn matrices_observed(
        &self,
        trains: &[SpikeTrain],
        windows: &[Span],
        observer: &dyn Progress,
    ) -> Result<Vec<PairMatrix>> {
        pairwise_matrices(self, trains, windows, observer)
    }

    /// The value of each of `rows` against each of `columns`.
    ///
    /// # Errors
    /// As for [`compare`](Self::compare), or if the result would take more than 8 GB.
    fn between(&self, rows: &[SpikeTrain], columns: &[SpikeTrain]) -> Result<Vec<Vec<f64>>> {
        common_span(rows.iter().chain(columns))?;
        check_fits([rows.len(), columns.len()])?;
        parallel::try_map(rows, |a| columns.iter().map(|b| self.compare(a, b)).collect())
    }
}

impl<F: Fn(&SpikeTrain, &SpikeTrain) -> f64 + Send + Sync> SpikeMetric for F {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        common_span([a, b])?;
        Ok(self(a, b))
    }
}

impl fmt::Debug for dyn SpikeMetric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SpikeMetric")
    }
}

pub(super) fn pairs(rows: Range<usize>, count: usize) -> impl Iterator<Item = (usize, usize)> {
    (rows.start..rows.end.min(count)).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

pub(super) fn pairwise_matrix(
    metric: &(impl SpikeMetric + ?Sized),
    trains: &[SpikeTrain],
    observer: &dyn Progress,
) -> Result<PairMatrix> {
    common_span(trains)?;
    let count = trains.len();
    check_fits([count; 2])?;
    let tracker = Tracker::new(observer, pair_count(count));
    let mut values = vec![0.0; count * count];
    values.par_chunks_mut(count).enumerate().try_for_each(|(a, row)| -> Result<()> {
        for b in a + 1..count {
            row[b] = metric.compare(&trains[a], &trains[b])?;
        }
        Ok(tracker.advance(count - a - 1)?)
    })?;
    complete(metric, values, trains, None)
}

pub(super) fn pairwise_matrices(
    metric: &(impl SpikeMetric + ?Sized),
    trains: &[SpikeTrain],
    windows: &[Span],
    observer: &dyn Progress,
) -> Result<Vec<PairMatrix>> {
    const TALLEST_STRIP: usize = 32;
    common_span(trains)?.check_holds(windows)?;
    let count = trains.len();
    check_fits([count, count, windows.len()])?;
    let mut matrices = vec![vec![0.0; count * count]; windows.len()];
    // Each task fills the same strip of rows in every matrix.
    let height = count.div_ceil(32).min(TALLEST_STRIP);
    let mut tasks: Vec<Vec<&mut [f64]>> = (0..count.div_ceil(height)).map(|_| Vec::new()).collect();
    for matrix in &mut matrices {
        for (task, strip) in tasks.iter_mut().zip(matrix.chunks_mut(height * count)) {
            task.push(strip);
        }
    }
    let tracker = Tracker::new(observer, pair_count(count));
    tasks.into_par_iter().enumerate().try_for_each(|(index, mut strips)| -> Result<()> {
        let first = index * height;
        metric.visit_pairs(trains, first..first + height, windows, &mut |a, b, values| {
            for (strip, &value) in strips.iter_mut().zip(values) {
                strip[(a - first) * count + b] = value;
            }
        })?;
        let left = count - first;
        Ok(tracker.advance(pair_count(left) - pair_count(left.saturating_sub(height)))?)
    })?;
    let finish = |(values, &window)| complete(metric, values, trains, Some(window));
    matrices.into_iter().zip(windows).map(finish).collect()
}

/// The matrix whose values above the diagonal are given.
pub(super) fn complete(
    metric: &(impl SpikeMetric + ?Sized),
    upper: Vec<f64>,
    trains: &[SpikeTrain],
    window: Option<Span>,
) -> Result<PairMatrix> {
    let weights: Vec<f64> = trains.iter().map(|train| metric.weight(train, window)).collect();
    PairMatrix::from_upper(upper, &weights, f64::from(metric.is_similarity()))
}
