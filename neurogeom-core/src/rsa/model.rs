//! A model RDM, matched to the conditions by name, that may leave some pairs open.

use itertools::Itertools;

use super::rdm::pairs;
use super::{Rdm, RdmComparison};
use crate::error::{Error, Result, check_size, list};
use crate::{Condition, Matrix, Note, Value};

/// What may stand between the values in a condition's label.
const SEPARATORS: [char; 8] = ['_', '-', ',', ' ', ':', '/', '|', ';'];

/// A prediction of an RDM. Pairs that it says nothing about are left out of every score.
///
/// ```
/// use neurogeom_core::Condition;
/// use neurogeom_core::rsa::{Comparison, ModelRdm, Rdm};
///
/// let images = ["car", "cat", "dog"].map(|name| Condition::new([("image", name)]));
/// let rdm = Rdm::new(images.clone(), [5.0, 9.0, 2.0])?;
/// // The model is in another order, and leaves dog against car open.
/// let cells = [0.0, 1.0, f64::NAN, 1.0, 0.0, 3.0, f64::NAN, 3.0, 0.0];
/// let labels = ["dog", "cat", "car"].map(String::from);
/// let model = ModelRdm::from_square(&images, &cells, Some(&labels), None)?;
/// assert!((model.score(&rdm, Comparison::Pearson)? - 1.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ModelRdm {
    /// Open pairs hold 0.
    values: Rdm,
    /// 1 for an open pair, else 0.
    open: Rdm,
}

impl From<Rdm> for ModelRdm {
    fn from(values: Rdm) -> Self {
        Self { open: values.zeroed(), values }
    }
}

impl ModelRdm {
    /// A model from its upper triangle, row after row, with NaN for the pairs that it leaves open.
    ///
    /// # Errors
    /// As for [`Rdm::new`], or if every pair is open.
    pub fn new(conditions: &[Condition], values: &[f64]) -> Result<Self> {
        let filled = values.iter().map(|&value| if value.is_nan() { 0.0 } else { value });
        let open = values.iter().map(|value| f64::from(value.is_nan()));
        let model = Self {
            values: Rdm::new(conditions, filled.collect_vec())?,
            open: Rdm::new(conditions, open.collect_vec())?,
        };
        if model.open_pairs() == values.len() {
            return Err(Error::InvalidData("every cell of the model is empty".into()));
        }
        Ok(model)
    }

    /// The model that one of the conditions' variables makes. A numeric variable predicts the difference
    /// of its values, and any other whether they differ.
    ///
    /// # Errors
    /// If `variable` is not a variable of every condition, or as for [`Rdm::new`].
    pub fn of_variable(conditions: &[Condition], variable: &str) -> Result<Self> {
        let mut values = Vec::new();
        for condition in conditions {
            values.push(condition.get(variable).ok_or_else(|| Error::UnknownVariable {
                name: variable.into(),
                known: condition.iter().map(|(name, _)| name.into()).collect(),
            })?);
        }
        if let Some(place) = values.iter().position(|&value| *value == Value::Missing) {
            let number = place + 1;
            return Err(Error::InvalidData(format!(
                "`{variable}` is empty for condition {number}"
            )));
        }
        let points: Option<Vec<[f64; 1]>> =
            values.iter().map(|value| Some([value.as_number()?])).collect();
        let rdm = match points {
            Some(points) => Rdm::from_coordinates(conditions, &points),
            None => Rdm::from_categories(conditions, values),
        };
        rdm.map(Self::from)
    }

    /// A model from the `cells` of a square matrix, row after row, with NaN for empty ones. One triangle
    /// is enough.
    ///
    /// A label is a condition's value, or its values joined by one of `_ - , : ; / |` or a space, in the
    /// order of the variables; `image=cat, place=left` works too. Labels on one side serve for both,
    /// and those of other conditions are passed over. Without labels the matrix must be in the order of
    /// `conditions`, and labels that name none of them count as none, with a [note](Self::notes).
    ///
    /// # Errors
    /// If the matrix is not square or not symmetric, or its diagonal is not 0; a condition has no label,
    /// or several; or as for [`new`](Self::new).
    pub fn from_square(
        conditions: &[Condition],
        cells: &[f64],
        row_labels: Option<&[String]>,
        column_labels: Option<&[String]>,
    ) -> Result<Self> {
        let size = cells.len().isqrt();
        check_size("cells of the model, for a square matrix", size * size, cells.len())?;
        let mut notes = Vec::new();
        let mut locate = |labels: Option<&[String]>| -> Result<Option<Vec<usize>>> {
            let Some(labels) = labels else { return Ok(None) };
            check_size("labels of the model, one per row or column", size, labels.len())?;
            let places = match_labels(conditions, labels)?;
            if places.is_none() {
                notes.push(note_on_unknown_labels(conditions, labels));
            }
            Ok(places)
        };
        let (rows, columns) = match (locate(row_labels)?, locate(column_labels)?) {
            (Some(rows), Some(columns)) => (rows, columns),
            (Some(places), None) | (None, Some(places)) => {
                notes.clear();
                (places.clone(), places)
            }
            (None, None) => {
                check_size("rows of the RDM, one per condition", conditions.len(), size)?;
                ((0..size).collect(), (0..size).collect())
            }
        };
        let cell = |a: usize, b: usize| {
            let own = cells[rows[a] * size + columns[b]];
            if own.is_nan() { cells[rows[b] * size + columns[a]] } else { own }
        };
        // For its checks of symmetry and of the diagonal.
        let filled = Matrix::from_fn(rows.len(), rows.len(), |a, b| {
            if cell(a, b).is_nan() { 0.0 } else { cell(a, b) }
        })?;
        Rdm::from_matrix(conditions, &filled)?;

        let mut model =
            Self::new(conditions, &pairs(rows.len()).map(|(a, b)| cell(a, b)).collect_vec())?;
        notes.truncate(1);
        if model.open_pairs() > 0 {
            notes.push(Note::Caution(format!(
                "left out {} pair(s) that the model leaves empty",
                model.open_pairs()
            )));
        }
        model.values = model.values.with_notes(notes);
        Ok(model)
    }

