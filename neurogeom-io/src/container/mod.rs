//! Files that hold several named things: MATLAB, `.npz` and NWB.

mod column;
#[cfg(feature = "hdf5")]
mod hdf5;
#[cfg(feature = "hdf5")]
mod lzf;
mod mat5;
#[cfg(feature = "hdf5")]
mod mat73;
mod node;
pub(crate) mod npy;
mod npz;
#[cfg(feature = "hdf5")]
pub(crate) mod nwb;
pub(crate) mod nwb_parts;
mod objects;
mod variables;
#[cfg(not(feature = "hdf5"))]
pub(crate) mod without_hdf5;

use std::io::Read;

use itertools::Itertools;

pub(crate) use node::{Node, is_vector};
#[cfg(not(feature = "hdf5"))]
pub(crate) use {without_hdf5 as mat73, without_hdf5 as nwb};

use crate::error::Result;
use crate::limits::Limits;
use crate::source::{Format, Source, damaged};

/// The part of a MATLAB or `.npz` file that the source names, else its only variable, else all as a struct.
pub(crate) fn open(source: &Source, limits: Limits) -> Result<Node> {
    source.parse(|| {
        let Some(part) = &source.part else {
            let mut all = variables(source, None, limits)?;
            return Ok(if all.len() == 1 { all.remove(0).1 } else { Node::Struct(all) });
        };
        // A name in an archive may have dots of its own.
        let name = if source.format == Format::Npz {
            part
        } else {
            part.split(['.', '(', '{']).next().unwrap_or(part)
        };
        match variables(source, Some(name), limits)?.pop() {
            Some((_, node)) => node.follow(&part[name.len()..]),
            None => Err(format!(
                "there is no variable `{name}`; the file has: {}",
                variables(source, None, limits)?.iter().map(|variable| &variable.0).join(", ")
            )),
        }
    })
}

/// Each part that can be named, with what it holds.
pub(crate) fn contents(source: &Source, limits: Limits) -> Result<Vec<(String, String)>> {
    source.parse(|| match source.format {
        Format::Nwb => nwb::contents(&source.file, limits),
        _ => Ok(variables(source, None, limits)?
            .iter()
            .flat_map(|(name, node)| node.contents(name))
            .collect()),
    })
}

/// All variables, or only the one wanted.
pub(crate) fn variables(
    source: &Source,
    wanted: Option<&str>,
    limits: Limits,
) -> Result<Vec<(String, Node)>, String> {
    let mut file = std::fs::File::open(&source.file).map_err(|cause| cause.to_string())?;
    let budget = &mut limits.budget();
    if source.format == Format::Npz {
        return npz::variables(file, wanted, budget);
    }
    let mut header = [0; 128];
    file.read_exact(&mut header).map_err(damaged)?;
    match &header[124..] {
        b"\x00\x01IM" => mat5::variables(file, false, wanted, budget),
        b"\x01\x00MI" => mat5::variables(file, true, wanted, budget),
        b"\x00\x02IM" | b"\x02\x00MI" => mat73::variables(&source.file, wanted, limits),
        _ => Err("this is not a MAT-file of version 5 or later; save it with -v7 or -v7.3".into()),
    }
}
