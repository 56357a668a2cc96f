//! A file, its format, and the part of it that `FILE:PART` names.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Npy,
    Npz,
    Mat,
    Nwb,
    Hdf5,
    Xlsx,
    Parquet,
    Text,
}

const WITHOUT_PARTS: [(&str, Format); 3] =
    [("npy", Format::Npy), ("parquet", Format::Parquet), ("pqt", Format::Parquet)];
const WITH_PARTS: [(&str, Format); 9] = [
    ("npz", Format::Npz),
    ("mat", Format::Mat),
    ("set", Format::Mat),
    ("nwb", Format::Nwb),
    ("h5", Format::Hdf5),
    ("hdf5", Format::Hdf5),
    ("hdf", Format::Hdf5),
    ("nc", Format::Hdf5),
    ("xlsx", Format::Xlsx),
];

const BY_MNE: &str = "in Python, read it with MNE and pass the `Epochs` to neurogeom";
const BY_NEO: &str =
    "in Python, read it with Neo and pass its spike trains to neurogeom, or convert it to NWB";
const BY_PYTHON: &str = "load it in Python, and pass the arrays or tables to neurogeom";

/// The formats that are not read: their extensions, what they are, and the way in.
const FOREIGN: [(&[&str], &str, &str); 14] = [
    (&["fif", "fif.gz"], "MNE's FIF format", BY_MNE),
    (&["edf", "bdf", "gdf", "vhdr", "cnt"], "a raw EEG recording", BY_MNE),
    (&["fdt"], "the samples of an EEGLAB data set", "give the .set file beside it"),
    (&["nev", "ns5", "ns6"], "a Blackrock recording", BY_NEO),
    (&["plx", "pl2", "nex", "nex5"], "a Plexon or NeuroExplorer recording", BY_NEO),
    (&["smr", "smrx"], "a Spike2 recording", BY_NEO),
    (&["ncs", "ntt", "nse"], "a Neuralynx recording", BY_NEO),
    (&["nix"], "a NIX file", BY_NEO),
    (
        &["pkl", "pickle", "joblib", "pt", "pth"],
        "pickled Python objects, which are unsafe to load",
        BY_PYTHON,
    ),
    (
        &["feather", "arrow"],
        "an Arrow table",
        "save it as Parquet, or pass the table to neurogeom in Python",
    ),
    (
        &["rds", "rdata", "rda"],
        "R's own format",
        "save the table with `write.csv` or `arrow::write_parquet`",
    ),
    (&["xls", "ods"], "a spreadsheet format that is not read", "save it as .xlsx or CSV"),
    (
        &["tif", "tiff", "sbx", "isxd"],
        "a movie",
        "extract its cells with suite2p or CaImAn, and give their results",
    ),
    (
        &["cbin", "rhd", "rhs", "continuous"],
        "raw voltage",
        "sort its spikes, and give the sorter's folder",
    ),
];

impl Format {
    /// Whether the file holds named arrays and structs.
    pub(crate) fn has_variables(self) -> bool {
        matches!(self, Self::Npz | Self::Mat | Self::Hdf5)
    }
}

/// Refuses a file whose extension is that of a known format which is not read.
pub(crate) fn refuse_foreign(path: &Path) -> Result<()> {
    let name = path.to_string_lossy().to_lowercase();
    for (extensions, what, way_in) in FOREIGN {
        if extensions.iter().any(|extension| name.ends_with(&format!(".{extension}"))) {
            return Err(Error::format(path, format!("this is {what}; {way_in}")));
        }
    }
    Ok(())
}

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
