//! Tests of the public API, in one binary so that it links once.

mod clocks;
mod formats;
mod identity;
mod in_memory;
mod layouts;
mod npy;
mod real_formats;
mod recordings;
mod sessions;
mod support;
mod tables;
mod trains;
