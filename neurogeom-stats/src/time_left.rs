//! How long some work will still take.

/// The first steps are often of another kind than the rest, such as the fits of the recorded labels before those of the
/// null. So there is no estimate until this share is done, or so many seconds have passed.
const LEAST_SHARE: f64 = 0.04;
const PATIENCE: f64 = 60.0;

/// Estimates the time left from the pace of at least the later half of the steps so far.
///
/// ```
/// let mut time_left = neurogeom_stats::TimeLeft::default();
/// // The first of 100 steps takes 9 seconds, and every other takes 1.
/// assert_eq!(time_left.update(9.0, 1, 100), None);
/// assert_eq!(time_left.update(10.0, 2, 100), None);
/// assert_eq!(time_left.update(12.0, 4, 100), Some(96.0));
/// ```
#[derive(Debug, Clone, Default)]
pub struct TimeLeft {
    total: usize,
    /// The pace is taken from the earlier mark. They move on each time the steps have doubled.
    earlier: Mark,
    later: Mark,
}

#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    seconds: f64,
    done: usize,
}

impl TimeLeft {
    /// The seconds that are left, if `done` of `total` steps were done after so many `seconds`. Another total, or
    /// fewer steps than before, starts a new piece of work.
    pub fn update(&mut self, seconds: f64, done: usize, total: usize) -> Option<f64> {
        let now = Mark { seconds, done };
        if total != self.total || done < self.later.done {
            *self = Self { total, earlier: now, later: now };
        } else if done >= 2 * self.later.done {
            (self.earlier, self.later) = (self.later, now);
        }
        let is_under_way = done as f64 >= LEAST_SHARE * total as f64 || seconds >= PATIENCE;
        let pace = (seconds - self.earlier.seconds) / (done - self.earlier.done) as f64;
        (is_under_way && pace.is_finite()).then_some(pace * total.saturating_sub(done) as f64)
    }
}

#[test]
fn new_work_has_a_pace_of_its_own() {
    let mut time_left = TimeLeft::default();
    for done in 1..=50 {
        time_left.update(done as f64, done, 50);
    }
    assert_eq!(time_left.update(52.0, 1, 50), None);
    assert_eq!(time_left.update(55.0, 2, 50), Some(144.0));
    assert_eq!(time_left.update(58.0, 1, 1000), None);
    assert_eq!(time_left.update(61.0, 4, 1000), Some(996.0));
}
