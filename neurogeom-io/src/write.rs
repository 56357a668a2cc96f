//! Output files that appear whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use crate::error::{InFile, Result};

/// Writes a file through a temporary one beside it, which is synced and renamed once it is complete. If `write`
/// fails or the process is killed, an earlier file at `path` stays as it was.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("result.txt");
/// neurogeom_io::write_whole(&path, |file| file.write_all(b"done"))?;
/// assert_eq!(std::fs::read(&path)?, b"done");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Those of `write`, or if the folder cannot be written to, or `path` is a folder or a device. A link is followed.
pub fn write_whole(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    neurogeom_core::save::write_whole(path, write).in_file(path)
}
