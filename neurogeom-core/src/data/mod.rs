//! The data model: matrices, tables, sessions, populations and conditions.

mod arrays;
mod checked;
mod conditions;
mod convert;
mod identity;
mod matrix;
mod population;
mod select;
#[cfg(feature = "serde")]
mod serde_forms;
mod session;
mod spikes;
mod table;

mod window;

pub use conditions::{Condition, Conditions};
pub use convert::ToMatrix;
pub use matrix::Matrix;
pub use neurogeom_stats::{Number, Value};
pub use population::Population;
pub use session::Session;
pub use spikes::{Spike, SpikeRecording, SpikeSession};
pub use table::{Row, Table};
pub use window::Window;

pub(crate) use select::{Axis, Selectable};
