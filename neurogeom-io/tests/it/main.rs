//! Tests of the public API, in one binary so that it links once.

mod npy;
mod recordings;
mod support;
mod tables;
mod trains;
