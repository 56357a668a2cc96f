//! Peri-stimulus time histograms.

use crate::numerics::{dot, group_means, product, residuals};
use crate::{Condition, Conditions, Matrix, Population, Result, ToMatrix, Window};
use neurogeom_stats::Digits;

/// The mean activity of each unit in each condition and time bin, in the population's own units;
/// see [`Population::rates`].
///
/// ```
/// use neurogeom_core::{Population, Table, time::psth};
///
/// let population = Population::new(&[[1.0], [3.0], [7.0], [7.0]], Table::new().with("cue", ["a", "a", "b", "b"])?)?;
/// let psth = psth(&population, ["cue"])?;
/// assert_eq!((psth.means()[0].column(0), psth.standard_errors()[0].column(0)), (vec![2.0, 7.0], vec![1.0, 0.0]));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If a variable is unknown or has missing values, or a session has fewer than 2 trials of a condition.
pub fn psth(
    population: &Population,
    variables: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<Psth> {
    let conditions = Conditions::new(population, variables)?;
    conditions.check_trials(population, 2)?;
    let count = conditions.count();
    let errors = |bin: usize| {
        let per_session = population.sessions().iter().enumerate().map(|(index, session)| {
            let labels = conditions.labels(index);
            let trials = conditions.trials(index);
            let mut squares = residuals(&session.bins()[bin], labels, count);
            for value in squares.as_mut_slice().iter_mut() {
                *value *= *value;
            }
            let variances = group_means(&squares, labels, count);
            Matrix::build(session.unit_count(), count, |unit, c| {
                (variances[(c, unit)].max(0.0) / (trials[c].len() - 1) as f64).sqrt()
            })
        });
        Matrix::stack(&per_session.collect::<Vec<_>>()).transpose()
    };
    let bins = 0..population.bin_count();
    Ok(Psth {
        means: bins.clone().map(|bin| conditions.means_in(population, bin)).collect(),
        errors: bins.map(errors).collect(),
        conditions: conditions.as_slice().to_vec(),
        times: population.times().map(<[Window]>::to_vec),
    })
}

/// Condition means over time; see [`psth`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Psth {
    conditions: Vec<Condition>,
    times: Option<Vec<Window>>,
    means: Vec<Matrix>,
    errors: Vec<Matrix>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Psth {
    conditions: Vec<Condition>,
    times: Option<Vec<Window>>,
    means: Vec<Matrix>,
    errors: Vec<Matrix>,
});

#[cfg(feature = "serde")]
impl Psth {
    fn is_whole(&self) -> bool {
        let Some(first) = self.means.first() else { return false };
        let fits =
            |bin: &Matrix| bin.nrows() == self.conditions.len() && bin.ncols() == first.ncols();
        self.errors.len() == self.means.len()
            && self.times().is_none_or(|times| times.len() == self.means.len())
            && self.means.iter().chain(&self.errors).all(fits)
    }
}

impl Psth {
    /// The conditions.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The span of each bin, if known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// A conditions × units matrix of means per bin.
    pub fn means(&self) -> &[Matrix] {
        &self.means
    }

    /// The standard errors of the means.
    pub fn standard_errors(&self) -> &[Matrix] {
        &self.errors
    }

    /// In each bin, the mean over conditions of ‖mean activity‖ / √units (Stroud et al., 2025).
    pub fn rate_magnitude(&self) -> Vec<f64> {
        let magnitude = |row: &[f64]| (dot(row, row) / row.len() as f64).sqrt();
        self.means
            .iter()
            .map(|bin| bin.rows().map(magnitude).sum::<f64>() / bin.nrows() as f64)
            .collect()
    }

    /// Each condition's trajectory along `axes`, which has a row per axis: a bins × axes matrix.
    ///
    /// # Errors
    /// If the axes are not finite or do not have a column per unit.
    pub fn project(&self, axes: &(impl ToMatrix + ?Sized)) -> Result<Vec<Matrix>> {
        let axes = axes.to_matrix()?;
        crate::error::check_size(
            "values of each axis, one per unit",
            self.means[0].ncols(),
            axes.ncols(),
        )?;
        let along: Vec<Matrix> = self
            .means
            .iter()
            .map(|bin| product(bin.as_faer(), axes.as_faer().transpose()))
            .collect();
        let trajectory =
            |c| Matrix::build(along.len(), axes.nrows(), |bin, axis| along[bin][(c, axis)]);
        Ok((0..self.conditions.len()).map(trajectory).collect())
    }
}

impl std::fmt::Display for Psth {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let units = self.means[0].ncols();
        let digits = Digits::among(self.means.iter().flat_map(Matrix::as_slice).copied());
        write!(f, "Mean over {units} units in each bin:")?;
        for (index, condition) in self.conditions.iter().enumerate() {
            write!(f, "\n{condition}:")?;
            self.means.iter().try_for_each(|bin| {
                write!(f, " {:.3}", digits(bin.row(index).iter().sum::<f64>() / units as f64))
            })?;
        }
        Ok(())
    }
}

/// A row per bin, condition and `unit`, a column of the population: its `mean` and `standard_error`.
impl crate::ToTable for Psth {
    fn to_table(&self) -> crate::Tidy {
        let in_bin = |(bin, (means, errors)): (usize, (&Matrix, &Matrix))| {
            let cells = 0..means.as_slice().len();
            let conditions = cells.clone().map(|cell| &self.conditions[cell / means.ncols()]);
            super::time_columns(self.times(), cells.clone().map(|_| bin))
                .beside(Condition::columns(conditions, ""))
                .with("unit", cells.map(|cell| cell % means.ncols()))
                .with("mean", means.as_slice())
                .with("standard_error", errors.as_slice())
        };
        self.means.iter().zip(&self.errors).enumerate().map(in_bin).collect()
    }
}
