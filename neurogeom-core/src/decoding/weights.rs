//! Decoder weights over time.

use std::fmt;

use crate::numerics::{cosine, normalise, subtract_row};
use crate::{Matrix, Note, Value};

/// The result of [`Decoding::weights`](super::Decoding::weights).
///
/// ```
/// use neurogeom_core::{Decoding, Population, Table};
///
/// let activity = [[0.0, 1.0], [1.0, 2.0], [5.0, 1.0], [6.0, 2.0]];
/// let population = Population::new(&activity, Table::new().with("side", [0, 0, 1, 1])?)?;
/// let course = Decoding::of("side").weights(&population)?;
/// let weights = course.weights()[0].row(0);
/// assert!(weights[0] > weights[1].abs()); // the first unit carries the label
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct WeightCourse {
    pub(super) classes: Vec<Value>,
    pub(super) weights: Vec<Matrix>,
    pub(super) notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(WeightCourse {
    classes: Vec<Value>,
    weights: Vec<Matrix>,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl WeightCourse {
    fn is_whole(&self) -> bool {
        let shape = |bin: &Matrix| (bin.nrows(), bin.ncols());
        self.weights
            .first()
            .is_some_and(|first| self.weights.iter().all(|bin| shape(bin) == shape(first)))
    }
}

impl WeightCourse {
    /// The label's values, sorted.
    pub fn classes(&self) -> &[Value] {
        &self.classes
    }

    /// For each bin, a row of weights per class, or for two classes one row that points to the
    /// second. There is a column for every unit given; those left out have weight 0.
    pub fn weights(&self) -> &[Matrix] {
        &self.weights
    }

    /// The weights averaged over bins, each row scaled to unit length.
    pub fn mean_axes(&self) -> Matrix {
        let first = &self.weights[0];
        let mut axes = Matrix::build(first.nrows(), first.ncols(), |row, unit| {
            self.weights.iter().map(|bin| bin[(row, unit)]).sum()
        });
        axes.rows_mut().for_each(normalise);
        axes
    }

    /// The bins × bins Pearson correlation of the weights; 0 for a bin whose weights are all equal.
    ///
    /// The decoders share their trials, so noise that lasts across bins correlates them too.
    pub fn correlation(&self) -> Matrix {
        let centred = self.weights.iter().map(|bin| {
            let flat = Matrix::raw(bin.as_slice().len(), 1, bin.as_slice().to_vec());
            subtract_row(&flat, &[flat.as_slice().iter().sum::<f64>() / flat.nrows() as f64])
        });
        let centred: Vec<Matrix> = centred.collect();
        Matrix::build(centred.len(), centred.len(), |a, b| {
            cosine(centred[a].as_slice(), centred[b].as_slice())
        })
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for WeightCourse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Correlation of decoder weights between bins:\n{}", self.correlation())?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `bin`, the `class` that the weights point to, and `unit`, a column of the population, with its `weight`.
impl crate::ToTable for WeightCourse {
    fn to_table(&self) -> crate::Tidy {
        let mut parts = Vec::new();
        for (bin, weights) in self.weights.iter().enumerate() {
            // Two classes share the second one's row.
            let classes = self.classes.iter().skip(usize::from(weights.nrows() == 1));
            for (class, row) in classes.zip(weights.rows()) {
                let units = crate::Tidy::new().with("unit", 0..row.len()).with("weight", row);
                parts.push(units.labelled("class", class).labelled("bin", bin));
            }
        }
        parts.into_iter().collect()
    }
}
