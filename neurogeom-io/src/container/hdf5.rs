//! Bounded reads of an HDF5 file, for NWB and MATLAB v7.3.

use std::path::Path;

use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions};

use crate::limits::{Budget, Limits, MOST_EXPANSION};
use crate::source::damaged;

pub(super) struct Hdf5 {
    pub(super) root: Group,
    pub(super) budget: Budget,
    /// The most bytes that a file of this size could unpack to.
    most: u64,
}

impl Hdf5 {
    pub(super) fn open(path: &Path, limits: Limits) -> Result<Self, String> {
        let length = std::fs::metadata(path).map_err(damaged)?.len();
        let most = length.saturating_mul(MOST_EXPANSION);
        let bytes = usize::try_from(most.min(limits.bytes)).unwrap_or(usize::MAX);
        let options = OpenOptions::default().with_max_read_bytes(bytes).with_max_chunk_bytes(bytes);
        let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
        if file.superblock().eof_address > length {
            return Err(format!(
                "the file is cut off: it has {length} of {} bytes",
                file.superblock().eof_address
            ));
        }
        let root = file.root_group().map_err(damaged)?;
        Ok(Self { root, budget: limits.budget(), most })
    }

    fn charge(&mut self, dataset: &Dataset, bytes_each: u64) -> Result<(), String> {
        if dataset.raw_byte_len().map_err(damaged)? as u64 > self.most {
            return Err(damaged(format!("`{}` claims more than the file holds", dataset.name())));
        }
        self.budget.spend(dataset.num_elements().map_err(damaged)?, bytes_each)
    }

    /// The values in C order, if they are real numbers or booleans.
    pub(super) fn numbers(&mut self, dataset: &Dataset) -> Result<Option<Vec<f64>>, String> {
        macro_rules! each {
            ($type:ty) => {{
                self.charge(dataset, 8)?;
                let bytes = dataset.read_native_bytes().map_err(damaged)?;
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&item| <$type>::from_ne_bytes(item) as f64)
                    .collect()
            }};
        }
        let kind =
            if let Datatype::Enum { base, .. } = dataset.dtype() { base } else { dataset.dtype() };
        Ok(Some(match *kind {
            Datatype::FloatingPoint { size: 4, .. } => each!(f32),
            Datatype::FloatingPoint { size: 8, .. } => each!(f64),
            Datatype::FixedPoint { size, signed, .. } => match (size, signed) {
                (1, true) => each!(i8),
                (1, false) => each!(u8),
                (2, true) => each!(i16),
                (2, false) => each!(u16),
                (4, true) => each!(i32),
                (4, false) => each!(u32),
                (8, true) => each!(i64),
                (8, false) => each!(u64),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    pub(super) fn strings(&mut self, dataset: &Dataset) -> Result<Option<Vec<String>>, String> {
        match dataset.dtype() {
            Datatype::String { .. } => {}
            Datatype::VarLen { base, .. } if base.is_vlen_string_base() => {}
            _ => return Ok(None),
        }
        self.charge(dataset, 64)?;
        dataset.read_strings().map(Some).map_err(damaged)
    }

    /// The addresses of the objects referred to, if the values are references.
    pub(super) fn references(&mut self, dataset: &Dataset) -> Result<Option<Vec<u64>>, String> {
        if !matches!(dataset.dtype(), Datatype::Reference { size: 8, .. }) {
            return Ok(None);
        }
        self.charge(dataset, 128)?;
        Ok(Some(
            dataset
                .read_raw_bytes()
                .map_err(damaged)?
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| u64::from_le_bytes(bytes))
                .collect(),
        ))
    }
}

pub(super) fn child(group: &Group, name: &str) -> Result<Option<Group>, String> {
    let exists = group.member_names().map_err(damaged)?.0.iter().any(|own| own == name);
    exists.then(|| group.group(name).map_err(damaged)).transpose()
}

pub(super) fn text(
    attribute: Result<hdf5_reader::Attribute, hdf5_reader::error::Error>,
) -> Option<String> {
    attribute.ok()?.read_strings().ok()?.pop()
}
