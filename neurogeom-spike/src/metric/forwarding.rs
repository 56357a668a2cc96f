//! Lets a metric work through a reference, a box or an `Arc`.

#![deny(
    clippy::missing_trait_methods,
    reason = "a method that is not forwarded falls back to its default"
)]

use std::ops::Range;
use std::sync::Arc;

use neurogeom_stats::Progress;

use super::{
    CountDistance, IsiDistance, PairVisitor, SpikeDistance, SpikeMetric, SpikeSync, VanRossum,
    VictorPurpura,
};
use crate::{PairMatrix, Result, Span, SpikeTrain};

macro_rules! forward {
    ([$($generics:tt)*] $pointer:ty) => {
        impl<$($generics)*> SpikeMetric for $pointer {
            fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
                (**self).compare(a, b)
            }

            fn is_similarity(&self) -> bool {
                (**self).is_similarity()
            }

            fn weight(&self, train: &SpikeTrain, window: Option<Span>) -> f64 {
                (**self).weight(train, window)
            }

            fn visit_pairs(
                &self,
                trains: &[SpikeTrain],
                rows: Range<usize>,
                windows: &[Span],
                visit: &mut PairVisitor<'_>,
            ) -> Result<()> {
                (**self).visit_pairs(trains, rows, windows, visit)
            }

            fn compare_in(&self, a: &SpikeTrain, b: &SpikeTrain, windows: &[Span]) -> Result<Vec<f64>> {
                (**self).compare_in(a, b, windows)
            }

            fn matrix(&self, trains: &[SpikeTrain]) -> Result<PairMatrix> {
                (**self).matrix(trains)
            }

            fn matrices(&self, trains: &[SpikeTrain], windows: &[Span]) -> Result<Vec<PairMatrix>> {
                (**self).matrices(trains, windows)
            }

            fn matrix_observed(&self, trains: &[SpikeTrain], observer: &dyn Progress) -> Result<PairMatrix> {
                (**self).matrix_observed(trains, observer)
            }

            fn matrices_observed(
                &self,
                trains: &[SpikeTrain],
                windows: &[Span],
                observer: &dyn Progress,
            ) -> Result<Vec<PairMatrix>> {
                (**self).matrices_observed(trains, windows, observer)
            }

            fn between(&self, rows: &[SpikeTrain], columns: &[SpikeTrain]) -> Result<Vec<Vec<f64>>> {
                (**self).between(rows, columns)
            }
        }
    };
    ($($target:ty),*) => {$(
        forward!([] &$target);
        forward!([] Box<$target>);
    )*};
}

forward!([T: SpikeMetric + ?Sized] Arc<T>);
// Closures are metrics, so Rust allows references and boxes only of named types.
forward!(
    dyn SpikeMetric + '_,
    CountDistance,
    IsiDistance,
    SpikeDistance,
    SpikeSync,
    VanRossum,
    VictorPurpura
);
