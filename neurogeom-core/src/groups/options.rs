//! What a comparison of groups is asked to do.

use std::fmt;
use std::str::FromStr;

use neurogeom_stats::{Sharding, Silent};

use super::{GroupReport, Groups};
use crate::null::Null;
use crate::{Population, Result, Value};

/// A number of units, or of trials in each condition. As text it is the number, or `match`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// So many.
    Count(usize),
    /// As many as the smallest group has.
    Match,
}

impl From<usize> for Size {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "match" => Ok(Self::Match),
            number => {
                number.parse().map(Self::Count).or(Err("expected a whole number, or `match`"))
            }
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Size {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Count(count) => count.serialize(serializer),
            Self::Match => "match".serialize(serializer),
        }
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Size {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::Value::deserialize(deserializer)?
            .to_string()
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

/// What an interval or a contrast takes as a random sample, and so what its p is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Resampled {
    /// Other units like these. The units are halved at random and both halves are analysed anew; the variance is the
    /// mean of (first − second)² / 4.
    Units,
    /// Other trials like these. Each condition's trials are halved at random and both halves are analysed
    /// anew; the variance is the mean of (first − second)² / 4, the half-sample bootstrap. Unlike
    /// resampling with replacement, it never puts one trial in both a training and a test set.
    Trials,
    /// Other sessions like these. Each session is scored by itself, and a group's score is their mean.
    /// Sessions that two groups share are paired. It covers the sessions' units and trials too.
    Sessions,
    /// Other animals or people like these, as the [subject](GroupComparison::subject) variable names them. Otherwise
    /// it is as for sessions.
    Subjects,
}

impl fmt::Display for Resampled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Units => "units",
            Self::Trials => "trials",
            Self::Sessions => "sessions",
            Self::Subjects => "subjects",
        })
    }
}

/// Compares any scores between the values of a unit or trial variable, or between sessions.
///
/// Most scores rise with the number of units and trials, so groups are compared at equal numbers: a group's
/// score is the mean over random subsets of that size. Those subsets overlap, so their spread is no error
/// bar, and is never used as one. The uncertainty comes from [resampling](Resampled) what was recorded, and
/// repeating the whole average each time. Each contrast has Student's interval, and a p that Holm's method
/// corrects over all pairs of groups and all scores. [Courses](Groups::over_bins) are corrected by clusters over time.
///
/// ```
/// use neurogeom_core::groups::GroupComparison;
/// use neurogeom_core::{Decoding, decoder::Lda, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(20).generate()?;
/// // Is `a` decoded better when `b` is 0 than when it is 1?
/// let report = GroupComparison::by("b").conditions(["a"]).run(&population, |part, seed| {
///     let decoding = Decoding::of("a").decoder(Lda::new()).nulls(0).seed(seed);
///     Ok(decoding.run(part)?.accuracy().values().to_vec())
/// })?;
/// assert!(report.contrasts()[0].p_corrected()[0] > 0.05);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct GroupComparison {
    pub(super) variable: Option<String>,
    pub(super) conditions: Vec<String>,
    pub(super) blocks: Option<String>,
    pub(super) subject: Option<String>,
    pub(super) joins_sessions: bool,
    pub(super) left_out: Vec<Value>,
    pub(super) min_trials: usize,
    pub(super) units: Option<Size>,
    pub(super) trials: Option<Size>,
    pub(super) matches_units: bool,
    pub(super) matches_trials: bool,
    pub(super) draws: usize,
    pub(super) resampled: Vec<Resampled>,
    pub(super) resamples: usize,
    pub(super) against: Option<String>,
    pub(super) controls: Vec<String>,
    pub(super) null: Null,
    pub(super) sharding: Sharding,
    pub(super) seed: u64,
}

impl GroupComparison {
    /// The comparison between the values of a unit or trial variable, or of `session`.
    pub fn by(variable: impl Into<String>) -> Self {
        Self { variable: Some(variable.into()), ..Self::whole() }
    }

    /// The whole population as one group, for its score at a given size and its interval.
    pub fn whole() -> Self {
        Self {
            variable: None,
            conditions: Vec::new(),
            blocks: None,
            subject: None,
            joins_sessions: true,
            left_out: Vec::new(),
            min_trials: 0,
            units: None,
            trials: None,
            matches_units: true,
            matches_trials: true,
            draws: 20,
            resampled: Vec::new(),
            resamples: 10,
            against: None,
            controls: Vec::new(),
            null: Null::Automatic,
            sharding: Sharding::default(),
            seed: 0,
        }
    }

