//! Tables in other formats, turned into CSV text.

use neurogeom_core::Table;

use crate::container;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::source::{Format, Source, damaged};

/// The text of a table that is not a text file, and perhaps a warning.
pub(super) fn text(source: &Source, limits: Limits) -> Option<Result<(String, Option<String>)>> {
    Some(match source.format {
        #[cfg(feature = "xlsx")]
        Format::Xlsx => source.parse(|| super::xlsx::text(source, limits)),
        #[cfg(not(feature = "xlsx"))]
        Format::Xlsx => Err(Error::format(
            &source.file,
            "reading this format needs the feature `xlsx` of neurogeom-io",
        )),
        #[cfg(feature = "parquet")]
        Format::Parquet => source.parse(|| super::parquet::text(source, limits)),
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => Err(Error::format(
            &source.file,
            "reading this format needs the feature `parquet` of neurogeom-io",
        )),
        Format::Mat | Format::Npz => vectors(source, limits, None).and_then(|(table, warning)| {
            Ok((as_csv(&table).map_err(|problem| Error::format(&source.file, problem))?, warning))
        }),
        Format::Npy | Format::Nwb | Format::Text => return None,
    })
}

/// The vectors of a NumPy or MATLAB file as a table, by preference those of length `rows`, and a warning
/// if there were others.
pub(super) fn vectors(
    source: &Source,
    limits: Limits,
    rows: Option<usize>,
) -> Result<(Table, Option<String>)> {
    let stem = source.file.file_stem().unwrap_or_default().to_string_lossy();
    let (node, name) = match source.format {
        Format::Npy => (container::npy::read_node(&source.file, limits)?, &*stem),
        _ => {
            let name = source.part.as_deref().and_then(|part| part.rsplit('.').next());
            (container::open(source, limits)?, name.unwrap_or("label"))
        }
    };
    let (table, skipped) =
        node.to_table(name, rows).map_err(|problem| Error::format(&source.file, problem))?;
    let warning =
        format!("skipped what is not a vector of {} values: {}", table.nrows(), skipped.join(", "));
    Ok((table, (!skipped.is_empty()).then_some(warning)))
}

fn as_csv(table: &Table) -> Result<String, String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(table.names()).map_err(damaged)?;
    for row in table.rows() {
        writer
            .write_record(table.names().filter_map(|name| row.get(name)).map(ToString::to_string))
            .map_err(damaged)?;
    }
    String::from_utf8(writer.into_inner().map_err(damaged)?).map_err(damaged)
}
