//! Output files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::{InFile, Result};

/// Writes a file through a temporary one beside it, which is renamed once it is complete. If `write`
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
    let save = || {
        // Renaming would replace a link or a device itself.
        let path = if path.is_symlink() { &path.canonicalize()? } else { path };
        if path.exists() && !path.is_file() {
            return Err(io::Error::other("this is not an ordinary file"));
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opening the file ourselves gives it the user's usual permissions, not owner-only ones.
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = tempfile::Builder::new().make_in(folder, create)?;
        let mut buffered = BufWriter::new(file.as_file_mut());
        write(&mut buffered)?;
        buffered.into_inner()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    save().in_file(path)
}
