//! A labelled representational dissimilarity matrix.

use std::fmt;

use itertools::Itertools;

use crate::error::{Error, Result, check_at_least, check_size};
use neurogeom_stats::Digits;

use crate::numerics::{axpy, distances_squared};
use crate::{Condition, Matrix, Note, ToMatrix};

/// The dissimilarity of each pair of conditions: a symmetric matrix with zeros on its diagonal.
/// Cross-validated measures may be negative.
///
/// ```
/// use neurogeom_core::{Condition, rsa::Rdm};
///
/// let images = ["cat", "dog", "car"].map(|name| Condition::new([("image", name)]));
/// let animacy = Rdm::from_categories(images, [true, true, false])?;
/// assert_eq!(animacy.values(), [0.0, 1.0, 1.0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Saved"))]
pub struct Rdm {
    conditions: Vec<Condition>,
    values: Vec<f64>,
    notes: Vec<Note>,
}

/// The pairs of `count` conditions, in the order of an RDM's values.
pub(super) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

impl Rdm {
    /// An RDM from its upper triangle, row after row.
    ///
    /// # Errors
    /// Unless there are at least 2 conditions, all different, and one finite value per pair.
    pub fn new(conditions: impl Into<Vec<Condition>>, values: impl Into<Vec<f64>>) -> Result<Self> {
        let conditions = conditions.into();
        let values = values.into();
        check_at_least("the number of conditions", conditions.len(), 2)?;
        check_size(
            "dissimilarities, one per pair",
            conditions.len() * (conditions.len() - 1) / 2,
            values.len(),
        )?;
        if let Some((twice, _)) = conditions.iter().sorted().tuple_windows().find(|(a, b)| a == b) {
            return Err(Error::InvalidData(format!("the condition {twice} appears twice")));
        }
        if let Some(((a, b), value)) = pairs(conditions.len())
            .zip(&values)
            .find(|(_, value)| value.is_nan() || value.abs() > 1e100)
        {
            return Err(Error::InvalidData(format!(
                "the dissimilarity of {} and {} is {value:e}",
                conditions[a], conditions[b]
            )));
        }
        Ok(Self { conditions, values, notes: Vec::new() })
    }

    /// An RDM from a square matrix.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or unless the matrix is symmetric with a zero diagonal, to within a
    /// millionth of its largest value.
    pub fn from_matrix(
        conditions: impl Into<Vec<Condition>>,
        matrix: &(impl ToMatrix + ?Sized),
    ) -> Result<Self> {
        let conditions = conditions.into();
        let matrix = matrix.to_matrix()?;
        let count = conditions.len();
        check_size("rows of the RDM, one per condition", count, matrix.nrows())?;
        check_size("columns of the RDM, one per condition", count, matrix.ncols())?;
        let slack =
            1e-6 * matrix.as_slice().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        if let Some(at) = (0..count).find(|&at| matrix[(at, at)].abs() > slack) {
            let value = matrix[(at, at)];
            return Err(Error::InvalidData(format!(
                "diagonal entry {at} of the RDM is {value}, not 0; are these similarities?"
            )));
        }
        if let Some((a, b)) =
            pairs(count).find(|&(a, b)| (matrix[(a, b)] - matrix[(b, a)]).abs() > slack)
        {
            return Err(Error::InvalidData(format!(
                "the RDM is not symmetric at row {a}, column {b}"
            )));
        }
        Self::new(conditions, pairs(count).map(|pair| matrix[pair]).collect_vec())
    }

    /// An RDM whose conditions are `condition=0`, `condition=1` and so on.
    ///
    /// # Errors
    /// As for [`from_matrix`](Self::from_matrix).
    pub fn numbered(matrix: &(impl ToMatrix + ?Sized)) -> Result<Self> {
        let matrix = matrix.to_matrix()?;
        Self::from_matrix(
            (0..matrix.nrows()).map(|index| Condition::new([("condition", index)])).collect_vec(),
            &*matrix,
        )
    }

    /// The model of Euclidean distances between points, one row per condition.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or unless there is one finite row per condition.
    pub fn from_coordinates(
        conditions: impl Into<Vec<Condition>>,
        points: &(impl ToMatrix + ?Sized),
    ) -> Result<Self> {
        let conditions = conditions.into();
        let squared = distances_squared(&*points.to_matrix()?);
        check_size("rows of coordinates, one per condition", conditions.len(), squared.nrows())?;
        Self::new(conditions, pairs(squared.nrows()).map(|pair| squared[pair].sqrt()).collect_vec())
    }

    /// The model that is 0 within categories and 1 between them.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or unless there is one category per condition.
    pub fn from_categories(
        conditions: impl Into<Vec<Condition>>,
        categories: impl IntoIterator<Item = impl PartialEq>,
    ) -> Result<Self> {
        let conditions = conditions.into();
        let categories = categories.into_iter().collect_vec();
        check_size("categories, one per condition", conditions.len(), categories.len())?;
        Self::new(
            conditions,
            pairs(categories.len())
                .map(|(a, b)| f64::from(categories[a] != categories[b]))
                .collect_vec(),
        )
    }

