//! Options that take a value from memory, as well as all that a [`Setting`] takes.

use std::panic::UnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

use neurogeom_core::decoder::{BestUnits, Decoder, Tuned};

use super::{Setting, Side};

/// A value for an option of type `T` that has two families of forms, such as paths and tables. `Form` tells them
/// apart, and is always inferred. A single value is added to those that a list already has.
#[diagnostic::on_unimplemented(
    note = "a decoder that holds a trait object is given as `Arc::new(decoder) as Arc<dyn Decoder>`"
)]
pub trait Source<T, Form> {
    /// Sets the option.
    fn apply(self, option: &mut T);
}

/// The `Form` of what [`Setting`] takes.
#[derive(Debug)]
pub enum Plain {}

/// The `Form` of a value that is converted.
#[derive(Debug)]
pub enum Converted {}

/// The `Form` of a decoder that holds another.
#[derive(Debug)]
pub enum Nested {}

impl<S: Setting<Option<PathBuf>>> Source<Option<Side>, Plain> for S {
    fn apply(self, option: &mut Option<Side>) {
        let mut path = None;
        Setting::apply(self, &mut path);
        *option = path.map(Side::file);
    }
}

impl<S: Setting<Vec<PathBuf>>> Source<Vec<Side>, Plain> for S {
    fn apply(self, option: &mut Vec<Side>) {
        let mut paths = Vec::new();
        Setting::apply(self, &mut paths);
        *option = paths.into_iter().map(Side::file).collect();
    }
}

impl<V: Into<Side>> Source<Option<Side>, Converted> for V {
    fn apply(self, option: &mut Option<Side>) {
        *option = Some(self.into());
    }
}

impl<V: Into<Side>> Source<Vec<Side>, Converted> for V {
    fn apply(self, option: &mut Vec<Side>) {
        option.push(self.into());
    }
}

type OwnDecoder = Option<Arc<dyn Decoder>>;

impl<S: Setting<OwnDecoder>> Source<OwnDecoder, Plain> for S {
    fn apply(self, option: &mut OwnDecoder) {
        Setting::apply(self, option);
    }
}

// `UnwindSafe` is here only to leave out `Arc<dyn Decoder>`, which is both a decoder and a `Setting`.
impl<D: Decoder + UnwindSafe + 'static> Source<OwnDecoder, Converted> for D {
    fn apply(self, option: &mut OwnDecoder) {
        *option = Some(Arc::new(self));
    }
}

macro_rules! nested {
    ($($decoder:ty),*) => {$(
        impl Source<OwnDecoder, Nested> for $decoder {
            fn apply(self, option: &mut OwnDecoder) {
                *option = Some(Arc::new(self));
            }
        }
    )*};
}

nested!(BestUnits, Tuned, Box<dyn Decoder>);