    /// The conditions.
    pub fn conditions(&self) -> &[Condition] {
        self.values.conditions()
    }

    /// The number of pairs that it says nothing about.
    pub fn open_pairs(&self) -> usize {
        self.open.values().iter().filter(|&&open| open != 0.0).count()
    }

    /// What was assumed or left out in making it.
    pub fn notes(&self) -> &[Note] {
        self.values.notes()
    }

    /// The score of `rdm` against the model. Conditions are matched by label, whatever their order.
    ///
    /// # Errors
    /// If the conditions differ; the comparison does not exist; or pairs are open and it needs them all.
    pub fn score(&self, rdm: &Rdm, comparison: impl RdmComparison) -> Result<f64> {
        compare_predicted(&comparison, rdm.values(), &self.ordered_like(rdm)?)
    }

    /// The upper triangle in the order of `rdm`, with NaN for open pairs.
    pub(super) fn ordered_like(&self, rdm: &Rdm) -> Result<Vec<f64>> {
        let cells = self.values.ordered_like(rdm)?.into_iter().zip(self.open.ordered_like(rdm)?);
        Ok(cells.map(|(value, open)| if open == 0.0 { value } else { f64::NAN }).collect())
    }
}

/// Compares the pairs for which `model` is not NaN.
pub(super) fn compare_predicted(
    comparison: &impl RdmComparison,
    data: &[f64],
    model: &[f64],
) -> Result<f64> {
    if !model.iter().any(|value| value.is_nan()) {
        return comparison.compare(data, model);
    }
    if comparison.needs_every_pair() {
        return Err(Error::InvalidData(
            "this comparison needs every pair, and the model leaves some empty; use an unwhitened one".into(),
        ));
    }
    let (data, model): (Vec<f64>, Vec<f64>) =
        data.iter().zip(model).filter(|(_, model)| !model.is_nan()).unzip();
    comparison.compare(&data, &model)
}

/// Where each condition is among `labels`, unless they name no conditions.
fn match_labels(conditions: &[Condition], labels: &[String]) -> Result<Option<Vec<usize>>> {
    let places: Vec<Vec<usize>> = conditions
        .iter()
        .map(|condition| labels.iter().positions(|label| names(label, condition)).collect())
        .collect();
    let is_complete = places.iter().all(|places| !places.is_empty());
    // pandas and R number what has no names, and such numbers may happen to be values too.
    let counts_from = |first: usize| {
        labels.iter().zip(first..).all(|(label, number)| *label == number.to_string())
    };
    if places.iter().all(Vec::is_empty) || (!is_complete && (counts_from(0) || counts_from(1))) {
        return Ok(None);
    }
    let mut found = Vec::new();
    for (condition, mut places) in conditions.iter().zip(places) {
        // Case matters only where it tells two labels apart.
        if places.len() > 1 {
            places.retain(|&place| labels[place].trim() == spelling(condition));
        }
        match places[..] {
            [place] if !found.contains(&place) => found.push(place),
            _ => {
                return Err(Error::InvalidData(format!(
                    "the model needs exactly one row and column for the condition {condition}, such as `{}`; its \
                     labels are: {}",
                    spelling(condition),
                    list(labels)
                )));
            }
        }
    }
    Ok(Some(found))
}

fn spelling(condition: &Condition) -> String {
    condition.iter().map(|(_, value)| value).join("_")
}

/// Whether `label` spells out the condition's values in order.
fn names(label: &str, condition: &Condition) -> bool {
    spells(label, &condition.iter().collect_vec())
}

fn spells(text: &str, parts: &[(&str, &Value)]) -> bool {
    let is_value = |text: &str, &(variable, value): &(&str, &Value)| {
        let text = text.trim();
        let text =
            text.strip_prefix(variable).and_then(|rest| rest.strip_prefix('=')).unwrap_or(text);
        Value::parse(text) == *value || text.eq_ignore_ascii_case(&value.to_string())
    };
    match parts {
        [] => false,
        [only] => is_value(text, only),
        // A value may hold separators of its own, so every place is tried.
        [first, rest @ ..] => text
            .match_indices(SEPARATORS)
            .any(|(at, _)| is_value(&text[..at], first) && spells(&text[at + 1..], rest)),
    }
}

fn note_on_unknown_labels(conditions: &[Condition], labels: &[String]) -> Note {
    let expected = conditions.iter().map(spelling).collect_vec();
    Note::Caution(format!(
        "the model's labels ({}) are not the conditions' names, so its rows were taken to be in this order: {}",
        list(labels),
        list(&expected)
    ))
}
