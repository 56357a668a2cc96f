//! The solvers of the plain hinge.

mod active_set;
mod intercept;
mod interior_point;
mod products;

pub(super) use active_set::active_set;
pub(super) use intercept::centre_intercept;
pub(super) use interior_point::interior_point;
pub(super) use products::PlainHinge;
