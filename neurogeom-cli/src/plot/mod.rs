//! SVG figures, one module per kind.

mod clusters;
mod counts;
mod curve;
mod geometry;
mod heat_map;
mod style;

pub(crate) use clusters::clusters;
pub(crate) use counts::trial_counts;
pub(crate) use geometry::geometry;
