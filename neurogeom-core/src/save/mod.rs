//! Files that appear whole or not at all. Every neurogeom crate saves through here.

#[cfg(feature = "model-file")]
mod model_file;

#[cfg(feature = "model-file")]
pub use model_file::{ModelFile, ModelKind, Tensor};

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Writes a temporary file beside `path`, syncs it to the disk, and renames it. If `write` fails, the
/// process is killed or the power goes, an earlier file at `path` stays as it was. A link is followed.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("result.txt");
/// neurogeom_core::save::write_whole(&path, |file| file.write_all(b"done"))?;
/// assert_eq!(std::fs::read(&path)?, b"done");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Those of `write`, or if the folder cannot be written to, or `path` is a folder or a device.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // Renaming would replace a link or a device itself.
    let path = if path.is_symlink() { &path.canonicalize()? } else { path };
    if path.exists() && !path.is_file() {
        return Err(io::Error::other("this is not an ordinary file"));
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opening the file ourselves gives it the user's usual permissions, not owner-only ones.
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    let mut buffered = BufWriter::new(file.as_file_mut());
    write(&mut buffered)?;
    buffered.into_inner()?.sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
