//! The command, run as a user would run it. Tests named `real_*` read public recordings.

mod awkward_jobs;
mod cluster_test;
mod compare;
mod decode;
mod decode_options;
mod fisher;
mod fitted;
mod formats;
mod geometry;
mod info;
mod levels;
mod manual;
mod networks;
mod paper_commands;
#[cfg(target_os = "linux")]
mod publishing;
mod rdm;
mod refusals;
mod releases;
mod safeguards;
mod shards;
#[cfg(target_os = "linux")]
mod slurm;
mod spike_distance;
mod subspace;
mod support;
