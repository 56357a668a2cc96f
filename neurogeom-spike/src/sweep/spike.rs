//! The sweep of the SPIKE-distance.
//!
//! The profile is linear in the Δ of each train's previous and following spike. A following spike's Δ
//! lies in the future, so one sweep adds the previous spikes' terms, and a second does the same with time
//! reversed. Of a pair's two previous spikes, the later one lies inside the other train's current interval,
//! which gives its Δ. The earlier one's Δ is carried over from the last event.

use neurogeom_stats::Progress;

use super::blocks::{
    Event, GROUP, Kernel, LANES, Lanes, Limits, Others, ZEROS, larger, smaller, sweep,
};
use crate::padded::{Clock, Padded};
use crate::{Result, Span, SpikeTrain};

/// An interval counts as at least this long, so that nothing is divided by 0.
const SHORTEST: f64 = 1e-140;

pub(crate) fn spike(
    trains: &[SpikeTrain],
    window: Span,
    min_time_scale: f64,
    rate_independent: bool,
    observer: &dyn Progress,
) -> Result<Vec<f64>> {
    let (forward, clock) = Padded::all(trains)?;
    let scale = clock.time_scale(min_time_scale)?;
    let backward = forward.iter().map(|train| train.reversed(clock)).collect();
    let limits = Limits::of(window, clock);
    let kernel = |padded, limits| PreviousSpikes { padded, clock, limits, scale, rate_independent };
    let kernels = [kernel(forward, limits), kernel(backward, limits.reversed(clock))];
    // The kernel divides by the square of two intervals' total, where the profile has twice that of their mean.
    sweep(&kernels, trains.len(), observer, |_, _, sum| limits.average(2.0 * sum))
}

struct PreviousSpikes {
    padded: Vec<Padded>,
    clock: Clock,
    limits: Limits,
    scale: f64,
    rate_independent: bool,
}

impl PreviousSpikes {
    /// The interval's ends, and the previous spike's weight as level + 2 × slope × (following − time).
    fn state(&self, train: usize, interval: usize) -> [f64; 4] {
        let times = &self.padded[train].0;
        let previous = times[interval];
        let following = times[interval + 1];
        // An auxiliary spike has its neighbour's Δ, so the neighbour takes its weight.
        let (level, slope) = match interval {
            0 => (0.0, 0.0),
            _ if interval + 2 == times.len() => (1.0, 0.0),
            _ => (0.0, 0.5 / larger(following - previous, SHORTEST)),
        };
        [previous, following, level, slope]
    }
}

impl Kernel<4> for PreviousSpikes {
    fn initial(&self, train: usize) -> [f64; 4] {
        self.state(train, 0)
    }

    fn events(&self, train: usize) -> impl Iterator<Item = (f64, [f64; 4])> {
        let times = &self.padded[train].0;
        let end = self.clock.end;
        let spikes =
            (1..times.len() - 1).map(move |spike| (times[spike], self.state(train, spike)));
        // An interval that begins after the limits adds nothing.
        let intervals = times.partition_point(|&time| time < self.limits.end);
        spikes.chain([(end, [end, end, 0.0, 0.0])]).take(intervals)
    }

    #[inline(always)]
    fn update(
        &self,
        event: &Event<4>,
        own: [f64; 4],
        others: &Others<'_, 4>,
        sums: &mut Lanes,
        carried: &mut Lanes,
    ) {
        let [previous, following, level, slope] = own;
        let time = event.time;
        let end = self.clock.end;
        let since = self.limits.clamp(previous);
        let until = self.limits.clamp(time);
        let length = larger(following - previous, SHORTEST);
        let least_total = 2.0 * self.scale;
        let last_weight = level + 2.0 * slope * (following - until);
        let rate_independent = self.rate_independent;
        // The other train stays in its interval through this one's next event if its own is after this.
        let next = smaller(event.after[1], end);
        let next = if others.lose_ties { next.next_down() } else { next };
        let [previouses, followings, levels, slopes] = others.states;
        let lanes = GROUP * others.groups.start..LANES.min(GROUP * others.groups.end);
        // The divisions get a loop of their own. At the end of this long one, the processor would wait for each.
        let mut numerators = ZEROS;
        let mut denominators = ZEROS;
        for lane in lanes.clone() {
            let known_gap = carried.0[lane];
            let its_previous = previouses.0[lane];
            let its_following = followings.0[lane];
            let (own_gap, its_gap) = if its_previous >= previous {
                (known_gap, smaller(its_previous - previous, following - its_previous))
            } else {
                (smaller(previous - its_previous, its_following - previous), known_gap)
            };
            // Each weight is taken in the middle of the stretch.
            let width = larger(until - larger(since, its_previous), 0.0);
            let its_lead = its_following - until;
            let own_term = own_gap * (last_weight + slope * width);
            let its_term = its_gap * (levels.0[lane] + slopes.0[lane] * (2.0 * its_lead + width));
            let its_length = its_following - its_previous;
            let total = length + its_length;
            let weighted = if rate_independent {
                0.5 * total * (own_term + its_term)
            } else {
                own_term * its_length + its_term * length
            };
            numerators.0[lane] = width * weighted;
            denominators.0[lane] = total * larger(total, least_total);
            let stays = smaller(its_following, end) > next;
            carried.0[lane] =
                if stays { its_gap } else { smaller(time - its_previous, its_following - time) };
        }
        for lane in lanes {
            sums.0[lane] += numerators.0[lane] / denominators.0[lane];
        }
    }
}
