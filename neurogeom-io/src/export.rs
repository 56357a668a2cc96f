//! Tables and recordings, saved in forms that this crate and other programs read.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Population, Session, Table, Value, Window};

use crate::error::{Error, InFile, Result};
use crate::{Array, write_whole};

/// The table of a recording's folder that has the `start` and the `end` of each time bin.
pub(crate) const TIME_BINS: &str = "time_bins";
/// The table of a folder of sessions that has each `session` and its `folder`, in order.
pub(crate) const SESSION_FOLDERS: &str = "session_folders";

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
    write_folder(folder.as_ref(), |staged| write_session(staged, session, None))
}

/// As [`write_recording`], with the bins' times in `time_bins.csv`. Several sessions get a folder each, and are listed
/// in `session_folders.csv`.
///
/// # Errors
/// As there.
pub fn write_population(folder: impl AsRef<Path>, population: &Population) -> Result<()> {
    write_folder(folder.as_ref(), |staged| {
        if let [only] = population.sessions() {
            return write_session(staged, only, population.times());
        }
        let folders = (1..=population.sessions().len())
            .map(|number| format!("session_{number:03}"))
            .collect_vec();
        for (session, name) in population.sessions().iter().zip(&folders) {
            std::fs::create_dir(staged.join(name)).in_file(staged)?;
            write_session(&staged.join(name), session, population.times())?;
        }
        let listed = Table::new().with("session", population.sessions().iter().map(Session::name));
        write_table(
            staged.join(format!("{SESSION_FOLDERS}.csv")),
            &listed.and_then(|own| own.with("folder", folders)).in_file(staged)?,
        )
    })
}

fn write_folder(folder: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    check_new_folder(folder)?;
    let parent =
        folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(parent).in_file(parent)?;
    let scratch = tempfile::tempdir_in(parent).in_file(folder)?;
    // A folder of our own making has the user's usual permissions.
    let staged = scratch.path().join("recording");
    std::fs::create_dir(&staged).in_file(folder)?;
    fill(&staged)?;
    std::fs::rename(staged, folder).in_file(folder)
}

fn write_session(staged: &Path, session: &Session, times: Option<&[Window]>) -> Result<()> {
    write_whole(staged.join("activity.npy"), |file| {
        put_numbers(file, &shape_of(session), values_of(session))
    })?;
    let trials = session.trial_count();
    let units = session.unit_count();
    for (name, table, rows) in
        [("trial", session.trials(), trials), ("unit", session.units(), units)]
    {
        // `with` fails only if the table already has that column.
        let numbered = table.clone().with(name, 0..rows);
        write_table(staged.join(format!("{name}s.csv")), numbered.as_ref().unwrap_or(table))?;
    }
    let Some(times) = times else { return Ok(()) };
    let starts = Table::new().with("start", times.iter().map(Window::start));
    let bins =
        starts.and_then(|own| own.with("end", times.iter().map(Window::end))).in_file(staged)?;
    write_table(staged.join(format!("{TIME_BINS}.csv")), &bins)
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
    write_whole(path, |file| put_slice(file, shape, values))
}

/// Saves a `.npz` file of `arrays`, and of vectors of `labels` that are numbers or else text. It appears whole or not
/// at all.
///
/// # Errors
/// If a name repeats, or the file cannot be written.
pub fn write_npz(
    path: impl AsRef<Path>,
    arrays: &[(String, &Array)],
    labels: &[(String, &[Value])],
) -> Result<()> {
    write_whole(path, |file| {
        let mut archive = zip::ZipWriter::new_stream(file);
        // A fixed time keeps the bytes the same from run to run.
        let options = zip::write::SimpleFileOptions::DEFAULT.large_file(true);
        for (name, array) in arrays {
            archive.start_file(format!("{name}.npy"), options)?;
            put_slice(&mut archive, &array.shape, &array.values)?;
        }
        for (name, values) in labels {
            archive.start_file(format!("{name}.npy"), options)?;
            match values.iter().map(Value::as_number).collect::<Option<Vec<f64>>>() {
                Some(numbers) => put_slice(&mut archive, &[numbers.len()], &numbers)?,
                None => {
                    put_texts(&mut archive, &values.iter().map(Value::to_string).collect_vec())?
                }
            }
        }
        archive.finish().map(drop).map_err(Into::into)
    })
}

fn put_header(file: &mut dyn Write, kind: &str, shape: &[usize]) -> std::io::Result<()> {
    let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({lengths}), }}");
    // The format pads the header so that the data start at a multiple of 64 bytes.
    let header =
        format!("{header:width$}\n", width = (header.len() + 11).next_multiple_of(64) - 11);
    file.write_all(
        &[b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
            .concat(),
    )
}

/// Not generic, so that the loop is compiled here and not in a caller that may be less optimised.
fn put_slice(file: &mut dyn Write, shape: &[usize], values: &[f64]) -> std::io::Result<()> {
    put_numbers(file, shape, values.iter().copied())
}

fn put_numbers(
    file: &mut dyn Write,
    shape: &[usize],
    mut values: impl Iterator<Item = f64>,
) -> std::io::Result<()> {
    const VALUES_PER_WRITE: usize = 8192;
    put_header(file, "<f8", shape)?;
    loop {
        let block: Vec<[u8; 8]> =
            values.by_ref().take(VALUES_PER_WRITE).map(f64::to_le_bytes).collect();
        if block.is_empty() {
            return Ok(());
        }
        file.write_all(block.as_flattened())?;
    }
}

fn put_texts(file: &mut dyn Write, texts: &[String]) -> std::io::Result<()> {
    let width = texts.iter().map(|text| text.chars().count()).fold(1, usize::max);
    put_header(file, &format!("<U{width}"), &[texts.len()])?;
    for text in texts {
        let codes = text.chars().map(u32::from).pad_using(width, |_| 0);
        file.write_all(&codes.flat_map(u32::to_le_bytes).collect_vec())?;
    }
    Ok(())
}
