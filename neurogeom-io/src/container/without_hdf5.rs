//! Stands in for the HDF5, NWB and MATLAB 7.3 readers when their feature is off.

use std::path::Path;

use neurogeom_core::Table;

use super::node::Node;
use super::nwb_parts::{NwbRecording, Wanted};
use crate::limits::Limits;

fn refuse<T>() -> Result<T, String> {
    Err("reading this format needs the feature `hdf5` of neurogeom-io".into())
}

pub(crate) fn recording(
    _: &Path,
    _: Wanted<'_>,
    _: Limits,
) -> Result<(NwbRecording, Vec<String>), String> {
    refuse()
}

pub(crate) fn table(_: &Path, _: &str, _: Limits) -> Result<(Table, Vec<String>), String> {
    refuse()
}

pub(crate) fn contents(_: &Path, _: Limits) -> Result<Vec<(String, String)>, String> {
    refuse()
}

pub(crate) fn variables(
    _: &Path,
    _: Option<&[&str]>,
    _: Limits,
) -> Result<Vec<(String, Node)>, String> {
    refuse()
}
