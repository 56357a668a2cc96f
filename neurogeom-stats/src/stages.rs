//! One count of progress over several analyses.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use crate::Progress;

/// Joins the progress of several analyses, each of which counts in its own way, into one count.
///
/// ```
/// use neurogeom_stats::{Progress, Stages};
/// use std::ops::ControlFlow;
///
/// let stop_halfway = |done, _| if done < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
/// let stages = Stages::new(stop_halfway, 10);
/// let first = stages.stage(8);
/// assert!(first.update(1, 2).is_continue() && first.update(2, 2).is_break());
/// ```
#[derive(Debug, Clone)]
pub struct Stages(Arc<Count>);

#[derive(Debug)]
struct Count {
    observer: Box<dyn Progress>,
    total: usize,
    /// `None` once the observer has asked to stop.
    done: Mutex<Option<usize>>,
}

struct Stage {
    count: Arc<Count>,
    steps: usize,
    reported: Mutex<usize>,
}

impl Stages {
    /// Starts counting towards `total` steps.
    pub fn new(observer: impl Progress + 'static, total: usize) -> Self {
        Self(Arc::new(Count { observer: Box::new(observer), total, done: Mutex::new(Some(0)) }))
    }

    /// The observer of an analysis that is worth `steps` of the total. They are all counted once it is dropped.
    pub fn stage(&self, steps: usize) -> impl Progress + use<> {
        Stage { count: self.0.clone(), steps, reported: Mutex::new(0) }
    }
}

impl Count {
    fn advance(&self, steps: usize) -> ControlFlow<()> {
        let mut state = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(before) = *state else { return ControlFlow::Break(()) };
        let done = before.saturating_add(steps).min(self.total);
        let answer = self.observer.update(done, self.total);
        *state = answer.is_continue().then_some(done);
        answer
    }
}

impl Progress for Stage {
    fn update(&self, done: usize, total: usize) -> ControlFlow<()> {
        let share = (done as f64 / total.max(1) as f64).min(1.0);
        let reached = ((share * self.steps as f64) as usize).min(self.steps);
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        let gained = reached.saturating_sub(*reported);
        *reported += gained;
        self.count.advance(gained)
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        // A request to stop is kept, and reaches the next stage.
        let _ = self.update(1, 1);
    }
}
