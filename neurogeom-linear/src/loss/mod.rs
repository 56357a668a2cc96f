//! What the iterative solvers minimise, and the test that decides whether a fit has converged.
//!
//! Each objective is ½‖w‖² + Σ C ℓ(m), over the trials' margins m. At its optimum, and only there, each trial has a
//! multiplier α = −C ℓ′(m), and the weights are w = Σ α y x. The tests measure in 64 bits how far a rule is from these
//! conditions. The objective's curvature in w is at least 1, so that bounds the distance to the optimal weights.

mod hinge;
mod logistic;
mod tolerance;

pub(crate) use hinge::{Candidate, Hinge, Plane, Problem, Svm};
pub(crate) use logistic::{Objective, Solution};
pub(crate) use tolerance::WEIGHT_ERROR;
