//! The result of a Fisher-information analysis.

use std::fmt;

use neurogeom_core::Note;
use neurogeom_core::null::NullChoice;

use super::drawn::Drawn;
use super::levels::Estimate;
use crate::error::{Error, Result, require};
use crate::special::{mean, normal_quantile, variance};

/// The jackknife takes blocks as independent, but drift can outlast one. In the calibration's simulated drift, the
/// interval misses 13% of the time without this factor on the variance.
const DRIFT_WIDENING: f64 = 2.0;

/// Variances over Gaussian experiments simulated from the fitted covariance (a parametric bootstrap).
///
/// Unlike the formulas, they allow for correlations between units, and between the two estimates. Resampling
/// trials would not do: repeated trials make the covariance singular. The fitted covariance is itself noisy, so
/// they are too large for I_real when units are more than about a fifth of the trials.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct BootstrapVariances {
    /// Of I_real.
    pub real: f64,
    /// Of I_shuffle.
    pub shuffle: f64,
    /// Of the redundancy.
    pub redundancy: f64,
    /// Of the redundant fraction, if I_shuffle was positive in every experiment.
    pub redundant_fraction: Option<f64>,
}

impl BootstrapVariances {
    pub(super) fn new(experiments: &[(f64, f64)]) -> Self {
        let of = |value: fn(f64, f64) -> f64| {
            variance(
                &experiments
                    .iter()
                    .map(|&(real, shuffle)| value(real, shuffle))
                    .collect::<Vec<_>>(),
            )
        };
        Self {
            real: of(|real, _| real),
            shuffle: of(|_, shuffle| shuffle),
            redundancy: of(|real, shuffle| shuffle - real),
            redundant_fraction: experiments
                .iter()
                .all(|experiment| experiment.1 > 0.0)
                .then(|| of(|real, shuffle| real / shuffle)),
        }
    }
}

/// The result of [`Fisher::run`](super::Fisher::run). Values are means over the subsets, in units of 1/θ².
/// Bias-corrected ones may be negative, and are given as they are.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FisherReport {
    units: usize,
    real: Vec<f64>,
    shuffle: Vec<f64>,
    real_variance: Option<f64>,
    shuffle_variance: Option<f64>,
    bootstrap: Option<BootstrapVariances>,
    notes: Vec<Note>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) variance_curve: Option<[f64; 3]>,
    /// The number of blocks of trials that the variances come from.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(super) blocks: Option<usize>,
    /// Whether those blocks are stretches of a drifting session.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "std::ops::Not::not"))]
    pub(super) drifts: bool,
    pub(super) null_model: Option<NullChoice>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(super) unfinished: Option<Box<Drawn>>,
}

impl FisherReport {
    pub(super) fn new(
        estimates: &[Estimate],
        units: usize,
        bootstrap: Option<BootstrapVariances>,
        notes: Vec<Note>,
    ) -> Self {
        let mean_of = |variance: fn(&Estimate) -> Option<f64>| {
            estimates
                .iter()
                .map(variance)
                .sum::<Option<f64>>()
                .map(|sum| sum / estimates.len() as f64)
        };
        let (real, shuffle) =
            estimates.iter().map(|estimate| (estimate.real, estimate.shuffle)).unzip();
        Self {
            units,
            real,
            shuffle,
            real_variance: mean_of(|e| e.real_variance),
            shuffle_variance: mean_of(|e| e.shuffle_variance),
            bootstrap,
            notes,
            variance_curve: None,
            blocks: None,
            drifts: false,
            null_model: None,
            unfinished: None,
        }
    }

