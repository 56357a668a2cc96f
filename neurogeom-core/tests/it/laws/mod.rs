//! The laws that define each score: what it ignores, its bounds, its limits and its textbook form.

mod awkward;
mod decoding;
mod geometry;
mod similarity;
mod subspaces;
