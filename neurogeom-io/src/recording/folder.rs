//! Finds the parts of a recording in a folder.

use std::path::{Path, PathBuf};

use crate::error::{Error, InFile, Result};

pub(super) struct Folder<'a> {
    path: &'a Path,
    /// Each file's lower-case name and its path, sorted.
    files: Vec<(String, PathBuf)>,
}

impl<'a> Folder<'a> {
    pub(super) fn list(path: &'a Path) -> Result<Self> {
        let mut files = Vec::new();
        for entry in std::fs::read_dir(path).in_file(path)? {
            let entry = entry.in_file(path)?;
            let name = entry.file_name().to_string_lossy().to_lowercase();
            // macOS leaves a hidden twin of each file on foreign disks.
            if !name.starts_with('.') {
                files.push((name, entry.path()));
            }
        }
        files.sort();
        Ok(Self { path, files })
    }

    /// The table called `stem`, as CSV or TSV, compressed or not.
    pub(super) fn table(&self, stem: &str) -> Result<Option<&Path>> {
        self.only(|name| {
            matches!(name.strip_prefix(stem), Some(".csv" | ".tsv" | ".csv.gz" | ".tsv.gz"))
        })
    }

    pub(super) fn array(&self) -> Result<Option<&Path>> {
        self.only(|name| name.ends_with(".npy"))
    }

    fn only(&self, wanted: impl Fn(&str) -> bool) -> Result<Option<&Path>> {
        let mut found = self.files.iter().filter(|(name, _)| wanted(name));
        match (found.next(), found.next()) {
            (Some((one, _)), Some((other, _))) => Err(Error::format(
                self.path,
                format!(
                    "the folder has both {one} and {other}; keep one, or give the file itself with its trial table"
                ),
            )),
            (first, _) => Ok(first.map(|(_, path)| path.as_path())),
        }
    }
}
