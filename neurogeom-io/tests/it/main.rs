//! Tests of the public API, in one binary so that it links once.

mod alf;
mod clocks;
mod described;
mod formats;
mod identity;
mod in_memory;
mod layouts;
mod npy;
mod real_formats;
mod realignment;
mod recordings;
mod sessions;
mod support;
mod tables;
mod trains;
