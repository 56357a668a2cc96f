//! Reduced-rank regression.

use neurogeom_stats::{Progress, Silent, Tracker, parallel};
use std::fmt;

use super::pair::Samples;
use super::whitening::{along, check_ridge, whitening};
use super::{AreaPair, mean_and_error};
use crate::error::{Error, Result};

use crate::null::NullChoice;
use crate::numerics::{dot, principal_axes, product};
use crate::{Matrix, Note};

/// Reduced-rank regression of the target on the source (Semedo et al., 2019).
///
/// The model of rank r is the least-squares prediction, projected on its own r leading principal
/// components. Each rank is scored by held-out R², and the communication subspace has the lowest rank
/// within one standard error of the best.
///
/// ```
/// use neurogeom_core::subspace::{AreaPair, ReducedRank};
/// use neurogeom_core::synthetic::Synthetic;
///
/// let population = Synthetic::cube().variables(["a", "b"]).units(16).signal(4.0).generate()?;
/// let half = |first: bool| population.filter_units(|unit| (unit.index() < 8) == first);
/// assert_eq!(ReducedRank::new().run(&AreaPair::new(&half(true)?, &half(false)?)?)?.dimensions(), 2);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReducedRank<P = Silent> {
    ridge: f64,
    folds: usize,
    progress: P,
}

impl Default for ReducedRank {
    fn default() -> Self {
        Self { ridge: 0.0, folds: 10, progress: Silent }
    }
}

impl ReducedRank {
    /// Unregularised regression, with 10 folds.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<P: Progress> ReducedRank<P> {
    /// Reports progress, counted in folds, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> ReducedRank<Q> {
        let Self { ridge, folds, .. } = self;
        ReducedRank { ridge, folds, progress: observer }
    }

    /// Adds `ridge` times the source's mean variance to the diagonal of its covariance.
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
    /// If an area is silent, an option is out of range, or without a ridge the source has as many
    /// dimensions as there are training samples.
    pub fn run(&self, pair: &AreaPair) -> Result<ReducedRankReport> {
        check_ridge(self.ridge)?;
        let notes = pair.notes()?;
        let folds = pair.folds(self.folds)?;
        let (source, target) = self.fit(&pair.all())?;
        let (mut performance, mut errors) =
            self.held_out(pair, &folds, source.nrows(), &self.progress)?;
        let null_model = pair.null_model()?;
        let bar = pair.bar(&null_model, |rotated| {
            Ok(self
                .held_out(rotated, &folds, source.nrows(), &Silent)?
                .0
                .into_iter()
                .fold(0.0, f64::max))
        })?;
        let best = (0..performance.len())
            .max_by(|&a, &b| performance[a].total_cmp(&performance[b]))
            .unwrap_or(0);
        let dimensions = (0..best)
            .find(|&rank| performance[rank] >= performance[best] - errors[best])
            .unwrap_or(best);
        let dimensions = if performance[best] > bar { dimensions } else { 0 };
        Ok(ReducedRankReport {
            performance: performance.split_off(1),
            errors: errors.split_off(1),
            dimensions,
            source,
            target,
            null_model: Some(null_model),
            notes,
        })
    }

    /// The held-out R² from rank 0 to `ranks`, and its standard error.
    fn held_out(
        &self,
        pair: &AreaPair,
        folds: &[(Vec<usize>, Vec<usize>)],
        ranks: usize,
        progress: &dyn Progress,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let tracker = Tracker::new(progress, folds.len());
        let per_fold = parallel::try_map(folds, |(train, test)| -> Result<_> {
            tracker.advance(1)?;
            let (train, test) = pair.split(train, test);
            let (from, to) = self.fit(&train)?;
            let mut scores = explained(&from, &to, &test);
            scores.resize(ranks + 1, scores[from.nrows()]);
            Ok((scores, dot(test.target.as_slice(), test.target.as_slice())))
        })?;
        let (mut per_fold, totals): (Vec<Vec<f64>>, Vec<f64>) = per_fold.into_iter().unzip();
        // One denominator for all folds: a small fold's own variance would make its ratio erratic.
        let total = totals.iter().sum::<f64>() / totals.len() as f64;
        for sum in per_fold.iter_mut().flatten() {
            *sum /= total;
        }
        Ok((0..=ranks).map(|rank| mean_and_error(&per_fold, rank)).unzip())
    }

    /// The predictive directions in the source, and the orthonormal ones they predict in the target.
    fn fit(&self, samples: &Samples) -> Result<(Matrix, Matrix)> {
        let whiten = whitening(&samples.source, usize::MAX, self.ridge)?;
        if self.ridge == 0.0 && whiten.nrows() >= samples.df {
            return Err(Error::InvalidData(format!(
                "the source has as many dimensions as there are independent training samples ({}), so it \
                 would fit anything; add a ridge, or use fewer units",
                samples.df
            )));
        }
        let coordinates = along(&whiten, &samples.source);
        let coefficients = product(coordinates.as_faer(), samples.target.as_faer());
        // The coordinates are orthogonal, so their lengths alone turn coefficients into predictions.
        let lengths: Vec<f64> = coordinates.rows().map(|row| dot(row, row).sqrt()).collect();
        let predicted = Matrix::build(lengths.len(), coefficients.ncols(), |axis, unit| {
            lengths[axis] * coefficients[(axis, unit)]
        });
        let (_, mut target) = principal_axes(&predicted)?;
        target.rows_mut().for_each(crate::dimensionality::orient);
        Ok((product(along(&target, &coefficients).as_faer(), whiten.as_faer()), target))
    }
}

