//! The trials that a classifier learns from.

use faer::MatRef;

use crate::error::{Error, Result, check_positive, check_size};
use crate::numerics::{Rows, for_each_row};

/// Activity with a row for each trial and a column for each unit, and the trials' weights.
///
/// Any faer view will do, and one that is stored row after row is quickest to read.
///
/// ```
/// use neurogeom_linear::{Trials, faer::MatRef};
///
/// let values = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
/// assert!(Trials::new(MatRef::from_row_major_slice(&values, 3, 2)).is_ok());
/// assert!(Trials::new(MatRef::from_row_major_slice(&[f64::NAN], 1, 1)).is_err());
/// ```
#[derive(Debug, Clone)]
pub struct Trials<'a> {
    activity: MatRef<'a, f64>,
    /// Their mean is 1.
    weights: Vec<f64>,
    centre: Vec<f64>,
}

/// How the trials vary about their centre.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    /// The mean ‖x‖².
    pub(crate) squared_length: f64,
    pub(crate) varying_units: usize,
}

impl<'a> Trials<'a> {
    /// Trials of equal weight.
    ///
    /// # Errors
    /// If there are no trials or no units, or a value is not finite.
    pub fn new(activity: MatRef<'a, f64>) -> Result<Self> {
        Self::weighted(activity, &vec![1.0; activity.nrows()])
    }

    /// Trials that count, within their class, as much as their `weights`.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or unless there is one positive weight for each trial.
    pub fn weighted(activity: MatRef<'a, f64>, weights: &[f64]) -> Result<Self> {
        if activity.nrows() == 0 || activity.ncols() == 0 {
            return Err(Error::InvalidData("the activity has no trials or no units".into()));
        }
        check_size("weights, one per trial", activity.nrows(), weights.len())?;
        for &weight in weights {
            check_positive("a trial's weight", weight)?;
        }
        let mean_weight = weights.iter().sum::<f64>() / weights.len() as f64;
        check_positive("the trials' mean weight", mean_weight)?;
        let weights: Vec<f64> = weights.iter().map(|weight| weight / mean_weight).collect();

        let centre = weighted_mean(activity, &weights);
        if let Some(unit) = centre.iter().position(|mean| !mean.is_finite()) {
            return Err(Error::InvalidData(format!(
                "unit {unit} (counting from 0) has a value that is not finite"
            )));
        }
        Ok(Self { activity, weights, centre })
    }

    pub(crate) fn count(&self) -> usize {
        self.activity.nrows()
    }

    pub(crate) fn units(&self) -> usize {
        self.activity.ncols()
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(crate) fn weigh_the_same(&self) -> bool {
        self.weights.iter().all(|&weight| weight == self.weights[0])
    }

    pub(crate) fn spread(&self) -> Spread {
        let mut squares = vec![0.0; self.units()];
        for_each_row(self.activity, |_, row| {
            for (sum, value, centre) in itertools::izip!(&mut squares, row, &self.centre) {
                *sum += (value - centre) * (value - centre);
            }
        });
        Spread {
            squared_length: squares.iter().sum::<f64>() / self.count() as f64,
            varying_units: squares.iter().filter(|&&sum| sum > 0.0).count(),
        }
    }

    /// The weighted mean trial.
    pub(crate) fn centre(&self) -> &[f64] {
        &self.centre
    }

    /// Each trial less the centre.
    pub(crate) fn centred(&self) -> Rows {
        Rows::centred(self.activity, &self.centre, self.units())
    }

    /// Each trial less the centre, followed by a 1 whose weight is an intercept.
    pub(crate) fn centred_with_one(&self) -> Rows {
        Rows::centred(self.activity, &self.centre, self.units() + 1)
    }

    /// Each trial's weight times `cost`, rescaled class by class so that all classes weigh the same.
    pub(crate) fn costs(&self, labels: &[usize], classes: usize, cost: f64) -> Vec<f64> {
        let mut totals = vec![0.0; classes];
        for (&class, weight) in labels.iter().zip(&self.weights) {
            totals[class] += weight;
        }
        let share = labels.len() as f64 / classes as f64;
        let trials = labels.iter().zip(&self.weights);
        trials.map(|(&class, weight)| weight * share / totals[class] * cost).collect()
    }
}

/// Summing differences from the first row keeps a large baseline from costing precision, and gives a constant column
/// exactly.
fn weighted_mean(rows: MatRef<'_, f64>, weights: &[f64]) -> Vec<f64> {
    let first: Vec<f64> = rows.row(0).iter().copied().collect();
    let mut sums = vec![0.0; rows.ncols()];
    for_each_row(
        rows,
        #[inline(always)]
        |trial, row| {
            let weight = weights[trial];
            for (sum, value, first) in itertools::izip!(&mut sums, row, &first) {
                *sum += weight * (value - first);
            }
        },
    );
    let total: f64 = weights.iter().sum();
    sums.iter().zip(first).map(|(sum, first)| first + sum / total).collect()
}
