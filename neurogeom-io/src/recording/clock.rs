//! The units of spike and event times.

/// The unit of the times in a table or a MATLAB file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// s.
    Seconds,
    /// ms.
    Milliseconds,
    /// µs.
    Microseconds,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Clock {
    pub(crate) unit: Option<TimeUnit>,
    /// If set, spike times are sample numbers. Event times are still in `unit`.
    pub(crate) sample_rate: Option<f64>,
}

impl Clock {
    pub(crate) fn events_per_second(self) -> f64 {
        match self.unit {
            None | Some(TimeUnit::Seconds) => 1.0,
            Some(TimeUnit::Milliseconds) => 1e3,
            Some(TimeUnit::Microseconds) => 1e6,
        }
    }

    pub(crate) fn spikes_per_second(self) -> f64 {
        self.sample_rate.unwrap_or(self.events_per_second())
    }

    /// A warning, if no unit was stated and the times are all whole or span more than `longest` seconds.
    pub(crate) fn doubt(self, times: impl Iterator<Item = f64>, longest: f64) -> Option<String> {
        let (first, last, whole) =
            times.fold((f64::MAX, f64::MIN, true), |(first, last, whole), time| {
                (first.min(time), last.max(time), whole && time == (time as i64) as f64)
            });
        (self == Self::default() && last - first > if whole { 10.0 } else { longest }).then(|| {
            format!(
                "the spike times run from {first} to {last}, like milliseconds or samples, \
             but were read as seconds; state the time unit or the sample rate‹time-unit›‹sample-rate›"
            )
        })
    }
}

pub(crate) fn nanoseconds(seconds: f64) -> f64 {
    (seconds * 1e9).round() / 1e9
}
