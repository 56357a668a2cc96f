//! The held-out R² of many labellings of the same activity.

use std::f64::consts::TAU;

use itertools::Itertools;
use neurogeom_stats::parallel;

use super::plan::Plan;
use super::ridge::RidgePath;
use crate::decoder::Fitter;
use crate::numerics::Scaler;
use crate::sampling::Sample;
use crate::{Matrix, Population, Result};

/// Labellings are fitted so many at a time. With one size of matrix product, a draw's rounding does not depend
/// on how the draws were divided.
pub(super) const BATCH: usize = 16;

pub(super) struct Scorer<'a> {
    pub(super) plan: &'a Plan,
    pub(super) fitter: &'a Fitter<'a>,
    pub(super) penalties: &'a [f64],
    pub(super) period: Option<f64>,
}

/// The result in one bin.
pub(super) struct BinFit {
    /// For each labelling.
    pub(super) r2: Vec<f64>,
    /// Of the first labelling: the folds' predictions one after another, and each fold's penalty.
    pub(super) predicted: Vec<f64>,
    pub(super) penalties: Vec<f64>,
}

impl Scorer<'_> {
    /// The number of targets that code one label: itself, or its cosine and sine.
    fn width(&self) -> usize {
        if self.period.is_some() { 2 } else { 1 }
    }

    /// Each row's index into a labelling.
    pub(super) fn keys<'s>(&self, sample: &'s Sample) -> &'s [usize] {
        if self.plan.has_pseudo_trials { &sample.conditions } else { sample.trials() }
    }

    /// The targets of each labelling, a row each.
    fn targets(&self, labellings: &[Vec<f64>]) -> Matrix {
        let width = self.width();
        Matrix::build(labellings.len() * width, labellings[0].len(), |row, key| {
            let label = labellings[row / width][key];
            match self.period {
                Some(period) if row % 2 == 0 => (TAU * label / period).cos(),
                Some(period) => (TAU * label / period).sin(),
                None => label,
            }
        })
    }

    /// Fits and tests every labelling in every bin of `population`. `counted` of them count as progress.
    pub(super) fn run(
        &self,
        population: &Population,
        labellings: &[Vec<f64>],
        counted: usize,
    ) -> Result<Vec<BinFit>> {
        let batches = labellings.chunks(BATCH).map(|batch| self.targets(batch)).collect_vec();
        let tested =
            self.plan.folds.iter().flat_map(|fold| self.keys(&fold.test)).copied().collect_vec();
        let totals = batches.iter().flat_map(|targets| {
            let tested = targets.select_columns(&tested);
            let means =
                tested.rows().map(|row| row.iter().sum::<f64>() / row.len() as f64).collect_vec();
            self.squared_errors(&tested, |row, _| means[row])
        });
        let totals = totals.collect_vec();
        let in_bin = |bin| self.in_bin(population, bin, &batches, &totals, counted);
        parallel::try_map(0..population.bin_count(), in_bin)
    }

    fn in_bin(
        &self,
        population: &Population,
        bin: usize,
        batches: &[Matrix],
        totals: &[f64],
        counted: usize,
    ) -> Result<BinFit> {
        let folds = parallel::try_map(&self.plan.folds, |fold| -> Result<_> {
            let mut train = fold.train.gather(population, bin);
            let mut test = fold.test.gather(population, bin);
            if self.fitter.readout.z_score {
                let scaler = Scaler::fit(&train);
                train = scaler.apply(train);
                test = scaler.apply(test);
            }
            let path = RidgePath::new(&train, &test, self.penalties)?;
            let mut errors = Vec::new();
            let mut first = None;
            for targets in batches {
                let fitted = path.fit(targets.select_columns(self.keys(&fold.train)), self.width());
                let truth = targets.select_columns(self.keys(&fold.test));
                errors.extend(
                    self.squared_errors(&truth, |row, trial| fitted.predictions[(row, trial)]),
                );
                first.get_or_insert(fitted);
            }
            self.fitter.record(&Default::default(), counted)?;
            Ok((errors, first))
        })?;
        let mut unexplained = vec![0.0; totals.len()];
        let mut fit = BinFit { r2: Vec::new(), predicted: Vec::new(), penalties: Vec::new() };
        for (errors, first) in folds {
            crate::numerics::axpy(&mut unexplained, 1.0, &errors);
            if let Some(first) = first {
                fit.predicted.extend(self.first_labels(&first.predictions));
                fit.penalties.push(first.penalties[0]);
            }
        }
        let r2 = |(error, &total): (&f64, &f64)| {
            if total > 1e-20 * error { 1.0 - error / total } else { 0.0 }
        };
        fit.r2 = unexplained.iter().zip(totals).map(r2).collect();
        Ok(fit)
    }

    /// For each labelling, Σ (target − `predicted(row, trial)`)² over its rows.
    fn squared_errors(
        &self,
        targets: &Matrix,
        predicted: impl Fn(usize, usize) -> f64,
    ) -> Vec<f64> {
        let mut sums = vec![0.0; targets.nrows() / self.width()];
        for (row, values) in targets.rows().enumerate() {
            let squares = values
                .iter()
                .enumerate()
                .map(|(trial, value)| (value - predicted(row, trial)).powi(2));
            sums[row / self.width()] += squares.sum::<f64>();
        }
        sums
    }

    /// The labels that the first labelling's predicted targets stand for.
    fn first_labels(&self, predictions: &Matrix) -> Vec<f64> {
        let Some(period) = self.period else { return predictions.row(0).to_vec() };
        let pairs = predictions.row(0).iter().zip(predictions.row(1));
        let lowest = self.plan.labels.iter().copied().fold(f64::INFINITY, f64::min);
        // Predictions share the labels' convention: around 0 if any label is negative, else from 0.
        let start = if lowest < 0.0 { -period / 2.0 } else { 0.0 };
        pairs
            .map(|(&cosine, sine)| {
                start + (sine.atan2(cosine) / TAU * period - start).rem_euclid(period)
            })
            .collect()
    }
}
