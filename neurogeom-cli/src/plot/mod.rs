//! SVG figures, one module per kind.

mod counts;
mod geometry;
mod style;

pub(crate) use counts::trial_counts;
pub(crate) use geometry::geometry;
