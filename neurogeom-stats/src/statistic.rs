//! Statistics to resample: the trait, and ready-made functions.
//!
//! The functions give NaN when called with the wrong number of samples, which
//! [`Permutation`](crate::Permutation) and [`Bootstrap`](crate::Bootstrap) report as an error. No
//! effect over no spread is 0.

use crate::classical::mid_ranks;
use crate::moments::{self, Moments, dot, mean_squares, ratio, standardised};

/// A number computed from one or more samples.
///
/// A function or closure with the signature of [`compute`](Self::compute) is a statistic too.
///
/// ```
/// use neurogeom_stats::{Design, Permutation, Statistic, Tail};
///
/// /// How many more values of the first group than of the second exceed a level.
/// struct ExcessAbove(f64);
///
/// impl Statistic for ExcessAbove {
///     fn compute(&self, samples: &[&[f64]]) -> f64 {
///         let above = |sample: &[f64]| sample.iter().filter(|&&value| value > self.0).count() as f64;
///         above(samples[0]) - above(samples[1])
///     }
/// }
///
/// let design = Design::independent([[7.0, 8.0, 9.0], [1.0, 2.0, 3.0]])?;
/// assert_eq!(Permutation::new().tail(Tail::Upper).run(&design, ExcessAbove(5.0))?.p(), 0.05);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
pub trait Statistic: Sync {
    /// The statistic of `samples`, which are in the order the design was given them. Return NaN if it does
    /// not exist; the test then fails with an error.
    fn compute(&self, samples: &[&[f64]]) -> f64;

    /// As [`compute`](Self::compute), for a statistic that can fail. Tests call this one.
    ///
    /// # Errors
    /// By default none. Return your own as a [`UserError`](crate::UserError).
    fn try_compute(&self, samples: &[&[f64]]) -> crate::Result<f64> {
        Ok(self.compute(samples))
    }
}

impl<F: Fn(&[&[f64]]) -> f64 + Sync> Statistic for F {
    fn compute(&self, samples: &[&[f64]]) -> f64 {
        self(samples)
    }
}

fn of_one(samples: &[&[f64]], compute: impl FnOnce(&[f64]) -> f64) -> f64 {
    if let [only] = samples { compute(only) } else { f64::NAN }
}

fn of_two(samples: &[&[f64]], compute: impl FnOnce(Moments, Moments) -> f64) -> f64 {
    if let [a, b] = samples { compute(Moments::of(a), Moments::of(b)) } else { f64::NAN }
}

fn of_pairs(samples: &[&[f64]], compute: impl FnOnce(&[f64], &[f64]) -> f64) -> f64 {
    match samples {
        [a, b] if a.len() == b.len() => compute(a, b),
        _ => f64::NAN,
    }
}

/// The mean of one sample.
pub fn mean(samples: &[&[f64]]) -> f64 {
    of_one(samples, moments::mean)
}

/// The median of one sample.
pub fn median(samples: &[&[f64]]) -> f64 {
    of_one(samples, |values| {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        if sorted.is_empty() { f64::NAN } else { crate::null::quantile(&sorted, 0.5) }
    })
}

/// The t of one sample's mean against 0.
pub fn one_sample_t(samples: &[&[f64]]) -> f64 {
    of_one(samples, |values| {
        let sample = Moments::of(values);
        ratio(sample.mean, sample.uncertainty().sqrt())
    })
}

/// The mean of the first sample minus that of the second.
pub fn mean_difference(samples: &[&[f64]]) -> f64 {
    of_two(samples, |a, b| a.mean - b.mean)
}

/// The t of the differences between two paired samples.
pub fn paired_t(samples: &[&[f64]]) -> f64 {
    of_pairs(samples, |a, b| one_sample_t(&[&crate::classical::differences(a, b)]))
}

/// Student's t of two samples, with a pooled variance.
pub fn student_t(samples: &[&[f64]]) -> f64 {
    of_two(samples, |a, b| ratio(a.mean - b.mean, a.pooled_uncertainty(&b).sqrt()))
}

/// Welch's t of two samples.
pub fn welch_t(samples: &[&[f64]]) -> f64 {
    of_two(samples, |a, b| ratio(a.mean - b.mean, (a.uncertainty() + b.uncertainty()).sqrt()))
}

/// The one-way F of two or more samples. Test its upper tail.
pub fn anova_f(samples: &[&[f64]]) -> f64 {
    let [(between, _), (within, _)] = mean_squares(samples);
    ratio(between, within)
}

/// The repeated-measures F of two or more samples that hold the same subjects in the same order: the
/// mean square of the conditions over that of their interaction with the subjects. Test its upper tail.
///
/// ```
/// // Three subjects in two conditions. The differences are 1, 2 and 3, so t² is 12.
/// let f = neurogeom_stats::statistic::repeated_f(&[&[11.0, 52.0, 93.0], &[10.0, 50.0, 90.0]]);
/// assert!((f - 12.0).abs() < 1e-9);
/// ```
pub fn repeated_f(samples: &[&[f64]]) -> f64 {
    let subjects = samples.first().map_or(0, |sample| sample.len());
    if subjects < 2 || samples.iter().any(|sample| sample.len() != subjects) {
        return f64::NAN;
    }
    let mut values = samples.concat();
    moments::centre_subjects(&mut values, subjects);
    let centred: Vec<&[f64]> = values.chunks(subjects).collect();
    // The subjects' means have used up one condition's worth of the error's degrees of freedom.
    let conditions = samples.len() as f64;
    anova_f(&centred) * (conditions - 1.0) / conditions
}

/// Pearson's r of two paired samples; NaN if either is constant.
pub fn pearson(samples: &[&[f64]]) -> f64 {
    of_pairs(samples, |a, b| {
        standardised(a).zip(standardised(b)).map_or(f64::NAN, |(a, b)| dot(&a, &b).clamp(-1.0, 1.0))
    })
}

/// Spearman's ρ of two paired samples; NaN if either is constant.
pub fn spearman(samples: &[&[f64]]) -> f64 {
    of_pairs(samples, |a, b| pearson(&[&mid_ranks(a).ranks, &mid_ranks(b).ranks]))
}
