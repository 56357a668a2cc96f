//! Each condition's mean along each axis, with its standard error.

use faer::MatRef;
use neurogeom_core::{Condition, Matrix, Result, Session};

use crate::algebra::to_matrix;
use crate::means::cell_means;

/// A condition with fewer trials in a session takes the spread of all its conditions.
const FEWEST_FOR_SPREAD: f64 = 5.0;

/// Trajectories: for each component, a row for each condition and a column for each bin.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Projection {
    conditions: Vec<Condition>,
    means: Vec<Matrix>,
    standard_errors: Vec<Matrix>,
}

/// One session's part in a projection.
pub(crate) struct Share<'a> {
    pub(crate) session: &'a Session,
    /// Its trials that count, each with its condition.
    pub(crate) placed: Vec<(usize, usize)>,
    /// Its units × the components.
    pub(crate) decoders: MatRef<'a, f64>,
    /// What its units' centre gives along each.
    pub(crate) origin: Vec<f64>,
}

impl Projection {
    /// The sum of the sessions' shares, whose noises are independent.
    pub(crate) fn of(
        conditions: Vec<Condition>,
        components: usize,
        bins: usize,
        shares: &[Share<'_>],
    ) -> Result<Self> {
        let cells = conditions.len();
        let mut means = vec![vec![0.0; cells * bins]; components];
        let mut variances = means.clone();
        for share in shares.iter().filter(|share| !share.placed.is_empty()) {
            let mut counts = vec![0.0; cells];
            for &(_, cell) in &share.placed {
                counts[cell] += 1.0;
            }
            let freedom: f64 = counts.iter().map(|&count: &f64| (count - 1.0).max(0.0)).sum();
            for (bin, activity) in share.session.bins().iter().enumerate() {
                let scores = to_matrix((activity.as_faer() * share.decoders).as_ref())?;
                let own = cell_means(&scores, &share.placed, cells);
                for component in 0..components {
                    let mut squares = vec![0.0; cells];
                    for &(trial, cell) in &share.placed {
                        squares[cell] += (scores[(trial, component)]
                            - own[cell * components + component])
                            .powi(2);
                    }
                    let pooled = squares.iter().sum::<f64>() / freedom.max(1.0);
                    for (cell, &count) in counts.iter().enumerate() {
                        let spread = if count >= FEWEST_FOR_SPREAD {
                            squares[cell] / (count - 1.0)
                        } else {
                            pooled
                        };
                        means[component][cell * bins + bin] +=
                            own[cell * components + component] - share.origin[component];
                        variances[component][cell * bins + bin] += spread / count.max(1.0);
                    }
                }
            }
        }
        let errors = variances.into_iter().map(|own| own.into_iter().map(f64::sqrt).collect());
        let as_matrix = |values: Vec<f64>| Matrix::new(cells, bins, values);
        Ok(Self {
            conditions,
            means: means.into_iter().map(as_matrix).collect::<Result<_>>()?,
            standard_errors: errors.map(as_matrix).collect::<Result<_>>()?,
        })
    }

    /// The mean of two projections of different trials.
    pub(crate) fn mean_with(&self, other: &Self) -> Result<Self> {
        let each = |own: &[Matrix], others: &[Matrix], join: fn(f64, f64) -> f64| {
            let joined = |(a, b): (&Matrix, &Matrix)| {
                Matrix::from_fn(a.nrows(), a.ncols(), |row, bin| {
                    join(a[(row, bin)], b[(row, bin)]) / 2.0
                })
            };
            own.iter().zip(others).map(joined).collect::<Result<Vec<_>>>()
        };
        Ok(Self {
            conditions: self.conditions.clone(),
            means: each(&self.means, &other.means, |a, b| a + b)?,
            standard_errors: each(&self.standard_errors, &other.standard_errors, f64::hypot)?,
        })
    }

    /// The conditions.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// For each component, conditions × bins.
    pub fn means(&self) -> &[Matrix] {
        &self.means
    }

    /// Their standard errors over trials, which take the trials as independent and the axes as given.
    pub fn standard_errors(&self) -> &[Matrix] {
        &self.standard_errors
    }
}
