//! Spike trains, and the spans they were observed over.

use std::fmt;

use neurogeom_stats::edge_slack;

use crate::error::{Error, Result};

/// The times from `start` to `end`, both included.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "saved::Span"))]
pub struct Span {
    pub(crate) start: f64,
    pub(crate) end: f64,
}

impl Span {
    /// The span `[start, end]`.
    ///
    /// # Errors
    /// Unless both ends are finite and `start < end`.
    pub fn new(start: f64, end: f64) -> Result<Self> {
        if (1e-300..1e300).contains(&(end - start)) {
            return Ok(Self { start, end });
        }
        Err(Error::option("the span", format!("{start} to {end}"), "finite, with start < end"))
    }

    /// The shortest span that holds all `times`, if they span any time.
    pub fn around(times: impl IntoIterator<Item = f64>) -> Option<Self> {
        let widen = |(first, last): (f64, f64), time: f64| (first.min(time), last.max(time));
        let (first, last) = times.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self::new(first, last).ok()
    }

    /// The span in which all the trains were observed.
    ///
    /// # Errors
    /// If there are no trains, or no such span.
    pub fn shared_by(trains: &[SpikeTrain]) -> Result<Self> {
        let spans = trains.iter().map(|train| (train.span.start, train.span.end));
        let (start, end) = spans.fold((f64::NEG_INFINITY, f64::INFINITY), |all, own| {
            (all.0.max(own.0), all.1.min(own.1))
        });
        Self::new(start, end)
    }

    /// The first time.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The last time.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// The length.
    pub fn duration(&self) -> f64 {
        self.end - self.start
    }

    pub(crate) fn contains(&self, time: f64) -> bool {
        self.start <= time && time <= self.end
    }

    /// The rounding error within which a spike counts as on the start, and on the end.
    pub(crate) fn slack(&self) -> (f64, f64) {
        (edge_slack(self.start, self.duration()), edge_slack(self.end, self.duration()))
    }

    pub(crate) fn check_holds(&self, parts: &[Self]) -> Result<()> {
        match parts.iter().find(|part| !(self.contains(part.start) && self.contains(part.end))) {
            Some(part) => {
                Err(Error::option("the window", part, format!("within the observed span {self}")))
            }
            None => Ok(()),
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.start, self.end)
    }
}

/// Strictly increasing spike times, with the span in which they were observed.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "saved::Train"))]
pub struct SpikeTrain {
    pub(crate) times: Vec<f64>,
    pub(crate) span: Span,
}

/// What [`SpikeTrain::cleaned`] changed. Add them up with `+=`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Cleaning {
    /// Trains that had to be sorted.
    pub sorted: usize,
    /// Spikes dropped because another had the same time.
    pub merged: usize,
    /// Spikes dropped because they were outside the span.
    pub outside: usize,
}

impl Cleaning {
    /// A sentence for each kind of change that was made, for trains cleaned to `span`.
    pub fn warnings(&self, span: Span) -> Vec<String> {
        let all = [
            (
                self.sorted,
                format!("sorted {} train(s) whose spikes were out of order", self.sorted),
            ),
            (self.merged, format!("merged {} spike(s) with another at the same time", self.merged)),
            (self.outside, format!("dropped {} spike(s) outside {span}", self.outside)),
        ];
        all.into_iter().filter(|(count, _)| *count > 0).map(|(_, warning)| warning).collect()
    }
}

impl std::ops::AddAssign for Cleaning {
    fn add_assign(&mut self, other: Self) {
        self.sorted += other.sorted;
        self.merged += other.merged;
        self.outside += other.outside;
    }
}

impl SpikeTrain {
    /// A train from times that are already in order.
    ///
    /// # Errors
    /// If a time is not finite, not later than the one before, or outside `span`.
    pub fn new(times: impl Into<Vec<f64>>, span: Span) -> Result<Self> {
        let times = times.into();
        check_finite(&times)?;
        let bad =
            |index: usize, problem| Err(Error::BadSpike { index, time: times[index], problem });
        if let Some(before) = times.windows(2).position(|pair| pair[0] >= pair[1]) {
            return bad(
                before + 1,
                "is not later than the one before; sort the train and merge duplicates",
            );
        }
        match times.iter().position(|&time| !span.contains(time)) {
            Some(index) => {
                bad(index, "is outside the observed span; widen the span or drop the spike")
            }
            None => Ok(Self { times, span }),
        }
    }

