//! Finds a table's delimiter, header and first row.

use std::collections::BTreeMap;

use csv::StringRecord;
use unicode_normalization::UnicodeNormalization;

use super::converted::StatedColumn;
use super::rows::{Row, is_blank, reader};

/// In order of preference: a tab or semicolon is seldom there by chance, but a comma may be decimal.
const DELIMITERS: [u8; 4] = *b"\t;|,";
const SAMPLED_ROWS: usize = 200;

pub(super) struct Layout {
    pub(super) delimiter: u8,
    pub(super) width: usize,
    /// Absent if the first row holds only numbers.
    pub(super) header: Option<Vec<String>>,
    /// The columns of a pandas index that has no name.
    pub(super) index: Vec<usize>,
    /// The columns as a typed file states them; none for text.
    pub(super) stated: Vec<StatedColumn>,
    /// Unnamed columns that are empty in the first rows.
    pub(super) padding: Vec<usize>,
    /// The byte offset of the header, or of the data if there is none.
    pub(super) first_row: usize,
    /// The byte offset of the first row of data.
    pub(super) body: usize,
    /// The first line skipped above the header.
    pub(super) title: Option<String>,
}

pub(crate) fn is_number(cell: &str) -> bool {
    cell.trim().replacen(',', ".", 1).replace('−', "-").parse::<f64>().is_ok()
}

/// The first rows under one delimiter.
struct Sample {
    delimiter: u8,
    rows: Vec<StringRecord>,
    /// The commonest number of cells, and how many rows have it.
    width: usize,
    agreeing: usize,
}

impl Sample {
    fn new(text: &str, delimiter: u8) -> Self {
        let records = reader(text, delimiter).into_records().map_while(Result::ok);
        let rows: Vec<_> =
            records.filter(|row| !is_blank(&Vec::from_iter(row))).take(SAMPLED_ROWS).collect();
        let mut widths = BTreeMap::new();
        for row in rows.iter() {
            *widths.entry(row.len()).or_insert(0) += 1;
        }
        let (width, agreeing) =
            widths.into_iter().max_by_key(|&(_, rows)| rows).unwrap_or_default();
        Self { delimiter, rows, width, agreeing }
    }

    /// The number of rows above the table proper.
    fn title_rows(&self) -> usize {
        let only_first = |row: &StringRecord| {
            self.width > 1 && row.iter().skip(1).all(|cell| cell.trim().is_empty())
        };
        let comment = |row: &StringRecord| row[0].starts_with('#');
        let above = |row: &StringRecord| {
            row.len() < self.width || only_first(row) || (comment(row) && row.len() > self.width)
        };
        let count = self.rows.iter().take_while(|row| above(row)).count();
        // A short line over a row of data is a header that does not fit, and must not be lost.
        let plain_title = self.rows[..count].iter().all(|row| only_first(row) || comment(row));
        let fits =
            |header: &StringRecord| match header.iter().filter(|cell| is_number(cell)).count() {
                0 => true,
                numbers if numbers < header.len() => plain_title,
                _ => self.rows[..count].iter().all(comment),
            };
        if self.rows.get(count).is_some_and(fits) { count } else { 0 }
    }
}

impl Layout {
    /// Of CSV text whose first row holds the names of these columns.
    pub(super) fn stated(text: &str, columns: Vec<StatedColumn>) -> Self {
        let mut rows = reader(text, b',');
        let has_header = rows.read_record(&mut StringRecord::new()).unwrap_or(false);
        Self {
            delimiter: b',',
            width: columns.len(),
            header: Some(columns.iter().map(|column| column.name.trim().nfc().collect()).collect()),
            index: (0..columns.len()).filter(|&column| columns[column].name.is_empty()).collect(),
            padding: Vec::new(),
            first_row: 0,
            body: if has_header { rows.position().byte() as usize } else { text.len() },
            title: None,
            stated: columns,
        }
    }

    pub(super) fn is_guessed(&self) -> bool {
        self.stated.is_empty()
    }

