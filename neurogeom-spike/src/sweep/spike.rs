//! The sweep of the SPIKE-distance.
//!
//! The profile is linear in the Δ of each train's previous and following spike. A following spike's Δ
//! lies in the future, so one sweep adds the previous spikes' terms, and a second does the same with time
//! reversed. Of a pair's two previous spikes, the later one lies inside the other train's current interval,
//! which gives its Δ. The earlier one's Δ is carried over from the last event.

use neurogeom_stats::Progress;

use super::{Event, GROUP, Kernel, LANES, Lanes, Limits, Others, larger, smaller, sweep};
use crate::metric::{Clock, Padded};
use crate::{Result, Span, SpikeTrain};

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
    sweep(&kernels, trains.len(), observer, |_, _, sum| limits.average(sum))
}

struct PreviousSpikes {
    padded: Vec<Padded>,
    clock: Clock,
    limits: Limits,
    scale: f64,
    rate_independent: bool,
}

impl PreviousSpikes {
    /// The interval's ends, and the previous spike's weight as level + slope × (following − time).
    fn state(&self, train: usize, interval: usize) -> [f64; 4] {
        let times = &self.padded[train].0;
        let previous = times[interval];
        let following = times[interval + 1];
        // An auxiliary spike has its neighbour's Δ, so the neighbour takes its weight.
        let (level, slope) = match interval {
            0 => (0.0, 0.0),
            _ if interval + 2 == times.len() => (1.0, 0.0),
            _ => (0.0, larger(following - previous, 1e-140).recip()),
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
        spikes.chain([(end, [end, end, 0.0, 0.0])])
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
        let length = following - previous;
        let scale = self.scale;
        let rate_independent = self.rate_independent;
        // The other train stays in its interval through this one's next event if its own is after this.
        let next = smaller(event.after[1], end);
        let next = if others.lose_ties { next.next_down() } else { next };
        let [previouses, followings, levels, slopes] = others.states;
        for lane in GROUP * others.groups.start..LANES.min(GROUP * others.groups.end) {
            let its_previous = previouses.0[lane];
            let its_following = followings.0[lane];
            let (own_gap, its_gap) = if its_previous >= previous {
                (carried.0[lane], smaller(its_previous - previous, following - its_previous))
            } else {
                (smaller(previous - its_previous, its_following - previous), carried.0[lane])
            };
            let start = smaller(larger(since, its_previous), until);
            let middle = 0.5 * (start + until);
            let own_term = own_gap * (level + slope * (following - middle));
            let its_term = its_gap * (levels.0[lane] + slopes.0[lane] * (its_following - middle));
            let its_length = its_following - its_previous;
            let mean = 0.5 * (length + its_length);
            let (own_share, its_share) =
                if rate_independent { (mean, mean) } else { (its_length, length) };
            let numerator = (until - start) * (own_term * own_share + its_term * its_share);
            sums.0[lane] += numerator / larger(2.0 * mean * larger(mean, scale), 1e-140);
            let stays = smaller(its_following, end) > next;
            carried.0[lane] =
                if stays { its_gap } else { smaller(time - its_previous, its_following - time) };
        }
    }
}
