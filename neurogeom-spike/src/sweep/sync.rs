//! The sweep of SPIKE-synchronization.

use super::{Event, Kernel, LANES, Lanes, smaller, sweep};
use crate::Result;
use crate::metric::Reach;

/// `finish` gets each pair's number of coincident spikes.
pub(crate) fn sync(
    reaches: &[Vec<Reach>],
    finish: impl Fn(usize, usize, f64) -> f64 + Sync,
) -> Result<Vec<f64>> {
    sweep(&[Coincidences(reaches)], reaches.len(), finish)
}

struct Coincidences<'a>(&'a [Vec<Reach>]);

impl Coincidences<'_> {
    /// The previous spike with its reach ahead, and spike number `following` with its reach back.
    fn state(&self, train: usize, following: usize) -> [f64; 4] {
        let (before, after) = (self.0[train][..following].last(), self.0[train].get(following));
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
        self.0[train]
            .iter()
            .enumerate()
            .map(move |(index, spike)| (spike.time, self.state(train, index + 1)))
    }

    #[inline(always)]
    fn update(
        &self,
        event: &Event<4>,
        own: [f64; 4],
        others: &[Lanes; 4],
        _: bool,
        sums: &mut Lanes,
        _: &mut Lanes,
    ) {
        let (time, back, ahead) = (event.time, own[3], event.after[1]);
        let [previous, aheads, following, backs] = others;
        for lane in 0..LANES {
            let before = time - previous.0[lane] < smaller(back, aheads.0[lane]);
            let after = following.0[lane] - time < smaller(ahead, backs.0[lane]);
            sums.0[lane] += if before | after { 1.0 } else { 0.0 };
        }
    }
}