    /// Names the trial variables that the score depends on. Trials are counted, drawn and halved within
    /// each of their combinations. A number that hardly ever repeats is passed over.
    pub fn conditions(self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { conditions: variables.into_iter().map(Into::into).collect(), ..self }
    }

    /// Names the unit or trial variable that tells animals or people apart, and makes the results about new ones. By
    /// default a variable called `subject` is used, where the groups differ in their sessions.
    pub fn subject(self, variable: impl Into<String>) -> Self {
        Self { subject: Some(variable.into()), ..self }
    }

    /// Sets whether the score can take several sessions at once (the default). If not, a subject's score is the mean of
    /// its sessions' scores.
    pub fn join_sessions(self, joins_sessions: bool) -> Self {
        Self { joins_sessions, ..self }
    }

    /// Leaves out the groups that have these values.
    pub fn without(self, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self { left_out: values.into_iter().map(Into::into).collect(), ..self }
    }

    /// Keeps trials with the same value of `variable`, such as a block or run, in the same half.
    pub fn blocks(self, variable: impl Into<String>) -> Self {
        Self { blocks: Some(variable.into()), ..self }
    }

    /// Says how trials may be exchanged where no [blocks](Self::blocks) are named. The shuffle halves single trials,
    /// and the shift stretches of them. By default stretches are halved where the design has drift.
    pub fn null(self, null: Null) -> Self {
        Self { null, ..self }
    }

    /// Computes one shard of the resamples, or takes them all from shards. A shard's own report has no intervals or
    /// contrasts; [`GroupReport::joined`] finds them.
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: crate::engine::earlier::of_resamples(sharding), ..self }
    }

    /// Leaves out, with a note, the sessions that have fewer trials than this in some condition.
    pub fn min_trials(self, min_trials: usize) -> Self {
        Self { min_trials, ..self }
    }

    /// Sets the number of units; by default that of the smallest group.
    pub fn units(self, size: impl Into<Size>) -> Self {
        Self { units: Some(size.into()), ..self }
    }

    /// Sets the number of trials in each condition and session; by default that of the smallest group.
    pub fn trials(self, size: impl Into<Size>) -> Self {
        Self { trials: Some(size.into()), ..self }
    }

    /// Sets whether units are equalised when no number is given (the default). Turn it off only for a
    /// score whose expectation does not depend on their number.
    pub fn match_units(self, matches_units: bool) -> Self {
        Self { matches_units, ..self }
    }

    /// As [`match_units`](Self::match_units), for trials.
    pub fn match_trials(self, matches_trials: bool) -> Self {
        Self { matches_trials, ..self }
    }

    /// Sets the number of random subsets that a score is the mean over; by default 20.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets what is resampled. By default it is the coarsest level at which the groups differ: subjects or sessions if
    /// each group has several, and not all the same; else units and trials; or trials alone if the units are the same.
    pub fn resample(self, resampled: impl IntoIterator<Item = Resampled>) -> Self {
        Self { resampled: resampled.into_iter().collect(), ..self }
    }

    /// Sets the number of halvings of the units and trials; by default 10. With 0 there are
    /// no intervals or contrasts.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// Also finds each score's [`Trend`](super::Trend) over the groups with `variable`.
    pub fn against(self, variable: impl Into<String>) -> Self {
        Self { against: Some(variable.into()), ..self }
    }

    /// Names the nuisance variables that the trend holds fixed.
    pub fn controls(self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { controls: variables.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Forms the groups, so that they can be analysed in any way.
    ///
    /// # Errors
    /// If a variable is unknown; a condition has missing values; an option is out of range; or a group is
    /// too small for the size that was set, in which case the error names it and the largest size that would do.
    pub fn groups(&self, population: &Population) -> Result<Groups> {
        Groups::new(self, population)
    }

    /// Runs the comparison. `score` is given part of the population and a seed, and returns the same number
    /// of scores each time, such as an accuracy per time bin.
    ///
    /// # Errors
    /// As for [`groups`](Self::groups) and [`Groups::compare`].
    pub fn run(
        &self,
        population: &Population,
        score: impl Fn(&Population, u64) -> Result<Vec<f64>> + Sync,
    ) -> Result<GroupReport> {
        self.groups(population)?
            .compare(&|subset| score(&subset.of(population)?, subset.seed()), &Silent)
    }
}
