//! Numeric arrays of any number of axes.

use std::path::Path;

use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::loaded::{Loaded, Warnings};
use crate::source::{Format, Source};
use crate::table::{NumericTable, TextTable};

/// An array of numbers in C order: the last axis changes fastest. It may hold NaN.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl Array {
    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The values, in C order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The array whose axis `i` is this one's axis `order[i]`.
    pub(crate) fn permuted(self, order: &[usize]) -> Self {
        if order.is_sorted() {
            return self;
        }
        let shape: Vec<usize> = order.iter().map(|&axis| self.shape[axis]).collect();
        if self.values.is_empty() {
            return Self { shape, ..self };
        }
        let strides: Vec<usize> =
            order.iter().map(|&axis| self.shape[axis + 1..].iter().product()).collect();
        let (mut index, mut offset) = (vec![0; shape.len()], 0);
        let values = (0..self.values.len()).map(|_| {
            let value = self.values[offset];
            for axis in (0..shape.len()).rev() {
                index[axis] += 1;
                offset += strides[axis];
                if index[axis] < shape[axis] {
                    break;
                }
                offset -= strides[axis] * std::mem::take(&mut index[axis]);
            }
            value
        });
        Self { values: values.collect(), shape }
    }

    pub(crate) fn describe_shape(&self) -> String {
        format!("({})", self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
    }
}

/// Reads a `.npy` file of any real or boolean type, a variable of a `.npz` or MATLAB file (`data.mat:X`), or a
/// table of numbers with an optional header. [`Reader::read_array`](crate::Reader::read_array) takes other limits.
///
/// # Errors
/// If the file cannot be read, is cut off, damaged or past the default [`Limits`], or holds anything but numbers.
pub fn read_array(path: impl AsRef<Path>) -> Result<Loaded<Array>> {
    Loaded::collect(|warnings| read(path.as_ref(), Limits::default(), warnings))
}

pub(crate) fn read(path: &Path, limits: Limits, warnings: &mut Warnings) -> Result<Array> {
    let source = Source::new(path);
    match source.format {
        Format::Npy => return crate::npy::read(path, limits),
        Format::Npz | Format::Mat => {
            return crate::container::open(&source, limits)?
                .into_array()
                .map_err(|problem| Error::format(path, problem));
        }
        _ => {}
    }
    let table = TextTable::open(path, limits, warnings)?;
    let NumericTable { array, .. } = table.all_numbers(warnings)?;
    if array.values.is_empty() {
        return Err(Error::format(path, "the table has no rows of numbers"));
    }
    Ok(array)
}
