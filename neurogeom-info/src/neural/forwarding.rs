//! Lets an estimator work through a reference, a box or an `Arc`.

#![deny(
    clippy::missing_trait_methods,
    reason = "a method that is not forwarded falls back to its default"
)]

use std::sync::Arc;

use super::{BiasCorrected, CorrelationBlind, DecoderBound, FisherEstimator, Naive, Responses};
use crate::Result;

macro_rules! forward {
    ([$($generics:tt)*] $pointer:ty) => {
        impl<$($generics)*> FisherEstimator for $pointer {
            fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
                (**self).information(responses, units)
            }

            fn alone(&self, responses: &Responses, unit: usize) -> Result<f64> {
                (**self).alone(responses, unit)
            }

            fn variance(&self, responses: &Responses, units: usize, information: f64) -> Option<f64> {
                (**self).variance(responses, units, information)
            }

            fn information_each(&self, responses: &Responses, subsets: &[Vec<usize>]) -> Vec<Result<f64>> {
                (**self).information_each(responses, subsets)
            }
        }
    };
    ($($target:ty),*) => {$(
        forward!([] &$target);
        forward!([] Box<$target>);
    )*};
}

forward!([T: FisherEstimator + ?Sized] Arc<T>);
// Closures are estimators, so Rust allows references and boxes only of named types.
forward!(dyn FisherEstimator + '_, BiasCorrected, CorrelationBlind, DecoderBound, Naive);
