//! Estimates at several stimulus levels, pooled.

use neurogeom_core::Note;
use neurogeom_stats::Tracker;
use rayon::prelude::*;

use super::{BiasCorrected, FisherEstimator, Responses};
use crate::error::{Error, Result};

/// Subsets per task.
const BATCH: usize = 128;

/// Where the variances that weight the stimulus levels are evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Pooling {
    /// At one common estimate for all levels.
    #[default]
    Common,
    /// At each level's own estimate, as in the paper. A level that comes out low by chance then gets more
    /// weight, which biases the result downward, by a third or more with few trials.
    OwnEstimates,
}

/// The pooled estimates of one subset.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub(super) real: f64,
    pub(super) shuffle: f64,
    pub(super) real_variance: Option<f64>,
    pub(super) shuffle_variance: Option<f64>,
}

/// The units that have noise of their own at every level. The others get notes.
pub(super) fn usable_units(levels: &[&Responses], notes: &mut Vec<Note>) -> Result<Vec<usize>> {
    let labels = &levels[0].labels;
    let mut kept = Vec::<usize>::new();
    let mut silent = Vec::new();
    let mut copies = Vec::new();
    for unit in 0..labels.len() {
        let is_copy_of = |&&other: &&usize| {
            levels.iter().any(|level| level.correlation[(unit, other)].abs() > 1.0 - 1e-10)
        };
        if levels.iter().any(|level| level.sd[unit] == 0.0) {
            silent.push(labels[unit].clone());
        } else if let Some(&original) = kept.iter().find(is_copy_of) {
            copies.push(format!("{} (of {})", labels[unit], labels[original]));
        } else {
            kept.push(unit);
        }
    }
    if kept.is_empty() {
        return Err(Error::InvalidData(
            "no unit varies from trial to trial; check the window and the selection".into(),
        ));
    }
    notes.extend((!silent.is_empty()).then(|| Note::silent_units(silent)));
    notes.extend((!copies.is_empty()).then(|| {
        Note::Caution(format!(
            "left out {} unit(s) whose noise duplicates another's: {}",
            copies.len(),
            copies.join(", ")
        ))
    }));
    Ok(kept)
}

/// The numbers that stand for one subset: its four estimates, NaN-free for the sake of shards. A variance that does not
/// exist is −1. The last is the unit that makes the subset singular, or −1.
pub(super) const ROW: usize = 5;

/// A row for each subset.
pub(super) fn estimate(
    estimator: &dyn FisherEstimator,
    pooling: Pooling,
    levels: &[Responses],
    subsets: &[Vec<usize>],
    tracker: &Tracker<'_>,
) -> Result<Vec<f64>> {
    // Per level, each unit's information by itself, and the variance of that.
    let singles = |level: &Responses| {
        let alone = (0..level.sd.len())
            .map(|unit| if level.sd[unit] > 0.0 { estimator.alone(level, unit) } else { Ok(0.0) });
        alone.map(|value| value.map(|value| (value, estimator.variance(level, 1, value)))).collect()
    };
    let singles: Vec<Vec<(f64, Option<f64>)>> =
        levels.iter().map(singles).collect::<Result<_>>()?;
    let batches = subsets.par_chunks(BATCH).map(|batch| {
        let mut real: Vec<_> = levels
            .iter()
            .map(|level| estimator.information_each(level, batch).into_iter())
            .collect();
        let pooled = batch.iter().map(|units| {
            let next = real
                .iter_mut()
                .map(|level| level.next().unwrap_or(Ok(f64::NAN)))
                .collect::<Vec<_>>();
            let real: Vec<f64> = next.into_iter().collect::<Result<_>>()?;
            crate::error::check_finite("the estimator's value", &real)?;
            let (weights, real_variance) = weights(estimator, pooling, levels, units.len(), &real);
            let weighted = || {
                weights.iter().zip(&singles).flat_map(|(weight, singles)| {
                    units.iter().map(move |&unit| (weight, singles[unit]))
                })
            };
            Ok(Estimate {
                real: weights.iter().zip(&real).map(|(weight, real)| weight * real).sum(),
                shuffle: weighted().map(|(weight, (alone, _))| weight * alone).sum(),
                real_variance,
                shuffle_variance: weighted()
                    .map(|(weight, (_, variance))| Some(weight * weight * variance?))
                    .sum(),
            })
        });
        let pooled: Vec<Result<Estimate>> = pooled.collect();
        tracker.advance(batch.len())?;
        Ok(pooled)
    });
    let row = |result: Result<Estimate>| match result {
        Ok(Estimate { real, shuffle, real_variance, shuffle_variance }) => Ok([
            real,
            shuffle,
            real_variance.unwrap_or(-1.0),
            shuffle_variance.unwrap_or(-1.0),
            -1.0,
        ]),
        Err(Error::DependentUnit { unit }) => Ok([
            0.0,
            0.0,
            0.0,
            0.0,
            levels[0].labels.iter().position(|label| *label == unit).unwrap_or(0) as f64,
        ]),
        Err(other) => Err(other),
    };
    let rows = batches.collect::<Result<Vec<_>>>()?.into_iter().flatten().map(row);
    Ok(rows.collect::<Result<Vec<[f64; ROW]>>>()?.into_flattened())
}

