//! Tables and recordings, saved in forms that this crate and other programs read.

use std::borrow::Cow;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Session, Table, Value};

use crate::error::{Error, InFile, Result};
use crate::{Array, write_whole};

/// Saves a table as CSV, whole or not at all. Text that a spreadsheet would run as a formula gets a leading `'`.
///
/// # Errors
/// If the file cannot be written.
pub fn write_table(path: impl AsRef<Path>, table: &Table) -> Result<()> {
    let columns = table.names().filter_map(|name| table.column(name).ok()).collect_vec();
    write_whole(path, |file| {
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(table.names().map(|name| inert(name).into_owned()))?;
        for row in 0..table.nrows() {
            writer.write_record(columns.iter().map(|column| match &column[row] {
                Value::Number(number) => number.to_string(),
                Value::Text(text) => inert(text).into_owned(),
                _ => String::new(),
            }))?;
        }
        writer.flush()
    })
}

/// The activity as trials × units × time bins.
impl From<&Session> for Array {
    fn from(session: &Session) -> Self {
        Self { shape: shape_of(session).into(), values: values_of(session).collect() }
    }
}

fn shape_of(session: &Session) -> [usize; 3] {
    [session.trial_count(), session.unit_count(), session.bins().len()]
}

fn values_of(session: &Session) -> impl Iterator<Item = f64> {
    let cells = 0..session.trial_count() * session.unit_count();
    cells.flat_map(|cell| session.bins().iter().map(move |bin| bin.as_slice()[cell]))
}

fn inert(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Checks, before the work, that [`write_recording`] may make this folder.
///
/// # Errors
/// If it already holds something, is a file, or has no name.
pub fn check_new_folder(folder: &Path) -> Result<()> {
    if folder.is_file() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::format(folder, "the folder is not empty; name a new one"));
    }
    if folder.file_name().is_none() {
        return Err(Error::format(folder, "give the new folder a name"));
    }
    Ok(())
}

/// Saves a session as a folder that [`Reader`](crate::Reader) opens: `activity.npy` (trials × units × time
/// bins), `trials.csv` and `units.csv`. The folder appears whole or not at all.
///
/// # Errors
/// If the folder already holds something, or cannot be written.
pub fn write_recording(folder: impl AsRef<Path>, session: &Session) -> Result<()> {
    let folder = folder.as_ref();
    check_new_folder(folder)?;
    let parent =
        folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(parent).in_file(parent)?;
    let scratch = tempfile::tempdir_in(parent).in_file(folder)?;
    // A folder of our own making has the user's usual permissions.
    let staged = scratch.path().join("recording");
    std::fs::create_dir(&staged).in_file(folder)?;
    write_values(&staged.join("activity.npy"), &shape_of(session), values_of(session))?;
    let trials = session.trial_count();
    let units = session.unit_count();
    for (name, table, rows) in
        [("trial", session.trials(), trials), ("unit", session.units(), units)]
    {
        // `with` fails only if the table already has that column.
        let numbered = table.clone().with(name, 0..rows);
        write_table(staged.join(format!("{name}s.csv")), numbered.as_ref().unwrap_or(table))?;
    }
    std::fs::rename(staged, folder).in_file(folder)
}

/// Saves values, given in C order, as a `.npy` file of 64-bit floats. It appears whole or not at all.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("matrix.npy");
/// neurogeom_io::write_npy(&path, &[2, 1], &[0.5, 2.0])?;
/// assert_eq!(neurogeom_io::read_array(&path)?.value().values(), [0.5, 2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the values do not fill the shape, it has more than 32 axes, or the file cannot be written.
pub fn write_npy(path: impl AsRef<Path>, shape: &[usize], values: &[f64]) -> Result<()> {
    let path = path.as_ref();
    if shape.len() > 32 || shape.iter().copied().fold(1, usize::saturating_mul) != values.len() {
        return Err(Error::format(
            path,
            format!("{} values do not make an array of shape {shape:?}", values.len()),
        ));
    }
    write_values(path, shape, values.iter().copied())
}

fn write_values(path: &Path, shape: &[usize], mut values: impl Iterator<Item = f64>) -> Result<()> {
    const VALUES_PER_WRITE: usize = 8192;
    let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({lengths}), }}");
    // The format pads the header so that the data start at a multiple of 64 bytes.
    let header =
        format!("{header:width$}\n", width = (header.len() + 11).next_multiple_of(64) - 11);
    crate::write_whole(path, |file| {
        file.write_all(
            &[b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
                .concat(),
        )?;
        loop {
            let block: Vec<[u8; 8]> =
                values.by_ref().take(VALUES_PER_WRITE).map(f64::to_le_bytes).collect();
            if block.is_empty() {
                return Ok(());
            }
            file.write_all(block.as_flattened())?;
        }
    })
}