    /// The report of all the subsets of several reports on one population. Variances are means, and so are
    /// still those of one subset.
    ///
    /// # Errors
    /// If there are no reports.
    pub fn pooled(reports: &[&Self]) -> Result<Self> {
        crate::error::require(!reports.is_empty(), "the number of reports", 0, "at least 1")?;
        let count = reports.len() as f64;
        let mean_of = |value: &dyn Fn(&Self) -> Option<f64>| {
            reports.iter().map(|report| value(report)).sum::<Option<f64>>().map(|sum| sum / count)
        };
        let curve = [0, 1, 2].map(|term| mean_of(&|report| Some(report.variance_curve?[term])));
        Ok(Self {
            units: reports.iter().map(|report| report.units).max().unwrap_or_default(),
            real: reports.iter().flat_map(|report| &report.real).copied().collect(),
            shuffle: reports.iter().flat_map(|report| &report.shuffle).copied().collect(),
            real_variance: mean_of(&|report| report.real_variance),
            shuffle_variance: mean_of(&|report| report.shuffle_variance),
            bootstrap: None,
            blocks: reports.iter().filter_map(|report| report.blocks).min(),
            drifts: reports.iter().any(|report| report.drifts),
            null_model: reports
                .iter()
                .filter_map(|report| report.null_model.clone())
                .min_by_key(|null| null.name() == "shuffle"),
            unfinished: None,
            notes: Note::merged(reports.iter().flat_map(|report| &report.notes)),
            variance_curve: if let [Some(a), Some(b), Some(c)] = curve {
                Some([a, b, c])
            } else {
                None
            },
        })
    }

    /// What the variances and the interval take as exchangeable, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// The number of units in each subset.
    pub fn unit_count(&self) -> usize {
        self.units
    }

    /// I_real.
    pub fn real(&self) -> f64 {
        mean(&self.real)
    }

    /// I_shuffle.
    pub fn shuffle(&self) -> f64 {
        mean(&self.shuffle)
    }

    /// I_shuffle − I_real. It is negative where correlations help.
    pub fn redundancy(&self) -> f64 {
        self.shuffle() - self.real()
    }

    /// The redundancy over I_shuffle, if that is positive.
    pub fn redundant_fraction(&self) -> Option<f64> {
        (self.shuffle() > 0.0).then(|| self.redundancy() / self.shuffle())
    }

    /// The variance of one subset's I_real over repeated experiments, if the estimator has a formula.
    pub fn real_variance(&self) -> Option<f64> {
        self.real_variance
    }

    /// The interval of one subset's I_real at a confidence `level` such as 0.95: the values I ≥ 0 with
    /// |estimate − I| ≤ z √Var(I). The variance grows with I, so the estimate ± z standard errors misses too often.
    /// A negative estimate counts as 0. With very few trials the upper end is infinite.
    ///
    /// Over blocks of trials, z is Student's t, and Var(I) is scaled up to the jackknife's variance at the estimate.
    /// Under drift it is then doubled, because neighbouring blocks are alike.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, the estimator has no formula for its variance, or the design has no
    /// valid test.
    pub fn real_interval(&self, level: f64) -> Result<(f64, f64)> {
        require(level > 0.0 && level < 1.0, "the confidence level", level, "between 0 and 1")?;
        let no_formula = || {
            Error::InvalidData(
                "there is no formula for the variance, so there is no interval".into(),
            )
        };
        if let Some(null) = self.null_model.as_ref().filter(|null| !null.has_test()) {
            return Err(Error::InvalidData(null.to_string()));
        }
        let curve = self.variance_curve.ok_or_else(no_formula)?;
        let estimate = self.real().max(0.0);
        let mut square = normal_quantile((1.0 + level) / 2.0).powi(2);
        if let (Some(blocks), Some(variance)) = (self.blocks, self.real_variance) {
            let standard =
                neurogeom_stats::classical::Estimate::new(0.0, &[(1.0, blocks as f64 - 1.0)])?;
            let by_formula = curve[0] + estimate * (curve[1] + estimate * curve[2]);
            square = standard.interval(level)?.1.powi(2) * (variance / by_formula).max(1.0);
            if self.drifts {
                square *= DRIFT_WIDENING;
            }
        }
        let [constant, slope, bend] = curve.map(|term| square * term);
        // The roots of a I² − 2 b I + c.
        let a = 1.0 - bend;
        let b = estimate + slope / 2.0;
        let c = estimate * estimate - constant;
        let far = b + (b * b - a * c).max(0.0).sqrt();
        let low = if c > 0.0 { c / far } else { 0.0 };
        Ok((low, if a > 0.0 { far / a } else { f64::INFINITY }))
    }

