//! What an option's method accepts.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use neurogeom_core::groups::Size;
use neurogeom_core::{Population, SpikeRecording, Value};
use neurogeom_io::Recording;

use super::{Derived, Filter, OutputPath, Penalty};

/// A value for an option of type `T`: a `T` itself, or what plainly stands for one, such as `&str` for a
/// name or a path, a pair of numbers for a window, and an array for a list. A single [`Filter`] or
/// [`Derived`] is added to those that the option already has.
pub trait Setting<T> {
    /// Sets the option.
    fn apply(self, option: &mut T);
}

impl<T> Setting<T> for T {
    fn apply(self, option: &mut T) {
        *option = self;
    }
}

impl<T> Setting<Option<T>> for T {
    fn apply(self, option: &mut Option<T>) {
        *option = Some(self);
    }
}

impl<T, U: Into<T>, const N: usize> Setting<Vec<T>> for [U; N] {
    fn apply(self, option: &mut Vec<T>) {
        *option = self.into_iter().map(Into::into).collect();
    }
}

/// Lets each of the listed types stand for a target, whether it is required or optional.
macro_rules! converted {
    ($target:ty: $($source:ty),*) => {$(
        impl Setting<$target> for $source {
            fn apply(self, option: &mut $target) {
                *option = self.into();
            }
        }

        impl Setting<Option<$target>> for $source {
            fn apply(self, option: &mut Option<$target>) {
                *option = Some(self.into());
            }
        }

        impl Setting<Vec<$target>> for $source {
            fn apply(self, option: &mut Vec<$target>) {
                *option = vec![self.into()];
            }
        }
    )*};
}

converted!(String: &str, &String);
converted!(PathBuf: &str, String, &String, &Path, &PathBuf);
converted!(OutputPath: &str, String, &Path, PathBuf, &PathBuf);
converted!(Pair: (f64, f64));
converted!(Penalty: f64);
converted!(Size: usize);

impl Setting<Vec<Size>> for Size {
    fn apply(self, option: &mut Vec<Size>) {
        *option = vec![self];
    }
}

impl Setting<Vec<PathBuf>> for PathBuf {
    fn apply(self, option: &mut Vec<PathBuf>) {
        *option = vec![self];
    }
}

impl Setting<Vec<Derived>> for Derived {
    fn apply(self, option: &mut Vec<Derived>) {
        option.push(self);
    }
}

impl Setting<Vec<Filter>> for Filter {
    fn apply(self, option: &mut Vec<Filter>) {
        option.push(self);
    }
}

impl<V: Into<Value>> Setting<Vec<Filter>> for (&str, V) {
    fn apply(self, option: &mut Vec<Filter>) {
        option.push(Filter::is(self.0, [self.1]));
    }
}

impl<V: Into<Value>> Setting<Option<Filter>> for (&str, V) {
    fn apply(self, option: &mut Option<Filter>) {
        *option = Some(Filter::is(self.0, [self.1]));
    }
}

macro_rules! recordings {
    ($($source:ty => $wrap:expr),*) => {$(
        impl Setting<Option<Arc<Recording>>> for $source {
            fn apply(self, option: &mut Option<Arc<Recording>>) {
                *option = Some(Arc::new($wrap(self)));
            }
        }
    )*};
}

recordings!(
    Population => Recording::Activity,
    SpikeRecording => Recording::Spikes,
    Recording => std::convert::identity,
    &Population => |population: &Population| Recording::Activity(population.clone()),
    &SpikeRecording => |spikes: &SpikeRecording| Recording::Spikes(spikes.clone()),
    &Recording => Recording::clone
);

/// Two numbers, written `A,B` on the command line.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Pair(pub f64, pub f64);

impl From<(f64, f64)> for Pair {
    fn from((first, second): (f64, f64)) -> Self {
        Self(first, second)
    }
}

impl FromStr for Pair {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number =
            |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let pair = text.split_once(',').and_then(|(a, b)| Some(Self(number(a)?, number(b)?)));
        pair.ok_or("expected two numbers with a comma between them, such as -0.4,0")
    }
}