/// The sum of squares of `test` that each rank explains, from rank 0.
fn explained(from: &Matrix, to: &Matrix, test: &Samples) -> Vec<f64> {
    let mut sums = vec![0.0];
    for (predicted, actual) in along(from, &test.source).rows().zip(along(to, &test.target).rows())
    {
        sums.push(sums[sums.len() - 1] + 2.0 * dot(predicted, actual) - dot(predicted, predicted));
    }
    sums
}

/// The result of [`ReducedRank::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ReducedRankReport {
    performance: Vec<f64>,
    errors: Vec<f64>,
    dimensions: usize,
    source: Matrix,
    target: Matrix,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(ReducedRankReport {
    performance: Vec<f64>,
    errors: Vec<f64>,
    dimensions: usize,
    source: Matrix,
    target: Matrix,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl ReducedRankReport {
    fn is_whole(&self) -> bool {
        self.errors.len() == self.performance.len() && self.dimensions <= self.performance.len()
    }
}

impl ReducedRankReport {
    /// Which null was used, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// The held-out R² at rank 1, 2, and so on up to full rank, pooled over folds and relative to
    /// predicting the training mean.
    pub fn performance(&self) -> &[f64] {
        &self.performance
    }

    /// Its standard error over folds.
    pub fn standard_errors(&self) -> &[f64] {
        &self.errors
    }

    /// The lowest rank within one standard error of the best. It is 0 if predicting the mean is, or under the shift if
    /// some [rotation](AreaPair) does as well.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The predictive directions in the source, as rows. The first [`dimensions`](Self::dimensions)
    /// span the communication subspace.
    pub fn source_axes(&self) -> &Matrix {
        &self.source
    }

    /// The orthonormal directions in the target that those predict.
    pub fn target_axes(&self) -> &Matrix {
        &self.target
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for ReducedRankReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "rank  held-out R² ± SE")?;
        let full = self.performance.len();
        for rank in (1..=full).filter(|&rank| rank <= 10.max(self.dimensions + 2) || rank == full) {
            writeln!(
                f,
                "{rank:>4}  {:>7.4} ± {:.4}",
                self.performance[rank - 1],
                self.errors[rank - 1]
            )?;
        }
        write!(
            f,
            "\nThe lowest rank within one standard error of the best is {}.",
            self.dimensions
        )?;
        NullChoice::write(f, self.null_model())?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `dimension`, from 1: the held-out `performance` and its standard `errors`.
impl crate::ToTable for ReducedRankReport {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with("dimension", 1..=self.performance.len())
            .with("performance", &self.performance)
            .with("errors", &self.errors)
    }
}
