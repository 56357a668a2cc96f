//! The sweep of the ISI-distance.

use neurogeom_stats::Progress;

use super::blocks::{Event, Kernel, LANES, Lanes, Limits, Others, larger, smaller, sweep};
use crate::padded::{Clock, Padded};
use crate::{Result, Span, SpikeTrain};

pub(crate) fn isi(
    trains: &[SpikeTrain],
    window: Span,
    min_time_scale: f64,
    observer: &dyn Progress,
) -> Result<Vec<f64>> {
    let (padded, clock) = Padded::all(trains)?;
    let limits = Limits::of(window, clock);
    let kernel = Isi { padded, clock, limits, scale: clock.time_scale(min_time_scale)? };
    sweep(&[kernel], trains.len(), observer, |_, _, sum| limits.average(sum))
}

struct Isi {
    padded: Vec<Padded>,
    clock: Clock,
    limits: Limits,
    scale: f64,
}

impl Isi {
    /// When the interval began within the limits, its length, and the inverse that saves a division per pair.
    fn state(&self, previous: f64, following: f64) -> [f64; 3] {
        [
            self.limits.clamp(previous),
            following - previous,
            larger(following - previous, self.scale).recip(),
        ]
    }
}

impl Kernel<3> for Isi {
    fn initial(&self, train: usize) -> [f64; 3] {
        self.state(self.padded[train].0[0], self.padded[train].0[1])
    }

    fn events(&self, train: usize) -> impl Iterator<Item = (f64, [f64; 3])> {
        let spikes = self.padded[train].0[1..]
            .windows(2)
            .map(|ends| (ends[0], self.state(ends[0], ends[1])));
        spikes.chain([(self.clock.end, [self.limits.end, 0.0, 0.0])])
    }

    #[inline(always)]
    fn update(
        &self,
        event: &Event<3>,
        own: [f64; 3],
        others: &Others<'_, 3>,
        sums: &mut Lanes,
        _: &mut Lanes,
    ) {
        let [since, length, inverse] = own;
        let [sinces, lengths, inverses] = others.states;
        let time = self.limits.clamp(event.time);
        for lane in 0..LANES {
            let value = (length - lengths.0[lane]).abs() * smaller(inverse, inverses.0[lane]);
            sums.0[lane] += value * (time - larger(since, sinces.0[lane]));
        }
    }
}
