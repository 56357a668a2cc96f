//! Everything that a job computed beside its main result, as arrays with named and labelled axes.

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Condition, Matrix, Value, Window};
use neurogeom_io::Array;

use crate::Result;

/// An axis of a [`LabelledArray`]: what it runs over, and the label of each place.
#[derive(Debug, Clone, PartialEq)]
pub struct Dimension {
    name: String,
    labels: Vec<Value>,
}

impl Dimension {
    /// The axis `name`, with these labels.
    pub fn new(
        name: impl Into<String>,
        labels: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        Self { name: name.into(), labels: labels.into_iter().map(Into::into).collect() }
    }

    /// The centres of so many time bins, or without their times their numbers.
    pub(crate) fn of_bins(times: Option<&[Window]>, count: usize) -> Self {
        times.map_or_else(
            || Self::new("bin", 0..count),
            |times| Self::new("time", times.iter().map(Window::centre)),
        )
    }

    pub(crate) fn of_units(ids: &[String]) -> Self {
        Self::new("unit", ids.iter().map(|id| Value::from_label(id)))
    }

    pub(crate) fn of_conditions(conditions: &[Condition]) -> Self {
        Self::new("condition", conditions.iter().map(Condition::to_string))
    }

    /// What it runs over, such as `draw`, `time` or `unit`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The label of each place.
    pub fn labels(&self) -> &[Value] {
        &self.labels
    }
}

/// An array such as a null's draws or a decoder's weights; see [`Report::arrays`](super::Report::arrays).
#[derive(Debug, Clone, PartialEq)]
pub struct LabelledArray {
    name: String,
    dimensions: Vec<Dimension>,
    array: Array,
}

impl LabelledArray {
    /// From values in C order. `None` if there are none, or they do not fill the dimensions.
    pub fn new(
        name: impl Into<String>,
        dimensions: impl Into<Vec<Dimension>>,
        values: impl IntoIterator<Item = f64>,
    ) -> Option<Self> {
        let dimensions: Vec<Dimension> = dimensions.into();
        let shape = dimensions.iter().map(|own| own.labels.len()).collect_vec();
        let array = Array::new(shape, values.into_iter().collect_vec())
            .filter(|own| !own.values().is_empty())?;
        Some(Self { name: name.into(), dimensions, array })
    }

    /// A matrix with a row for each `component`, counted from 1.
    pub(crate) fn of_components(name: &str, matrix: &Matrix, columns: Dimension) -> Option<Self> {
        Self::new(
            name,
            [Dimension::new("component", 1..=matrix.nrows()), columns],
            matrix.as_slice().iter().copied(),
        )
    }

    /// Draws × bins.
    pub(crate) fn of_null_draws(name: &str, course: &TimeCourse) -> Option<Self> {
        let draws = course.null_maps()?.nulls();
        let bins = Dimension::of_bins(course.times(), course.values().len());
        Self::new(
            name,
            [Dimension::new("draw", 0..draws.count()), bins],
            draws.rows().flatten().copied(),
        )
    }

    /// Arrays of one name and shape along a new first axis.
    pub(crate) fn stacked(
        along: Dimension,
        parts: impl IntoIterator<Item = Option<Self>>,
    ) -> Option<Self> {
        let parts: Vec<Self> = parts.into_iter().collect::<Option<_>>()?;
        let dimensions = parts.iter().map(|part| &part.dimensions).all_equal_value().ok()?;
        let values = parts.iter().flat_map(|part| part.array.values()).copied();
        Self::new(&parts[0].name, [&[along][..], dimensions].concat(), values)
    }

    pub(crate) fn renamed(self, name: String) -> Self {
        Self { name, ..self }
    }

    /// What it holds.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its axes, in order.
    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    /// Its values.
    pub fn array(&self) -> &Array {
        &self.array
    }
}

/// Saves each array as `NAME`, the names of its axes as `NAME.axes`, and each one's labels as `NAME.AXIS`.
pub(super) fn write(path: &Path, arrays: &[LabelledArray]) -> Result<()> {
    let axes = arrays
        .iter()
        .map(|own| own.dimensions.iter().map(|axis| Value::from(axis.name())).collect_vec())
        .collect_vec();
    let mut labels = Vec::new();
    for (own, axes) in arrays.iter().zip(&axes) {
        labels.push((format!("{}.axes", own.name), &axes[..]));
        labels.extend(
            own.dimensions
                .iter()
                .map(|axis| (format!("{}.{}", own.name, axis.name), axis.labels())),
        );
    }
    Ok(neurogeom_io::write_npz(
        path,
        &arrays.iter().map(|own| (own.name.clone(), &own.array)).collect_vec(),
        &labels,
    )?)
}
