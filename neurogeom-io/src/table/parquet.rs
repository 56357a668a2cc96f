//! A Parquet table as CSV text, so that it gets the same treatment as any other table.

use std::fs::File;

use parquet::basic::Repetition;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;

use crate::limits::Limits;
use crate::source::{Source, damaged};

/// About how long a number is as text.
const BYTES_PER_CELL: u64 = 16;

/// The text, and a warning if columns of lists or structs were left out.
pub(super) fn text(source: &Source, limits: Limits) -> Result<(String, Option<String>), String> {
    let reader =
        SerializedFileReader::new(File::open(&source.file).map_err(damaged)?).map_err(damaged)?;
    let mut budget = limits.budget();
    for group in reader.metadata().row_groups() {
        budget.spend(group.total_byte_size() as u64, 1)?;
        budget.spend(group.num_rows() as u64, BYTES_PER_CELL * group.num_columns() as u64)?;
    }
    let schema = reader.metadata().file_metadata().schema();
    let (plain, nested): (Vec<_>, Vec<_>) =
        schema.get_fields().iter().cloned().partition(|column| {
            let info = column.get_basic_info();
            column.is_primitive()
                && !(info.has_repetition() && info.repetition() == Repetition::REPEATED)
        });
    let skipped: Vec<&str> = nested.iter().map(|column| column.name()).collect();
    let warning = (!skipped.is_empty())
        .then(|| format!("skipped the columns of lists or structs: {}", skipped.join(", ")));

    let mut writer = csv::Writer::from_writer(Vec::new());
    // pandas saves its index under this name, and in CSV under none.
    let names = plain
        .iter()
        .map(|column| if column.name() == "__index_level_0__" { "" } else { column.name() });
    writer.write_record(names).map_err(damaged)?;
    let projection =
        Type::group_type_builder(schema.name()).with_fields(plain).build().map_err(damaged)?;
    for row in reader.get_row_iter(Some(projection)).map_err(unreadable)? {
        let cells: Vec<String> =
            row.map_err(unreadable)?.get_column_iter().map(|(_, field)| cell(field)).collect();
        budget.spend(
            cells.iter().map(|cell| (cell.len() as u64).saturating_sub(BYTES_PER_CELL)).sum(),
            1,
        )?;
        writer.write_record(cells).map_err(damaged)?;
    }
    Ok((String::from_utf8(writer.into_inner().map_err(damaged)?).map_err(damaged)?, warning))
}

fn cell(field: &Field) -> String {
    match field {
        Field::Null => "NA".into(),
        Field::Bool(value) => u8::from(*value).to_string(),
        Field::Float(value) => value.to_string(),
        Field::Double(value) => value.to_string(),
        Field::Str(text) => text.clone(),
        Field::Bytes(bytes) => String::from_utf8_lossy(bytes.data()).into(),
        other => other.to_string(),
    }
}

fn unreadable(error: parquet::errors::ParquetError) -> String {
    let message = error.to_string();
    match message.split_once("Disabled feature at compile time: ") {
        Some((_, codec)) => format!(
            "the table is compressed with {codec}, which is not read; save it with snappy, zstd or gzip"
        ),
        None => damaged(message),
    }
}
