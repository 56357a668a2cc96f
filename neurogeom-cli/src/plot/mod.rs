//! SVG figures, one module per kind.

mod clusters;
mod counts;
mod curve;
mod geometry;
mod heat_map;
mod information;
mod matrices;
mod mds;
mod network;
mod style;
mod subspace;
mod time;

pub(crate) use clusters::clusters;
pub(crate) use counts::trial_counts;
pub(crate) use geometry::geometry;
pub(crate) use information::information;
pub(crate) use matrices::{pair_matrix, rdm};
pub(crate) use network::{loss, mean_activity};
pub(crate) use subspace::{cca, reduced_rank};
pub(crate) use time::{decoding, geometry_over_time};
