//! Files that hold several named things: MATLAB, `.npz`, HDF5 and NWB.

mod column;
#[cfg(feature = "hdf5")]
mod hdf5;
#[cfg(feature = "hdf5")]
mod hdf5_tree;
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
mod records;
mod remembered;
mod variables;
#[cfg(not(feature = "hdf5"))]
pub(crate) mod without_hdf5;

use std::io::Read;

use itertools::Itertools;

pub(crate) use node::{Node, is_vector};
pub use remembered::parsing_once;
#[cfg(not(feature = "hdf5"))]
pub(crate) use {without_hdf5 as hdf5_tree, without_hdf5 as mat73, without_hdf5 as nwb};

use crate::error::Result;
use crate::limits::Limits;
use crate::source::{Format, Source, damaged};

/// A part of a file, with the struct around it, whose other fields may say what the part means.
pub(crate) struct Opened {
    pub(crate) holder: Node,
    /// The field of `holder` that was named. Without one, the part is all of it.
    pub(crate) field: Option<String>,
}

impl Opened {
    pub(crate) fn into_part(self) -> Result<Node, String> {
        match &self.field {
            Some(name) => self.holder.field(name),
            None => Ok(self.holder),
        }
    }
}

/// The part of a file that the source names, else its only variable, else all as a struct.
pub(crate) fn open(source: &Source, limits: Limits) -> Result<Node> {
    let opened = open_with(source, &[], limits)?;
    source.parse(|| opened.into_part())
}

/// As [`open`], with the struct around the part. Around a variable, that holds those of `companions` that the file has.
pub(crate) fn open_with(source: &Source, companions: &[&str], limits: Limits) -> Result<Opened> {
    source.parse(|| {
        let Some(part) = &source.part else {
            let mut all = variables(source, None, limits)?;
            let holder = if all.len() == 1 { all.remove(0).1 } else { Node::Struct(all) };
            return Ok(Opened { holder, field: None });
        };
        // A name in an archive or in HDF5 may have dots of its own.
        let name = match source.format {
            Format::Mat => part.split(['.', '(', '{']).next().unwrap_or(part),
            Format::Hdf5 => part.trim_matches('/'),
            _ => part,
        };
        let steps = if source.format == Format::Mat { &part[name.len()..] } else { "" };
        let wanted = [&[name], companions].concat();
        let found = Node::Struct(variables(source, Some(&wanted), limits)?);
        if found.get(name).is_none() {
            let names = match source.format {
                Format::Hdf5 => hdf5_tree::contents(&source.file, limits)?
                    .into_iter()
                    .map(|part| part.0)
                    .join(", "),
                _ => variables(source, None, limits)?.iter().map(|variable| &variable.0).join(", "),
            };
            return Err(format!("there is no variable `{name}`; the file has: {names}"));
        }
        if steps.is_empty() {
            return Ok(Opened { holder: found, field: Some(name.into()) });
        }
        let variable = found.field(name)?;
        Ok(match steps.rsplit_once('.') {
            Some((before, last)) if !last.contains(['(', '{']) => {
                Opened { holder: variable.follow(before)?, field: Some(last.into()) }
            }
            _ => Opened { holder: variable.follow(steps)?, field: None },
        })
    })
}

/// Each part that can be named, with what it holds.
pub(crate) fn contents(source: &Source, limits: Limits) -> Result<Vec<(String, String)>> {
    source.parse(|| match source.format {
        Format::Nwb => nwb::contents(&source.file, limits),
        Format::Hdf5 => hdf5_tree::contents(&source.file, limits),
        _ => Ok(variables(source, None, limits)?
            .iter()
            .flat_map(|(name, node)| node.contents(name))
            .collect()),
    })
}

/// All variables, or only those wanted.
pub(crate) fn variables(
    source: &Source,
    wanted: Option<&[&str]>,
    limits: Limits,
) -> Result<Vec<(String, Node)>, String> {
    if source.format == Format::Hdf5 {
        return hdf5_tree::variables(&source.file, wanted, limits);
    }
    remembered::variables(&source.file, wanted, || parse(source, wanted, limits))
}

fn parse(
    source: &Source,
    wanted: Option<&[&str]>,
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
