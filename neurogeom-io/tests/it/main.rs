//! Tests of the public API, in one binary so that it links once.

mod formats;
mod npy;
mod real_formats;
mod recordings;
mod support;
mod tables;
mod trains;
