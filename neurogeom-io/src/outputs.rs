//! Keeps outputs from replacing inputs.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::source::Source;

/// Refuses, before any work, an output that would replace an input or another output, or change what an
/// input folder holds. Inputs are paths as a [`Reader`](crate::Reader) takes them, `FILE:PART` included.
/// Files are compared by identity, so links and other spellings of a path are found.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// std::fs::write(folder.join("r.npz"), "")?;
/// assert!(neurogeom_io::check_outputs([folder.join("r.npz:x")], [folder.join("./r.npz")]).is_err());
/// assert!(neurogeom_io::check_outputs([folder.join("r.npz:x")], [folder.join("new.npz")]).is_ok());
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// If an output would do so, is a folder, or has no folder to go into.
pub fn check_outputs(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let outputs: Vec<PathBuf> = outputs.into_iter().map(|path| path.as_ref().into()).collect();
    if outputs.is_empty() {
        return Ok(());
    }
    let mut files = Vec::new();
    let mut folders = Vec::new();
    for input in inputs {
        let path = Source::new(input.as_ref()).file;
        if let Ok(entries) = path.read_dir() {
            // A folder's parts may be links to files elsewhere.
            files.extend(
                entries
                    .flatten()
                    .map(|entry| entry.path())
                    .filter(|path| is_read_from_folders(path)),
            );
            folders.push(path);
        } else {
            files.push(path);
        }
    }
    let mut targets = Vec::new();
    for output in &outputs {
        let target = resolve(output)?;
        let is_input = files.iter().any(|file| is_same(file, &target));
        let parent = target.parent().unwrap_or(&target);
        let joins_folder =
            is_read_from_folders(&target) && folders.iter().any(|folder| is_same(folder, parent));
        let is_in_subfolder = target.exists()
            && is_read_from_folders(&target)
            && target.ancestors().any(|above| folders.iter().any(|folder| is_same(folder, above)));
        if is_input || joins_folder || is_in_subfolder {
            return Err(Error::format(
                output,
                "saving here would replace or join the input's own files; save it elsewhere",
            ));
        }
        if targets.contains(&target) {
            return Err(Error::format(
                output,
                "two outputs would be saved in this one file; name another",
            ));
        }
        targets.push(target);
    }
    Ok(())
}

/// Where saving to `output` would put the file.
fn resolve(output: &Path) -> Result<PathBuf> {
    if output.is_dir() {
        return Err(Error::format(output, "this is a folder; name a file"));
    }
    if let Ok(existing) = output.canonicalize() {
        return Ok(existing);
    }
    let folder =
        output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match (folder.canonicalize(), output.file_name()) {
        (Ok(folder), Some(name)) => Ok(folder.join(name)),
        _ => Err(Error::format(output, "there is no folder for this file")),
    }
}

fn is_same(a: &Path, b: &Path) -> bool {
    // Comparing opens both, and opening a pipe would wait for its writer.
    let is_ordinary = |path: &Path| path.is_file() || path.is_dir();
    is_ordinary(a) && is_ordinary(b) && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Whether a reader of a folder would take a file of this name as a part of the recording.
fn is_read_from_folders(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (stem, extension) = name.split_once('.').unwrap_or((&name, ""));
    let is_table = matches!(extension, "csv" | "tsv" | "csv.gz" | "tsv.gz" | "xlsx");
    let has_table_name =
        matches!(stem, "trials" | "units" | "spikes") || stem.starts_with("cluster_");
    let is_data =
        [".npy", ".nwb", ".mat", ".pqt", ".parquet"].iter().any(|ending| name.ends_with(ending));
    (is_table && has_table_name) || is_data || name == "params.py"
}
