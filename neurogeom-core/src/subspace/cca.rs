//! Canonical correlation analysis.

use neurogeom_stats::{Progress, Silent, Tracker, parallel};
use std::fmt;

use itertools::Itertools;
use neurogeom_stats::{Tail, classical::one_sample_t};

use super::pair::Samples;
use super::whitening::{along, check_ridge, whitening};
use super::{AreaPair, mean_and_error};
use crate::error::{Error, Result, check_at_least};

use crate::null::NullChoice;
use crate::numerics::{cosine, dot, product, svd};
use crate::{Matrix, Note};

/// Canonical correlation analysis: pairs of directions, one in each area, along which the two are
/// most correlated (Hotelling, 1936). They come from the SVD of the whitened cross-covariance.
///
/// In-sample correlations are inflated by chance, so each pair is also scored on held-out trials.
///
/// ```
/// use neurogeom_core::subspace::{AreaPair, Cca};
/// use neurogeom_core::synthetic::Synthetic;
///
/// // Both halves carry the one signal.
/// let population = Synthetic::clustered().units(12).signal(4.0).generate()?;
/// let half = |first: bool| population.filter_units(|unit| (unit.index() < 6) == first);
/// let report = Cca::new().run(&AreaPair::new(&half(true)?, &half(false)?)?)?;
/// assert_eq!(report.dimensions(), 1);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cca<P = Silent> {
    components: usize,
    ridge: f64,
    folds: usize,
    pub(super) progress: P,
}

impl Default for Cca {
    fn default() -> Self {
        Self { components: usize::MAX, ridge: 0.0, folds: 10, progress: Silent }
    }
}

pub(super) struct Fit {
    pub(super) source: Matrix,
    pub(super) target: Matrix,
    correlations: Vec<f64>,
}

impl Cca {
    /// Unregularised CCA, with 10 folds.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<P: Progress> Cca<P> {
    /// Reports progress, counted in folds, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> Cca<Q> {
        let Self { components, ridge, folds, .. } = self;
        Cca { components, ridge, folds, progress: observer }
    }

    /// Keeps only each area's leading principal components; Barbosa et al. keep 10.
    #[must_use]
    pub fn pca(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// Adds `ridge` times an area's mean variance to the diagonal of its covariance.
    #[must_use]
    pub fn ridge(self, ridge: f64) -> Self {
        Self { ridge, ..self }
    }

    /// Sets the number of folds.
    #[must_use]
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// Runs the analysis.
    ///
    /// # Errors
    /// If an area is silent, an option is out of range, or without a ridge the areas have more
    /// dimensions together than there are training samples.
    pub fn run(&self, pair: &AreaPair) -> Result<CcaReport> {
        self.check()?;
        let notes = pair.notes()?;
        let folds = pair.folds(self.folds)?;
        let Fit { source, target, correlations } = self.fit(&pair.all())?;
        let tracker = Tracker::new(&self.progress, folds.len());
        let per_fold = parallel::try_map(&folds, |(train, test)| {
            tracker.advance(1)?;
            self.fit_and_test(pair, train, test)
        })?;
        let (fits, mut per_fold): (Vec<Fit>, Vec<Vec<f64>>) = per_fold.into_iter().unzip();
        for held_out in per_fold.iter_mut() {
            held_out.resize(correlations.len(), 0.0);
        }
        let (held_out, errors) =
            (0..correlations.len()).map(|index| mean_and_error(&per_fold, index)).unzip();
        let null_model = pair.null_model()?;
        let bar = pair.bar(&null_model, |rotated| {
            let first_pair = |(train, test): &(Vec<usize>, Vec<usize>)| {
                Ok(self.fit_and_test(rotated, train, test)?.1[0])
            };
            Ok(folds.iter().map(first_pair).sum::<Result<f64>>()? / folds.len() as f64)
        })?;
        let is_real = |&index: &usize| {
            let values = per_fold.iter().map(|fold| fold[index]).collect_vec();
            let (mean, _) = mean_and_error(&per_fold, index);
            // Each two folds meet twice, once on either side, which doubles the mean's variance.
            let test =
                one_sample_t(&values, mean * (1.0 - std::f64::consts::FRAC_1_SQRT_2), Tail::Upper);
            mean > bar && test.map_or(mean > 0.0, |test| test.p() <= 0.01)
        };
        let dimensions = (0..correlations.len()).take_while(is_real).count();
        let fold_axes = fits.into_iter().map(|fit| (fit.source, fit.target)).collect();
        Ok(CcaReport {
            correlations,
            held_out,
            errors,
            dimensions,
            source,
            target,
            fold_axes,
            null_model: Some(null_model),
            notes,
        })
    }

    pub(super) fn check(&self) -> Result<()> {
        check_ridge(self.ridge)?;
        check_at_least("the number of components", self.components, 1)
    }

    /// The fit to the trials `train`, and each pair's correlation on the trials `test`.
    pub(super) fn fit_and_test(
        &self,
        pair: &AreaPair,
        train: &[usize],
        test: &[usize],
    ) -> Result<(Fit, Vec<f64>)> {
        let (train, test) = pair.split(train, test);
        let fit = self.fit(&train)?;
        let held_out = correlations_along(&fit.source, &fit.target, &test);
        Ok((fit, held_out))
    }

    fn fit(&self, samples: &Samples) -> Result<Fit> {
        let from = whitening(&samples.source, self.components, self.ridge)?;
        let to = whitening(&samples.target, self.components, self.ridge)?;
        if self.ridge == 0.0 && from.nrows() + to.nrows() > samples.df {
            return Err(Error::InvalidData(format!(
                "the areas have {} and {} dimensions but there are only {} independent training samples, so \
                 some correlations would be 1 by chance; keep fewer principal components, or add a ridge",
                from.nrows(),
                to.nrows(),
                samples.df
            )));
        }
        let cross = product(
            along(&from, &samples.source).as_faer(),
            along(&to, &samples.target).as_faer().transpose(),
        );
        let (left, _, right) = svd(&cross)?;
        let mut source = product(left.as_faer(), from.as_faer());
        let mut target = product(right.as_faer(), to.as_faer());
        for (axes, area) in [(&mut source, &samples.source), (&mut target, &samples.target)] {
            let variates = along(axes, area);
            for (axis, variate) in axes.rows_mut().zip(variates.rows()) {
                let scale = (samples.df as f64 / dot(variate, variate)).sqrt();
                for weight in axis.iter_mut() {
                    *weight *= scale;
                }
            }
        }
        // With a ridge, the singular values are not the correlations, and may be in another order.
        let correlations = correlations_along(&source, &target, samples);
        let order = (0..correlations.len())
            .sorted_by(|&a, &b| correlations[b].total_cmp(&correlations[a]))
            .collect_vec();
        let correlations = order.iter().map(|&index| correlations[index]).collect();
        Ok(Fit {
            source: source.select_rows(&order),
            target: target.select_rows(&order),
            correlations,
        })
    }
}

