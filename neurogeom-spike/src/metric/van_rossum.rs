//! The van Rossum distance.

use super::pairwise::SpikeMetric;
use crate::error::{Error, check_not_negative};
use crate::train::common_span;
use crate::{Result, SpikeTrain};

/// The van Rossum distance (2001): D² = (2/τ) ∫ (f₁ − f₂)² dt, where f is a train filtered by a causal
/// exponential of time constant τ. The integral runs on past the span's end.
///
/// One spike against none gives 1, as in Elephant; the original definition is smaller by √2. At τ = ∞ it
/// is the difference of the counts. Time is linear in the spikes, and identical trains give exactly 0.
///
/// ```
/// use neurogeom_spike::{Span, SpikeMetric, SpikeTrain, VanRossum};
///
/// let span = Span::new(0.0, 1.0)?;
/// assert_eq!(VanRossum::new(0.02).compare(&SpikeTrain::new([0.3], span)?, &SpikeTrain::new([], span)?)?, 1.0);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VanRossum {
    tau: f64,
}

impl VanRossum {
    /// The distance with the time constant τ in seconds, from 0 to ∞.
    pub fn new(tau: f64) -> Self {
        Self { tau }
    }

    /// The distance between two responses of the same units (Houghton and Sen, 2008).
    ///
    /// `mixing` is the cosine between the units' directions: at 0 each unit is a labelled line and their
    /// squared distances add; at 1 it does not matter which unit fired.
    ///
    /// # Errors
    /// If the responses differ in units or have none, spans differ, τ is negative, or `mixing` is outside
    /// [0, 1].
    pub fn multi_unit(&self, a: &[SpikeTrain], b: &[SpikeTrain], mixing: f64) -> Result<f64> {
        if a.len() != b.len() {
            return Err(Error::option(
                "the second response's number of units",
                b.len(),
                format!("the first's, {}", a.len()),
            ));
        }
        if !(0.0..=1.0).contains(&mixing) {
            return Err(Error::option("the mixing", mixing, "from 0 to 1"));
        }
        common_span(a.iter().chain(b))?;
        let pooled = |units: &[SpikeTrain]| {
            let mut times: Vec<f64> = units.iter().flat_map(|unit| &unit.times).copied().collect();
            times.sort_by(f64::total_cmp);
            times
        };
        let labelled: f64 =
            a.iter().zip(b).map(|(a, b)| self.squared(&a.times, &b.times)).sum::<Result<_>>()?;
        Ok(((1.0 - mixing) * labelled + mixing * self.squared(&pooled(a), &pooled(b))?).sqrt())
    }

    /// Integrates the squared difference from spike to spike, so that no terms cancel.
    fn squared(&self, mut a: &[f64], mut b: &[f64]) -> Result<f64> {
        check_not_negative("the time constant", self.tau)?;
        let mut difference = 0.0;
        let mut integral = 0.0;
        let mut previous: Option<f64> = None;
        while let Some(time) = a.first().into_iter().chain(b.first()).copied().reduce(f64::min) {
            if let Some(previous) = previous {
                // The share 1 − exp(−Δt/τ) of the difference has decayed.
                let decayed = -((previous - time) / self.tau.abs()).exp_m1();
                integral += difference * difference * decayed * (2.0 - decayed);
                difference *= 1.0 - decayed;
            }
            let spikes_now =
                |times: &[f64]| times.iter().take_while(|&&other| other == time).count();
            let in_a = spikes_now(a);
            let in_b = spikes_now(b);
            difference += in_a as f64 - in_b as f64;
            a = &a[in_a..];
            b = &b[in_b..];
            previous = Some(time);
        }
        let after_last_spike = difference * difference;
        Ok(integral + after_last_spike)
    }
}

impl SpikeMetric for VanRossum {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        common_span([a, b])?;
        Ok(self.squared(&a.times, &b.times)?.sqrt())
    }
}
