//! Tables and recordings, saved in forms that this crate and other programs read.

use std::borrow::Cow;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Session, Table, Value};

use crate::error::{Error, InFile, Result};
use crate::{write_npy, write_whole};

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

fn inert(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Saves a session as a folder that [`Reader`](crate::Reader) opens: `activity.npy` (trials × units × time
/// bins), `trials.csv` and `units.csv`. The folder appears whole or not at all.
///
/// # Errors
/// If the folder already holds something, or cannot be written.
pub fn write_recording(folder: impl AsRef<Path>, session: &Session) -> Result<()> {
    let folder = folder.as_ref();
    if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::format(folder, "the folder is not empty; name a new one"));
    }
    if folder.file_name().is_none() {
        return Err(Error::format(folder, "give the new folder a name"));
    }
    let parent =
        folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(parent).in_file(parent)?;
    let scratch = tempfile::tempdir_in(parent).in_file(folder)?;
    // A folder of our own making has the user's usual permissions.
    let staged = scratch.path().join("recording");
    std::fs::create_dir(&staged).in_file(folder)?;
    let (trials, units, bins) = (session.trial_count(), session.unit_count(), session.bins());
    let values = (0..trials * units)
        .flat_map(|cell| bins.iter().map(move |bin| bin.as_slice()[cell]))
        .collect_vec();
    write_npy(staged.join("activity.npy"), &[trials, units, bins.len()], &values)?;
    for (name, table, rows) in
        [("trial", session.trials(), trials), ("unit", session.units(), units)]
    {
        // `with` fails only if the table already has that column.
        let numbered = table.clone().with(name, 0..rows);
        write_table(staged.join(format!("{name}s.csv")), numbered.as_ref().unwrap_or(table))?;
    }
    std::fs::rename(staged, folder).in_file(folder)
}