    /// A train from any times: it sorts them, merges equal ones and drops those outside `span`.
    ///
    /// ```
    /// use neurogeom_spike::{Span, SpikeTrain};
    ///
    /// let (train, changed) = SpikeTrain::cleaned([0.7, 0.2, 0.7, 1.5], Span::new(0.0, 1.0)?)?;
    /// assert_eq!((train.times(), changed.merged, changed.outside), (&[0.2, 0.7][..], 1, 1));
    /// # Ok::<(), neurogeom_spike::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a time is not finite.
    pub fn cleaned(times: impl Into<Vec<f64>>, span: Span) -> Result<(Self, Cleaning)> {
        let mut times = times.into();
        check_finite(&times)?;
        let given = times.len();
        let sorted = usize::from(!times.is_sorted());
        times.sort_unstable_by(f64::total_cmp);
        times.retain(|&time| span.contains(time));
        let inside = times.len();
        times.dedup();
        let cleaning = Cleaning { sorted, merged: inside - times.len(), outside: given - inside };
        Ok((Self { times, span }, cleaning))
    }

    /// [Cleans](Self::cleaned) many trains, and gives a sentence for each kind of change and for empty trains.
    ///
    /// # Errors
    /// If a time is not finite, or there are spikes but none within `span`.
    pub fn cleaned_together(
        times: impl IntoIterator<Item = Vec<f64>>,
        span: Span,
    ) -> Result<(Vec<Self>, Vec<String>)> {
        let mut trains = Vec::new();
        let mut changed = Cleaning::default();
        for times in times {
            let (train, cleaning) = Self::cleaned(times, span)?;
            trains.push(train);
            changed += cleaning;
        }
        let empty = trains.iter().filter(|train| train.times.is_empty()).count();
        if empty == trains.len() && changed.outside > 0 {
            let expected =
                format!("around some spikes: it holds none of the {} spikes", changed.outside);
            return Err(Error::option("the window", span, expected));
        }
        let mut warnings = changed.warnings(span);
        if empty > 0 {
            warnings.push(format!(
                "{empty} train(s) have no spikes; two such trains count as identical"
            ));
        }
        Ok((trains, warnings))
    }

    /// The spike times.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The span in which it was observed.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The train as if only `span` had been observed. That makes new edges, so distances differ from
    /// [averages over that window](crate::SpikeMetric::compare_in).
    ///
    /// # Errors
    /// If `span` reaches beyond what was observed.
    pub fn cut(&self, span: Span) -> Result<Self> {
        self.span.check_holds(&[span])?;
        Ok(Self {
            times: self.times.iter().copied().filter(|&time| span.contains(time)).collect(),
            span,
        })
    }

    /// Every train [cut](Self::cut) to the span in which all were observed.
    ///
    /// ```
    /// use neurogeom_spike::{Span, SpikeTrain};
    ///
    /// let long = SpikeTrain::new([0.2, 0.9], Span::new(0.0, 1.0)?)?;
    /// let short = SpikeTrain::new([0.3], Span::new(0.1, 0.6)?)?;
    /// let shared = SpikeTrain::cut_to_shared(&[long, short])?;
    /// assert_eq!((shared[0].times(), shared[0].span()), (&[0.2][..], Span::new(0.1, 0.6)?));
    /// # Ok::<(), neurogeom_spike::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no trains, or no such span.
    pub fn cut_to_shared(trains: &[Self]) -> Result<Vec<Self>> {
        let shared = Span::shared_by(trains)?;
        trains.iter().map(|train| train.cut(shared)).collect()
    }
}

fn check_finite(times: &[f64]) -> Result<()> {
    match times.iter().position(|time| !time.is_finite()) {
        Some(index) => {
            Err(Error::BadSpike { index, time: times[index], problem: "is not a finite time" })
        }
        None => Ok(()),
    }
}

/// The span of at least two trains, which must all have the same one.
pub(crate) fn common_span<'a>(trains: impl IntoIterator<Item = &'a SpikeTrain>) -> Result<Span> {
    let spans: Vec<Span> = trains.into_iter().map(|train| train.span).collect();
    let [expected, _, ..] = spans[..] else {
        return Err(Error::option("the number of trains", spans.len(), "at least 2"));
    };
    match spans.iter().position(|&span| span != expected) {
        Some(index) => Err(Error::UnequalSpans { index, expected, found: spans[index] }),
        None => Ok(expected),
    }
}

/// Saved spans and trains are checked again when they are read.
#[cfg(feature = "serde")]
mod saved {
    #[derive(serde::Deserialize)]
    pub(super) struct Span {
        start: f64,
        end: f64,
    }

    impl TryFrom<Span> for super::Span {
        type Error = crate::Error;

        fn try_from(saved: Span) -> crate::Result<Self> {
            Self::new(saved.start, saved.end)
        }
    }

    #[derive(serde::Deserialize)]
    pub(super) struct Train {
        times: Vec<f64>,
        span: super::Span,
    }

    impl TryFrom<Train> for super::SpikeTrain {
        type Error = crate::Error;

        fn try_from(saved: Train) -> crate::Result<Self> {
            Self::new(saved.times, saved.span)
        }
    }
}
