//! Estimates of the noise covariance, and whitening by them.

use faer::Mat;
use neurogeom_stats::memory;

use super::Patterns;
use crate::error::{Error, Result, check_size};
use crate::numerics::{Cholesky, column_squares, dot, gram, residuals, shrunk_covariance};
use crate::sampling::members;
use crate::{Matrix, Note};

/// A full covariance of more units than this would take gigabytes.
const MOST_UNITS: usize = 12_000;

/// The covariance of trial-to-trial noise that a distance is measured against.
///
/// Estimates come from each session's residuals about the condition means, with trials − conditions
/// degrees of freedom. A unit without noise gets no weight, with a note.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Noise {
    /// Unit variance and no correlations.
    Identity,
    /// Each unit's own variance. Memory is linear in the number of units.
    Diagonal,
    /// The full covariance with its correlations shrunk towards 0 (Schäfer and Strimmer, 2005), as in
    /// rsatoolbox's default.
    ShrinkToDiagonal,
    /// The full covariance shrunk towards a multiple of the identity (Ledoit and Wolf, 2004).
    ShrinkToIdentity,
    /// A known units × units covariance, for a single session.
    Known(Matrix),
}

pub(super) struct Whitener {
    scales: Option<Vec<f64>>,
    factor: Option<Cholesky>,
}

impl Whitener {
    pub(super) fn apply(&self, mut rows: Matrix) -> Matrix {
        if let Some(scales) = &self.scales {
            for row in rows.rows_mut() {
                for (value, scale) in row.iter_mut().zip(scales) {
                    *value *= scale;
                }
            }
        }
        if let Some(factor) = &self.factor {
            factor.whiten(&mut rows);
        }
        rows
    }
}

impl Noise {
    pub(super) fn is_estimated(&self) -> bool {
        !matches!(self, Self::Identity | Self::Known(_))
    }

    /// A whitener per session.
    pub(super) fn whiteners(&self, patterns: &Patterns<'_>) -> Result<Vec<Whitener>> {
        let mut quiet = Vec::new();
        let mut first = 0;
        let mut whiteners = Vec::new();
        for super::SessionPatterns { activity, conditions: labels, .. } in patterns.sessions() {
            let whitener = match self {
                Self::Identity => Whitener { scales: None, factor: None },
                Self::Known(covariance) => known(covariance, patterns)?,
                _ => self.estimate(activity, labels)?,
            };
            let scales = whitener.scales.iter().flatten().zip(first..);
            quiet.extend(scales.filter(|(scale, _)| **scale == 0.0).map(|(_, unit)| unit));
            first += activity.ncols();
            whiteners.push(whitener);
        }
        if quiet.len() == first {
            return Err(Error::InvalidData(
                "no unit varies within a condition, so there is no noise to measure against".into(),
            ));
        }
        if !quiet.is_empty() {
            let labels = patterns.population.unit_labels();
            patterns.note(Note::SilentUnits {
                units: quiet.iter().map(|&unit: &usize| labels[unit].clone()).collect(),
            });
        }
        Ok(whiteners)
    }

    /// The whitener of these trials' residuals about their conditions' means.
    pub(super) fn estimate(&self, activity: &Matrix, labels: &[usize]) -> Result<Whitener> {
        let trials = activity.nrows() as f64;
        let units = activity.ncols();
        let conditions = labels.iter().max().map_or(0, |last| last + 1);
        let df = trials - members(labels.iter()).len() as f64;
        if df < 1.0 {
            return Err(Error::InvalidData(
                "noise cannot be estimated from one trial per condition; use identity noise".into(),
            ));
        }
        let residuals = residuals(activity, labels, conditions);
        let squares = column_squares(&residuals);
        let sizes = column_squares(activity);
        let scale = |(&squares, &size): (&f64, &f64)| match self {
            _ if squares <= 1e-26 * size => 0.0,
            Self::ShrinkToIdentity => 1.0,
            _ => (df / squares).sqrt(),
        };
        let scales: Vec<f64> = squares.iter().zip(&sizes).map(scale).collect();
        let noisy: Vec<usize> = (0..units).filter(|&unit| scales[unit] > 0.0).collect();
        let whitener = Whitener { scales: Some(scales), factor: None };
        if *self == Self::Diagonal || noisy.is_empty() {
            return Ok(whitener);
        }
        if units > MOST_UNITS {
            return Err(Error::TooLarge(format!(
                "a full covariance of {units} units is too large; use diagonal noise"
            )));
        }
        let what = format_args!("the noise covariance of {units} units");
        memory::require(
            &[units, units, 2, rayon::current_num_threads()],
            what,
            "use diagonal noise",
        )?;
        let scaled = whitener.apply(residuals).select_columns(&noisy);
        let part = if *self == Self::ShrinkToIdentity {
            shrunk_covariance(&scaled) * (trials / df)
        } else {
            shrunk_correlation(&scaled, df)
        };
        let mut lower = Mat::identity(units, units);
        for (j, &column) in noisy.iter().enumerate() {
            for (i, &row) in noisy.iter().enumerate().skip(j) {
                lower[(row, column)] = part[(i, j)];
            }
        }
        Ok(Whitener { factor: Some(Cholesky::new(lower)?), ..whitener })
    }
}

fn known(covariance: &Matrix, patterns: &Patterns<'_>) -> Result<Whitener> {
    check_size("sessions, for a known covariance", 1, patterns.sessions().len())?;
    let units = patterns.population.unit_count();
    check_size("rows of the covariance, one per unit", units, covariance.nrows())?;
    check_size("columns of the covariance, one per unit", units, covariance.ncols())?;
    let view = covariance.as_faer();
    let factor = Cholesky::new(view.to_owned())
        .ok()
        .filter(|_| (view - view.transpose()).norm_max() <= 1e-9 * view.norm_max());
    let factor = factor.ok_or_else(|| {
        Error::InvalidData("the covariance is not symmetric and positive definite".into())
    })?;
    Ok(Whitener { scales: None, factor: Some(factor) })
}

/// The lower triangle of the shrunk correlation of z-scored residuals.
fn shrunk_correlation(z: &Matrix, df: f64) -> Mat<f64> {
    let trials = z.nrows() as f64;
    let units = z.ncols();
    let mut lower = gram(z.as_faer().transpose());
    // Over pairs of different units: the squared products, and the products of the squares.
    let squared: f64 = (0..units)
        .map(|j| 2.0 * dot(&lower.col_as_slice(j)[j + 1..], &lower.col_as_slice(j)[j + 1..]))
        .sum();
    let fourth: f64 = z
        .rows()
        .map(|row| dot(row, row).powi(2) - row.iter().map(|value| value.powi(4)).sum::<f64>())
        .sum();
    let excess = fourth * (trials - 1.0) / squared - 1.0;
    let shrinkage =
        if squared > 0.0 { (trials / (df * df) * excess).clamp(1e-6, 1.0) } else { 1.0 };
    lower *= faer::Scale((1.0 - shrinkage) / df);
    for unit in 0..units {
        lower[(unit, unit)] = 1.0;
    }
    lower
}
