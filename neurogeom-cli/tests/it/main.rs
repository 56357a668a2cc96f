//! The command, run as a user would run it. Tests named `real_*` read public recordings.

mod cluster_test;
mod geometry;
mod info;
mod support;
