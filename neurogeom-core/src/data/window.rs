//! Half-open spans of time.

use std::fmt;

use crate::error::{Error, Result, check_positive};

const MOST_BINS: f64 = 20_000.0;

/// The times from `start` up to but not including `end`, in seconds.
///
/// ```
/// use neurogeom_core::Window;
///
/// let bins = Window::new(0.1, 0.4)?.bins(0.1, 0.1)?;
/// assert_eq!(bins.len(), 3);
/// assert!(bins[2].contains(0.3)); // although 0.1 + 2.0 * 0.1 > 0.3
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Window {
    start: f64,
    end: f64,
}

impl Window {
    /// The window `[start, end)`.
    ///
    /// # Errors
    /// Unless both ends are finite and `start < end`.
    pub fn new(start: f64, end: f64) -> Result<Self> {
        if start < end && (end - start).is_finite() {
            return Ok(Self { start, end });
        }
        Err(Error::option("the window", format!("{start} to {end}"), "finite, with start < end"))
    }

    /// The first time inside.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The first time after it.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// The midpoint.
    pub fn centre(&self) -> f64 {
        to_decimal(self.start + self.duration() / 2.0, self.duration())
    }

    /// The length.
    pub fn duration(&self) -> f64 {
        self.end - self.start
    }

    /// Whether `start <= time < end`, where a time that misses an edge only by rounding counts as on it.
    pub fn contains(&self, time: f64) -> bool {
        let edges = self.with_slack();
        edges.start <= time && time < edges.end
    }

    /// The window whose edges are a rounding error earlier. Spike times that lie on an edge on paper
    /// fall just short of it half the time, having been subtracted from a clock or stored in 32 bits.
    pub(super) fn with_slack(self) -> Self {
        let earlier = |edge: f64| edge - neurogeom_stats::edge_slack(edge, self.duration());
        Self { start: earlier(self.start), end: earlier(self.end) }
    }

    /// All bins of `width` that fit inside, one every `step` from the start.
    ///
    /// Edges are rounded to nine decimal digits below the step, so a spike written as `0.3` falls
    /// in the bin that starts at 0.3.
    ///
    /// # Errors
    /// If `width` or `step` is not positive, no bin fits, or more than 20,000 would.
    pub fn bins(&self, width: f64, step: f64) -> Result<Vec<Self>> {
        check_positive("the bin width", width)?;
        check_positive("the bin step", step)?;
        let count = ((self.duration() - width) / step + 1e-6).floor() + 1.0;
        if count < 1.0 {
            return Err(Error::option("the bin width", width, format!("no longer than {self}")));
        }
        if count > MOST_BINS {
            return Err(Error::TooLarge(format!(
                "a step of {step} s over {self} makes {count} bins, more than {MOST_BINS}; times \
                 are in seconds, so use a longer step or a shorter window"
            )));
        }
        let edge = |time| to_decimal(time, step.min(width));
        let starts = (0..count as usize).map(|bin| self.start + bin as f64 * step);
        starts.map(|start| Self::new(edge(start), edge(start + width))).collect()
    }
}

/// Rounds away the error of adding up steps of the size `scale`.
fn to_decimal(time: f64, scale: f64) -> f64 {
    let digits = (9.0 - scale.log10().floor()).clamp(0.0, 300.0) as usize;
    format!("{time:.digits$}").parse().map_or(time, |rounded: f64| rounded + 0.0)
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}) s", self.start, self.end)
    }
}
