//! The ways in which laboratories lay a recording out in files.

pub(super) mod alf;
mod caiman;
mod cells;
mod eeglab;
mod fieldtrip;
mod folders;
mod imaging;
mod kilosort;
mod many;
mod nwb;
mod raster;
mod simultaneous;
mod single_table;
mod sorted;
mod spikeinterface;
mod spikes;
pub(super) mod structs;
mod suite2p;
mod trial_data;

pub(super) use many::pooled;
pub(super) use simultaneous::as_one_session;
