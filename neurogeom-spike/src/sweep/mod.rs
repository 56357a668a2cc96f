//! Whole matrices in one sweep through time.
//!
//! Trains are taken in blocks. For two blocks, their spikes are visited in time order, and each spike
//! updates its train's pairs with the whole other block by vector instructions. Every stretch of a
//! pair's profile is thus added by the train whose spike ends it.

mod blocks;
mod isi;
mod spike;
mod sync;

pub(crate) use isi::isi;
pub(crate) use spike::spike;
pub(crate) use sync::{Reach, sync};

/// With fewer trains most lanes would be idle, and comparing pair by pair is faster.
pub(crate) const FEWEST_TRAINS: usize = 8;
