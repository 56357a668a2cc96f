//! NWB's `DynamicTable`: columns that may be ragged, enumerated or two-dimensional.

use std::ops::Range;

use hdf5_reader::Dataset;
use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::file::{Nwb, Part};
use crate::container::column::{MOST_SPLIT_COLUMNS, labels, levels};
use crate::container::hdf5::{holds_text, referred, text};
use crate::source::damaged;

/// Columns of the schema that hold data or links, not variables. Leaving them out needs no word.
const NOT_VARIABLES: [&str; 12] = [
    "spike_times",
    "obs_intervals",
    "electrodes",
    "electrode_group",
    "waveform_mean",
    "waveform_sd",
    "waveforms",
    "timeseries",
    "image_mask",
    "pixel_mask",
    "voxel_mask",
    "group",
];

pub(super) struct DynamicTable<'a> {
    part: &'a Part,
    pub(super) rows: usize,
    datasets: Vec<Dataset>,
}

fn has_type(dataset: &Dataset, name: &str) -> bool {
    text(dataset.attribute("neurodata_type")).is_some_and(|own| own == name)
}

fn length(dataset: &Dataset) -> usize {
    dataset.shape().first().map_or(0, |&length| length as usize)
}

impl<'a> DynamicTable<'a> {
    pub(super) fn open(part: &'a Part) -> Result<Self, String> {
        let rows = length(&part.group.dataset("id").map_err(damaged)?);
        Ok(Self { part, rows, datasets: part.group.datasets().map_err(damaged)? })
    }

    pub(super) fn dataset(&self, name: &str) -> Option<&Dataset> {
        self.datasets.iter().find(|dataset| dataset.name() == name)
    }

    /// Whether the column holds row numbers of another table.
    pub(super) fn is_region(&self, name: &str) -> bool {
        self.dataset(name).is_some_and(|column| has_type(column, "DynamicTableRegion"))
    }

    /// The dataset that cuts `column` into rows, if it is ragged.
    fn index_of(&self, column: &Dataset) -> Option<&Dataset> {
        let by_name = format!("{}_index", column.name());
        self.datasets.iter().find(|index| {
            if has_type(index, "VectorIndex") {
                return referred(index.attribute("target")) == Some(column.address())
                    || index.name() == by_name;
            }
            // A file written without the NWB libraries may have no types.
            let must_be_ragged =
                length(column) != self.rows || NOT_VARIABLES.contains(&column.name());
            index.name() == by_name && must_be_ragged && index.attribute("neurodata_type").is_err()
        })
    }

    /// The dataset of labels that an enumerated column's numbers stand for.
    fn elements_of(&self, column: &Dataset) -> Option<&Dataset> {
        let address = referred(column.attribute("elements"))?;
        self.datasets.iter().find(|dataset| dataset.address() == address)
    }

    /// Each row's part of `column`.
    fn spans(&self, file: &mut Nwb, column: &Dataset) -> Result<Vec<Range<usize>>, String> {
        let Some(index) = self.index_of(column) else {
            if length(column) != self.rows {
                let name = column.name();
                return Err(damaged(format!(
                    "the column `{name}` has {} values for {} rows",
                    length(column),
                    self.rows
                )));
            }
            return Ok((0..self.rows).map(|row| row..row + 1).collect());
        };
        let ends = file.hdf5.numbers(index)?.unwrap_or_default();
        let edges =
            std::iter::once(0).chain(ends.into_iter().map(|end| end as usize)).collect_vec();
        if edges.len() - 1 != self.rows || !edges.is_sorted() || edges[self.rows] != length(column)
        {
            return Err(damaged(format!("`{}` does not fit `{}`", index.name(), column.name())));
        }
        Ok(edges.into_iter().tuple_windows().map(|(start, end)| start..end).collect())
    }

    /// Each row's numbers in a column, if the table has it.
    pub(super) fn lists(
        &self,
        file: &mut Nwb,
        name: &str,
    ) -> Result<Option<Vec<Vec<f64>>>, String> {
        let Some(column) = self.dataset(name) else { return Ok(None) };
        let values =
            file.hdf5.numbers(column)?.ok_or_else(|| format!("`{name}` does not hold numbers"))?;
        file.hdf5.budget.spend(self.rows as u64, 40)?;
        let width = values.len() / length(column).max(1);
        let spans = self.spans(file, column)?;
        Ok(Some(
            spans
                .into_iter()
                .map(|span| values[span.start * width..span.end * width].to_vec())
                .collect(),
        ))
    }