    /// That of I_shuffle, by the paper's sum over units. It assumes that they are independent, and is too
    /// small if they are not; see [`bootstrap`](Self::bootstrap).
    pub fn shuffle_variance(&self) -> Option<f64> {
        self.shuffle_variance
    }

    /// The sum of those two, which ignores that the estimates rise and fall together.
    pub fn redundancy_variance(&self) -> Option<f64> {
        Some(self.real_variance? + self.shuffle_variance?)
    }

    /// The variances of the means over subsets, if a bootstrap was asked for.
    pub fn bootstrap(&self) -> Option<BootstrapVariances> {
        self.bootstrap
    }

    /// Each subset's I_real. Subsets share trials and units, so their spread is not a standard error.
    pub fn real_per_subset(&self) -> &[f64] {
        &self.real
    }

    /// Each subset's I_shuffle.
    pub fn shuffle_per_subset(&self) -> &[f64] {
        &self.shuffle
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for FisherReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Linear Fisher information of {} units", self.units)?;
        if self.real.len() > 1 {
            write!(f, ", as the mean of {} subsets", self.real.len())?;
        }
        let formulas = [self.real_variance, self.shuffle_variance, self.redundancy_variance()];
        let variances =
            self.bootstrap.map_or(formulas, |b| [b.real, b.shuffle, b.redundancy].map(Some));
        f.write_str(":")?;
        for ((name, value), variance) in [
            ("I_real", self.real()),
            ("I_shuffle", self.shuffle()),
            ("redundancy", self.redundancy()),
        ]
        .into_iter()
        .zip(variances)
        {
            write!(f, "\n  {name:<10}  {value:>11.4e}")?;
            variance.map_or(Ok(()), |variance| write!(f, " ± {:.2e}", variance.sqrt()))?;
        }
        if let Some(fraction) = self.redundant_fraction() {
            write!(f, "\nRedundant fraction: {:.1}%", 100.0 * fraction)?;
        }
        if let Ok((low, high)) = self.real_interval(0.95) {
            write!(
                f,
                "\n95% interval of I_real: {low:.4e} to {high:.4e} (± 2 standard errors is too narrow)"
            )?;
        }
        match (self.bootstrap, self.real_variance) {
            (Some(_), _) => f.write_str("\n± is a standard error from the bootstrap.")?,
            (None, Some(_)) => f.write_str(
                "\n± is one subset's standard error; the last two assume independent units.",
            )?,
            (None, None) => {}
        }
        NullChoice::write(f, self.null_model())?;
        Note::write_all(f, &self.notes)
    }
}

/// One row: `real`, `shuffle`, `redundancy`, `redundant_fraction`, the variances, the 95% `real_interval`
/// (as text, and as `real_low` and `real_high`), the `bootstrap_…` variances, `units` and `subsets`.
impl neurogeom_stats::ToTable for FisherReport {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        let interval = self.real_interval(0.95).ok();
        neurogeom_stats::Tidy::new()
            .with_all("real", self.real())
            .with_all("shuffle", self.shuffle())
            .with_all("redundancy", self.redundancy())
            .with_all("redundant_fraction", self.redundant_fraction())
            .with_all("real_variance", self.real_variance)
            .with_all("real_interval", interval.map(|(low, high)| format!("{low:?} {high:?}")))
            .with_all("shuffle_variance", self.shuffle_variance)
            .with_all("bootstrap_real", self.bootstrap.map(|variances| variances.real))
            .with_all("bootstrap_shuffle", self.bootstrap.map(|variances| variances.shuffle))
            .with_all("bootstrap_redundancy", self.bootstrap.map(|variances| variances.redundancy))
            .with_all(
                "bootstrap_redundant_fraction",
                self.bootstrap.and_then(|variances| variances.redundant_fraction),
            )
            .with_all("units", self.units)
            .with_all("subsets", self.real.len())
            .with_all("real_low", interval.map(|ends| ends.0))
            .with_all("real_high", interval.map(|ends| ends.1))
    }
}
