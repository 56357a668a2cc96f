//! Finds the parts of a recording in a folder.

use std::path::{Path, PathBuf};

use crate::error::{Error, InFile, Result};

pub(crate) struct Folder<'a> {
    pub(crate) path: &'a Path,
    /// Each file's lower-case name and its path, sorted.
    files: Vec<(String, PathBuf)>,
}

impl<'a> Folder<'a> {
    pub(crate) fn list(path: &'a Path) -> Result<Self> {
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

    /// The table called `stem`, as CSV or TSV, compressed or not, as a workbook or in Parquet.
    pub(crate) fn table(&self, stem: &str) -> Result<Option<&Path>> {
        self.only(|name| {
            matches!(
                name.strip_prefix(stem),
                Some(".csv" | ".tsv" | ".csv.gz" | ".tsv.gz" | ".xlsx" | ".parquet")
            )
        })
    }

    pub(crate) fn array(&self) -> Result<Option<&Path>> {
        self.only(|name| name.ends_with(".npy"))
    }

    pub(crate) fn file(&self, name: &str) -> Option<&Path> {
        self.files.iter().find(|file| file.0 == name).map(|file| file.1.as_path())
    }

    /// The tables named as phy names its own, with their names in lower case.
    pub(crate) fn cluster_tables(&self) -> impl Iterator<Item = (&str, &Path)> {
        let is_table = |name: &str| {
            name.starts_with("cluster_") && (name.ends_with(".tsv") || name.ends_with(".csv"))
        };
        self.files
            .iter()
            .filter(move |file| is_table(&file.0))
            .map(|file| (file.0.as_str(), file.1.as_path()))
    }

    pub(crate) fn with_endings(&self, endings: &[&str]) -> impl Iterator<Item = &Path> {
        let has_ending = |name: &str| endings.iter().any(|ending| name.ends_with(ending));
        self.files.iter().filter(move |file| has_ending(&file.0)).map(|file| file.1.as_path())
    }

    pub(crate) fn subfolders(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.1.as_path()).filter(|path| path.is_dir())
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
