//! Psychometric curves.

use neurogeom_stats::{Digits, Progress, Silent, Tracker, parallel};
use std::fmt;

use itertools::Itertools;
use neurogeom_stats::numerics::minimise;
use neurogeom_stats::{NullDistribution, Streams};
use rand::RngExt;
use rand_distr::Binomial;

use super::{LAPSE_START, lapse};
use crate::error::{Error, Result, check_finite, require};
use crate::special::{logistic, normal_cdf, normal_quantile};

/// How often a response was given at one stimulus level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Count {
    pub(super) level: f64,
    pub(super) successes: usize,
    pub(super) trials: usize,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Count { level: f64, successes: usize, trials: usize });

#[cfg(feature = "serde")]
impl Count {
    fn is_whole(&self) -> bool {
        Self::new(self.level, self.successes, self.trials).is_ok()
    }
}

impl Count {
    /// `successes` in `trials` at `level`.
    ///
    /// # Errors
    /// If the level is not finite, there are no trials or 2³² or more, or more successes than trials.
    pub fn new(level: f64, successes: usize, trials: usize) -> Result<Self> {
        check_finite("a stimulus level", &[level])?;
        require(u32::try_from(trials).is_ok(), "the number of trials", trials, "below 2³²")?;
        require(
            trials > 0 && successes <= trials,
            "a count",
            format!("{successes} of {trials}"),
            "at most its trials, and those at least 1",
        )?;
        Ok(Self { level, successes, trials })
    }

    /// The counts at each level, from each trial's level and response.
    ///
    /// # Errors
    /// If a level is not finite.
    pub fn of_trials(trials: impl IntoIterator<Item = (f64, bool)>) -> Result<Vec<Self>> {
        let single = trials.into_iter().map(|(level, success)| Self::new(level, success.into(), 1));
        Ok(Self::merged(&single.collect::<Result<Vec<_>>>()?))
    }

    /// The stimulus level.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The share of successes.
    pub fn rate(&self) -> f64 {
        self.successes as f64 / self.trials as f64
    }

    /// One count per level, in order.
    pub(super) fn merged(counts: &[Self]) -> Vec<Self> {
        let add = |a: Self, b: Self| {
            if a.level == b.level {
                Ok(Self { successes: a.successes + b.successes, trials: a.trials + b.trials, ..a })
            } else {
                Err((a, b))
            }
        };
        counts.iter().copied().sorted_by(|a, b| a.level.total_cmp(&b.level)).coalesce(add).collect()
    }
}

/// The shape of a psychometric curve.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Sigmoid {
    /// The cumulative Gaussian, as in psignifit.
    #[default]
    Normal,
    /// The logistic function.
    Logistic,
    /// The Weibull function, for levels from 0 up.
    Weibull,
}

impl Sigmoid {
    /// The axis on which the curve has a location and a scale.
    fn axis(self, level: f64) -> f64 {
        if self == Self::Weibull { level.max(0.0).ln() } else { level }
    }

    fn value(self, z: f64) -> f64 {
        match self {
            Self::Normal => normal_cdf(z),
            Self::Logistic => logistic(z),
            Self::Weibull => -(-z.exp()).exp_m1(),
        }
    }

    /// The level at which a curve of this location and scale has risen by `share`.
    fn level(self, share: f64, location: f64, scale: f64) -> f64 {
        match self {
            Self::Normal => location + scale * normal_quantile(share),
            Self::Logistic => location + scale * (share / (1.0 - share)).ln(),
            Self::Weibull => (location + scale * (-(-share).ln_1p()).ln()).exp(),
        }
    }
}

