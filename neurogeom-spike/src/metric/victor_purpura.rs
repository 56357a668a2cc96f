//! The Victor-Purpura distance, and its limit at no cost for timing.

use super::pairwise::SpikeMetric;
use crate::error::check_not_negative;
use crate::train::common_span;
use crate::{Result, SpikeTrain};

/// The Victor-Purpura distance (1996): the least cost of turning one train into the other, when adding
/// or removing a spike costs 1 and moving one by Δt costs q |Δt|.
///
/// At q = 0 it is the difference of the counts, and at q = ∞ the number of spikes not shared exactly.
/// Only spikes within 2/q of each other are compared, so a large q is fast.
///
/// ```
/// use neurogeom_spike::{Span, SpikeMetric, SpikeTrain, VictorPurpura};
///
/// let train = |times: [f64; 3]| SpikeTrain::new(times, Span::new(0.0, 10.0)?);
/// assert_eq!(VictorPurpura::new(0.5).compare(&train([1.0, 4.0, 8.0])?, &train([2.0, 5.0, 6.0])?)?, 2.0);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VictorPurpura {
    cost: f64,
}

impl VictorPurpura {
    /// The distance with the cost q per second, from 0 to ∞.
    pub fn new(cost: f64) -> Self {
        Self { cost }
    }
}

impl SpikeMetric for VictorPurpura {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        common_span([a, b])?;
        check_not_negative("the cost", self.cost)?;
        let a = &a.times;
        let b = &b.times;
        let reach = 2.0 / self.cost.abs();
        // The most that moving spikes saves over removing and adding them, for each prefix of `b`.
        let mut saved = vec![0.0_f64; b.len() + 1];
        // Only `b[first..end]` is within reach of the spike of `a`.
        let mut first = 0;
        let mut end = 0;
        for &time in a {
            while end < b.len() && b[end] - time <= reach {
                saved[end + 1] = saved[end];
                end += 1;
            }
            first += b[first..end].iter().take_while(|&other| time - other > reach).count();
            let mut diagonal = saved[first];
            for j in first..end {
                let cost = if time == b[j] { 0.0 } else { self.cost * (time - b[j]).abs() };
                let if_moved = diagonal + 2.0 - cost;
                diagonal = saved[j + 1];
                saved[j + 1] = if_moved.max(saved[j]).max(saved[j + 1]);
            }
        }
        Ok((a.len() + b.len()) as f64 - saved[end])
    }
}

/// The absolute difference between the numbers of spikes.
///
/// ```
/// use neurogeom_spike::{CountDistance, Span, SpikeMetric, SpikeTrain};
///
/// let span = Span::new(0.0, 1.0)?;
/// let three = SpikeTrain::new([0.1, 0.2, 0.3], span)?;
/// assert_eq!(CountDistance::new().compare(&three, &SpikeTrain::new([0.9], span)?)?, 2.0);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct CountDistance;

impl CountDistance {
    /// The distance; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl SpikeMetric for CountDistance {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        common_span([a, b])?;
        Ok(a.times.len().abs_diff(b.times.len()) as f64)
    }
}
