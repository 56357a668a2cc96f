//! Lets each trait work through a reference, a box or an `Arc`.
//!
//! Closures implement these traits, and a reference to a closure is a closure. Rust therefore allows
//! references and boxes only of `dyn Trait` and of named types.

#![deny(
    clippy::missing_trait_methods,
    reason = "a method that is not forwarded falls back to its default"
)]

use std::borrow::Cow;
use std::sync::Arc;

use neurogeom_stats::DrawRng;

use crate::decoder::{
    Batch, BestUnits, Classifier, Decoder, Lda, LinearSvm, Logistic, MaxCorrelation,
    NearestCentroid, PoissonBayes, Predictions, Ridge, TrainingSet, Tuned,
};
use crate::null::{CircularShift, LabelShuffle, NullModel, RandomGeometry};
use crate::rsa::{
    Comparison, Crossnobis, Dissimilarity, Mahalanobis, Metric, Patterns, Poisson, RdmComparison,
    Whitened,
};
use crate::{Conditions, Matrix, Note, Population, Result, ToMatrix};

/// Implements a trait, by the methods in braces, for any `Arc` and for references and boxes of the listed types.
macro_rules! forward {
    ($name:ident for $($target:ty),* => $methods:tt) => {
        impl<T: $name + Send + ?Sized> $name for Arc<T> $methods
        $(
            impl $name for &$target $methods
            impl $name for Box<$target> $methods
        )*
    };
}

forward!(Decoder for dyn Decoder + '_, BestUnits, Lda, LinearSvm, Logistic, MaxCorrelation, NearestCentroid,
    PoissonBayes, Ridge, Tuned => {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        (**self).fit(training)
    }

    fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Predictions> {
        (**self).predict_each(batch, test)
    }

    fn needs_raw_activity(&self) -> bool {
        (**self).needs_raw_activity()
    }

    fn has_default_penalty(&self) -> bool {
        (**self).has_default_penalty()
    }

    fn linear_method(&self) -> Option<neurogeom_linear::Method> {
        (**self).linear_method()
    }
});

forward!(NullModel for dyn NullModel + '_, CircularShift, LabelShuffle, RandomGeometry => {
    fn draw(&self, population: &Population, conditions: &Conditions, rng: &mut DrawRng) -> Result<Population> {
        (**self).draw(population, conditions, rng)
    }

    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        (**self).cautions(population, conditions)
    }

    fn name(&self) -> &str {
        (**self).name()
    }
});

forward!(Dissimilarity for dyn Dissimilarity + '_, Crossnobis, Mahalanobis, Metric, Poisson => {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        (**self).dissimilarities(patterns)
    }
});

forward!(RdmComparison for dyn RdmComparison + '_, dyn RdmComparison + Send + '_, Comparison, Whitened => {
    fn compare(&self, a: &[f64], b: &[f64]) -> Result<f64> {
        (**self).compare(a, b)
    }

    fn normalize(&self, values: &[f64]) -> Result<Vec<f64>> {
        (**self).normalize(values)
    }

    fn needs_every_pair(&self) -> bool {
        (**self).needs_every_pair()
    }

    fn compare_each(&self, data: &[Vec<f64>], models: &[Vec<f64>]) -> Result<Vec<f64>> {
        (**self).compare_each(data, models)
    }
});

macro_rules! forward_to_matrix {
    ($($pointer:ty),*) => {$(
        impl<T: ToMatrix + ?Sized> ToMatrix for $pointer {
            fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
                (**self).to_matrix()
            }
        }
    )*};
}

forward_to_matrix!(&T, Box<T>, Arc<T>);
