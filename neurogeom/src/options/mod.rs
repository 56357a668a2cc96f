//! How a job's options are declared, set and checked.

#[macro_use]
mod declare;

mod derived;
mod filter;
mod given;
mod paths;
mod penalty;
mod rules;
mod setting;
mod side;
mod source;

pub use derived::Derived;
pub use filter::Filter;
pub use given::Given;
pub use paths::OutputPath;
pub use penalty::Penalty;
pub use setting::{Pair, Setting};
pub use side::Side;
pub use source::Source;

pub(crate) use filter::{level_in, level_named};
pub(crate) use given::{Item, Role, Slot, choice};
pub(crate) use paths::InFile;
pub(crate) use rules::{NoRules, Options, Rules};
pub(crate) use side::Contents;
#[cfg(feature = "rnn")]
pub(crate) use source::{Converted, Plain};
