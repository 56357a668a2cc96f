//! Activity and scores over time: rates, smoothing, PSTHs, and tested time courses.
//!
//! [`SpikeRecording::bin`](crate::SpikeRecording::bin) makes sliding windows,
//! [`SpikeRecording::smoothed_rates`](crate::SpikeRecording::smoothed_rates) and
//! [`Population::smooth`](crate::Population::smooth) make smooth rates, and
//! [`Decoding`](crate::Decoding) and [`Geometry::run_over_time`](crate::Geometry::run_over_time) give
//! [`TimeCourse`]s.

mod course;
mod coverage;
mod latency;
mod period;
mod psth;
mod rates;

pub use course::{Curves, TimeCourse};
pub use latency::latency;
pub use period::PeriodMean;
pub use psth::{Psth, psth};

pub(crate) use course::{Tested, bin_label, time_columns};
