//! Which variables a population represents abstractly (Bernardi et al., "The geometry of
//! abstraction in hippocampus and prefrontal cortex", bioRxiv 408633, 2018).
//!
//! [`Geometry`] scores every balanced [`Dichotomy`] of a population's conditions against null
//! models. Each score is also a plain function on a matrix: [`decoding`], [`ccgp`],
//! [`parallelism`] and [`abstraction_index`].

mod ablation;
mod abstraction;
mod analysis;
mod dichotomy;
mod fits;
mod naming;
mod options;
mod over_time;
mod parallelism;
mod plain;
mod pooled;
mod report;
mod scorer;
mod scores;
mod tables;

pub use abstraction::{Distance, abstraction_index};
pub use dichotomy::Dichotomy;
pub use options::Geometry;
pub use over_time::{DichotomyCourse, GeometryCourse};
pub use parallelism::parallelism;
pub use plain::{ccgp, decoding};
pub use report::{DichotomyReport, GeometryReport, Score};
