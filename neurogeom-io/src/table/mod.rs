//! Delimited text tables, as people and spreadsheets save them.

#[cfg(feature = "parquet")]
mod arrow_schema;
mod converted;
mod decimal;
mod doubts;
mod layout;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
mod text;
#[cfg(feature = "xlsx")]
mod xlsx;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use neurogeom_core::{Table, Value};

use crate::Array;
use crate::container::nwb;
use crate::error::{Error, InFile, Result};
use crate::limits::Limits;
use crate::loaded::{Loaded, Warnings};
use crate::source::{Format, Source};
pub(crate) use decimal::Decimals;
pub(crate) use doubts::{Spellings, odd_unit_names};
use layout::Layout;
pub(crate) use layout::is_number;
use rows::Row;
pub(crate) use text::read as read_text;

/// Reads a table of variables: text with a header, a worksheet (`book.xlsx:Sheet`), a Parquet file, an NWB
/// table (`file.nwb:trials`), a MATLAB table or the vectors of a struct (`file.mat:info`), the vectors of a
/// `.npz` file, or one `.npy` vector, which is named after its file.
///
/// The delimiter (comma, semicolon, tab or bar), gzip compression, the encoding and decimal commas
/// are detected. Title lines above the header, empty rows, stray spaces and a pandas index column
/// are passed over. An empty cell is [`Value::Missing`], never 0.
///
/// # Errors
/// If the file cannot be read, has no header or no rows, has a row of another length, or writes
/// numbers in an ambiguous way.
pub fn read_table(path: impl AsRef<Path>) -> Result<Loaded<Table>> {
    Loaded::collect(|warnings| variables(path.as_ref(), Limits::default(), warnings))
}

/// How a table is read.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) limits: Limits,
    /// Columns that a file marks as times are given in units of which so many make a second.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code, reason = "only Parquet marks times"))]
    pub(crate) per_second: f64,
}

impl From<Limits> for Reading {
    fn from(limits: Limits) -> Self {
        Self { limits, per_second: 1.0 }
    }
}

/// `table` with those variables of `other` that it lacks.
pub(crate) fn beside(mut table: Table, other: &Table) -> neurogeom_core::Result<Table> {
    for name in other.names() {
        if table.names().all(|own| own != name) {
            table = table.with(name, other.column(name)?)?;
        }
    }
    Ok(table)
}

pub(crate) fn variables(path: &Path, limits: Limits, warnings: &mut Warnings) -> Result<Table> {
    variables_of_length(path, None, limits.into(), warnings)
}

/// As [`variables`]. Among vectors of several lengths, those of length `rows` are taken.
pub(crate) fn variables_of_length(
    path: &Path,
    rows: Option<usize>,
    reading: Reading,
    warnings: &mut Warnings,
) -> Result<Table> {
    let limits = reading.limits;
    let source = Source::new(path);
    match source.format {
        Format::Nwb => {
            let name = source.part.as_deref().unwrap_or("trials");
            let (table, said) = source.parse(|| nwb::table(&source.file, name, limits))?;
            warnings.extend(path, said);
            return Ok(table);
        }
        Format::Mat | Format::Npz | Format::Hdf5 | Format::Npy => {
            let (table, warning) = converted::vectors(&source, limits, rows)?;
            warnings.extend(path, warning);
            return Ok(table);
        }
        _ => {}
    }
    let table = TextTable::open(path, reading, warnings)?;
    table.variables(&table.data_columns(), warnings)
}

/// What becomes of an empty or NaN cell among numbers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gaps {
    Refused,
    AsNan,
}

pub(crate) struct NumericTable {
    pub(crate) names: Option<Vec<String>>,
    pub(crate) array: Array,
}

/// A decoded file whose layout is known, ready to be walked row by row.
pub(crate) struct TextTable {
    path: PathBuf,
    text: String,
    layout: Layout,
}

impl TextTable {
    pub(crate) fn open(
        path: &Path,
        reading: impl Into<Reading>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let table = Self::open_square(path, reading, warnings)?;
        if let (None, Some(column)) = (&table.layout.header, table.layout.padding.first()) {
            warnings.add(path, format!("skipped column {}, which is empty", column + 1));
        }
        Ok(table)
    }