fn correlations_along(source: &Matrix, target: &Matrix, samples: &Samples) -> Vec<f64> {
    along(source, &samples.source)
        .rows()
        .zip(along(target, &samples.target).rows())
        .map(|(a, b)| cosine(a, b))
        .collect()
}

/// The result of [`Cca::run`], with an entry per pair of directions.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CcaReport {
    correlations: Vec<f64>,
    held_out: Vec<f64>,
    errors: Vec<f64>,
    dimensions: usize,
    source: Matrix,
    target: Matrix,
    fold_axes: Vec<(Matrix, Matrix)>,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(CcaReport {
    correlations: Vec<f64>,
    held_out: Vec<f64>,
    errors: Vec<f64>,
    dimensions: usize,
    source: Matrix,
    target: Matrix,
    #[serde(default)]
    fold_axes: Vec<(Matrix, Matrix)>,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl CcaReport {
    fn is_whole(&self) -> bool {
        let pairs = self.correlations.len();
        self.held_out.len() == pairs && self.errors.len() == pairs && self.dimensions <= pairs
    }
}

impl CcaReport {
    /// Which null was used, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// The canonical correlations on all samples, from the largest.
    pub fn correlations(&self) -> &[f64] {
        &self.correlations
    }

    /// The mean correlation on held-out trials.
    pub fn held_out(&self) -> &[f64] {
        &self.held_out
    }

    /// The standard error of that mean over folds.
    pub fn standard_errors(&self) -> &[f64] {
        &self.errors
    }

    /// The number of leading pairs whose held-out correlation is above 0: by a t-test over folds at
    /// p ≤ 0.01, with the standard error widened by √2. Folds share their training trials, so this is
    /// approximate: independent areas give a dimension about one time in fifty. Under the shift, a pair must also beat
    /// the first pair of every [rotation](AreaPair).
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The source's directions, as rows of weights that give variates of variance 1.
    pub fn source_axes(&self) -> &Matrix {
        &self.source
    }

    /// The target's directions, likewise.
    pub fn target_axes(&self) -> &Matrix {
        &self.target
    }

    /// The source's and the target's directions as each fold found them. Their signs are arbitrary.
    pub fn fold_axes(&self) -> &[(Matrix, Matrix)] {
        &self.fold_axes
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for CcaReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "pair  correlation  held out ± SE")?;
        for index in 0..self.correlations.len().min(10.max(self.dimensions + 2)) {
            writeln!(
                f,
                "{:>4}  {:>11.4}  {:>7.4} ± {:.4}",
                index + 1,
                self.correlations[index],
                self.held_out[index],
                self.errors[index]
            )?;
        }
        write!(
            f,
            "\n{} of {} pairs are correlated on held-out trials.",
            self.dimensions,
            self.correlations.len()
        )?;
        NullChoice::write(f, self.null_model())?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `dimension`, from 1: `correlations`, `held_out` and its standard `errors`.
impl crate::ToTable for CcaReport {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with("dimension", 1..=self.correlations.len())
            .with("correlations", &self.correlations)
            .with("held_out", &self.held_out)
            .with("errors", &self.errors)
    }
}
