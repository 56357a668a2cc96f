//! The vectors of a struct or an archive, as a table of variables.

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::column::{MOST_SPLIT_COLUMNS, labels, levels};
use super::node::{Node, is_vector};

impl Node {
    /// A struct's vectors as columns, or a lone vector called `name`; and the names of the other fields.
    /// The vectors are those of length `rows` if there are any, and else those of the commonest length.
    pub(crate) fn to_table(
        &self,
        name: &str,
        rows: Option<usize>,
    ) -> Result<(Table, Vec<String>), String> {
        let columns: Vec<(String, Option<Vec<Value>>)> = match self {
            Self::Struct(fields) => {
                fields.iter().map(|(name, field)| (name.clone(), field.column())).collect()
            }
            Self::Numbers(array) if matches!(array.shape[..], [(2..), 2..=MOST_SPLIT_COLUMNS]) => {
                let width = array.shape[1];
                let column = |at: usize| {
                    levels(&array.values[at..].iter().step_by(width).copied().collect_vec())
                };
                (0..width).map(|at| (format!("{name}_{}", at + 1), Some(column(at)))).collect()
            }
            Self::Cells(shape, cells) if matches!(shape[..], [(2..), 2..=MOST_SPLIT_COLUMNS]) => {
                let column = |cells: &[Self]| {
                    Some(labels(&cells.iter().map(Self::single_text).collect::<Option<Vec<_>>>()?))
                };
                cells
                    .chunks(shape[0])
                    .zip(1..)
                    .map(|(cells, at)| (format!("{name}_{at}"), column(cells)))
                    .collect()
            }
            other => vec![(name.to_owned(), other.column())],
        };
        let lengths = columns.iter().filter_map(|(_, column)| column.as_ref()).map(Vec::len);
        let counts = lengths.filter(|&length| length > 1).counts();
        let commonest =
            counts.iter().max_by_key(|&(length, count)| (count, length)).map(|(&length, _)| length);
        let rows =
            rows.filter(|rows| counts.contains_key(rows)).or(commonest).ok_or_else(|| {
                format!("a table needs vectors of numbers or text, but this is {}", self.describe())
            })?;
        let mut table = Table::new();
        let mut skipped = Vec::new();
        for (name, column) in columns {
            match column.filter(|column| column.len() == rows) {
                Some(column) => {
                    table = table.with(&name, column).map_err(|cause| cause.to_string())?
                }
                None if table.column(&format!("{name}_1")).is_ok() => {}
                None => skipped.push(name),
            }
        }
        Ok((table, skipped))
    }

    /// The values, if it is a vector of numbers, of texts, or of cells that hold one each.
    pub(crate) fn column(&self) -> Option<Vec<Value>> {
        match self {
            Self::Cells(shape, _) if !is_vector(shape) => None,
            Self::Text(_) | Self::Cells(..) => Some(labels(&self.texts()?)),
            _ => self.vector().map(levels),
        }
    }

    /// The rows of a text, or the text or number in each cell.
    pub(super) fn texts(&self) -> Option<Vec<String>> {
        match self {
            Self::Text(rows) => Some(rows.clone()),
            Self::Cells(_, cells) => cells.iter().map(Self::single_text).collect(),
            _ => self.vector()?.is_empty().then(Vec::new),
        }
    }

    fn single_text(&self) -> Option<String> {
        match self {
            Self::Text(rows) if rows.len() <= 1 => Some(rows.concat()),
            Self::Cells(_, cells) if cells.len() == 1 => cells[0].single_text(),
            _ => match self.vector()? {
                [] => Some(String::new()),
                [number] => Some(number.to_string()),
                _ => None,
            },
        }
    }
}
