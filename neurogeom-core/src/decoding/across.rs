//! Training at each value of a variable, and testing at each.

use std::fmt;

use itertools::{Itertools, iproduct};
use neurogeom_stats::Stages;

use super::{Decoding, DecodingReport};
use crate::engine::{Combine, Parts};
use crate::time::bin_label;
use crate::{Conditions, Error, Matrix, Note, Population, Result, Tidy, ToTable, Value};

/// More values than this would mean thousands of analyses.
const MOST_VALUES: usize = 50;

impl Decoding {
    /// Trains at each value of the trial variable `variable`, such as a position or a context, and tests at
    /// each. Every cell is the analysis of [`train_where`](Self::train_where) and
    /// [`test_where`](Self::test_where), so the diagonal is cross-validated and learns from as many trials.
    ///
    /// ```
    /// use neurogeom_core::{Decoding, synthetic::Synthetic};
    ///
    /// let population = Synthetic::cube().units(20).trials(15).noise(0.4).generate()?;
    /// let report = Decoding::of("a").nulls(0).run_across("b", &population)?;
    /// assert!(report.accuracy(0).unwrap()[(0, 1)] > 0.8);
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the variable is the label, has one value or more than 50, or trials
    /// were already chosen for training or testing.
    pub fn run_across(&self, variable: &str, population: &Population) -> Result<AcrossReport> {
        if self.target.has_sides() || self.target.label.eq_ignore_ascii_case(variable) {
            return Err(Error::InvalidData(format!(
                "to decode across `{variable}`, it must not be the label, and it alone must choose \
                 the trials to train and test on"
            )));
        }
        let (values, _) = Conditions::new(population, [variable])?.levels(0);
        if !(2..=MOST_VALUES).contains(&values.len()) {
            return Err(Error::InvalidData(format!(
                "`{variable}` has {} value(s), but decoding across it needs from 2 to {MOST_VALUES}",
                values.len()
            )));
        }
        let per_cell = self.resampling.nulls.saturating_add(1);
        let stages = Stages::new(
            self.resampling.progress.clone(),
            per_cell.saturating_mul(values.len().pow(2)),
        );
        let mut cells = Vec::new();
        for (trained, tested) in iproduct!(&values, &values) {
            let cell = self.clone().train_where(variable, [trained]).test_where(variable, [tested]);
            cells.push(cell.progress(stages.stage(per_cell)).run(population)?);
        }
        AcrossReport::new(variable.into(), values, cells)
    }
}

/// The result of [`Decoding::run_across`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct AcrossReport {
    variable: String,
    values: Vec<Value>,
    cells: Vec<DecodingReport>,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(AcrossReport {
    variable: String,
    values: Vec<Value>,
    cells: Vec<DecodingReport>,
    notes: Vec<Note>,
});

impl Combine for AcrossReport {
    fn combined(reports: &[&Self], kind: Parts) -> Result<Self> {
        let Some(first) =
            reports.first().filter(|_| reports.iter().map(|report| &report.values).all_equal())
        else {
            return Err(Error::InvalidData(
                "there are no subsets, or they differ in their values".into(),
            ));
        };
        let cell = |index: usize| {
            DecodingReport::combined(
                &reports.iter().map(|report| &report.cells[index]).collect_vec(),
                kind,
            )
        };
        Self::new(
            first.variable.clone(),
            first.values.clone(),
            (0..first.cells.len()).map(cell).try_collect()?,
        )
    }
}

impl AcrossReport {
    fn is_whole(&self) -> bool {
        !self.values.is_empty()
            && self.cells.len() == self.values.len().pow(2)
            && self
                .cells
                .iter()
                .map(|cell| (cell.classes(), cell.accuracy().values().len()))
                .all_equal()
    }

