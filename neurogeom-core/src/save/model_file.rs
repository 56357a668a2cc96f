//! Fitted models as safetensors files, with a format number and a checksum.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use itertools::Itertools;
use safetensors::tensor::{Dtype, SafeTensors, TensorView};

use crate::{Error, Matrix, Result};

const FORMAT_KEY: &str = "neurogeom_format";
const CHECKSUM_KEY: &str = "crc32";
/// The bytes that hold the header's length.
const PREFIX: usize = 8;

/// A kind of model, and the newest format of its file that this program knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ModelKind {
    /// The key of the metadata under which its description is saved.
    pub key: &'static str,
    /// What messages call its file.
    pub name: &'static str,
    /// Files of a later format are refused.
    pub newest_format: u64,
}

/// An array of 64-bit floats, in C order.
#[derive(Debug, Clone, PartialEq)]
pub struct Tensor {
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// As many as the shape holds.
    pub values: Vec<f64>,
}

impl From<&Matrix> for Tensor {
    fn from(matrix: &Matrix) -> Self {
        Self { shape: vec![matrix.nrows(), matrix.ncols()], values: matrix.as_slice().to_vec() }
    }
}

impl From<&[f64]> for Tensor {
    fn from(values: &[f64]) -> Self {
        Self { shape: vec![values.len()], values: values.to_vec() }
    }
}

/// What a model's file holds. Any safetensors reader opens it, and the same model always gives the same bytes.
#[derive(Debug, Clone, PartialEq)]
pub struct ModelFile {
    /// The number of its format.
    pub format: u64,
    /// All but the arrays, usually as JSON.
    pub description: String,
    /// The arrays, by name.
    pub tensors: BTreeMap<String, Tensor>,
}

fn invalid(problem: impl ToString) -> Error {
    Error::InvalidData(problem.to_string())
}

impl ModelFile {
    /// The bytes of the file.
    ///
    /// # Errors
    /// If a tensor's values do not fill its shape.
    pub fn to_bytes(&self, kind: ModelKind) -> Result<Vec<u8>> {
        let bytes_of = |tensor: &Tensor| {
            tensor.values.iter().flat_map(|value| value.to_le_bytes()).collect_vec()
        };
        let data = self.tensors.values().map(bytes_of).collect_vec();
        let mut views = Vec::new();
        for ((name, tensor), bytes) in self.tensors.iter().zip(&data) {
            views.push((
                name,
                TensorView::new(Dtype::F64, tensor.shape.clone(), bytes).map_err(invalid)?,
            ));
        }
        let metadata = HashMap::from([
            (FORMAT_KEY.to_owned(), self.format.to_string()),
            (kind.key.to_owned(), self.description.clone()),
            (CHECKSUM_KEY.to_owned(), checksum(&self.description, data.iter().map(Vec::as_slice))),
        ]);
        with_sorted_header(&safetensors::serialize(views, Some(metadata)).map_err(invalid)?)
    }

    /// Opens the bytes of a file.
    ///
    /// # Errors
    /// If they are damaged, of another kind of model or another program, or of a newer format.
    pub fn from_bytes(bytes: &[u8], kind: ModelKind) -> Result<Self> {
        let ModelKind { key, name, newest_format } = kind;
        let file = SafeTensors::deserialize(bytes).map_err(|cause| {
            invalid(format!(
                "this is not a safetensors file, or it is damaged or cut off ({cause})"
            ))
        })?;
        let metadata = SafeTensors::read_metadata(bytes)
            .map_err(invalid)?
            .1
            .metadata()
            .clone()
            .unwrap_or_default();
        let Some(format) = metadata.get(FORMAT_KEY) else {
            return Err(invalid(format!("this safetensors file is not a neurogeom {name}")));
        };
        let format: u64 = format
            .parse()
            .map_err(|_| invalid(format!("the {name}'s format number is damaged")))?;
        let Some(description) = metadata.get(key) else {
            return Err(invalid(format!(
                "this is no {name}, or it is damaged: it describes no {key}"
            )));
        };
        if format > newest_format {
            return Err(invalid(format!(
                "the {name} has format {format}, but this version reads up to {newest_format}; upgrade neurogeom"
            )));
        }
        let views: BTreeMap<_, _> = file.iter().collect();
        if format == 0
            || metadata.get(CHECKSUM_KEY)
                != Some(&checksum(description, views.values().map(TensorView::data)))
        {
            return Err(invalid(format!(
                "the {name} is damaged or was edited: its checksum does not match"
            )));
        }
        let mut tensors = BTreeMap::new();
        for (name, view) in views.iter().filter(|(_, view)| view.dtype() == Dtype::F64) {
            let values =
                view.data().as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
            tensors.insert((*name).to_owned(), Tensor { shape: view.shape().to_vec(), values });
        }
        Ok(Self { format, description: description.clone(), tensors })
    }

