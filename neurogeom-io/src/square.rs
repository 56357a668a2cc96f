//! Square matrices, with the labels of their rows and columns.

use std::path::Path;

use neurogeom_core::Condition;
use neurogeom_core::rsa::ModelRdm;

use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::loaded::{Loaded, Warnings};
use crate::source::{Format, Source};
use crate::table::{TextTable, is_number};

/// A square matrix as a file holds it. Empty cells are NaN.
#[derive(Debug, Clone, PartialEq)]
pub struct Square {
    cells: Vec<f64>,
    row_labels: Option<Vec<String>>,
    column_labels: Option<Vec<String>>,
}

impl Square {
    /// A matrix in memory. Gives `None` unless the array is square, and any labels are one for each row or column.
    pub fn new(
        cells: crate::Array,
        row_labels: Option<Vec<String>>,
        column_labels: Option<Vec<String>>,
    ) -> Option<Self> {
        let &[rows, columns] = cells.shape() else { return None };
        let fit =
            [&row_labels, &column_labels].into_iter().flatten().all(|labels| labels.len() == rows);
        (rows == columns && fit).then(|| Self {
            cells: cells.into_values(),
            row_labels,
            column_labels,
        })
    }

    /// The cells, row after row.
    pub fn cells(&self) -> &[f64] {
        &self.cells
    }

    /// The first column, if it holds labels.
    pub fn row_labels(&self) -> Option<&[String]> {
        self.row_labels.as_deref()
    }

    /// The header, if there is one.
    pub fn column_labels(&self) -> Option<&[String]> {
        self.column_labels.as_deref()
    }

    /// The matrix as a model of these conditions, matched by its labels.
    ///
    /// # Errors
    /// As [`ModelRdm::from_square`].
    pub fn to_model(&self, conditions: &[Condition]) -> neurogeom_core::Result<ModelRdm> {
        ModelRdm::from_square(conditions, &self.cells, self.row_labels(), self.column_labels())
    }
}

/// Reads a square matrix, such as a model RDM, from an array or a table. A table may have a header, a first
/// column of labels, or both, and the labels may be numbers: the shape tells them from the cells.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("model.csv");
/// std::fs::write(&path, ",dog,cat\ndog,0,1\ncat,1,0\n")?;
/// let (square, _) = neurogeom_io::read_square(&path)?.into_parts();
/// assert_eq!((square.cells(), &square.row_labels().unwrap()[1][..]), (&[0.0, 1.0, 1.0, 0.0][..], "cat"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file cannot be read, a cell is not a number, or the matrix is not square.
pub fn read_square(path: impl AsRef<Path>) -> Result<Loaded<Square>> {
    Loaded::collect(|warnings| read(path.as_ref(), Limits::default(), warnings))
}

pub(crate) fn read(path: &Path, limits: Limits, warnings: &mut Warnings) -> Result<Square> {
    if matches!(Source::new(path).format, Format::Text | Format::Xlsx | Format::Parquet) {
        return from_table(&TextTable::open_square(path, limits, warnings)?);
    }
    let array = crate::array_file::read(path, limits, warnings)?;
    match array.shape[..] {
        [rows, columns] if rows == columns => {
            Ok(Square { cells: array.values, row_labels: None, column_labels: None })
        }
        _ => Err(Error::format(
            path,
            format!("the shape is {}, but must be a square matrix", array.describe_shape()),
        )),
    }
}

fn from_table(table: &TextTable) -> Result<Square> {
    let mut rows = table.cells()?;
    let is_word =
        |cell: &String| !is_number(cell) && !neurogeom_core::Value::parse(cell).is_missing();
    let mut width = rows.iter().map(Vec::len).max().unwrap_or(0);
    // Spreadsheets pad rows with empty cells.
    while width > rows.len()
        && rows.iter().all(|row| row.get(width - 1).is_none_or(String::is_empty))
    {
        width -= 1;
    }
    for row in &mut rows {
        row.truncate(width);
    }
    let Some(first) = rows.first() else {
        return Err(Error::format(table.path(), "the file is empty"));
    };

    // R leaves out the corner. Among numbers, an empty corner heads labels unless the whole diagonal is empty.
    let lacks_corner = first.len() + 1 == width;
    let has_empty_corner = first[0].is_empty()
        && rows.get(1).and_then(|row| row.get(1)).is_some_and(|cell| !cell.is_empty());
    let has_both =
        rows.len() == width && (lacks_corner || has_empty_corner || first.iter().any(is_word));
    let has_header = has_both || rows.len() == width + 1;
    let has_row_labels = has_both || rows.len() + 1 == width;
    let size = width - usize::from(has_row_labels);
    let body = &rows[usize::from(has_header)..];
    if body.len() != size || body.iter().any(|row| row.len() != width) {
        let problem = format!(
            "the table has {} rows and up to {width} columns, but must be a square matrix with or without labels",
            rows.len()
        );
        return Err(Error::format(table.path(), problem));
    }
    Ok(Square {
        cells: table.parse_numbers(body.iter().flat_map(|row| &row[width - size..]))?,
        row_labels: has_row_labels.then(|| body.iter().map(|row| row[0].clone()).collect()),
        column_labels: has_header.then(|| first[first.len().saturating_sub(size)..].to_vec()),
    })
}
