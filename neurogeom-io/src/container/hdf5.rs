//! Bounded reads of an HDF5 file, whether it is NWB, MATLAB v7.3 or any other.

use std::path::Path;

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, Dataset, Datatype, FilterRegistry, Hdf5File, OpenOptions};

use crate::limits::{Budget, Limits, MOST_EXPANSION};
use crate::source::damaged;

const LZF: u16 = 32000;
/// Compressions that are not read, by their registered numbers.
const OTHER_FILTERS: [(u16, &str); 6] = [
    (307, "bzip2"),
    (32001, "Blosc"),
    (32004, "LZ4"),
    (32008, "bitshuffle"),
    (32015, "Zstandard"),
    (32026, "Blosc2"),
];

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
        let options = OpenOptions::default()
            .with_max_read_bytes(bytes)
            .with_max_chunk_bytes(bytes)
            .with_filter_registry(filters(bytes));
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
            ($type:ty) => {
                each!($type, |number| number as f64)
            };
            ($type:ty, $widened:expr) => {{
                self.charge(dataset, 8)?;
                let bytes = dataset.read_native_bytes().map_err(unreadable)?;
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&item| <$type>::from_ne_bytes(item))
                    .map($widened)
                    .collect()
            }};
        }
        let kind =
            if let Datatype::Enum { base, .. } = dataset.dtype() { base } else { dataset.dtype() };
        Ok(Some(match *kind {
            Datatype::FloatingPoint { size: 2, .. } => each!(half::f16, f64::from),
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
        if !holds_text(dataset) {
            return Ok(None);
        }
        self.charge(dataset, 64)?;
        dataset.read_strings().map(Some).map_err(unreadable)
    }

    /// The values, exactly, if they are unsigned 64-bit integers.
    pub(super) fn words(&mut self, dataset: &Dataset) -> Result<Option<Vec<u64>>, String> {
        if !matches!(dataset.dtype(), Datatype::FixedPoint { size: 8, signed: false, .. }) {
            return Ok(None);
        }
        self.charge(dataset, 8)?;
        let bytes = dataset.read_native_bytes().map_err(unreadable)?;
        Ok(Some(bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect()))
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
                .map_err(unreadable)?
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| u64::from_le_bytes(bytes))
                .collect(),
        ))
    }
}

pub(super) fn holds_text(dataset: &Dataset) -> bool {
    match dataset.dtype() {
        Datatype::VarLen { base, .. } => base.is_vlen_string_base(),
        other => matches!(other, Datatype::String { .. }),
    }
}

pub(super) fn child(group: &Group, name: &str) -> Result<Option<Group>, String> {
    let exists = group.member_names().map_err(damaged)?.0.iter().any(|own| own == name);
    exists.then(|| group.group(name).map_err(damaged)).transpose()
}

fn filters(most_bytes: usize) -> FilterRegistry {
    let mut registry = FilterRegistry::new();
    registry.register(
        LZF,
        Box::new(move |_, block, _| {
            super::lzf::unpack(block, most_bytes)
                .ok_or_else(|| Hdf5Error::DecompressionError("an LZF block is malformed".into()))
        }),
    );
    registry
}

/// Tells a compression that is not read from damage.
fn unreadable(error: Hdf5Error) -> String {
    let message = error.to_string();
    let Some((_, after)) = message.split_once("filter id ") else { return damaged(message) };
    let number: String = after.chars().take_while(char::is_ascii_digit).collect();
    let known = OTHER_FILTERS.iter().find(|filter| filter.0.to_string() == number);
    format!(
        "the data are compressed with {} (HDF5 filter {number}), which is not read; save them with gzip or LZF, as \
         `h5repack -f GZIP=4` does",
        known.map_or("a plug-in", |filter| filter.1)
    )
}

/// The address of the object that an attribute refers to.
pub(super) fn referred(attribute: Result<Attribute, Hdf5Error>) -> Option<u64> {
    let attribute =
        attribute.ok().filter(|own| matches!(own.datatype, Datatype::Reference { .. }))?;
    Some(u64::from_le_bytes(*attribute.raw_data.first_chunk()?))
}

pub(super) fn text(attribute: Result<Attribute, Hdf5Error>) -> Option<String> {
    attribute.ok()?.read_strings().ok()?.pop()
}
