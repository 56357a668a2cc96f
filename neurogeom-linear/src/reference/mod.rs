//! A textbook solver for each classifier: in 64 bits, one labelling at a time, and with no special cases.
//!
//! They share no steps with the fast solvers, which the tests hold equal to them.

mod discriminant;
mod logistic;
mod svm;

pub(crate) use discriminant::{class_means, lda, ridge};
pub(crate) use logistic::logistic;
pub(crate) use svm::svm;
