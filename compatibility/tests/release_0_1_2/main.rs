//! A program written against what release 0.1.2 added, which must keep compiling and passing.
//!
//! If a change to the crates needs an edit here, that change breaks their users too.

mod analyses;
mod jobs;

use neurogeom::prelude::*;

pub(crate) fn cube(seed: u64) -> neurogeom::Result<Population> {
    Ok(Synthetic::cube().units(16).trials(12).noise(0.3).seed(seed).generate()?)
}
