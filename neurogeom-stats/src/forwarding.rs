//! Lets each trait work through a reference, a box or an `Arc`.
//!
//! Closures implement some of the traits, and a reference to a closure is a closure. For those traits
//! Rust therefore allows references and boxes only of `dyn Trait` and of named types.

#![deny(
    clippy::missing_trait_methods,
    reason = "a method that is not forwarded falls back to its default"
)]

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::cluster::Adjacency;
use crate::{Progress, Result, Silent, Statistic};

macro_rules! forward_statistic {
    ($([$($generics:tt)*] $pointer:ty),*) => {$(
        impl<$($generics)*> Statistic for $pointer {
            fn compute(&self, samples: &[&[f64]]) -> f64 {
                (**self).compute(samples)
            }

            fn try_compute(&self, samples: &[&[f64]]) -> Result<f64> {
                (**self).try_compute(samples)
            }
        }
    )*};
}

forward_statistic!(
    [] &(dyn Statistic + '_),
    [] Box<dyn Statistic + '_>,
    [] Box<dyn Statistic + Send + '_>,
    [T: Statistic + Send + ?Sized] Arc<T>
);

macro_rules! forward_progress {
    ($([$($generics:tt)*] $pointer:ty),*) => {$(
        impl<$($generics)*> Progress for $pointer {
            fn update(&self, done: usize, total: usize) -> ControlFlow<()> {
                (**self).update(done, total)
            }
        }
    )*};
}

forward_progress!(
    [] &(dyn Progress + '_),
    [] Box<dyn Progress + '_>,
    [] &Silent,
    [] Box<Silent>,
    [T: Progress + ?Sized] Arc<T>
);

macro_rules! forward_adjacency {
    ($($pointer:ty),*) => {$(
        impl<T: Adjacency + ?Sized> Adjacency for $pointer {
            fn points(&self) -> usize {
                (**self).points()
            }

            fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
                (**self).neighbours(point, visit);
            }
        }
    )*};
}

forward_adjacency!(&T, Box<T>, Arc<T>);
