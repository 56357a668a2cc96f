//! When a course rises.

use crate::error::{check_at_least, check_size};
use crate::{Error, Result, Window};

/// The time, in seconds, at which a course has made half of its rise above `baseline`.
///
/// The rise is the run of bins whose mean, as a step up and down again, fits the course best. The latency is where the
/// course crosses half of that mean on its way into the run, between the centres of two bins. Multiplying the rise by
/// any number leaves it as it is, which is not so for the first significant bin.
///
/// ```
/// use neurogeom_core::{Window, time::latency};
///
/// let bins = Window::new(0.0, 0.5)?.bins(0.1, 0.1)?;
/// assert!((latency(&bins, &[0.5, 0.5, 0.9, 0.9, 0.5], 0.5)? - 0.2).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than 3 bins, they and the values differ in number, or a value is not finite.
pub fn latency(bins: &[Window], values: &[f64], baseline: f64) -> Result<f64> {
    check_size("values, one per bin", bins.len(), values.len())?;
    check_at_least("the number of bins for a latency", bins.len(), 3)?;
    let rise: Vec<f64> = values.iter().map(|value| value - baseline).collect();
    if let Some(value) = rise.iter().find(|value| !value.is_finite()) {
        return Err(Error::option("a score", value, "finite"));
    }
    // The step's fit is best where the run's sum over the root of its length is largest.
    let mut best = (f64::NEG_INFINITY, 0, 0.0);
    for first in 0..rise.len() {
        let mut sum = 0.0;
        for (length, value) in (1..).map(f64::from).zip(&rise[first..]) {
            sum += value;
            if sum / length.sqrt() > best.0 {
                best = (sum / length.sqrt(), first, sum / length);
            }
        }
    }
    let (_, first, height) = best;
    if first == 0 {
        return Ok(bins[0].start());
    }
    let step = rise[first] - rise[first - 1];
    let share =
        if step > 0.0 { ((height / 2.0 - rise[first - 1]) / step).clamp(0.0, 1.0) } else { 0.5 };
    Ok(bins[first - 1].centre() + share * (bins[first].centre() - bins[first - 1].centre()))
}
