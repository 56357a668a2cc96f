//! What an analysis dropped, approximated or could not finish.

use std::fmt;

use crate::error::list;

/// Something that a reader of a result should know. `Display` gives a full sentence.
///
/// A report printed with `{}` ends with its notes; `{:#}` leaves them out. Notes are saved as their
/// sentences and read back as [`Caution`](Self::Caution)s, so two are equal if their sentences are.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Note {
    /// Units whose activity never varies were left out.
    #[non_exhaustive]
    SilentUnits {
        /// Each unit's `unit` variable if it has one, else its column.
        units: Vec<String>,
    },
    /// Sessions with too few trials in some condition were left out.
    #[non_exhaustive]
    SessionsDropped {
        /// The sessions' names.
        sessions: Vec<String>,
        /// The trials required per condition.
        min_trials: usize,
    },
    /// The fit rests on regularisation, since units outnumber trials.
    #[non_exhaustive]
    MoreUnitsThanTrials {
        /// The number of units.
        units: usize,
        /// The number of training trials.
        trials: usize,
    },
    /// A seeded sample stands in for a set too large to go through.
    #[non_exhaustive]
    Sampled {
        /// What was sampled.
        what: &'static str,
        /// The size of the sample.
        used: usize,
        /// The size of the whole set.
        possible: f64,
    },
    /// Parallelism is a lower bound, from a local search over pairings.
    ApproximateParallelism,
    /// Some fits stopped at their iteration limit.
    #[non_exhaustive]
    NotConverged {
        /// How many.
        fits: usize,
    },
    /// A limit on what the result can be taken to mean.
    Caution(String),
}

impl Note {
    /// The note that these units were left out.
    pub fn silent_units(units: Vec<String>) -> Self {
        Self::SilentUnits { units }
    }

    /// Ends a report's `Display` with its notes, unless it is formatted with `{:#}`.
    ///
    /// # Errors
    /// If the formatter fails.
    pub fn write_all(f: &mut fmt::Formatter<'_>, notes: &[Self]) -> fmt::Result {
        if f.alternate() {
            return Ok(());
        }
        notes.iter().try_for_each(|note| write!(f, "\nNote: {note}."))
    }
}

impl PartialEq for Note {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SilentUnits { units } => {
                write!(f, "left out {} silent or constant unit(s): {}", units.len(), list(units))
            }
            Self::SessionsDropped { sessions, min_trials } => write!(
                f,
                "left out {} session(s) with fewer than {min_trials} trials in some condition: {}",
                sessions.len(),
                list(sessions)
            ),
            Self::MoreUnitsThanTrials { units, trials } => write!(
                f,
                "there are more units ({units}) than training trials ({trials}), so the decoder \
                 relies on its regularisation; scores are still from held-out trials"
            ),
            Self::Sampled { what, used, possible } if *possible < 1e9 => {
                write!(f, "used a seeded sample of {used} of the {possible:.0} {what}")
            }
            Self::Sampled { what, used, possible } => {
                write!(f, "used a seeded sample of {used} of the {possible:.2e} {what}")
            }
            Self::ApproximateParallelism => f.write_str(
                "parallelism is an approximation from below: with more than 16 conditions the \
                 pairings are searched locally, not all tried",
            ),
            Self::NotConverged { fits } => write!(
                f,
                "{fits} fit(s) stopped before converging; z-score the units or regularise more"
            ),
            Self::Caution(text) => f.write_str(text),
        }
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Note {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::Caution)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Note {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
