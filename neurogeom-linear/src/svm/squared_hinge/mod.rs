//! The solvers of the squared hinge. Each trial ends with a 1, whose weight is the intercept.

mod conjugate;
mod line;
mod newton;
mod passes;
mod point;
mod regression;

pub(super) use newton::Newton;
pub(super) use passes::Passes;
