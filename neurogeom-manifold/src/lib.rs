//! Manifold capacity, and the similarity of whole representations.
//!
//! [`Capacity`] says how many categories a population could keep linearly apart, for each of its units. [`Similarity`]
//! says how alike two or more populations arrange the same conditions. The scores themselves are plain functions:
//! [`mean_field`], [`simulated_capacity`], [`debiased_cka`] and [`shape_distance`].
//!
//! # Features
//! - `serde`: reports can be saved and restored.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod capacity;
mod similarity;

pub use capacity::{
    Capacity, CapacityReport, Decorrelated, ManifoldShape, mean_field, simulated_capacity,
    without_shared_directions,
};
pub use neurogeom_core::{self, Error, Result};
pub use similarity::{
    Metric, PairSimilarity, Similarity, SimilarityReport, debiased_cka, shape_distance,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
