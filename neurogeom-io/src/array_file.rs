//! Reads an array from a file of any format.

use std::collections::HashMap;
use std::path::Path;

use itertools::Itertools;

use crate::array::Array;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::loaded::{Loaded, Warnings};
use crate::source::{Format, Source};
use crate::table::{Gaps, NumericTable, TextTable};

/// Reads a `.npy` file of any real or boolean type, a variable of a `.npz`, HDF5 or MATLAB file (`data.mat:X`), or a
/// table of numbers with an optional header. [`Reader::read_array`](crate::Reader::read_array) takes other limits.
///
/// # Errors
/// If the file cannot be read, is cut off, damaged or past the default [`Limits`], or holds anything but numbers.
pub fn read_array(path: impl AsRef<Path>) -> Result<Loaded<Array>> {
    Loaded::collect(|warnings| read(path.as_ref(), Limits::default(), warnings))
}

pub(crate) fn read(path: &Path, limits: Limits, warnings: &mut Warnings) -> Result<Array> {
    Ok(read_named(path, limits, warnings)?.array)
}

/// An array, with the names of its columns if it is a table with a header.
struct Named {
    array: Array,
    columns: Option<Vec<String>>,
}

fn read_named(path: &Path, limits: Limits, warnings: &mut Warnings) -> Result<Named> {
    let source = Source::new(path);
    let unnamed = |array| Named { array, columns: None };
    match source.format {
        Format::Npy => return crate::container::npy::read(path, limits).map(unnamed),
        format if format.has_variables() => {
            let array = crate::container::open(&source, limits)?.into_array();
            return array.map(unnamed).map_err(|problem| Error::format(path, problem));
        }
        _ => {}
    }
    let table = TextTable::open(path, limits, warnings)?;
    let NumericTable { names, array } = table.all_numbers(Gaps::Refused, warnings)?;
    if array.values.is_empty() {
        return Err(Error::format(path, "the table has no rows of numbers"));
    }
    Ok(Named { array, columns: names })
}

/// Reads the arrays of one analysis, such as the groups of a test. If they are tables whose headers hold
/// the same names in different orders, the columns are put in the order of the first.
///
/// # Errors
/// As [`read_array`], within `limits`.
pub fn read_matching_arrays(
    paths: &[impl AsRef<Path>],
    limits: Limits,
) -> Result<Loaded<Vec<Array>>> {
    Loaded::collect(|warnings| {
        let mut reference: Option<Vec<String>> = None;
        let mut arrays = Vec::new();
        for path in paths.iter().map(AsRef::as_ref) {
            let Named { mut array, columns } = read_named(path, limits, warnings)?;
            if let Some(names) = columns {
                let first = reference.get_or_insert_with(|| names.clone());
                if let Some(order) = reordering(first, &names) {
                    let rows = array.values.chunks(order.len());
                    array.values =
                        rows.flat_map(|row| order.iter().map(|&column| row[column])).collect();
                    warnings.add(
                        path,
                        "the columns were put in the order of the first table's, by name",
                    );
                } else if *first != names {
                    warnings.add(path, "the header differs from the first table's; columns are matched by position");
                }
            }
            arrays.push(array);
        }
        Ok(arrays)
    })
}

/// Where each of `wanted` is among `names`, if those are the same distinct names in another order.
fn reordering(wanted: &[String], names: &[String]) -> Option<Vec<usize>> {
    let places: HashMap<&String, usize> = names.iter().zip(0..).collect();
    let order: Vec<usize> =
        wanted.iter().map(|name| places.get(name).copied()).collect::<Option<_>>()?;
    let is_permutation = order.len() == names.len() && order.iter().all_unique();
    (is_permutation && wanted != names).then_some(order)
}
