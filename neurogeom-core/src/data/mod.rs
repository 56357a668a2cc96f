//! The data model: matrices, tables, sessions, populations and conditions.

mod conditions;
mod convert;
mod matrix;
mod population;
mod select;
mod session;
mod spikes;
mod table;
mod value;
mod window;

pub use conditions::{Condition, Conditions};
pub use convert::ToMatrix;
pub use matrix::Matrix;
pub use population::Population;
pub use session::Session;
pub use spikes::{Spike, SpikeRecording, SpikeSession};
pub use table::{Row, Table};
pub use value::Value;
pub use window::Window;
