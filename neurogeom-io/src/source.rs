//! A file, its format, and the part of it that `FILE:PART` names.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Npy,
    Npz,
    Mat,
    Nwb,
    Xlsx,
    Parquet,
    Text,
}

const WITHOUT_PARTS: [(&str, Format); 3] =
    [("npy", Format::Npy), ("parquet", Format::Parquet), ("pqt", Format::Parquet)];
const WITH_PARTS: [(&str, Format); 4] =
    [("npz", Format::Npz), ("mat", Format::Mat), ("nwb", Format::Nwb), ("xlsx", Format::Xlsx)];

pub(crate) struct Source {
    pub(crate) file: PathBuf,
    pub(crate) format: Format,
    pub(crate) part: Option<String>,
}

impl Source {
    pub(crate) fn new(path: &Path) -> Self {
        let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
        for (extension, format) in &WITH_PARTS {
            if let Some(dot) = text.to_ascii_lowercase().find(&format!(".{extension}:")) {
                let (file, part) = text.split_at(dot + 1 + extension.len());
                return Self { file: file.into(), format: *format, part: Some(part[1..].into()) };
            }
        }
        let known = WITH_PARTS.iter().chain(&WITHOUT_PARTS).find(|(extension, _)| {
            path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        });
        Self { file: path.into(), format: known.map_or(Format::Text, |known| known.1), part: None }
    }

    /// Runs a parser, naming the file in its error. A panic in another crate's parser becomes an error too.
    pub(crate) fn parse<T>(&self, parser: impl FnOnce() -> Result<T, String>) -> Result<T> {
        std::fs::metadata(&self.file)
            .map_err(|cause| Error::Io { path: self.file.clone(), cause })?;
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parser));
        result
            .unwrap_or_else(|_| {
                Err("the file is damaged in a way that its parser cannot name".into())
            })
            .map_err(|problem| Error::format(&self.file, problem))
    }
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the file is damaged, cut off or of another format: {cause}")
}
