//! Progress reports and cancellation for long work.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

/// An observer of long work, which can also cancel it.
///
/// Any closure with the signature of [`update`](Self::update) is an observer.
///
/// ```
/// use neurogeom_stats::{Progress, Tracker};
/// use std::{ops::ControlFlow, time::{Duration, Instant}};
///
/// struct Deadline(Instant);
///
/// impl Progress for Deadline {
///     fn update(&self, _done: usize, _total: usize) -> ControlFlow<()> {
///         if Instant::now() < self.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
///     }
/// }
///
/// let passed = Deadline(Instant::now() - Duration::from_millis(1));
/// assert!(Tracker::new(&passed, 10).advance(1).is_err());
/// ```
pub trait Progress: Send + Sync {
    /// Called, from any thread but never from two at once, when `done` of `total` steps are
    /// finished. Return [`ControlFlow::Break`] to cancel.
    fn update(&self, done: usize, total: usize) -> ControlFlow<()>;
}

impl<F: Fn(usize, usize) -> ControlFlow<()> + Send + Sync> Progress for F {
    fn update(&self, done: usize, total: usize) -> ControlFlow<()> {
        self(done, total)
    }
}

impl fmt::Debug for dyn Progress + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// The observer that ignores every report.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Silent;

impl Progress for Silent {
    fn update(&self, _done: usize, _total: usize) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The error of work that a [`Progress`] observer stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
#[non_exhaustive]
pub struct Cancelled;

/// Counts steps finished on many threads and reports them, in order, to one observer.
#[derive(Debug)]
pub struct Tracker<'a> {
    observer: &'a dyn Progress,
    total: usize,
    done: Mutex<Result<usize, Cancelled>>,
}

impl<'a> Tracker<'a> {
    /// Starts counting towards `total` steps.
    pub fn new(observer: &'a dyn Progress, total: usize) -> Self {
        Self { observer, total, done: Mutex::new(Ok(0)) }
    }

    /// Records `steps` more finished steps.
    ///
    /// # Errors
    /// [`Cancelled`], from the moment the observer asks to stop.
    pub fn advance(&self, steps: usize) -> Result<(), Cancelled> {
        let mut state = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        let done = (*state)?.saturating_add(steps);
        *state = match self.observer.update(done.min(self.total), self.total) {
            ControlFlow::Continue(()) => Ok(done),
            ControlFlow::Break(()) => Err(Cancelled),
        };
        state.map(drop)
    }
}