    /// `None` if the text is empty. Numbers separated by spaces are rewritten with tabs.
    pub(super) fn detect(text: &mut String) -> Option<Self> {
        let declared = match text.as_bytes() {
            [b's', b'e', b'p', b'=', delimiter @ 1..128, b'\r' | b'\n', ..] => Some(*delimiter),
            _ => None,
        };
        if declared.is_some() {
            text.drain(..5);
        } else if is_spaced_numbers(text) {
            *text = text
                .lines()
                .map(|line| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n")
                .collect();
        }
        let candidates = declared.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
        let samples = candidates.iter().rev().map(|&delimiter| Sample::new(text, delimiter));
        let sample = samples.max_by_key(|sample| (sample.width > 1, sample.agreeing))?;
        let skipped = sample.title_rows();
        let first = sample.rows.get(skipped)?;
        let has_header = !first.iter().all(|cell| is_number(cell) || cell.trim().is_empty())
            || is_pandas_header(first);
        let data = &sample.rows[skipped + usize::from(has_header)..];
        let names: Vec<&str> =
            first.iter().map(|cell| cell.trim().trim_start_matches("# ")).collect();
        let unnamed =
            |column: usize| names[column].is_empty() || names[column].starts_with("Unnamed: ");
        let cells =
            |column: usize| data.iter().filter_map(move |row| row.get(column)).map(str::trim);
        let is_index =
            |column: usize| has_header && (0..=column).all(unnamed) && cells(column).all(is_number);
        let is_padding = |column: usize| unnamed(column) && cells(column).all(str::is_empty);
        let name = |column: usize| {
            if unnamed(column) { format!("column{}", column + 1) } else { names[column].into() }
        };
        Some(Self {
            delimiter: sample.delimiter,
            width: first.len(),
            stated: Vec::new(),
            header: has_header.then(|| (0..first.len()).map(name).collect()),
            index: (0..first.len()).filter(|&column| is_index(column)).collect(),
            padding: (0..first.len()).filter(|&column| is_padding(column)).collect(),
            first_row: first.position().map_or(0, |at| at.byte() as usize),
            body: data
                .first()
                .and_then(StringRecord::position)
                .map_or(text.len(), |at| at.byte() as usize),
            title: (skipped > 0).then(|| sample.rows[0][0].trim().chars().take(60).collect()),
        })
    }

    #[inline(always)]
    pub(super) fn check_row(&self, row: Row<'_>) -> Result<(), String> {
        let is_plain = row.len() == self.width && self.padding.is_empty();
        if is_plain { Ok(()) } else { self.check_odd_row(row) }
    }

    fn check_odd_row(&self, row: Row<'_>) -> Result<(), String> {
        let found = row.len();
        let width = self.width;
        if found < width {
            return Err(format!("this row has {found} of the {width} cells; is the file cut off?"));
        }
        if found > width && row.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            return Err(format!(
                "this row has {found} cells, but the first has {width}; is a column's name or a quote missing?"
            ));
        }
        match self.padding.iter().find(|&&column| !row[column].trim().is_empty()) {
            Some(column) => {
                Err(format!("column {} has a value here, but no name and none above", column + 1))
            }
            None => Ok(()),
        }
    }
}

/// pandas heads an unlabelled array with an empty cell and then 0, 1, 2 and so on.
fn is_pandas_header(row: &StringRecord) -> bool {
    row.len() > 1
        && row[0].is_empty()
        && row.iter().skip(1).zip(0..).all(|(cell, column)| cell.parse() == Ok(column))
}

/// What `numpy.savetxt` and MATLAB's `save -ascii` write.
fn is_spaced_numbers(text: &str) -> bool {
    let lines = || text.lines().filter(|line| !line.starts_with('#')).take(SAMPLED_ROWS);
    let numbers = |line: &str| {
        !line.contains('\t') && line.split_whitespace().all(|cell| cell.parse::<f64>().is_ok())
    };
    lines().all(numbers) && lines().any(|line| line.trim().contains(' '))
}
