//! Time-resolved dissimilarity, and its averages over windows.

use std::ops::Range;

use super::pairwise::{PairVisitor, pairs};
use crate::padded::{Clock, Padded};
use crate::train::common_span;
use crate::{Result, Span, SpikeTrain};

/// A stretch of a pair's profile, on which it is linear.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Piece {
    fn at(&self, time: f64) -> f64 {
        self.from + (self.to - self.from) * ((time - self.start) / (self.end - self.start))
    }

    fn integral_to(&self, time: f64) -> f64 {
        (time - self.start) * (self.from + self.at(time)) / 2.0
    }
}

/// A metric that is the time average of a profile.
pub(super) trait Profiled {
    fn min_time_scale(&self) -> f64;

    /// Visits the pieces of a pair's profile in order. `scale` is the time scale on the clock.
    fn pieces(&self, a: &Padded, b: &Padded, clock: Clock, scale: f64, visit: impl FnMut(Piece));

    fn average(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        let clock = Clock::new(common_span([a, b])?);
        let mut sum = 0.0;
        let scale = clock.time_scale(self.min_time_scale())?;
        self.pieces(&Padded::new(a, clock), &Padded::new(b, clock), clock, scale, |piece| {
            sum += (piece.end - piece.start) * (piece.from + piece.to) / 2.0;
        });
        Ok((sum / clock.end).min(1.0))
    }

    /// Window averages as differences of one running integral.
    fn averages(
        &self,
        trains: &[SpikeTrain],
        rows: Range<usize>,
        windows: &[Span],
        visit: &mut PairVisitor<'_>,
    ) -> Result<()> {
        let (padded, clock) = Padded::all(trains)?;
        let scale = clock.time_scale(self.min_time_scale())?;
        trains[0].span.check_holds(windows)?;
        let mut edges: Vec<f64> = windows
            .iter()
            .flat_map(|window| [window.start, window.end])
            .map(|time| clock.time(time))
            .collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let place = |time: f64| edges.partition_point(|&edge| edge < clock.time(time));
        let places: Vec<(usize, usize)> =
            windows.iter().map(|window| (place(window.start), place(window.end))).collect();
        let mut integrals = Vec::with_capacity(edges.len());
        let mut values = vec![0.0; windows.len()];
        for (a, b) in pairs(rows, trains.len()) {
            let mut sum = 0.0;
            integrals.clear();
            self.pieces(&padded[a], &padded[b], clock, scale, |piece| {
                let reached =
                    edges[integrals.len()..].iter().take_while(|&&edge| edge <= piece.end);
                integrals.extend(reached.map(|&edge| sum + piece.integral_to(edge)));
                sum += piece.integral_to(piece.end);
            });
            for (value, &(start, end)) in values.iter_mut().zip(&places) {
                *value = ((integrals[end] - integrals[start])
                    / (edges[end] - edges[start]).max(f64::MIN_POSITIVE))
                .clamp(0.0, 1.0);
            }
            visit(a, b, &values);
        }
        Ok(())
    }

    fn mean_profile(&self, trains: &[SpikeTrain]) -> Result<Profile> {
        let (padded, clock) = Padded::all(trains)?;
        let scale = clock.time_scale(self.min_time_scale())?;
        let Span { start, end } = trains[0].span;
        let mut times: Vec<f64> =
            trains.iter().flat_map(|train| &train.times).copied().chain([start, end]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup_by_key(|time| clock.time(*time));
        let edges: Vec<f64> = times.iter().map(|&time| clock.time(time)).collect();
        let share = 2.0 / (trains.len() * (trains.len() - 1)) as f64;
        let mut values = vec![(0.0, 0.0); edges.len() - 1];
        for (a, b) in pairs(0..trains.len(), trains.len()) {
            let mut at = 0;
            self.pieces(&padded[a], &padded[b], clock, scale, |piece| {
                while edges[at] < piece.end {
                    values[at].0 += share * piece.at(edges[at]);
                    values[at].1 += share * piece.at(edges[at + 1]);
                    at += 1;
                }
            });
        }
        Ok(Profile { times, values })
    }
}

/// An exact dissimilarity profile. It is linear between spikes and may jump at them.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Profile {
    times: Vec<f64>,
    values: Vec<(f64, f64)>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Profile {
    times: Vec<f64>,
    values: Vec<(f64, f64)>,
});

#[cfg(feature = "serde")]
impl Profile {
    fn is_whole(&self) -> bool {
        self.times.len() == self.values.len() + 1 && self.times.is_sorted()
    }
}

impl Profile {
    /// The span's start, every spike time, and its end.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The value at the start and at the end of each stretch between those times.
    pub fn values(&self) -> &[(f64, f64)] {
        &self.values
    }

    /// The time average over a window.
    ///
    /// # Errors
    /// If the window reaches beyond the profile.
    pub fn average(&self, window: Span) -> Result<f64> {
        Span::new(self.times[0], self.times[self.values.len()])?.check_holds(&[window])?;
        let pieces = self.times.windows(2).zip(&self.values).map(|(ends, &(from, to))| Piece {
            start: ends[0],
            end: ends[1],
            from,
            to,
        });
        let inside = |piece: Piece| {
            let up_to = |time: f64| piece.integral_to(time.clamp(piece.start, piece.end));
            up_to(window.end) - up_to(window.start)
        };
        Ok(pieces.map(inside).sum::<f64>() / window.duration())
    }
}

/// A row per piece: its `start` and `end`, and the values there, `from` and `to`.
impl neurogeom_stats::ToTable for Profile {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        neurogeom_stats::Tidy::new()
            .with("start", self.times.iter().take(self.values.len()))
            .with("end", self.times.iter().skip(1))
            .with("from", self.values.iter().map(|ends| ends.0))
            .with("to", self.values.iter().map(|ends| ends.1))
    }
}