    /// As [`open`](Self::open), for a matrix whose last column may be empty.
    pub(crate) fn open_square(
        path: &Path,
        reading: impl Into<Reading>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let reading = reading.into();
        let (mut text, columns): (String, _) =
            match converted::table(&Source::new(path), reading).transpose()? {
                Some(converted) => {
                    warnings.extend(path, converted.warning);
                    (
                        unicode_normalization::UnicodeNormalization::nfc(converted.text.as_str())
                            .collect(),
                        converted.columns,
                    )
                }
                None => {
                    crate::source::refuse_foreign(path)?;
                    (text::read(path, reading.limits, warnings)?, None)
                }
            };
        let layout = match columns {
            Some(columns) => Layout::stated(&text, columns),
            None => {
                Layout::detect(&mut text).ok_or_else(|| Error::format(path, "the file is empty"))?
            }
        };
        if let Some(title) = &layout.title {
            warnings.add(path, format!("skipped `{title}` above the header"));
        }
        Ok(Self { path: path.into(), text, layout })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// More rows than this cannot be, if each has so many cells that are not empty.
    pub(crate) fn most_rows(&self, cells: usize) -> usize {
        self.text.len().div_ceil(2 * cells)
    }

    pub(crate) fn header(&self) -> Result<&[String]> {
        self.layout.header.as_deref().ok_or_else(|| {
            Error::format(
                &self.path,
                "the first row holds only numbers; add a header that names the columns",
            )
        })
    }

    /// The columns other than a pandas index and the padding that spreadsheets add.
    pub(crate) fn data_columns(&self) -> Vec<usize> {
        let Layout { width, index, padding, .. } = &self.layout;
        (0..*width).filter(|column| !index.contains(column) && !padding.contains(column)).collect()
    }

    /// Whether the file says that a column labels its rows.
    pub(crate) fn is_index(&self, column: usize) -> bool {
        self.layout.stated.get(column).is_some_and(|column| column.is_index)
    }

    /// The value of a cell. Text in a typed file is never taken for a missing value or a decimal comma.
    pub(crate) fn value(&self, row: Row<'_>, column: usize, decimals: &mut Decimals) -> Value {
        match self.layout.stated.get(column) {
            Some(stated) if stated.is_text && !row[column].is_empty() => {
                Value::from_label(row[column])
            }
            Some(_) => Value::parse(row[column]),
            None => decimals.value(row[column]),
        }
    }

    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let header = self.header()?;
        let mut found =
            (0..header.len()).filter(|&column| header[column].eq_ignore_ascii_case(name));
        match (found.next(), found.next()) {
            (Some(column), None) => Ok(column),
            (Some(_), Some(_)) => {
                Err(Error::format(&self.path, format!("two columns are called `{name}`")))
            }
            _ => Err(Error::format(
                &self.path,
                format!("there is no column `{name}`; the columns are: {}", header.join(", ")),
            )),
        }
    }

