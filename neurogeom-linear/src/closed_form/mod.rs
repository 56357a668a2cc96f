//! Classifiers that need only the class means and the trials' scatter.
//!
//! Ridge regression and the linear discriminant each invert a matrix that differs from the total scatter only by a term
//! in the class means. The scatter is decomposed once, and each labelling then costs a classes × classes solve.

mod class_means;
mod lda;
mod ridge;
mod template;
mod woodbury;

pub(crate) use lda::lda;
pub(crate) use ridge::{classify_halves, ridge};
pub(crate) use template::{centroid, correlation};
