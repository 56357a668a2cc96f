//! Tables in other formats, turned into CSV text.

use neurogeom_core::Table;

use super::Reading;
use super::beside;
use crate::container;
use crate::error::{Error, InFile, Result};
use crate::limits::Limits;
use crate::source::{Format, Source, damaged};

/// A table that is not a text file, as CSV text.
pub(super) struct Converted {
    pub(super) text: String,
    /// The columns, if the file states them. The first row then holds their names, and nothing is guessed.
    pub(super) columns: Option<Vec<StatedColumn>>,
    pub(super) warning: Option<String>,
}

pub(super) struct StatedColumn {
    /// Empty for an index without a name.
    pub(super) name: String,
    pub(super) is_text: bool,
    /// Whether it labels the rows, and so is never activity.
    pub(super) is_index: bool,
}

/// `None` for a text file.
pub(super) fn table(source: &Source, reading: Reading) -> Option<Result<Converted>> {
    let limits = reading.limits;
    Some(match source.format {
        #[cfg(feature = "xlsx")]
        Format::Xlsx => source
            .parse(|| super::xlsx::text(source, limits))
            .map(|(text, warning)| Converted { text, columns: None, warning }),
        #[cfg(not(feature = "xlsx"))]
        Format::Xlsx => Err(Error::format(
            &source.file,
            "reading this format needs the feature `xlsx` of neurogeom-io",
        )),
        #[cfg(feature = "parquet")]
        Format::Parquet => source.parse(|| super::parquet::table(source, reading)),
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => Err(Error::format(
            &source.file,
            "reading this format needs the feature `parquet` of neurogeom-io",
        )),
        Format::Mat | Format::Npz | Format::Hdf5 => {
            vectors(source, limits, None).and_then(|(table, warning)| {
                let text =
                    as_csv(&table).map_err(|problem| Error::format(&source.file, problem))?;
                let stated = |name: &str| StatedColumn {
                    name: name.into(),
                    is_text: false,
                    is_index: false,
                };
                Ok(Converted { text, columns: Some(table.names().map(stated).collect()), warning })
            })
        }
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
    let mut is_lone = false;
    let (node, name) = match (source.format, &source.part) {
        (Format::Npy, _) => (container::npy::read_node(&source.file, limits)?, stem.into_owned()),
        (_, Some(part)) => (
            container::open(source, limits)?,
            part.rsplit(['.', '/']).next().unwrap_or(part).into(),
        ),
        (_, None) => {
            let mut all = source.parse(|| container::variables(source, None, limits))?;
            is_lone = all.len() == 1 && !matches!(all[0].1, container::Node::Struct(_));
            let (name, node) = if all.len() == 1 {
                all.remove(0)
            } else {
                (String::new(), container::Node::Struct(all))
            };
            (node, name)
        }
    };
    let fail = |problem| Error::format(&source.file, problem);
    let (mut table, skipped) = node.to_table(&name, rows).map_err(fail)?;
    if is_lone {
        // Release 0.1.1 knew a file's only variable as `label`.
        let (earlier, _) = node.to_table("label", rows).map_err(fail)?;
        table = beside(table, &earlier).in_file(&source.file)?;
    }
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
