//! A Parquet table as rows of text, with the names, types and index that the file states.

use std::fs::File;

use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;

use super::Reading;
use super::converted::{Converted, StatedColumn};
use crate::source::{Source, damaged};

/// About how long a number is as text.
const BYTES_PER_CELL: u64 = 16;

/// What pandas says of its index.
#[derive(Default)]
struct Index {
    /// The levels that are saved as columns.
    columns: Vec<String>,
    /// A named index of evenly spaced numbers, which is not saved.
    range: Option<Range>,
}

struct Range {
    name: String,
    start: i64,
    step: i64,
}

impl Index {
    fn of(file: &FileMetaData) -> Self {
        let pandas: serde_json::Value =
            serde_json::from_str(metadata(file, "pandas")).unwrap_or_default();
        let mut index = Self::default();
        for level in pandas["index_columns"].as_array().into_iter().flatten() {
            index.columns.extend(level.as_str().map(String::from));
            if let (Some(name), Some(start), Some(step)) =
                (level["name"].as_str(), level["start"].as_i64(), level["step"].as_i64())
            {
                // pandas ignores a range that no longer fits, as after a filter in another program.
                let end = start.saturating_add(step.saturating_mul(file.num_rows()));
                let beyond = level["stop"]
                    .as_i64()
                    .map(|stop| end.saturating_sub(stop).saturating_mul(step.signum()));
                let fits =
                    beyond.is_some_and(|beyond| (0..step.saturating_abs()).contains(&beyond));
                index.range = fits.then(|| Range { name: name.into(), start, step });
            }
        }
        index
    }
}

fn metadata<'a>(file: &'a FileMetaData, key: &str) -> &'a str {
    let entry = file.key_value_metadata().into_iter().flatten().find(|entry| entry.key == key);
    entry.and_then(|entry| entry.value.as_deref()).unwrap_or_default()
}

pub(super) fn table(source: &Source, reading: Reading) -> Result<Converted, String> {
    let reader =
        SerializedFileReader::new(File::open(&source.file).map_err(damaged)?).map_err(damaged)?;
    let mut budget = reading.limits.budget();
    for group in reader.metadata().row_groups() {
        budget.spend(group.total_byte_size() as u64, 1)?;
        budget.spend(group.num_rows() as u64, BYTES_PER_CELL * (group.num_columns() as u64 + 1))?;
    }
    let file = reader.metadata().file_metadata();
    let all = file.schema().get_fields();
    let index = Index::of(file);
    let durations = super::arrow_schema::durations(metadata(file, "ARROW:schema"), all.len());

    let mut columns = Vec::new();
    let range = index.range.filter(|range| all.iter().all(|column| column.name() != range.name));
    if let Some(range) = &range {
        columns.push(StatedColumn { name: range.name.clone(), is_text: false, is_index: true });
    }
    let mut kept = Vec::new();
    let mut ticks = Vec::new();
    let mut nested = Vec::new();
    for (column, duration) in all.iter().zip(durations) {
        let info = column.get_basic_info();
        if !column.is_primitive()
            || (info.has_repetition() && info.repetition() == Repetition::REPEATED)
        {
            nested.push(column.name());
            continue;
        }
        let is_unnamed = column.name().starts_with("__index_level_");
        columns.push(StatedColumn {
            name: if is_unnamed { String::new() } else { column.name().into() },
            is_text: column.get_physical_type() == Physical::BYTE_ARRAY,
            is_index: is_unnamed || index.columns.iter().any(|name| name == column.name()),
        });
        ticks.push(duration.or(ticks_per_second(column)).map(|ticks| ticks / reading.per_second));
        kept.push(column.clone());
    }
    if kept.is_empty() {
        return Err("the table has no column of numbers or text".into());
    }

    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns.iter().map(|column| &column.name)).map_err(damaged)?;
    let projection = Type::group_type_builder(file.schema().name())
        .with_fields(kept)
        .build()
        .map_err(damaged)?;
    for (row, number) in reader.get_row_iter(Some(projection)).map_err(unreadable)?.zip(0..) {
        let mut cells = Vec::new();
        if let Some(range) = &range {
            cells.push(range.start.saturating_add(range.step.saturating_mul(number)).to_string());
        }
        for ((_, field), &ticks) in row.map_err(unreadable)?.get_column_iter().zip(&ticks) {
            cells.push(cell(field, ticks));
        }
        budget.spend(
            cells.iter().map(|cell| (cell.len() as u64).saturating_sub(BYTES_PER_CELL)).sum(),
            1,
        )?;
        writer.write_record(cells).map_err(damaged)?;
    }
    Ok(Converted {
        text: String::from_utf8(writer.into_inner().map_err(damaged)?).map_err(damaged)?,
        columns: Some(columns),
        warning: (!nested.is_empty())
            .then(|| format!("skipped the columns of lists or structs: {}", nested.join(", "))),
    })
}

/// Of a column of time stamps or of times of day.
fn ticks_per_second(column: &Type) -> Option<f64> {
    let (LogicalType::Time(time) | LogicalType::Timestamp(time)) =
        column.get_basic_info().logical_type_ref()?
    else {
        return None;
    };
    Some(match time.unit {
        TimeUnit::MILLIS => 1e3,
        TimeUnit::MICROS => 1e6,
        TimeUnit::NANOS => 1e9,
    })
}

/// A time is divided by `ticks`.
fn cell(field: &Field, ticks: Option<f64>) -> String {
    use Field::{Long, TimeMicros, TimeMillis, TimestampMicros, TimestampMillis};
    // Unlike the usual form, this one cannot be taken for a long identifier.
    let number = |value: f64| format!("{value:?}");
    match (field, ticks) {
        (
            Long(time) | TimeMicros(time) | TimestampMillis(time) | TimestampMicros(time),
            Some(ticks),
        ) => number(*time as f64 / ticks),
        (TimeMillis(time), Some(ticks)) => number(f64::from(*time) / ticks),
        (Field::Null, _) => String::new(),
        (Field::Bool(value), _) => u8::from(*value).to_string(),
        (Field::Float(value), _) => format!("{value:?}"),
        (Field::Double(value), _) => number(*value),
        (Field::Str(text), _) => text.clone(),
        (Field::Bytes(bytes), _) => String::from_utf8_lossy(bytes.data()).into(),
        (other, _) => other.to_string(),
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