    fn new(variable: String, values: Vec<Value>, cells: Vec<DecodingReport>) -> Result<Self> {
        let mut notes = Note::merged(cells.iter().flat_map(DecodingReport::notes));
        let nulls =
            cells.iter().filter_map(|cell| Some(cell.null_model()?.name())).unique().collect_vec();
        if nulls.len() > 1 {
            let nulls = nulls.join(", ");
            notes.push(Note::Caution(format!(
                "the cells' designs differ, and so do their nulls: {nulls}"
            )));
        }
        let report = Self { variable, values, cells, notes };
        if !report.is_whole() {
            let problem = format!("every class must occur at every value of `{}`", report.variable);
            return Err(Error::InvalidData(problem));
        }
        Ok(report)
    }

    /// The mean of random subsets of one population, cell by cell; see [`DecodingReport::pooled`].
    ///
    /// # Errors
    /// If there are no reports, or they differ in their values, classes or bins.
    pub fn pooled(reports: &[&Self]) -> Result<Self> {
        Self::combined(reports, Parts::OwnDraws)
    }

    /// The variable that was decoded across.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// Its values, sorted.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// The analysis of each cell, row after row: a row per value trained at, a column per value tested at.
    /// Their p-values are not corrected over the cells.
    pub fn cells(&self) -> &[DecodingReport] {
        &self.cells
    }

    /// Those cells' accuracies in one time bin, if there is such a bin.
    pub fn accuracy(&self, bin: usize) -> Option<Matrix> {
        let cells = self.cells.iter().map(|cell| cell.accuracy().values().get(bin).copied());
        Matrix::new(self.values.len(), self.values.len(), cells.collect::<Option<Vec<f64>>>()?).ok()
    }

    /// In each bin, the mean accuracy at the value that was trained at.
    pub fn within(&self) -> Vec<f64> {
        self.mean_of(true)
    }

    /// In each bin, the mean accuracy at the other values.
    pub fn across(&self) -> Vec<f64> {
        self.mean_of(false)
    }

    fn mean_of(&self, is_diagonal: bool) -> Vec<f64> {
        let count = self.values.len();
        let places =
            (0..self.cells.len()).filter(|place| (place / count == place % count) == is_diagonal);
        let courses = places.map(|place| self.cells[place].accuracy().values()).collect_vec();
        crate::numerics::mean_of_rows(&courses).unwrap_or_default()
    }

    /// What was left out, or did not converge.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// The rows of each cell's table, with the values that it was `trained_at` and `tested_at`.
impl ToTable for AcrossReport {
    fn to_table(&self) -> Tidy {
        let labelled = |((trained, tested), cell): ((&Value, &Value), &DecodingReport)| {
            cell.to_table().labelled("tested_at", tested).labelled("trained_at", trained)
        };
        iproduct!(&self.values, &self.values).zip(&self.cells).map(labelled).collect()
    }
}

impl fmt::Display for AcrossReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = &self.cells[0];
        let variable = &self.variable;
        write!(
            f,
            "Balanced accuracy of `{}` (chance {:.3}), trained at each `{variable}` (rows) and \
             tested at each (columns):",
            first.label(),
            first.chance()
        )?;
        let names = self.values.iter().map(Value::to_string).collect_vec();
        let width = names.iter().map(String::len).fold(6, usize::max);
        for bin in 0..first.accuracy().values().len() {
            write!(f, "\n\nBin {}\n{:width$}", bin_label(first.accuracy().times(), bin), "")?;
            for name in &names {
                write!(f, "  {name:>width$} ")?;
            }
            for (name, row) in names.iter().zip(self.cells.chunks(names.len())) {
                write!(f, "\n{name:width$}")?;
                for course in row.iter().map(DecodingReport::accuracy) {
                    let mark =
                        if course.cluster_p().is_some_and(|p| p[bin] <= 0.05) { '*' } else { ' ' };
                    write!(f, "  {:>width$.3}{mark}", course.values()[bin])?;
                }
            }
        }
        if first.null_model().is_some() {
            f.write_str("\n\n* p <= 0.05, corrected over time but not over the cells.")?;
        }
        crate::null::NullChoice::write(f, first.null_model())?;
        Note::write_all(f, &self.notes)
    }
}
