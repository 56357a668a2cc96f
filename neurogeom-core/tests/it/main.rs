//! Tests of the public API, in one binary so that it links once.

mod data;
mod decoders;
mod geometry;
mod sampling;
mod scores;
mod support;
