//! What one route hands on to the next.

use crate::loss::{Plane, Problem};
use crate::route::Route;

/// A problem, and what is known of its solution.
pub(super) struct Progress {
    pub(super) problem: Problem,
    /// A guess at each trial's multiplier. It is exactly 0 or C for a trial that seems to be at that bound.
    pub(super) guess: Option<Vec<f64>>,
    /// The last rule that was tested.
    pub(super) plane: Option<Plane>,
}

impl Progress {
    /// Whether the route has anything to add.
    pub(super) fn needs(&self, route: Route) -> bool {
        let starts_afresh = matches!(route, Route::Guess | Route::SharedPasses);
        !(self.is_solved() || (starts_afresh && self.guess.is_some()))
    }

    pub(super) fn is_solved(&self) -> bool {
        self.plane.as_ref().is_some_and(Plane::converged)
    }
}