    /// All of a dataset's numbers or texts, flat; `None` if it holds something else.
    fn values(file: &mut Nwb, dataset: &Dataset) -> Result<Option<Vec<Value>>, String> {
        if let Some(texts) = file.hdf5.strings(dataset)? {
            return Ok(Some(labels(&texts)));
        }
        Ok(file.hdf5.numbers(dataset)?.map(|numbers| levels(&numbers)))
    }

    /// The variables that a column gives: one, one for each of its few columns, or none.
    fn variables_of(
        &self,
        file: &mut Nwb,
        column: &Dataset,
    ) -> Result<Vec<(String, Vec<Value>)>, String> {
        let name = column.name();
        let index = self.index_of(column);
        let width = match column.shape() {
            [_] => 1,
            &[_, width] if index.is_none() => width as usize,
            _ => 0,
        };
        let is_nested = index.is_some_and(|index| length(index) != self.rows);
        let fits = index.is_some() || length(column) == self.rows;
        if !(1..=MOST_SPLIT_COLUMNS).contains(&width) || is_nested || !fits {
            return Ok(Vec::new());
        }
        // Lists of numbers, such as each spike's amplitude, are no variable, and may be as large as the spikes.
        if length(column) > self.rows && self.elements_of(column).is_none() && !holds_text(column) {
            return Ok(Vec::new());
        }
        let Some(mut values) = Self::values(file, column)? else { return Ok(Vec::new()) };
        if let Some(elements) = self.elements_of(column) {
            let elements = Self::values(file, elements)?.unwrap_or_default();
            for value in &mut values {
                let label = value.as_number().and_then(|code| elements.get(code as usize));
                *value = label
                    .ok_or_else(|| damaged(format!("`{name}` has a code without a label")))?
                    .clone();
            }
        }
        if width > 1 {
            let part = |at: usize| {
                (format!("{name}_{at}"), values.iter().skip(at).step_by(width).cloned().collect())
            };
            return Ok((0..width).map(part).collect());
        }
        let mut per_row = Vec::new();
        for span in self.spans(file, column)? {
            per_row.push(match values.get(span).unwrap_or_default() {
                [] => Value::Missing,
                [value] => value.clone(),
                tags if tags.iter().any(|tag| matches!(tag, Value::Text(_))) => {
                    tags.iter().join(" ").as_str().into()
                }
                _ => return Ok(Vec::new()),
            });
        }
        Ok(vec![(name.into(), per_row)])
    }

    /// The columns as variables, with a warning that names those which cannot be. `id` takes the name given.
    pub(super) fn variables(&self, file: &mut Nwb, id: &str) -> Result<Table, String> {
        let helpers = self
            .datasets
            .iter()
            .flat_map(|column| [self.index_of(column), self.elements_of(column)]);
        let helpers = helpers.flatten().map(Dataset::address).collect_vec();
        let id_is_taken = self.datasets.iter().any(|column| column.name().eq_ignore_ascii_case(id));
        let mut table = Table::new();
        let mut skipped = Vec::new();
        for column in self.datasets.iter().filter(|column| !helpers.contains(&column.address())) {
            let is_expected = NOT_VARIABLES.contains(&column.name());
            if is_expected && column.name() != "group" {
                continue;
            }
            let variables = self.variables_of(file, column)?;
            if variables.is_empty() && !is_expected {
                skipped.push(column.name());
            }
            for (name, values) in variables {
                let name = if name == "id" && !id_is_taken { id } else { &name };
                if name == column.name() || self.dataset(name).is_none() {
                    table = table.with(name, values).map_err(damaged)?;
                }
            }
        }
        if !skipped.is_empty() {
            let path = &self.part.path;
            let names = skipped.join(", ");
            file.warnings.push(format!(
                "skipped the columns of `{path}` that are not one number or text a row: {names}"
            ));
        }
        Ok(table)
    }
}
