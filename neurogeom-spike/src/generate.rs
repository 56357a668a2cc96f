//! Random spike trains and surrogates.

use rand::{Rng, RngExt};
use rand_distr::Gamma;

use crate::error::{Error, Result, check_positive};
use crate::{Span, SpikeTrain};

const MOST_SPIKES: f64 = 1e9;

impl SpikeTrain {
    /// A homogeneous Poisson train of `rate` spikes per second.
    ///
    /// ```
    /// use neurogeom_spike::{Span, SpikeTrain};
    /// use neurogeom_stats::Streams;
    ///
    /// let train = SpikeTrain::poisson(20.0, Span::new(0.0, 100.0)?, &mut Streams::new(7, "trains").draw(0))?;
    /// assert!((1800..2200).contains(&train.times().len()));
    /// # Ok::<(), neurogeom_spike::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `rate` is negative or not finite, or more than 10⁹ spikes are expected.
    pub fn poisson(rate: f64, span: Span, rng: &mut impl Rng) -> Result<Self> {
        Self::gamma(rate, 1.0, span, rng)
    }

    /// A stationary renewal train with gamma-distributed intervals, whose coefficient of variation is
    /// 1/√`shape`. Spikes too close to have different times merge.
    ///
    /// # Errors
    /// As for [`poisson`](Self::poisson), or if `shape` is below 0.001 or not finite.
    pub fn gamma(rate: f64, shape: f64, span: Span, rng: &mut impl Rng) -> Result<Self> {
        if !(0.0..=MOST_SPIKES).contains(&(rate * span.duration())) {
            return Err(Error::option("the rate", rate, "0 or more, and give at most 1e9 spikes"));
        }
        let invalid = || Error::option("the shape", shape, "finite and at least 0.001");
        let gamma = |of: f64| {
            Gamma::new(of, shape.recip())
                .ok()
                .filter(|_| (1e-3..1e300).contains(&shape))
                .ok_or_else(invalid)
        };
        let intervals = gamma(shape)?;
        // The span starts inside an interval, and long intervals are the more likely to hold it.
        let mut elapsed = rng.random::<f64>() * rng.sample(gamma(shape + 1.0)?);
        let mut times = Vec::new();
        while elapsed < rate * span.duration() {
            times.push(span.start + elapsed / rate);
            elapsed += rng.sample(intervals);
        }
        Ok(Self::cleaned(times, span)?.0)
    }

    /// A surrogate with each spike moved uniformly by up to `reach` either way, and reflected at the
    /// span's ends. It keeps the count, and rate changes slower than `reach`.
    ///
    /// # Errors
    /// If `reach` is not positive, or too small to keep the spikes apart.
    pub fn jittered(&self, reach: f64, rng: &mut impl Rng) -> Result<Self> {
        check_positive("the jitter's reach", reach)?;
        let length = self.span.duration();
        self.moved(|offset| {
            let folded = (offset + reach * rng.random_range(-1.0..1.0)).rem_euclid(2.0 * length);
            folded.min(2.0 * length - folded)
        })
    }

    /// A surrogate with each spike redrawn uniformly within its bin of `width`, counted from the span's
    /// start. It keeps the count in every bin, so it gives exact tests of finer timing (Amarasingham et
    /// al., 2012).
    ///
    /// # Errors
    /// If `width` is not positive, or too small to keep the spikes apart.
    pub fn jittered_in_bins(&self, width: f64, rng: &mut impl Rng) -> Result<Self> {
        check_positive("the bin width", width)?;
        let length = self.span.duration();
        self.moved(|offset| {
            let start = width
                * (offset / width + 1e-9)
                    .floor()
                    .min((length / width - 1e-9).ceil() - 1.0)
                    .max(0.0);
            start + width.min(length - start) * rng.random::<f64>()
        })
    }

    /// Moves each spike's offset from the start, and draws again if two coincide.
    fn moved(&self, mut to: impl FnMut(f64) -> f64) -> Result<Self> {
        let Span { start, end } = self.span;
        for _ in 0..100 {
            let times: Vec<f64> =
                self.times.iter().map(|time| (start + to(time - start)).min(end)).collect();
            let (train, _) = Self::cleaned(times, self.span)?;
            if train.times.len() == self.times.len() {
                return Ok(train);
            }
        }
        Err(Error::option("the jitter", "below the precision of the spike times", "larger"))
    }
}