/// Fits the rising curve P(x) = γ + (1 − γ − λ) S((x − m)/s) by maximum a posteriori.
///
/// The lapse rate λ, and γ where it is free, have psignifit's Beta(1, 10) prior. A broad prior on s keeps the
/// fit finite when responses switch abruptly. Trials are binomial: unlike psignifit, there is no
/// overdispersion, so intervals are narrower than its own.
///
/// ```
/// use neurogeom_info::behaviour::{Count, Psychometric};
///
/// let counts = [(1.0, 53), (2.0, 61), (3.0, 75), (4.0, 89), (6.0, 99)].map(|(x, k)| Count::new(x, k, 100).unwrap());
/// let fit = Psychometric::proportion_correct().run(&counts)?;
/// let (low, high) = fit.threshold_interval(0.75, 0.95)?;
/// assert!((fit.threshold(0.75)? - 3.0).abs() < 0.1 && low < 3.0 && 3.0 < high);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Psychometric<P = Silent> {
    guess: Option<f64>,
    sigmoid: Sigmoid,
    resamples: usize,
    seed: u64,
    progress: P,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Curve {
    sigmoid: Sigmoid,
    location: f64,
    scale: f64,
    guess: f64,
    lapse: f64,
}

impl Curve {
    fn at(&self, level: f64) -> f64 {
        self.guess
            + (1.0 - self.guess - self.lapse)
                * self.sigmoid.value((self.sigmoid.axis(level) - self.location) / self.scale)
    }

    fn level(&self, probability: f64) -> Option<f64> {
        let share = (probability - self.guess) / (1.0 - self.guess - self.lapse);
        (share > 0.0 && share < 1.0).then(|| self.sigmoid.level(share, self.location, self.scale))
    }
}

impl Psychometric {
    /// For correct answers against stimulus strength in a two-alternative task: γ = ½.
    pub fn proportion_correct() -> Self {
        Self {
            guess: Some(0.5),
            sigmoid: Sigmoid::Normal,
            resamples: 999,
            seed: 0,
            progress: Silent,
        }
    }

    /// For one of two choices against the signed stimulus: γ is a second lapse rate.
    pub fn choices() -> Self {
        Self { guess: None, ..Self::proportion_correct() }
    }
}

impl<P: Progress> Psychometric<P> {
    /// Reports progress, counted in resamples, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> Psychometric<Q> {
        let Self { guess, sigmoid, resamples, seed, .. } = self;
        Psychometric { guess, sigmoid, resamples, seed, progress: observer }
    }

    /// Sets the curve's shape.
    #[must_use]
    pub fn sigmoid(self, sigmoid: Sigmoid) -> Self {
        Self { sigmoid, ..self }
    }

    /// Sets the number of parametric bootstrap fits behind the intervals; by default 999.
    #[must_use]
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fits the curve.
    ///
    /// # Errors
    /// If there are fewer than 3 levels, one is negative for a Weibull curve, or the rate falls with the level.
    pub fn run(&self, counts: &[Count]) -> Result<PsychometricFit> {
        let counts = Count::merged(counts);
        require(counts.len() >= 3, "the number of stimulus levels", counts.len(), "at least 3")?;
        require(
            self.sigmoid != Sigmoid::Weibull || counts[0].level >= 0.0,
            "a level of a Weibull curve",
            counts[0].level,
            "0 or more",
        )?;
        require(
            self.resamples <= 1_000_000,
            "the number of resamples",
            self.resamples,
            "at most 1000000",
        )?;
        let first = counts[0].rate();
        let last = counts[counts.len() - 1].rate();
        if last < first {
            return Err(Error::InvalidData(format!(
                "the rate falls from {first:.2} to {last:.2}; count the response that rises with the level"
            )));
        }
        let (curve, converged) = fit(self.sigmoid, self.guess, &counts);
        let tracker = Tracker::new(&self.progress, self.resamples);
        let resampled = parallel::try_map(0..self.resamples, |draw| -> Result<_> {
            tracker.advance(1)?;
            let rng = &mut Streams::new(self.seed, "psychometric bootstrap").draw(draw);
            let redraw = |count: &Count| {
                let binomial =
                    Binomial::new(count.trials as u64, curve.at(count.level).clamp(0.0, 1.0));
                Count {
                    successes: binomial
                        .map_or(count.successes, |binomial| rng.sample(binomial) as usize),
                    ..*count
                }
            };
            Ok(fit(self.sigmoid, self.guess, &counts.iter().map(redraw).collect_vec()).0)
        })?;
        Ok(PsychometricFit { curve, converged, counts, resampled })
    }
}

