//! The sweep of SPIKE-synchronization.

use neurogeom_stats::Progress;

use super::blocks::{Event, Kernel, LANES, Lanes, Others, smaller, sweep};
use crate::Result;

/// A spike, and how far before and after it a partner may be.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    pub(crate) time: f64,
    pub(crate) back: f64,
    pub(crate) ahead: f64,
}

/// `finish` gets each pair's number of coincident spikes strictly between `start` and `end`.
pub(crate) fn sync(
    reaches: &[Vec<Reach>],
    (start, end): (f64, f64),
    observer: &dyn Progress,
    finish: impl Fn(usize, usize, f64) -> f64 + Sync,
) -> Result<Vec<f64>> {
    sweep(&[Coincidences { reaches, start, end }], reaches.len(), observer, finish)
}

struct Coincidences<'a> {
    reaches: &'a [Vec<Reach>],
    start: f64,
    end: f64,
}

impl Coincidences<'_> {
    /// The previous spike with its reach ahead, and spike number `following` with its reach back.
    fn state(&self, train: usize, following: usize) -> [f64; 4] {
        let spikes = &self.reaches[train];
        let before = spikes[..following].last();
        let after = spikes.get(following);
        let (previous, ahead) =
            before.map_or((f64::NEG_INFINITY, 0.0), |spike| (spike.time, spike.ahead));
        let (following, back) =
            after.map_or((f64::INFINITY, 0.0), |spike| (spike.time, spike.back));
        [previous, ahead, following, back]
    }
}

impl Kernel<4> for Coincidences<'_> {
    fn initial(&self, train: usize) -> [f64; 4] {
        self.state(train, 0)
    }

    fn events(&self, train: usize) -> impl Iterator<Item = (f64, [f64; 4])> {
        self.reaches[train]
            .iter()
            .enumerate()
            .map(move |(index, spike)| (spike.time, self.state(train, index + 1)))
    }

    #[inline(always)]
    fn update(
        &self,
        event: &Event<4>,
        own: [f64; 4],
        others: &Others<'_, 4>,
        sums: &mut Lanes,
        _: &mut Lanes,
    ) {
        let time = event.time;
        let back = own[3];
        let ahead = event.after[1];
        if time <= self.start || time >= self.end {
            return;
        }
        let [previous, aheads, following, backs] = others.states;
        for lane in 0..LANES {
            let before = time - previous.0[lane] < smaller(back, aheads.0[lane]);
            let after = following.0[lane] - time < smaller(ahead, backs.0[lane]);
            sums.0[lane] += if before | after { 1.0 } else { 0.0 };
        }
    }
}
