//! Lets each trait work through a reference, a box or an `Arc`.

#![deny(
    clippy::missing_trait_methods,
    reason = "a method that is not forwarded falls back to its default"
)]

use std::sync::Arc;

use neurogeom_core::Matrix;
use neurogeom_stats::DrawRng;

use crate::analysis::Dynamics;
use crate::task::{Loss, Timing, Trial};
use crate::{Nonlinearity, Result, Task};

macro_rules! forward {
    ($name:ident => $methods:tt) => {
        impl<T: $name + ?Sized> $name for &T $methods
        impl<T: $name + ?Sized> $name for Box<T> $methods
        impl<T: $name + Send + ?Sized> $name for Arc<T> $methods
    };
}

forward!(Task => {
    fn timing(&self) -> Result<Timing> {
        (**self).timing()
    }

    fn loss(&self) -> Loss {
        (**self).loss()
    }

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        (**self).trial(index, rng)
    }

    fn batch(&self, size: usize, rng: &mut DrawRng) -> Result<Option<Vec<Trial>>> {
        (**self).batch(size, rng)
    }

    fn is_correct(&self, outputs: &[f64], targets: &[f64]) -> bool {
        (**self).is_correct(outputs, targets)
    }
});

forward!(Nonlinearity => {
    fn name(&self) -> &str {
        (**self).name()
    }

    fn rate(&self, state: f64) -> f64 {
        (**self).rate(state)
    }

    fn slope(&self, state: f64) -> f64 {
        (**self).slope(state)
    }

    fn rates(&self, states: &[f32], rates: &mut [f32]) {
        (**self).rates(states, rates);
    }

    fn slopes(&self, states: &[f32], rates: &[f32], slopes: &mut [f32]) {
        (**self).slopes(states, rates, slopes);
    }
});

forward!(Dynamics => {
    fn dimension(&self) -> usize {
        (**self).dimension()
    }

    fn velocity(&self, state: &[f64]) -> Vec<f64> {
        (**self).velocity(state)
    }

    fn jacobian(&self, state: &[f64]) -> Option<Matrix> {
        (**self).jacobian(state)
    }
});
