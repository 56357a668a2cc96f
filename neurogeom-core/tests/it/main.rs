//! Tests of the public API, in one binary so that it links once.

mod axes;
mod batches;
mod coding_axes;
mod data;
mod decoders;
mod decoding;
mod dimensionality;
mod engine;
mod gating;
mod geometry;
mod groups;
mod laws;
mod models;
mod nulls;
mod regression;
mod rsa;
mod sampling;
mod scores;
mod stretching;
mod subspace;
mod support;
mod time;
mod tuning;