    /// Visits each row that is not empty. A problem that `visit` returns gets the line's number.
    pub(crate) fn for_each_row(
        &self,
        mut visit: impl FnMut(Row<'_>, &mut Decimals) -> Result<(), String>,
    ) -> Result<()> {
        let mut decimals = Decimals::new(self.layout.delimiter);
        self.walk(
            self.layout.body,
            #[inline(always)]
            |row| {
                if rows::is_blank(row) && self.layout.is_guessed() {
                    return Ok(());
                }
                self.layout.check_row(row)?;
                visit(row, &mut decimals)
            },
        )?;
        decimals.finish().map_err(|problem| Error::format(&self.path, problem))
    }

    /// Visits the rows from the byte `start` on.
    fn walk(&self, start: usize, visit: impl FnMut(Row<'_>) -> Result<(), String>) -> Result<()> {
        rows::walk(&self.text[start..], self.layout.delimiter, visit).map_err(
            |(offset, problem)| {
                Error::at_line(&self.path, text::line_at(&self.text, start + offset), problem)
            },
        )
    }

    /// The given columns as variables.
    pub(crate) fn variables(&self, columns: &[usize], warnings: &mut Warnings) -> Result<Table> {
        let header = self.header()?;
        let mut values: Vec<Vec<Value>> = vec![Vec::new(); columns.len()];
        let mut spellings = vec![Spellings::default(); columns.len()];
        // Most columns repeat a few labels, which need reading only once.
        let mut known = vec![HashMap::<String, Value>::new(); columns.len()];
        let mut index = Vec::new();
        self.for_each_row(|row, decimals| {
            if columns.iter().all(|&column| row[column].trim() == header[column])
                && !columns.is_empty()
                && self.layout.is_guessed()
            {
                return Err("the header appears again; were two files joined?".into());
            }
            for (place, &column) in columns.iter().enumerate() {
                let cell = row[column];
                if let Some(value) = known[place].get(cell) {
                    values[place].push(value.clone());
                    continue;
                }
                let value = self.value(row, column, decimals);
                spellings[place].add(&value, cell);
                if known[place].len() < Spellings::MOST_LABELS {
                    known[place].insert(cell.into(), value.clone());
                }
                values[place].push(value);
            }
            index.extend(self.layout.index.first().map(|&column| Value::parse(row[column])));
            Ok(())
        })?;
        for (spellings, &column) in spellings.into_iter().zip(columns) {
            warnings.extend(&self.path, spellings.warning(&header[column]));
        }
        if !index.is_sorted() {
            warnings.add(
                &self.path,
                "the pandas index is out of order; rows count by position, \
             so if the table was sorted, name that column `trial` or `unit`",
            );
        }
        if values.first().is_some_and(Vec::is_empty) {
            return Err(Error::format(&self.path, "the table has a header but no rows"));
        }
        let add =
            |table: Table, (&column, values): (&usize, _)| table.with(&header[column], values);
        columns.iter().zip(values).try_fold(Table::new(), add).in_file(&self.path)
    }

    /// Every row that is not empty, the header among them, for a reader that finds the labels itself.
    pub(crate) fn cells(&self) -> Result<Vec<Vec<String>>> {
        let mut cells = Vec::new();
        self.walk(self.layout.first_row, |row| {
            if !rows::is_blank(row) {
                cells.push(row.iter().map(|cell| cell.trim().to_owned()).collect());
            }
            Ok(())
        })?;
        Ok(cells)
    }

    /// Reads cells as numbers with this table's decimal mark; NaN for an empty one.
    pub(crate) fn parse_numbers<'a>(
        &self,
        cells: impl Iterator<Item = &'a String>,
    ) -> Result<Vec<f64>> {
        let mut decimals = Decimals::new(self.layout.delimiter);
        let numbers: Result<Vec<f64>, String> =
            cells.map(|cell| decimals.number_or_gap(cell)).collect();
        let numbers =
            numbers.map_err(|problem| Error::format(&self.path, format!("a cell {problem}")))?;
        decimals.finish().map_err(|problem| Error::format(&self.path, problem))?;
        Ok(numbers)
    }

    /// All data columns as numbers.
    pub(crate) fn all_numbers(&self, gaps: Gaps, warnings: &mut Warnings) -> Result<NumericTable> {
        let mut columns = self.data_columns();
        columns.retain(|&column| !self.is_index(column));
        if let Some(header) = self.layout.header.as_ref().filter(|_| self.layout.is_guessed()) {
            // One bad cell must not turn the first row of data into a header.
            let (numbers, words): (Vec<_>, Vec<_>) =
                columns.iter().map(|&c| &header[c]).partition(|name| layout::is_number(name));
            if let (Some(_), Some(word)) = (numbers.first(), words.first()) {
                return Err(Error::format(
                    &self.path,
                    format!(
                        "the first row mixes numbers with `{word}`, so it is neither a header nor data"
                    ),
                ));
            }
        }
        let table = self.numbers(&columns, gaps)?;
        let values = &table.array.values;
        let width = columns.len().max(1);
        let mut ramps = values.chunks(width).map(doubts::is_ramp);
        if table.names.is_none() && ramps.next() == Some(true) && ramps.next() == Some(false) {
            let doubt = "the first row rises in equal steps, like a header of indices or times; \
             remove it, or name the columns (t0, t1, …)";
            if width > 5 {
                return Err(Error::format(&self.path, doubt));
            }
            warnings.add(&self.path, doubt);
        }
        let first_column: Vec<f64> = values.iter().step_by(width).copied().collect();
        if first_column.len() > 4 && doubts::is_ramp(&first_column) {
            warnings.add(
                &self.path,
                "the first column rises in equal steps, like ids, but is used as data",
            );
        }
        Ok(table)
    }

    /// The given columns as numbers.
    pub(crate) fn numbers(&self, columns: &[usize], gaps: Gaps) -> Result<NumericTable> {
        let header = self.layout.header.as_ref();
        let mut values = Vec::new();
        let mut rows = 0;
        self.for_each_row(|row, decimals| {
            rows += 1;
            for &column in columns {
                let number = match gaps {
                    Gaps::Refused => decimals.number(row[column]),
                    Gaps::AsNan => decimals.number_or_gap(row[column]),
                };
                values.push(number.map_err(|problem| match header {
                    Some(header) => format!("column `{}` {problem}", header[column]),
                    None => format!("column {} {problem}", column + 1),
                })?);
            }
            Ok(())
        })?;
        let names =
            header.map(|header| columns.iter().map(|&column| header[column].clone()).collect());
        Ok(NumericTable { names, array: Array { shape: vec![rows, columns.len()], values } })
    }
}
