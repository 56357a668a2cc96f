//! The command, run as a user would run it. Tests named `real_*` read public recordings.

mod cluster_test;
mod decode;
mod geometry;
mod info;
mod subspace;
mod support;
