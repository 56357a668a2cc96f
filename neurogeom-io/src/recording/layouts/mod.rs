//! The ways in which laboratories lay a recording out in files.

pub(super) mod alf;
mod cells;
mod folders;
mod imaging;
mod kilosort;
mod many;
mod nwb;
mod raster;
mod single_table;
mod sorted;
mod spikes;
pub(super) mod structs;

pub(super) use many::pooled;