/// The jackknife: `rows` less their bias, and with the variance of the `replicates`, each of which lacks one block.
pub(super) fn jackknifed(mut rows: Vec<f64>, replicates: &[Vec<f64>]) -> Vec<f64> {
    let count = replicates.len() as f64;
    for (subset, row) in
        rows.as_chunks_mut::<ROW>().0.iter_mut().enumerate().filter(|_| !replicates.is_empty())
    {
        let column = |column: usize| replicates.iter().map(move |rows| rows[subset * ROW + column]);
        for estimate in 0..2 {
            let mean = column(estimate).sum::<f64>() / count;
            row[estimate] = count * row[estimate] - (count - 1.0) * mean;
            row[estimate + 2] = column(estimate).map(|own| (own - mean).powi(2)).sum::<f64>()
                * (count - 1.0)
                / count;
        }
        row[4] = column(4).fold(row[4], f64::max);
    }
    rows
}

/// The estimates in rows. A singular subset is left out with a note, unless all are.
pub(super) fn from_rows(
    rows: &[f64],
    labels: &[String],
    notes: &mut Vec<Note>,
) -> Result<Vec<Estimate>> {
    let (singular, regular): (Vec<&[f64; ROW]>, Vec<_>) =
        rows.as_chunks().0.iter().partition(|row| row[4] >= 0.0);
    if let Some(first) = singular.first() {
        let error = Error::DependentUnit {
            unit: labels.get(first[4] as usize).cloned().unwrap_or_default(),
        };
        if regular.is_empty() {
            return Err(error);
        }
        notes.push(Note::Caution(format!(
            "left out {} singular subset(s); in the first, {error}",
            singular.len()
        )));
    }
    let variance = |value: f64| (value >= 0.0).then_some(value);
    let estimate = |row: &[f64; ROW]| Estimate {
        real: row[0],
        shuffle: row[1],
        real_variance: variance(row[2]),
        shuffle_variance: variance(row[3]),
    };
    Ok(regular.into_iter().map(estimate).collect())
}

/// The coefficients of the pooled estimate's variance as a quadratic in the true information, which is exact for one
/// level. It is matched at 0 and near `estimate`.
pub(super) fn variance_curve(
    estimator: &dyn FisherEstimator,
    levels: &[Responses],
    units: usize,
    estimate: f64,
) -> Option<[f64; 3]> {
    let at = |information: f64| {
        weights(estimator, Pooling::Common, levels, units, &vec![information; levels.len()]).1
    };
    let step = estimate.max(at(0.0)?.sqrt());
    let [zero, one, two] = [at(0.0)?, at(step)?, at(2.0 * step)?];
    let bend = (two - 2.0 * one + zero) / 2.0;
    Some([zero, (one - zero - bend) / step, bend / (step * step)])
        .filter(|curve| curve.iter().all(|term| term.is_finite()))
}

/// The levels' weights, and the variance of the pooled estimate if the estimator has a formula. One that
/// has none is weighted as the bias-corrected estimate of a single unit would be.
fn weights(
    estimator: &dyn FisherEstimator,
    pooling: Pooling,
    levels: &[Responses],
    units: usize,
    real: &[f64],
) -> (Vec<f64>, Option<f64>) {
    let variance = |level: &Responses, at: f64| estimator.variance(level, units, at);
    let weights_at = |at: &dyn Fn(usize) -> f64| {
        let precision = |(index, level)| {
            variance(level, at(index))
                .or_else(|| BiasCorrected::new().variance(level, 1, at(index)))
                .map_or(0.0, f64::recip)
        };
        let precisions: Vec<f64> = levels.iter().enumerate().map(precision).collect();
        let total: f64 = precisions.iter().sum();
        precisions.iter().map(|precision| precision / total).collect::<Vec<f64>>()
    };
    let common: f64 =
        weights_at(&|_| 0.0).iter().zip(real).map(|(weight, real)| weight * real).sum();
    let at = |index: usize| if pooling == Pooling::Common { common } else { real[index] };
    let weights = weights_at(&at);
    let pooled = levels
        .iter()
        .enumerate()
        .map(|(index, level)| Some(weights[index].powi(2) * variance(level, at(index))?))
        .sum();
    (weights, pooled)
}

#[test]
fn the_jackknife_of_a_mean_gives_its_squared_standard_error() {
    // The values 0, 3 and 9 have the mean 4 and the variance 21.
    let row = |mean: f64| vec![mean, mean, 0.0, 0.0, 0.0];
    let found = jackknifed(row(4.0), &[6.0, 4.5, 1.5].map(row));
    assert_eq!(found, [4.0, 4.0, 7.0, 7.0, 0.0]);
}