    /// The mean of RDMs of the same conditions, in the first one's order.
    ///
    /// # Errors
    /// If there are none, or their conditions differ.
    pub fn mean(rdms: &[Self]) -> Result<Self> {
        check_at_least("the number of RDMs", rdms.len(), 1)?;
        let mut values = vec![0.0; rdms[0].values.len()];
        for rdm in rdms {
            axpy(&mut values, 1.0, &rdm.ordered_like(&rdms[0])?);
        }
        for sum in values.iter_mut() {
            *sum /= rdms.len() as f64;
        }
        Ok(Self { conditions: rdms[0].conditions.clone(), values, notes: Vec::new() })
    }

    /// Attaches notes on how it was made.
    #[must_use]
    pub fn with_notes(self, notes: Vec<Note>) -> Self {
        Self { notes, ..self }
    }

    /// The conditions.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The upper triangle, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The square matrix.
    pub fn matrix(&self) -> Matrix {
        Matrix::build(self.conditions.len(), self.conditions.len(), |a, b| self.get(a, b))
    }

    /// What was left out or regularised.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The RDM of some of the conditions, in the order given.
    ///
    /// # Errors
    /// If a condition is not in this RDM, or is repeated, or there are fewer than 2.
    pub fn select(&self, conditions: &[Condition]) -> Result<Self> {
        let find = |wanted: &Condition| {
            let absent = || {
                Error::InvalidData(format!(
                    "the RDM has no condition {wanted}; its first is {}",
                    self.conditions[0]
                ))
            };
            // The variables may be listed in another order.
            let is_same = |own: &Condition| {
                own.iter().len() == wanted.iter().len()
                    && own.iter().all(|(name, value)| wanted.get(name) == Some(value))
            };
            self.conditions.iter().position(is_same).ok_or_else(absent)
        };
        let places: Vec<usize> = conditions.iter().map(find).try_collect()?;
        Self::new(
            conditions,
            pairs(places.len()).map(|(a, b)| self.get(places[a], places[b])).collect_vec(),
        )
    }

    /// Its score against another RDM. Conditions are matched by label, whatever their order.
    ///
    /// # Errors
    /// If the conditions differ, or the comparison does not exist, as for a constant RDM.
    pub fn compare(&self, other: &Self, comparison: impl super::RdmComparison) -> Result<f64> {
        comparison.compare(&self.values, &other.ordered_like(self)?)
    }

    /// The RDM of the same conditions in which none differ.
    pub(super) fn zeroed(&self) -> Self {
        Self {
            conditions: self.conditions.clone(),
            values: vec![0.0; self.values.len()],
            notes: Vec::new(),
        }
    }

    /// The values, with the conditions in the order of `other`.
    pub(super) fn ordered_like(&self, other: &Self) -> Result<Vec<f64>> {
        check_size(
            "conditions, as in the other RDM",
            other.conditions.len(),
            self.conditions.len(),
        )?;
        Ok(if self.conditions == other.conditions {
            self.values.clone()
        } else {
            self.select(&other.conditions)?.values
        })
    }

    pub(super) fn get(&self, a: usize, b: usize) -> f64 {
        entry(&self.values, self.conditions.len(), a, b)
    }
}

/// One entry of the upper triangle `values` of `count` conditions.
pub(super) fn entry(values: &[f64], count: usize, a: usize, b: usize) -> f64 {
    let row = a.min(b);
    let column = a.max(b);
    if a == b { 0.0 } else { values[row * (2 * count - row - 1) / 2 + column - row - 1] }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Saved {
    conditions: Vec<Condition>,
    values: Vec<f64>,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
impl TryFrom<Saved> for Rdm {
    type Error = Error;

    fn try_from(saved: Saved) -> Result<Self> {
        Ok(Self::new(saved.conditions, saved.values)?.with_notes(saved.notes))
    }
}

/// A row per pair: each variable as `first_…` and `second_…`, and the `value`.
impl crate::ToTable for Rdm {
    fn to_table(&self) -> crate::Tidy {
        let pairs = pairs(self.conditions.len());
        let first = Condition::columns(pairs.clone().map(|(a, _)| &self.conditions[a]), "first_");
        let second = Condition::columns(pairs.map(|(_, b)| &self.conditions[b]), "second_");
        first.beside(second).with("value", &self.values)
    }
}

/// Larger matrices are summarised in one line.
const MOST_SHOWN: usize = 24;

impl fmt::Display for Rdm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.conditions.len();
        if count > MOST_SHOWN {
            let (least, most) = self
                .values
                .iter()
                .fold((f64::MAX, f64::MIN), |(least, most), &v| (least.min(v), most.max(v)));
            let mean = self.values.iter().sum::<f64>() / self.values.len() as f64;
            let [least, most, mean] = [least, most, mean].map(Digits::among([least, most]));
            write!(
                f,
                "{count} conditions, with dissimilarities from {least:.4} to {most:.4} and a mean of {mean:.4}."
            )?;
        } else {
            let rows = self.matrix().to_string();
            f.write_str(
                &rows
                    .lines()
                    .zip(&self.conditions)
                    .map(|(row, condition)| format!("{row}  {condition}"))
                    .join("\n"),
            )?;
        }
        crate::Note::write_all(f, &self.notes)
    }
}
