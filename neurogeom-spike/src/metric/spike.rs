//! The SPIKE-distance.

use std::ops::Range;

use neurogeom_stats::Progress;

use super::nearby::{Sight, nearby_matrices};
use super::pairwise::{PairVisitor, SpikeMetric, complete, pairwise_matrix};
use super::profile::{Piece, Profile, Profiled};
use crate::padded::{Clock, Padded, for_each_stretch};
use crate::{PairMatrix, Result, Span, SpikeTrain, sweep};

/// The SPIKE-distance (Kreuz et al., 2013), from 0 to 1.
///
/// Each spike's Δ is its distance to the other train's nearest spike, and S interpolates Δ linearly
/// between a train's spikes. With the intervals x of [`IsiDistance`](crate::IsiDistance) and their mean
/// x̄, the distance is the time average of (S₁x₂ + S₂x₁) / (2 x̄ max(x̄, m)).
///
/// ```
/// use neurogeom_spike::{Span, SpikeDistance, SpikeMetric, SpikeTrain};
///
/// let span = Span::new(0.0, 3.0)?;
/// let early = SpikeTrain::new([0.25, 1.25, 2.25], span)?;
/// let late = SpikeTrain::new([0.5, 1.5, 2.5], span)?;
/// // Every spike is a quarter of an interval from its partner.
/// assert!((SpikeDistance::new().compare(&early, &late)? - 0.25).abs() < 1e-12);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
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

/// The Δ of each spike of `train`. An auxiliary spike has its neighbour's.
fn gaps(Padded(train): &Padded, Padded(other): &Padded) -> Vec<f64> {
    let mut gaps = Vec::with_capacity(train.len());
    let mut before = 0;
    for index in 0..train.len() {
        let time = train[index.clamp(1, train.len() - 2)];
        while other[before + 1] < time {
            before += 1;
        }
        gaps.push((time - other[before]).min(other[before + 1] - time));
    }
    gaps
}

/// S at a `time` after spike `previous`: its Δ and the next spike's, each weighted by its nearness.
#[inline]
fn local_gap(train: &Padded, gaps: &[f64], previous: usize, time: f64) -> f64 {
    let since_previous = time - train.0[previous];
    let until_next = train.0[previous + 1] - time;
    (gaps[previous] * until_next + gaps[previous + 1] * since_previous) / train.interval(previous)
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
        let gaps_a = gaps(a, b);
        let gaps_b = gaps(b, a);
        for_each_stretch(a, b, clock, |start, end, i, j| {
            let mean = (a.interval(i) + b.interval(j)) / 2.0;
            // Each train's S is weighted by the other train's interval.
            let weight_a = if self.rate_independent { mean } else { b.interval(j) };
            let weight_b = if self.rate_independent { mean } else { a.interval(i) };
            let at = |time: f64| {
                let s_a = local_gap(a, &gaps_a, i, time);
                let s_b = local_gap(b, &gaps_b, j, time);
                (s_a * weight_a + s_b * weight_b) / (2.0 * mean * mean.max(scale))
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
        let sweep = |trains: &[SpikeTrain], window, observer: &dyn Progress| {
            self.sweep(trains, window, observer)
        };
        nearby_matrices(self, trains, windows, Sight::NeighboursOfAll, observer, sweep)
    }
}
