//! The sweep of blocks of trains, which each metric gives a kernel.

use std::ops::Range;

use neurogeom_stats::numerics::vectorised;
use neurogeom_stats::{Progress, Tracker, parallel};
use rayon::prelude::*;

use crate::matrix::{check_fits, pair_count};
use crate::padded::Clock;
use crate::{Result, Span};

/// Trains per block.
pub(super) const LANES: usize = 64;

/// Lanes are updated, or skipped, in groups of this many.
pub(super) const GROUP: usize = 16;

/// A value for each train of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; LANES]);

pub(super) const ZEROS: Lanes = Lanes([0.0; LANES]);

/// The times, on a [`Clock`], over which a profile is averaged.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) start: f64,
    pub(super) end: f64,
}

impl Limits {
    pub(super) fn of(window: Span, clock: Clock) -> Self {
        Self { start: clock.time(window.start), end: clock.time(window.end) }
    }

    /// The same limits with time running backwards.
    pub(super) fn reversed(self, clock: Clock) -> Self {
        Self { start: clock.end - self.end, end: clock.end - self.start }
    }

    #[inline(always)]
    pub(super) fn clamp(self, time: f64) -> f64 {
        smaller(larger(time, self.start), self.end)
    }

    /// The average of a profile from 0 to 1 that has this integral.
    pub(super) fn average(self, integral: f64) -> f64 {
        smaller(integral / larger(self.end - self.start, f64::MIN_POSITIVE), 1.0)
    }
}

/// What a sweep computes. A train's state is `N` numbers, which change at each of its events.
pub(super) trait Kernel<const N: usize>: Sync {
    /// A train's state before its first event.
    fn initial(&self, train: usize) -> [f64; N];

    /// A train's events in order: each one's time, and the state after it.
    fn events(&self, train: usize) -> impl Iterator<Item = (f64, [f64; N])>;

    /// Adds an event's part to the train's `sums` with the `others`. `carried` is the kernel's to use.
    fn update(
        &self,
        event: &Event<N>,
        own: [f64; N],
        others: &Others<'_, N>,
        sums: &mut Lanes,
        carried: &mut Lanes,
    );
}

/// The other block, as one train's event sees it.
pub(super) struct Others<'a, const N: usize> {
    pub(super) states: &'a [Lanes; N],
    /// Whether their events come after this train's at equal times.
    pub(super) lose_ties: bool,
    /// The groups of lanes whose sums will be read. A kernel may skip the rest.
    pub(super) groups: Range<usize>,
}

pub(super) struct Event<const N: usize> {
    pub(super) time: f64,
    pub(super) lane: usize,
    pub(super) after: [f64; N],
}

struct Block<const N: usize> {
    trains: Range<usize>,
    initial: [Lanes; N],
    events: Vec<Event<N>>,
}

impl<const N: usize> Block<N> {
    fn new(kernel: &impl Kernel<N>, trains: Range<usize>) -> Self {
        let mut initial = [ZEROS; N];
        let mut unsorted = Vec::new();
        for lane in 0..LANES {
            // Idle lanes hold a real state, so that their unused sums stay ordinary numbers.
            let state = kernel.initial((trains.start + lane).min(trains.end - 1));
            for (field, value) in initial.iter_mut().zip(state) {
                field.0[lane] = value;
            }
        }
        for (lane, train) in trains.clone().enumerate() {
            unsorted.extend(kernel.events(train).map(|(time, after)| (time + 0.0, lane, after)));
        }
        // Sorting whole-number keys is several times faster than sorting the events themselves.
        let key = |time: f64| if time < 0.0 { !time.to_bits() } else { time.to_bits() | 1 << 63 };
        let mut order: Vec<u128> = unsorted
            .iter()
            .zip(0..)
            .map(|(event, index)| u128::from(key(event.0)) << 64 | index)
            .collect();
        order.sort_unstable();
        let events = order
            .iter()
            .map(|&key| unsorted[key as u64 as usize])
            .map(|(time, lane, after)| Event { time, lane, after });
        Self { trains, initial, events: events.collect() }
    }
}

