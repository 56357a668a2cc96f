//! What one route hands on to the next.

use crate::loss::{Plane, Problem};

/// A problem, and what is known of its solution.
pub(super) struct Progress {
    pub(super) problem: Problem,
    /// A guess at each trial's multiplier. It is exactly 0 or C for a trial that seems to be at that bound.
    pub(super) guess: Option<Vec<f64>>,
    /// The last rule that was tested.
    pub(super) plane: Option<Plane>,
}

impl Progress {
    pub(super) fn new(problem: Problem) -> Self {
        Self { problem, guess: None, plane: None }
    }

    pub(super) fn is_solved(&self) -> bool {
        self.plane.as_ref().is_some_and(Plane::converged)
    }

    pub(super) fn record(&mut self, plane: Plane) {
        self.plane = Some(plane);
    }
}
