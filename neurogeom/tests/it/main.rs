//! The family as one dependency. Tests named `real_*` read public recordings.
#![cfg(feature = "jobs")]

mod bad_calls;
mod composition;
mod jobs;
mod manifolds;
mod recorded;
mod reports;
mod safeguards;
mod selection;
mod sham_labels;
mod support;
mod trajectories;
