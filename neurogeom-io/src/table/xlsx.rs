//! A worksheet as CSV text, so that it gets the same treatment as any other table.

use std::fs::File;
use std::io::{self, BufReader, Read};

use calamine::{Data, DataRef, Reader, Xlsx};

use crate::limits::Limits;
use crate::source::{Source, damaged};

/// The named sheet or else the first, and a warning if there were others to choose from.
pub(super) fn text(source: &Source, limits: Limits) -> Result<(String, Option<String>), String> {
    let open = || File::open(&source.file).map(BufReader::new).map_err(damaged);
    let mut budget = limits.budget();
    // Unpacking once into nothing checks the sizes and checksums before calamine holds anything.
    let mut archive = zip::ZipArchive::new(open()?).map_err(damaged)?;
    for index in 0..archive.len() {
        let size = io::copy(
            &mut archive.by_index(index).map_err(damaged)?.take(budget.excess()),
            &mut io::sink(),
        );
        budget.spend(size.map_err(damaged)?, 1)?;
    }
    let mut book = Xlsx::new(open()?).map_err(damaged)?;
    let names = book.sheet_names();
    let name = source.part.as_ref().or(names.first()).filter(|name| names.contains(name));
    let name = name
        .ok_or_else(|| format!("there is no such sheet; the sheets are: {}", names.join(", ")))?;
    let warning = (source.part.is_none() && names.len() > 1).then(|| {
        format!("read the first of the sheets {}; choose with FILE:SHEET", names.join(", "))
    });

    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut cells = Vec::new();
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let text = match cell.get_value() {
            DataRef::Error(_) => "NA".into(),
            // Excel counts in days.
            DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
                ((time.as_f64() * 86_400e6).round() / 1e6).to_string()
            }
            other => Data::from(other.clone()).to_string(),
        };
        if !text.trim().is_empty() {
            budget.spend(text.len() as u64 + 32, 1)?;
            cells.push((cell.get_position(), text));
        }
    }
    cells.sort();
    let (rows, columns) = cells.iter().fold((0, 0), |(rows, columns), ((row, column), _)| {
        (rows.max(u64::from(*row) + 1), columns.max(u64::from(*column) + 1))
    });
    budget.spend(rows, 8 * columns)?;
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut cells = cells.into_iter().peekable();
    for row in 0..rows {
        let cell = |column| {
            cells
                .next_if(|cell| cell.0 == (row as u32, column as u32))
                .map(|cell| cell.1)
                .unwrap_or_default()
        };
        writer.write_record((0..columns).map(cell)).map_err(damaged)?;
    }
    if cells.next().is_some() {
        return Err(damaged("a cell appears twice"));
    }
    Ok((String::from_utf8(writer.into_inner().map_err(damaged)?).map_err(damaged)?, warning))
}