fn fit(sigmoid: Sigmoid, guess: Option<f64>, counts: &[Count]) -> (Curve, bool) {
    let places =
        counts.iter().map(|count| sigmoid.axis(count.level)).filter(|place| place.is_finite());
    let (low, high) = places.minmax().into_option().unwrap_or((0.0, 1.0));
    let curve = |x: &[f64]| Curve {
        sigmoid,
        location: low + x[0] * (high - low),
        scale: x[1].exp() * (high - low) / 4.0,
        lapse: lapse(x[2]).0,
        guess: guess.unwrap_or(lapse(x[3]).0),
    };
    let trials: f64 = counts.iter().map(|count| count.trials as f64).sum();
    let cost = |x: &[f64]| {
        let curve = curve(x);
        let surprise = |count: &Count| {
            let p = curve.at(count.level).clamp(1e-300, 1.0 - 1e-16);
            -(count.successes as f64) * p.ln()
                - (count.trials - count.successes) as f64 * (-p).ln_1p()
        };
        let priors = -9.0 * ((-curve.lapse).ln_1p() + (-curve.guess).ln_1p())
            + (x[1].powi(2) + (x[0] - 0.5).powi(2)) / 18.0;
        (counts.iter().map(surprise).sum::<f64>() + priors) / trials
    };
    let from = |location: f64| {
        minimise(vec![location, 0.0, LAPSE_START, LAPSE_START], 1e-7, |x, gradient| {
            for (axis, slope) in gradient.iter_mut().enumerate() {
                let at = |shift: f64| {
                    cost(&std::array::from_fn::<_, 4, _>(|i| {
                        x[i] + if i == axis { shift } else { 0.0 }
                    }))
                };
                *slope = (at(1e-6) - at(-1e-6)) / 2e-6;
            }
            cost(x)
        })
    };
    let (best, converged) = [0.15, 0.85].map(from).into_iter().fold(from(0.5), |best, next| {
        if cost(&next.0) < cost(&best.0) - 1e-12 { next } else { best }
    });
    (curve(&best), converged)
}

/// The result of [`Psychometric::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PsychometricFit {
    curve: Curve,
    converged: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    counts: Vec<Count>,
    #[cfg_attr(feature = "serde", serde(default))]
    resampled: Vec<Curve>,
}

impl PsychometricFit {
    /// The responses that it was fitted to, one count per level.
    pub fn counts(&self) -> &[Count] {
        &self.counts
    }

    /// The fitted probability at a level.
    pub fn probability(&self, level: f64) -> f64 {
        self.curve.at(level)
    }

    /// The level at which the curve reaches `probability`; the paper uses 0.75.
    ///
    /// # Errors
    /// If it never does.
    pub fn threshold(&self, probability: f64) -> Result<f64> {
        let low = self.guess();
        let high = 1.0 - self.lapse();
        self.curve.level(probability).ok_or_else(|| {
            Error::InvalidData(format!(
                "the curve runs from {low:.3} to {high:.3}, so it never reaches {probability}"
            ))
        })
    }

    /// The bootstrap percentile interval of that threshold, at a `confidence` such as 0.95.
    ///
    /// # Errors
    /// If there are no resamples, `confidence` is not between 0 and 1, or more than one resampled curve in forty
    /// never reaches `probability`.
    pub fn threshold_interval(&self, probability: f64, confidence: f64) -> Result<(f64, f64)> {
        let thresholds: Vec<f64> =
            self.resampled.iter().filter_map(|curve| curve.level(probability)).collect();
        if 40 * (self.resampled.len() - thresholds.len()) > self.resampled.len() {
            return Err(Error::InvalidData(format!(
                "the data leave it open whether the curve reaches {probability}; test stronger stimuli"
            )));
        }
        Ok(NullDistribution::new(thresholds)?.interval(confidence)?)
    }

