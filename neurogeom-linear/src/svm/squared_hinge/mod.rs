//! The solvers of the squared hinge. Each trial ends with a 1, whose weight is the intercept.

mod conjugate;
mod large;
mod newton;
mod point;
mod regression;

pub(super) use large::Passes;
pub(super) use newton::Newton;
