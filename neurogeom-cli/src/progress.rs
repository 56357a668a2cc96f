//! A progress bar on standard error, shown only on a terminal and only for long work.

use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use neurogeom::stats::Progress;

const PATIENCE: Duration = Duration::from_millis(500);

/// An observer that counts `steps`. The bar is cleared when it is dropped.
pub(crate) fn bar(steps: &'static str) -> impl Progress + 'static {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {prefix}, {eta} left");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(steps)
        .with_finish(ProgressFinish::AndClear);
    move |done: usize, total: usize| {
        if bar.elapsed() > PATIENCE {
            bar.update(|state| {
                state.set_len(total as u64);
                state.set_pos(done as u64);
            });
        }
        ControlFlow::Continue(())
    }
}
