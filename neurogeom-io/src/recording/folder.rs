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

    /// The table called `stem`, as CSV or TSV, compressed or not, or as a workbook.
    pub(super) fn table(&self, stem: &str) -> Result<Option<&Path>> {
        self.only(|name| {
            matches!(
                name.strip_prefix(stem),
                Some(".csv" | ".tsv" | ".csv.gz" | ".tsv.gz" | ".xlsx")
            )
        })
    }

    pub(super) fn array(&self) -> Result<Option<&Path>> {
        self.only(|name| name.ends_with(".npy"))
    }

    pub(super) fn file(&self, name: &str) -> Option<&Path> {
        self.files.iter().find(|file| file.0 == name).map(|file| file.1.as_path())
    }

    /// phy's tables of cluster labels.
    pub(super) fn cluster_tables(&self) -> impl Iterator<Item = &Path> {
        let is_table = |name: &str| {
            name.starts_with("cluster_") && (name.ends_with(".tsv") || name.ends_with(".csv"))
        };
        self.files.iter().filter(move |file| is_table(&file.0)).map(|file| file.1.as_path())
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
