//! Small recordings of the kinds that break careless formulas.

use std::sync::Arc;

use neurogeom_core::decoder::{Decoder, Lda, LinearSvm, Logistic, NearestCentroid, Ridge};
use neurogeom_core::stats::Streams;
use neurogeom_core::{Matrix, Population, ToMatrix};
use proptest::prelude::*;
use rand::seq::SliceRandom;

use crate::support::{gaussian, labelled, mean};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Quirk {
    None,
    Ties,
    SilentUnit,
    OneUnit,
    UnequalConditions,
    LargeOffset,
}

#[derive(Debug, Clone)]
pub(super) struct Trials {
    pub(super) activity: Matrix,
    pub(super) conditions: Vec<usize>,
}

/// At least six trials of each of `count` conditions.
pub(super) fn trials(count: usize) -> impl Strategy<Value = Trials> {
    use Quirk::*;
    let quirks = vec![None, Ties, SilentUnit, OneUnit, UnequalConditions, LargeOffset];
    (prop::sample::select(quirks), any::<u64>()).prop_map(move |(quirk, seed)| {
        let mut conditions: Vec<usize> = (0..6 * count).map(|trial| trial % count).collect();
        if quirk == UnequalConditions {
            conditions.extend([0; 11].into_iter().chain([count - 1; 3]));
        }
        let units = if quirk == OneUnit { 1 } else { 4 };
        let means = gaussian(count, units, seed);
        let noise = gaussian(conditions.len(), units, !seed);
        let entry = |trial: usize, unit: usize| {
            let signal = means[(conditions[trial], unit)];
            match quirk {
                Ties => signal + noise[(trial, unit)].round(),
                SilentUnit if unit == 1 => 0.0,
                LargeOffset => 1e6 + signal + noise[(trial, unit)],
                _ => signal + noise[(trial, unit)],
            }
        };
        let activity = Matrix::from_fn(conditions.len(), units, entry).unwrap();
        Trials { activity, conditions }
    })
}

/// The decoders that z-scoring makes blind to each unit's origin and scale.
pub(super) fn decoder(index: usize) -> Arc<dyn Decoder> {
    match index % DECODERS {
        0 => Arc::new(LinearSvm::new()),
        1 => Arc::new(Logistic::new()),
        2 => Arc::new(Lda::new()),
        3 => Arc::new(Ridge::new()),
        _ => Arc::new(NearestCentroid::new()),
    }
}

pub(super) const DECODERS: usize = 5;

pub(super) fn shuffled(count: usize, seed: u64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.shuffle(&mut Streams::new(seed, "order").draw(count));
    order
}

pub(super) fn rotated(rows: &Matrix, seed: u64) -> Matrix {
    let rotation = gaussian(rows.ncols(), rows.ncols(), seed).to_nalgebra().qr().q();
    (rows.to_nalgebra() * rotation).to_matrix().unwrap().into_owned()
}

pub(super) fn mapped(rows: &Matrix, change: impl Fn(f64) -> f64) -> Matrix {
    Matrix::from_fn(rows.nrows(), rows.ncols(), |row, column| change(rows[(row, column)])).unwrap()
}

impl Trials {
    pub(super) fn population(&self) -> Population {
        labelled(&self.activity, &self.conditions)
    }

    pub(super) fn with_activity(&self, activity: Matrix) -> Self {
        Self { activity, conditions: self.conditions.clone() }
    }

    pub(super) fn select(&self, trials: &[usize]) -> Self {
        let conditions = trials.iter().map(|&trial| self.conditions[trial]).collect();
        Self { activity: self.activity.select_rows(trials), conditions }
    }

    pub(super) fn of(&self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let all = 0..self.conditions.len();
        self.select(&all.filter(|&trial| is_wanted(self.conditions[trial])).collect::<Vec<_>>())
    }

    pub(super) fn in_another_order(&self, seed: u64) -> Self {
        self.select(&shuffled(self.conditions.len(), seed))
    }

    /// The units in another order, each with another origin and scale, and some with another sign.
    pub(super) fn in_other_units(&self, seed: u64) -> Self {
        let units = self.activity.ncols();
        let reordered = self.activity.select_columns(&shuffled(units, seed));
        let entry = |trial, unit: usize| [-0.25, 64.0][unit % 2] * reordered[(trial, unit)] + 3.0;
        self.with_activity(Matrix::from_fn(self.conditions.len(), units, entry).unwrap())
    }

    pub(super) fn mean_of(&self, condition: usize) -> Vec<f64> {
        let activity = self.of(|other| other == condition).activity;
        (0..activity.ncols()).map(|unit| mean(activity.column(unit))).collect()
    }

    /// `other` less these trials' mean, over their standard deviation.
    pub(super) fn z_score(&self, other: &Matrix) -> Matrix {
        let entry = |trial, unit| {
            let values = self.activity.column(unit);
            let centre = mean(values.iter().copied());
            let sd = mean(values.iter().map(|value| (value - centre).powi(2))).sqrt();
            if sd > 0.0 { (other[(trial, unit)] - centre) / sd } else { 0.0 }
        };
        Matrix::from_fn(other.nrows(), other.ncols(), entry).unwrap()
    }
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}
