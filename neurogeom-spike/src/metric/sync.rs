//! SPIKE-synchronization.

use std::ops::Range;

use neurogeom_stats::Progress;

use super::nearby::{Sight, nearby_matrices};
use super::pairwise::{PairVisitor, SpikeMetric, complete, pairs, pairwise_matrix};
use crate::error::{Error, check_not_negative};
use crate::sweep::Reach;
use crate::train::common_span;
use crate::{PairMatrix, Result, Span, SpikeTrain, sweep};

/// SPIKE-synchronization (Kreuz et al., 2015): the share of spikes that coincide with one in the other
/// train. It is a similarity: 1 for identical trains, also if both are empty.
///
/// Two spikes coincide if they are strictly closer than half of every interval beside them; a missing
/// interval counts as the span. Within a window, only the spikes strictly inside are counted.
///
/// ```
/// use neurogeom_spike::{Span, SpikeMetric, SpikeSync, SpikeTrain};
///
/// let span = Span::new(0.0, 4.0)?;
/// let three = SpikeTrain::new([1.0, 2.0, 3.0], span)?;
/// let one = SpikeTrain::new([2.1], span)?;
/// assert_eq!(SpikeSync::new().compare(&three, &one)?, 0.5); // two of the four spikes
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpikeSync {
    min_time_scale: f64,
    max_lag: f64,
}

impl Default for SpikeSync {
    fn default() -> Self {
        Self { min_time_scale: 0.0, max_lag: f64::INFINITY }
    }
}

impl SpikeSync {
    /// The original measure.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the time scale m of the adaptive measure (Satuvuori et al., 2017): a short interval on a
    /// spike's far side no longer limits its reach below m/4.
    #[must_use]
    pub fn min_time_scale(self, min_time_scale: f64) -> Self {
        Self { min_time_scale, ..self }
    }

    /// Lets only spikes closer than `max_lag` coincide.
    #[must_use]
    pub fn max_lag(self, max_lag: f64) -> Self {
        Self { max_lag, ..self }
    }

    /// Every spike's time, in order, with the share of the other trains in which it has a partner.
    ///
    /// # Errors
    /// If there are fewer than 2 trains, their spans differ, or an option is out of range.
    pub fn profile(&self, trains: &[SpikeTrain]) -> Result<Vec<(f64, f64)>> {
        let reaches = self.reaches(trains)?;
        let mut profile = Vec::new();
        let other_trains = (trains.len() - 1) as f64;
        for (index, spikes) in reaches.iter().enumerate() {
            let mut partners = vec![0.0; spikes.len()];
            for other in reaches[..index].iter().chain(&reaches[index + 1..]) {
                for (count, found) in partners.iter_mut().zip(coincidences(spikes, other)) {
                    *count += f64::from(found);
                }
            }
            for (spike, count) in spikes.iter().zip(partners) {
                profile.push((spike.time, count / other_trains));
            }
        }
        profile.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(profile)
    }

    fn sweep(
        &self,
        trains: &[SpikeTrain],
        window: Option<Span>,
        observer: &dyn Progress,
    ) -> Result<Vec<f64>> {
        let spikes: Vec<usize> =
            trains.iter().map(|train| self.weight(train, window) as usize).collect();
        let value = |a: usize, b: usize, count: f64| share(count as usize, spikes[a] + spikes[b]);
        let counted = window.map_or((f64::NEG_INFINITY, f64::INFINITY), interior);
        sweep::sync(&self.reaches(trains)?, counted, observer, value)
    }

    fn reaches<'a>(
        &self,
        trains: impl IntoIterator<Item = &'a SpikeTrain> + Clone,
    ) -> Result<Vec<Vec<Reach>>> {
        let span = common_span(trains.clone())?;
        check_not_negative("the minimum time scale", self.min_time_scale)?;
        if self.max_lag.is_nan() || self.max_lag <= 0.0 {
            return Err(Error::option("the largest lag", self.max_lag, "positive"));
        }
        Ok(trains.into_iter().map(|train| self.reaches_of(&train.times, span)).collect())
    }

    fn reaches_of(&self, times: &[f64], span: Span) -> Vec<Reach> {
        let reach = |facing: f64, far: f64| {
            facing.min(far.max(self.min_time_scale / 4.0)).min(self.max_lag)
        };
        let mut reaches = Vec::with_capacity(times.len());
        for (index, &time) in times.iter().enumerate() {
            let half_way = |neighbour: Option<&f64>| match neighbour {
                Some(other) => (other - time).abs() / 2.0,
                None => span.duration() / 2.0,
            };
            let before = half_way(times[..index].last());
            let after = half_way(times.get(index + 1));
            reaches.push(Reach { time, back: reach(before, after), ahead: reach(after, before) });
        }
        reaches
    }
}

