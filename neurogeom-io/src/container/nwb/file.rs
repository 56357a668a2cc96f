//! Opens an NWB file and finds its tables and series by their types.

use std::collections::HashSet;
use std::path::Path;

use hdf5_reader::group::Group;

use crate::container::hdf5::{Hdf5, text};
use crate::limits::Limits;
use crate::source::damaged;

/// What a group counts for against the size limit.
const BYTES_PER_GROUP: u64 = 64;

pub(super) struct Nwb {
    pub(super) hdf5: Hdf5,
    pub(super) warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A table with spike times.
    Units,
    /// A table of intervals or of moments.
    Events,
    /// Any other table, such as of electrodes or of regions in an image.
    Table,
    /// The traces of regions in an image.
    Series,
    /// A probe or a shank.
    ElectrodeGroup,
}

pub(super) struct Part {
    pub(super) path: String,
    pub(super) kind: Kind,
    pub(super) group: Group,
}

impl Nwb {
    /// The file, and its parts in the order of their paths.
    pub(super) fn open(path: &Path, limits: Limits) -> Result<(Self, Vec<Part>), String> {
        let hdf5 = Hdf5::open(path, limits)?;
        let version = text(hdf5.root.attribute("nwb_version"))
            .ok_or("this HDF5 file has no NWB 2 version; if it is NWB 1, convert it")?;
        if version.starts_with("2.0b") {
            return Err(format!(
                "NWB {version} is an obsolete pre-release format; export the data again with a current pynwb or MatNWB"
            ));
        }
        let mut file = Self { hdf5, warnings: Vec::new() };
        let mut parts = file.find_parts()?;
        parts.sort_by(|a, b| a.path.cmp(&b.path));
        Ok((file, parts))
    }

    /// Goes level by level, so that a part is found under its own path before any link to it.
    fn find_parts(&mut self) -> Result<Vec<Part>, String> {
        let mut level = Vec::new();
        for name in self.hdf5.root.member_names().map_err(damaged)?.0 {
            if name != "specifications" {
                let group = self.hdf5.root.group(&name).map_err(damaged)?;
                level.push((name, group));
            }
        }
        let mut parts = Vec::new();
        let mut seen = HashSet::new();
        while !level.is_empty() {
            for (path, group) in std::mem::take(&mut level) {
                if !seen.insert(group.address()) {
                    continue;
                }
                self.hdf5.budget.spend(1, BYTES_PER_GROUP + path.len() as u64)?;
                let (children, datasets) = match group.member_names() {
                    Ok(names) => names,
                    Err(cause) if path == "units" || path.starts_with("intervals") => {
                        return Err(damaged(cause));
                    }
                    // Raw data are often a link into a file that was not copied along.
                    Err(_) => continue,
                };
                if let Some(kind) = kind_of(&path, &group, &datasets) {
                    parts.push(Part { path, kind, group });
                    continue;
                }
                for name in children {
                    level.extend(
                        group.group(&name).ok().map(|child| (format!("{path}/{name}"), child)),
                    );
                }
            }
        }
        Ok(parts)
    }
}

/// Extensions rename the types, but keep the datasets that the schema requires.
fn kind_of(path: &str, group: &Group, datasets: &[String]) -> Option<Kind> {
    let has = |name: &str| datasets.iter().any(|own| own == name);
    if has("id") && has("spike_times") && (path == "units" || !has("start_time")) {
        Some(Kind::Units)
    } else if has("id") && (has("start_time") || has("timestamp")) {
        Some(Kind::Events)
    } else if has("id") {
        Some(Kind::Table)
    } else if has("data") && has("rois") {
        Some(Kind::Series)
    } else {
        let is_probe =
            group.attribute("location").is_ok() && group.attribute("description").is_ok();
        is_probe.then_some(Kind::ElectrodeGroup)
    }
}
