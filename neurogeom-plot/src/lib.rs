//! Figures of neurogeom's reports, and the parts that they are made of.
//!
//! Every report implements [`Plot`]. Its [`Figure`] can be titled, resized, combined with others, and
//! saved as SVG or PNG. [`Chart`] and [`HeatMap`] are the panels, for figures of your own.
//!
//! ```
//! use neurogeom_core::{Geometry, synthetic::Synthetic};
//! use neurogeom_plot::Plot;
//!
//! let report = Geometry::by(["a", "b"]).nulls(20).run(&Synthetic::cube().units(10).generate()?)?;
//! let svg = report.figure().title("Area V4").size(900, 700).to_svg();
//! assert!(svg.contains("Area V4"));
//! # Ok::<(), neurogeom_core::Error>(())
//! ```
//!
//! # Features
//! All are on by default.
//! - `png`: PNG output, with a built-in font.
//! - `info`, `latent`, `manifold`, `rnn`, `spike`: the figures of those crates' reports.
//!
//! The feature `serde` is off by default. It serialises a figure's description, so that another program can draw it.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

mod canvas;
mod error;
mod figure;
mod parts;
#[cfg(feature = "png")]
mod png;
mod reports;
mod style;
mod svg;

pub use error::{Error, Result};
pub use figure::{Figure, Finish};
pub use parts::{Cells, Chart, HeatMap, Point, Series};
pub use reports::{Plot, cluster_figure, course_chart, rdm_map, time_axis, time_chart};
#[cfg(feature = "rnn")]
pub use reports::{flow_chart, loadings_chart, loss_chart, sweep_chart, with_trajectories};
pub use style::{Colour, Marker};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
