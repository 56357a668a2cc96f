//! Stands in for the NWB and MATLAB 7.3 readers when their feature is off.

use std::path::Path;

use super::{Limits, Node, Table, Units};

fn refuse<T>() -> Result<T, String> {
    Err("reading this format needs the feature `hdf5` of neurogeom-io".into())
}

pub(crate) fn units(_: &Path, _: Limits) -> Result<Units, String> {
    refuse()
}

pub(crate) fn intervals(_: &Path, _: Option<&str>, _: Limits) -> Result<Table, String> {
    refuse()
}

pub(crate) fn contents(_: &Path, _: Limits) -> Result<Vec<(String, String)>, String> {
    refuse()
}

pub(crate) fn variables(
    _: &Path,
    _: Option<&str>,
    _: Limits,
) -> Result<Vec<(String, Node)>, String> {
    refuse()
}