/// The sums that each side's events add, by its lane and the other side's.
fn tile<const N: usize>(kernel: &impl Kernel<N>, blocks: [&Block<N>; 2]) -> [Vec<Lanes>; 2] {
    let mut states = blocks.map(|block| block.initial);
    let mut sums = [vec![ZEROS; LANES], vec![ZEROS; LANES]];
    let mut carried = [[ZEROS; LANES]; 2];
    let mut left = blocks.map(|block| &block.events[..]);
    let is_diagonal = blocks[0].trains == blocks[1].trains;
    vectorised(
        #[inline(always)]
        || loop {
            let next = |side: usize| left[side].first().map_or(f64::INFINITY, |event| event.time);
            let side = usize::from(next(1) < next(0));
            let Some((event, later)) = left[side].split_first() else { break };
            left[side] = later;
            let lane = event.lane % LANES;
            let own = std::array::from_fn(|field| states[side][field].0[lane]);
            let filled = blocks[1 - side].trains.len().div_ceil(GROUP);
            // Within one block, a pair is read with its earlier train on side 0.
            let groups = match (is_diagonal, side) {
                (false, _) => 0..filled,
                (true, 0) => lane / GROUP..filled,
                (true, _) => 0..lane / GROUP + 1,
            };
            let others = Others { states: &states[1 - side], lose_ties: side == 0, groups };
            kernel.update(event, own, &others, &mut sums[side][lane], &mut carried[side][lane]);
            for (field, value) in states[side].iter_mut().zip(event.after) {
                field.0[lane] = value;
            }
        },
    );
    sums
}

/// The row-major matrix of `trains` trains, set above its diagonal to `finish(a, b, sum)`, where the
/// sum is over all the kernels.
pub(super) fn sweep<const N: usize>(
    kernels: &[impl Kernel<N>],
    trains: usize,
    observer: &dyn Progress,
    finish: impl Fn(usize, usize, f64) -> f64 + Sync,
) -> Result<Vec<f64>> {
    check_fits([trains; 2])?;
    let block = |index: usize| {
        kernels
            .iter()
            .map(|kernel| Block::new(kernel, index * LANES..trains.min((index + 1) * LANES)))
            .collect()
    };
    let blocks: Vec<Vec<Block<N>>> = parallel::map(0..trains.div_ceil(LANES), block);
    let mut values = vec![0.0; trains * trains];
    let tracker = Tracker::new(observer, pair_count(trains));
    let size = |block: usize| LANES.min(trains - block * LANES);
    let strips = values.par_chunks_mut(LANES * trains).enumerate();
    strips.try_for_each(|(row, strip)| -> Result<()> {
        let tiles = parallel::try_map(row..blocks.len(), |column| -> Result<_> {
            let sums = summed_tiles(kernels, &blocks[row], &blocks[column]);
            let pairs =
                if row == column { pair_count(size(row)) } else { size(row) * size(column) };
            tracker.advance(pairs)?;
            Ok(sums)
        })?;
        for (tile, column) in tiles.iter().zip(row..) {
            for ((sums, values), a) in tile.iter().zip(strip.chunks_mut(trains)).zip(row * LANES..)
            {
                let pairs = (column * LANES).max(a + 1)..trains.min((column + 1) * LANES);
                for b in pairs {
                    values[b] = finish(a, b, sums.0[b % LANES]);
                }
            }
        }
        Ok(())
    })?;
    Ok(values)
}

/// Each pair's sum over both its trains' events and over the kernels. `first` and `second` have a block per kernel.
fn summed_tiles<const N: usize>(
    kernels: &[impl Kernel<N>],
    first: &[Block<N>],
    second: &[Block<N>],
) -> Vec<Lanes> {
    let mut totals = vec![ZEROS; LANES];
    for (index, kernel) in kernels.iter().enumerate() {
        let [across, down] = tile(kernel, [&first[index], &second[index]]);
        for (a, row) in totals.iter_mut().enumerate() {
            for (b, total) in row.0.iter_mut().enumerate() {
                *total += across[a].0[b] + down[b].0[a];
            }
        }
    }
    totals
}

/// Unlike `f64::max` and `f64::min`, these are single instructions. No value here is NaN.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