    /// Saves the file, whole or not at all.
    ///
    /// # Errors
    /// As [`to_bytes`](Self::to_bytes), or if the file cannot be written.
    pub fn save(&self, path: &Path, kind: ModelKind) -> Result<()> {
        let bytes = self.to_bytes(kind)?;
        super::write_whole(path, |file| file.write_all(&bytes))
            .map_err(|cause| invalid(format!("{}: {cause}", path.display())))
    }

    /// Opens a file, and gives it to `build`.
    ///
    /// # Errors
    /// As [`from_bytes`](Self::from_bytes) and `build`, or if the file cannot be read. They name the file.
    pub fn load<T>(
        path: &Path,
        kind: ModelKind,
        build: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let model = std::fs::read(path)
            .map_err(invalid)
            .and_then(|bytes| build(Self::from_bytes(&bytes, kind)?));
        model.map_err(|cause| invalid(format!("{}: {cause}", path.display())))
    }

    /// The finite values of the tensor `name`, which must have this `shape` if one is given.
    ///
    /// # Errors
    /// If there is no such tensor.
    pub fn values(&self, name: &str, shape: Option<&[usize]>) -> Result<Vec<f64>> {
        let fits = |tensor: &&Tensor| {
            shape.is_none_or(|shape| tensor.shape == shape)
                && tensor.values.iter().all(|value| value.is_finite())
        };
        let tensor = self.tensors.get(name).filter(fits);
        Ok(tensor
            .ok_or_else(|| invalid(format!("the tensor `{name}` is missing or damaged")))?
            .values
            .clone())
    }

    /// As [`values`](Self::values), for a matrix.
    ///
    /// # Errors
    /// As there.
    pub fn matrix(&self, name: &str, rows: usize, columns: usize) -> Result<Matrix> {
        Matrix::new(rows, columns, self.values(name, Some(&[rows, columns]))?)
    }
}

/// Of the description, then the tensors in order of name.
fn checksum<'a>(description: &'a str, tensors: impl Iterator<Item = &'a [u8]>) -> String {
    let mut hasher = crc32fast::Hasher::new();
    for bytes in std::iter::once(description.as_bytes()).chain(tensors) {
        hasher.update(bytes);
    }
    format!("{:08x}", hasher.finalize())
}

/// safetensors writes the metadata in the order of a hash map, which differs between runs.
fn with_sorted_header(file: &[u8]) -> Result<Vec<u8>> {
    let (length, _) = SafeTensors::read_metadata(file).map_err(invalid)?;
    let (header, data) = file[PREFIX..].split_at(length);
    let header: BTreeMap<String, BTreeMap<String, serde_json::Value>> =
        serde_json::from_slice(header).map_err(invalid)?;
    let mut header = serde_json::to_vec(&header).map_err(invalid)?;
    header.resize(header.len().next_multiple_of(PREFIX), b' ');
    Ok([&(header.len() as u64).to_le_bytes()[..], &header, data].concat())
}