    /// A note if the responses are far from the curve: their deviance from it is more than three times what
    /// chance would give, and by more than 20.
    pub fn note_if_misfit(&self) -> Option<neurogeom_core::Note> {
        let mut deviance = 0.0;
        for count in self.counts() {
            let fitted = self.probability(count.level).clamp(1e-12, 1.0 - 1e-12);
            for (observed, expected) in [(count.rate(), fitted), (1.0 - count.rate(), 1.0 - fitted)]
            {
                if observed > 0.0 {
                    deviance += 2.0 * count.trials as f64 * observed * (observed / expected).ln();
                }
            }
        }
        let levels = self.counts().len();
        (deviance > 3.0 * levels as f64 + 20.0).then(|| {
            neurogeom_core::Note::Caution(format!(
                "the curve fits the responses badly (deviance {deviance:.0} at {levels} levels), \
                 so its threshold may mislead"
            ))
        })
    }

    /// A note if the responses do not bound the threshold at `probability`: they do not rise with the level, it lies
    /// beyond the levels that were tested, or they step from one level to the next.
    pub fn note_if_unbounded(&self, probability: f64) -> Option<neurogeom_core::Note> {
        /// A rate within this share of the curve's rise from either end says nothing of where the curve is.
        const PLATEAU: f64 = 0.05;
        let [first, .., last] = self.counts() else { return None };
        let threshold = self.curve.level(probability)?;
        let rise = (1.0 - self.lapse() - self.guess()) * PLATEAU;
        let is_on_slope = |count: &Count| {
            (self.guess() + rise..1.0 - self.lapse() - rise).contains(&count.rate())
        };
        let cause = if !self.rises() {
            "they do not rise with the level by more than chance"
        } else if !(first.level..=last.level).contains(&threshold) {
            "it lies beyond the levels that were tested"
        } else if !self.counts().iter().any(is_on_slope) {
            "they step between two levels, and it could be anywhere between those"
        } else {
            return None;
        };
        Some(neurogeom_core::Note::Caution(format!(
            "the responses do not bound the threshold, since {cause}"
        )))
    }

    /// Whether the curve beats a constant rate by more than its two parameters would by chance, at p = 0.05.
    fn rises(&self) -> bool {
        const CHI_SQUARED: f64 = 5.99;
        let trials: usize = self.counts.iter().map(|count| count.trials).sum();
        let mean =
            self.counts.iter().map(|count| count.successes).sum::<usize>() as f64 / trials as f64;
        let likelihood = |count: &Count, p: f64| {
            let p = p.clamp(1e-12, 1.0 - 1e-12);
            count.trials as f64 * (count.rate() * p.ln() + (1.0 - count.rate()) * (-p).ln_1p())
        };
        let gain = |count: &Count| {
            likelihood(count, self.probability(count.level)) - likelihood(count, mean)
        };
        2.0 * self.counts.iter().map(gain).sum::<f64>() > CHI_SQUARED
    }

    /// The lower asymptote γ.
    pub fn guess(&self) -> f64 {
        self.curve.guess
    }

    /// The lapse rate λ.
    pub fn lapse(&self) -> f64 {
        self.curve.lapse
    }

    /// Whether the fit converged.
    pub fn converged(&self) -> bool {
        self.converged
    }
}

impl fmt::Display for PsychometricFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "From {:.3} to {:.3}", self.guess(), 1.0 - self.lapse())?;
        self.threshold(0.75).map_or(Ok(()), |threshold| {
            write!(f, ", reaching 0.75 at {:.4}", Digits::of(threshold))
        })?;
        let Ok((low, high)) = self.threshold_interval(0.75, 0.95) else { return Ok(()) };
        let [low, high] = [low, high].map(Digits::among([low, high]));
        write!(f, " (95% interval {low:.4} to {high:.4})")
    }
}

/// A row per stimulus `level`: `trials`, `successes`, their `rate`, and the `fitted` probability.
impl neurogeom_stats::ToTable for PsychometricFit {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        let each = || self.counts.iter();
        neurogeom_stats::Tidy::new()
            .with("level", each().map(Count::level))
            .with("trials", each().map(|count| count.trials))
            .with("successes", each().map(|count| count.successes))
            .with("rate", each().map(Count::rate))
            .with("fitted", each().map(|count| self.probability(count.level)))
    }
}
