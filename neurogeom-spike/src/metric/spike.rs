//! The SPIKE-distance.

use std::ops::Range;

use neurogeom_stats::Progress;

use super::padded::for_each_stretch;
use super::profile::{Piece, Profiled};
use super::{
    Clock, Padded, PairVisitor, Profile, Sight, SpikeMetric, complete, nearby_matrices,
    pairwise_matrix,
};
use crate::{PairMatrix, Result, Span, SpikeTrain, sweep};

/// The SPIKE-distance (Kreuz et al., 2013), from 0 to 1.
///
/// Each spike's Δ is its distance to the other train's nearest spike, and S interpolates Δ linearly
/// between a train's spikes. With the intervals x of [`IsiDistance`](crate::IsiDistance) and their mean
/// x̄, the distance is the time average of (S₁x₂ + S₂x₁) / (2 x̄ max(x̄, m)).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct SpikeDistance {
    min_time_scale: f64,
    rate_independent: bool,
}

impl SpikeDistance {
    /// The original measure, with m = 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets m, below which differences matter less: the adaptive measure of Satuvuori et al. (2017).
    #[must_use]
    pub fn min_time_scale(self, min_time_scale: f64) -> Self {
        Self { min_time_scale, ..self }
    }

    /// Sets whether the profile is the rate-independent (S₁ + S₂) / (2 max(x̄, m)).
    #[must_use]
    pub fn rate_independent(self, rate_independent: bool) -> Self {
        Self { rate_independent, ..self }
    }

    /// The profile of two trains, or its mean over the pairs of more. Time grows as pairs × all spikes.
    ///
    /// # Errors
    /// If there are fewer than 2 trains, their spans differ, or m is negative or not finite.
    pub fn profile(&self, trains: &[SpikeTrain]) -> Result<Profile> {
        self.mean_profile(trains)
    }

    fn sweep(
        &self,
        trains: &[SpikeTrain],
        window: Span,
        observer: &dyn Progress,
    ) -> Result<Vec<f64>> {
        sweep::spike(trains, window, self.min_time_scale, self.rate_independent, observer)
    }
}

/// The Δ of each spike of `own`. An auxiliary spike has its neighbour's.
fn gaps(own: &Padded, other: &Padded) -> Vec<f64> {
    let (other, mut before) = (&other.0, 0);
    let gap = |index: usize| {
        let time = own.0[index.clamp(1, own.0.len() - 2)];
        while other[before + 1] < time {
            before += 1;
        }
        (time - other[before]).min(other[before + 1] - time)
    };
    (0..own.0.len()).map(gap).collect()
}

impl Profiled for SpikeDistance {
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
        let (gaps_a, gaps_b) = (gaps(a, b), gaps(b, a));
        for_each_stretch(a, b, clock, |start, end, i, j| {
            let (first, second) = (a.0[i + 1] - a.0[i], b.0[j + 1] - b.0[j]);
            let mean = (first + second) / 2.0;
            let shares = if self.rate_independent { (mean, mean) } else { (second, first) };
            let at = |time: f64| {
                let s_a =
                    (gaps_a[i] * (a.0[i + 1] - time) + gaps_a[i + 1] * (time - a.0[i])) / first;
                let s_b =
                    (gaps_b[j] * (b.0[j + 1] - time) + gaps_b[j + 1] * (time - b.0[j])) / second;
                (s_a * shares.0 + s_b * shares.1) / (2.0 * mean * mean.max(scale))
            };
            visit(Piece { start, end, from: at(start), to: at(end) });
        });
    }
}

impl SpikeMetric for SpikeDistance {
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
        complete(self, self.sweep(trains, trains[0].span, observer)?, trains, None)
    }

    fn matrices_observed(
        &self,
        trains: &[SpikeTrain],
        windows: &[Span],
        observer: &dyn Progress,
    ) -> Result<Vec<PairMatrix>> {
        let sweep = |trains: &[SpikeTrain], window| self.sweep(trains, window, observer);
        nearby_matrices(self, trains, windows, Sight::NeighboursOfAll, observer, sweep)
    }
}
