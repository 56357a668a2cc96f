//! The panels that figures are made of.

mod axis;
mod chart;
mod heat_map;
mod labels;
mod legend;
mod series;

pub use chart::Chart;
pub use heat_map::{Cells, HeatMap};
pub use series::Series;

/// An x and a y value.
pub type Point = (f64, f64);
