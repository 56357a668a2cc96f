//! A progress bar on standard error, shown only on a terminal and only for long work.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use neurogeom::stats::{Progress, TimeLeft};

const PATIENCE: Duration = Duration::from_millis(500);
const BETWEEN_DRAWINGS: Duration = Duration::from_millis(100);

/// An observer that counts `steps`. The bar is cleared when it is dropped.
pub(crate) fn bar(steps: &'static str) -> impl Progress + 'static {
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {prefix}{msg}");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(steps)
        .with_finish(ProgressFinish::AndClear);
    let time_left = Mutex::new((TimeLeft::default(), PATIENCE));
    move |done: usize, total: usize| {
        let (time_left, next_drawing) =
            &mut *time_left.lock().unwrap_or_else(PoisonError::into_inner);
        let elapsed = bar.elapsed();
        let seconds = time_left.update(elapsed.as_secs_f64(), done, total);
        if elapsed >= *next_drawing {
            *next_drawing = elapsed + BETWEEN_DRAWINGS;
            bar.update(|state| {
                state.set_len(total as u64);
                state.set_pos(done as u64);
            });
            bar.set_message(match seconds {
                Some(seconds @ ..120.0) => format!(", {seconds:.0} s left"),
                Some(seconds) => format!(", {:.0} min left", seconds / 60.0),
                None => String::new(),
            });
        }
        ControlFlow::Continue(())
    }
}