/// For each spike of `own`, whether it has a partner in `other`.
fn coincidences<'a>(own: &'a [Reach], other: &'a [Reach]) -> impl Iterator<Item = bool> + 'a {
    let meet = |early: &Reach, late: &Reach| late.time - early.time < early.ahead.min(late.back);
    let mut next = 0;
    own.iter().map(move |spike| {
        next += other[next..].iter().take_while(|other| other.time < spike.time).count();
        other[..next].last().is_some_and(|before| meet(before, spike))
            || other.get(next).is_some_and(|after| meet(spike, after))
    })
}

/// Sets `running[k]` to the number of the first k `spikes` that have a partner in `other`.
fn count_coincidences(spikes: &[Reach], other: &[Reach], running: &mut Vec<usize>) {
    let mut count = 0;
    running.clear();
    running.push(count);
    for found in coincidences(spikes, other) {
        count += usize::from(found);
        running.push(count);
    }
}

/// The times between which a spike is strictly inside `window`, rounding aside.
fn interior(window: Span) -> (f64, f64) {
    let (at_start, at_end) = window.slack();
    (window.start + at_start, window.end - at_end)
}

/// The indices of the spikes strictly inside `window`.
fn inside(times: &[f64], window: Span) -> Range<usize> {
    let (start, end) = interior(window);
    times.partition_point(|&time| time <= start)..times.partition_point(|&time| time < end)
}

fn share(coincident: usize, spikes: usize) -> f64 {
    if spikes == 0 { 1.0 } else { coincident as f64 / spikes as f64 }
}

impl SpikeMetric for SpikeSync {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        let reaches = self.reaches([a, b])?;
        // Partners come in pairs, so one train's count is the other's.
        let partners = coincidences(&reaches[0], &reaches[1]).filter(|&found| found).count();
        Ok(share(2 * partners, a.times.len() + b.times.len()))
    }

    fn is_similarity(&self) -> bool {
        true
    }

    fn weight(&self, train: &SpikeTrain, window: Option<Span>) -> f64 {
        window.map_or(train.times.len(), |window| inside(&train.times, window).len()) as f64
    }

    fn visit_pairs(
        &self,
        trains: &[SpikeTrain],
        rows: Range<usize>,
        windows: &[Span],
        visit: &mut PairVisitor<'_>,
    ) -> Result<()> {
        let reaches = self.reaches(trains)?;
        trains[0].span.check_holds(windows)?;
        let ranges = |train: &SpikeTrain| {
            windows.iter().map(|&window| inside(&train.times, window)).collect()
        };
        let ranges: Vec<Vec<Range<usize>>> = trains.iter().map(ranges).collect();
        let mut running_a = Vec::new();
        let mut running_b = Vec::new();
        let mut values = Vec::new();
        for (a, b) in pairs(rows, trains.len()) {
            count_coincidences(&reaches[a], &reaches[b], &mut running_a);
            count_coincidences(&reaches[b], &reaches[a], &mut running_b);
            values.clear();
            for (of_a, of_b) in ranges[a].iter().zip(&ranges[b]) {
                let in_a = running_a[of_a.end] - running_a[of_a.start];
                let in_b = running_b[of_b.end] - running_b[of_b.start];
                values.push(share(in_a + in_b, of_a.len() + of_b.len()));
            }
            visit(a, b, &values);
        }
        Ok(())
    }

    fn matrix_observed(
        &self,
        trains: &[SpikeTrain],
        observer: &dyn Progress,
    ) -> Result<PairMatrix> {
        if trains.len() < sweep::FEWEST_TRAINS {
            return pairwise_matrix(self, trains, observer);
        }
        complete(self, self.sweep(trains, None, observer)?, trains, None)
    }

    fn matrices_observed(
        &self,
        trains: &[SpikeTrain],
        windows: &[Span],
        observer: &dyn Progress,
    ) -> Result<Vec<PairMatrix>> {
        let sweep = |trains: &[SpikeTrain], window, observer: &dyn Progress| {
            self.sweep(trains, Some(window), observer)
        };
        nearby_matrices(self, trains, windows, Sight::Neighbours, observer, sweep)
    }
}
