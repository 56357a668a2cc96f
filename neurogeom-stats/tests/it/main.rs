//! Tests of the public API, in one binary so that it links once.

mod classical;
mod cluster;
mod designs;
mod laws;
mod null;
mod resample;
mod sharding;
mod support;
