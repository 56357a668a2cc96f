//! Trains cut down to the spikes that matter within some windows, so that a short window costs little.

use neurogeom_stats::Progress;

use super::pairwise::{SpikeMetric, complete, pairwise_matrices};
use crate::matrix::check_fits;
use crate::sweep::FEWEST_TRAINS;
use crate::train::common_span;
use crate::{PairMatrix, Result, Span, SpikeTrain};

/// The interval beside a stretch's nearest outer spike matters too, so this many are kept on each side.
const OUTER_SPIKES: usize = 2;

/// With more windows, one pass over each pair for all of them costs less than a sweep of each.
const MOST_SWEEPS: usize = 16;

/// How far beyond its windows a metric looks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sight {
    /// To each train's own neighbouring spikes.
    Neighbours,
    /// Also to the spikes nearest to those, in every other train.
    NeighboursOfAll,
}

/// Trains with the same span that give the same values as `trains` in these windows.
///
/// # Errors
/// If the trains' spans differ, or a window reaches beyond them.
fn nearby(trains: &[SpikeTrain], windows: &[Span], sight: Sight) -> Result<Vec<SpikeTrain>> {
    let span = common_span(trains)?;
    span.check_holds(windows)?;
    let edges = windows.iter().flat_map(|window| [window.start, window.end]);
    let mut stretch = Span::around(edges).unwrap_or(span);
    if sight == Sight::NeighboursOfAll {
        stretch = to_neighbours(trains, stretch);
    }
    let cut = |train: &SpikeTrain| {
        let times = &train.times;
        let first = times.partition_point(|&time| time < stretch.start);
        let end = times.partition_point(|&time| time <= stretch.end);
        let kept = first.saturating_sub(OUTER_SPIKES)..times.len().min(end + OUTER_SPIKES);
        SpikeTrain { times: times[kept].to_vec(), span }
    };
    Ok(trains.iter().map(cut).collect())
}

/// `stretch`, widened to every train's last spike before it and first spike after it.
fn to_neighbours(trains: &[SpikeTrain], stretch: Span) -> Span {
    let mut wide = stretch;
    for SpikeTrain { times, span } in trains {
        if times.is_empty() {
            // A silent train stands as spikes on the two ends.
            return *span;
        }
        let first = times.partition_point(|&time| time < stretch.start);
        if let Some(&before) = times[..first].last() {
            wide.start = wide.start.min(before);
        }
        if let Some(&after) = times.get(times.partition_point(|&time| time <= stretch.end)) {
            wide.end = wide.end.max(after);
        }
    }
    wide
}

/// The matrices of a metric that has a `sweep` of one window, from only the spikes that matter.
pub(super) fn nearby_matrices(
    metric: &impl SpikeMetric,
    trains: &[SpikeTrain],
    windows: &[Span],
    sight: Sight,
    observer: &dyn Progress,
    sweep: impl Fn(&[SpikeTrain], Span, &dyn Progress) -> Result<Vec<f64>>,
) -> Result<Vec<PairMatrix>> {
    let trains = nearby(trains, windows, sight)?;
    if trains.len() < FEWEST_TRAINS || windows.len() > MOST_SWEEPS {
        return pairwise_matrices(metric, &trains, windows, observer);
    }
    check_fits([trains.len(), trains.len(), windows.len()])?;
    let mut matrices = Vec::new();
    for (finished, &window) in windows.iter().enumerate() {
        let share = |done: usize, pairs: usize| {
            observer.update((finished * pairs + done) / windows.len(), pairs)
        };
        let near = nearby(&trains, &[window], sight)?;
        matrices.push(complete(metric, sweep(&near, window, &share)?, &near, Some(window))?);
    }
    Ok(matrices)
}
