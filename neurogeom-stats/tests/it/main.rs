//! Tests of the public API, in one binary so that it links once.

mod null;
mod support;
