//! Trains with the auxiliary spikes that give the ISI and SPIKE profiles their edges.

use crate::error::{Error, Result};
use crate::train::common_span;
use crate::{Span, SpikeTrain};

/// Time counted from a span's start, and scaled exactly so that the span is 1 to 2 long. Neither a
/// large clock offset nor tiny units then cost precision.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    start: f64,
    scale: f64,
    pub(crate) end: f64,
}

impl Clock {
    pub(crate) fn new(span: Span) -> Self {
        let scale = (-span.duration().log2().floor()).exp2();
        Self { start: span.start, scale, end: span.duration() * scale }
    }

    pub(crate) fn time(&self, time: f64) -> f64 {
        (time - self.start) * self.scale
    }

    /// Checks and converts a minimum relevant time scale.
    pub(crate) fn time_scale(&self, duration: f64) -> Result<f64> {
        if duration >= 0.0 && duration.is_finite() {
            // The floor keeps the zero-length interval beside an edge spike from dividing by zero.
            return Ok((duration * self.scale).max(1e-140));
        }
        Err(Error::option("the minimum time scale", duration, "finite and not negative"))
    }
}

/// A train on a [`Clock`], with one auxiliary spike at or beyond each end of the span (Kreuz et al.,
/// 2015). An empty train stands as spikes on the two ends.
#[derive(Debug, Clone)]
pub(crate) struct Padded(pub(crate) Vec<f64>);

impl Padded {
    pub(crate) fn new(train: &SpikeTrain, clock: Clock) -> Self {
        let mut times = vec![0.0];
        times.extend(train.times.iter().map(|&time| clock.time(time)));
        if train.times.is_empty() {
            times.extend([0.0, clock.end]);
        }
        let mut after = clock.end;
        if let ([_, first, second, ..], [.., before_last, last]) = (&times[..], &times[..]) {
            // Each edge interval is at least as long as its neighbour.
            after = (2.0 * last - before_last).max(clock.end);
            times[0] = (2.0 * first - second).min(0.0);
        }
        times.push(after);
        Self(times)
    }

    /// Checks that the trains share a span, and pads them all.
    pub(crate) fn all(trains: &[SpikeTrain]) -> Result<(Vec<Self>, Clock)> {
        let clock = Clock::new(common_span(trains)?);
        Ok((trains.iter().map(|train| Self::new(train, clock)).collect(), clock))
    }

    /// The interval that starts at spike `previous`.
    #[inline]
    pub(crate) fn interval(&self, previous: usize) -> f64 {
        self.0[previous + 1] - self.0[previous]
    }

    /// The same train with time running backwards.
    pub(crate) fn reversed(&self, clock: Clock) -> Self {
        Self(self.0.iter().rev().map(|time| clock.end - time).collect())
    }
}

/// Visits each stretch of the span in which neither train spikes: its start, its end, and the index of
/// each train's previous spike.
#[inline]
pub(crate) fn for_each_stretch(
    a: &Padded,
    b: &Padded,
    clock: Clock,
    mut visit: impl FnMut(f64, f64, usize, usize),
) {
    let mut i = 0;
    let mut j = 0;
    let mut start = 0.0;
    while start < clock.end {
        let next_a = a.0[i + 1];
        let next_b = b.0[j + 1];
        let end = next_a.min(next_b).min(clock.end);
        if end > start {
            visit(start, end, i, j);
        }
        i += usize::from(next_a <= end);
        j += usize::from(next_b <= end);
        start = end;
    }
}

/// The minimum relevant time scale that Satuvuori et al. (2017) suggest for the adaptive measures: the
/// root mean square of all the trains' intervals, those at the edges included.
///
/// It pools the trains, so a pair's adaptive distance then depends on the others.
///
/// ```
/// use neurogeom_spike::{Span, SpikeTrain, automatic_time_scale};
///
/// let regular = SpikeTrain::new([0.0, 2.0, 4.0], Span::new(0.0, 4.0)?)?;
/// assert_eq!(automatic_time_scale(&[regular.clone(), regular])?, 2.0);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than 2 trains, or their spans differ.
pub fn automatic_time_scale(trains: &[SpikeTrain]) -> Result<f64> {
    let (padded, clock) = Padded::all(trains)?;
    let mut sum = 0.0;
    let mut count = 0.0;
    for ends in padded.iter().flat_map(|train| train.0.windows(2)) {
        let overlaps_span = ends[1] > 0.0 && ends[0] < clock.end;
        if overlaps_span {
            sum += (ends[1] - ends[0]).powi(2);
            count += 1.0;
        }
    }
    Ok(f64::sqrt(sum / count) / clock.scale)
}
