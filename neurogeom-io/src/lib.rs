//! Reads recordings and trial tables into the types of [`neurogeom_core`].
//!
//! ```
//! use neurogeom_io::{Reader, Recording};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("session.csv");
//! std::fs::write(&path, "context,n1,n2\nA,3,0\nB,1,4\n")?;
//! let loaded = Reader::new(&path).unit_columns(["n*"]).read()?;
//! let Recording::Activity(population) = loaded.value() else { unreachable!() };
//! assert_eq!((population.trial_count(), population.unit_count()), (2, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Reader`] takes a whole recording; [`read_table`] and [`read_array`] take single files. Nothing
//! is repaired silently: a reader either refuses a file, naming the line and the cause, or returns
//! a [`Loaded`] value with its warnings.
//!
//! # Features
//! - `hdf5` (default): NWB and MATLAB 7.3 files.
//! - `parquet` (default): Parquet tables. Its Zstandard decoder needs a C compiler.
//! - `xlsx` (default): Excel workbooks.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

mod array;
mod array_file;
mod container;
mod error;
mod export;
mod limits;
mod loaded;
mod outputs;
mod recording;
mod source;
mod square;
mod table;
mod trains;
mod write;

pub use array::Array;
pub use array_file::{read_array, read_matching_arrays};
pub use container::parsing_once;
pub use error::{Error, Result};
pub use export::{
    check_new_folder, write_npy, write_npz, write_population, write_recording, write_table,
};
pub use limits::Limits;
pub use loaded::Loaded;
pub use neurogeom_core;
pub use outputs::check_outputs;
pub use recording::{
    Axis, ContinuousSpikes, Guess, InMemory, IncompleteActivity, Reader, Realignment, Recording,
    Sessions, TimeUnit, Traces,
};
pub use square::{Square, read_square};
pub use table::read_table;
pub use trains::{BlankLines, read_spike_trains};
pub use write::write_whole;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
