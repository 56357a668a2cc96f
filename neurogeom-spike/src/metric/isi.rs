//! The ISI-distance.

use std::ops::Range;

use neurogeom_stats::Progress;

use super::nearby::{Sight, nearby_matrices};
use super::pairwise::{PairVisitor, SpikeMetric, complete, pairwise_matrix};
use super::profile::{Piece, Profile, Profiled};
use crate::padded::{Clock, Padded, for_each_stretch};
use crate::{PairMatrix, Result, Span, SpikeTrain, sweep};

/// The ISI-distance (Kreuz et al., 2007): the time average of |x₁ − x₂| / max(x₁, x₂, m), where x is the
/// interval between the spikes around each moment. It runs from 0 to 1.
///
/// Before the first spike, x is the longer of the time from the span's start and the first interval; the
/// end is alike. An empty train has one interval, the span.
///
/// ```
/// use neurogeom_spike::{IsiDistance, Span, SpikeMetric, SpikeTrain};
///
/// let span = Span::new(0.0, 4.0)?;
/// let fast = SpikeTrain::new([0.0, 1.0, 2.0, 3.0, 4.0], span)?;
/// let slow = SpikeTrain::new([0.0, 2.0, 4.0], span)?;
/// assert_eq!(IsiDistance::new().compare(&fast, &slow)?, 0.5); // |1 − 2| / 2
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct IsiDistance {
    min_time_scale: f64,
}

impl IsiDistance {
    /// The original measure, with m = 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets m, below which differences matter less: the adaptive measure of Satuvuori et al. (2017). See
    /// [`automatic_time_scale`](crate::automatic_time_scale).
    #[must_use]
    pub fn min_time_scale(self, min_time_scale: f64) -> Self {
        Self { min_time_scale }
    }

    /// The profile of two trains, or its mean over the pairs of more. Time grows as pairs × all spikes.
    ///
    /// # Errors
    /// If there are fewer than 2 trains, their spans differ, or m is negative or not finite.
    pub fn profile(&self, trains: &[SpikeTrain]) -> Result<Profile> {
        self.mean_profile(trains)
    }
}

impl Profiled for IsiDistance {
    fn min_time_scale(&self) -> f64 {
        self.min_time_scale
    }

    #[inline]
    fn pieces(
        &self,
        a: &Padded,
        b: &Padded,
        clock: Clock,
        scale: f64,
        mut visit: impl FnMut(Piece),
    ) {
        for_each_stretch(a, b, clock, |start, end, i, j| {
            let interval_a = a.interval(i);
            let interval_b = b.interval(j);
            let value = (interval_a - interval_b).abs() / interval_a.max(interval_b).max(scale);
            visit(Piece { start, end, from: value, to: value });
        });
    }
}

impl SpikeMetric for IsiDistance {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        self.average(a, b)
    }

    fn visit_pairs(
        &self,
        trains: &[SpikeTrain],
        rows: Range<usize>,
        windows: &[Span],
        visit: &mut PairVisitor<'_>,
    ) -> Result<()> {
        self.averages(trains, rows, windows, visit)
    }

    fn matrix_observed(
        &self,
        trains: &[SpikeTrain],
        observer: &dyn Progress,
    ) -> Result<PairMatrix> {
        if trains.len() < sweep::FEWEST_TRAINS {
            return pairwise_matrix(self, trains, observer);
        }
        let values = sweep::isi(trains, trains[0].span, self.min_time_scale, observer)?;
        complete(self, values, trains, None)
    }

    fn matrices_observed(
        &self,
        trains: &[SpikeTrain],
        windows: &[Span],
        observer: &dyn Progress,
    ) -> Result<Vec<PairMatrix>> {
        nearby_matrices(
            self,
            trains,
            windows,
            Sight::Neighbours,
            observer,
            |trains, window, observer| sweep::isi(trains, window, self.min_time_scale, observer),
        )
    }
}
