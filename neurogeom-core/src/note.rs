//! What an analysis dropped, approximated or could not finish.

use std::fmt;

use itertools::Itertools;

use crate::engine::Parts;
use crate::error::list;

const FEWEST_NULLS: usize = 19;

/// One of the constants below. Under this name, serde does not try to borrow it from its input.
type SampleName = &'static str;
pub(crate) const DICHOTOMIES: SampleName = "dichotomies, the named ones among them";
pub(crate) const TRAINING_CHOICES: SampleName =
    "choices of training conditions for each dichotomy's CCGP";

/// Something that a reader of a result should know. `Display` gives a full sentence.
///
/// A report printed with `{}` ends with its notes; `{:#}` leaves them out. serde saves a
/// [`Caution`](Self::Caution) as its sentence, and any other note as an object with its `kind`, its fields and its
/// `text`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(remote = "Self", tag = "kind", rename_all = "kebab-case")
)]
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
        #[cfg_attr(feature = "serde", serde(deserialize_with = "known_sample"))]
        what: SampleName,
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
    /// The decoder's penalty was left at its default, which is likely to be too weak for these data.
    #[non_exhaustive]
    DefaultPenalty {
        /// The number of units.
        units: usize,
        /// The mean number of training trials in a class.
        trials_per_class: usize,
    },
    /// Conditions differ so much in their numbers of trials that noise shapes their dissimilarities.
    #[non_exhaustive]
    UnequalCounts {
        /// The fewest trials of a condition.
        fewest: usize,
        /// The most.
        most: usize,
    },
    /// There are too few null draws for any p to reach 0.05.
    FewNulls,
    /// A limit on what the result can be taken to mean.
    #[cfg_attr(feature = "serde", serde(skip))]
    Caution(String),
}

impl Note {
    /// The note that these units were left out.
    pub fn silent_units(units: Vec<String>) -> Self {
        Self::SilentUnits { units }
    }

    /// The note for a null of so many draws, if they are too few for any p to reach 0.05.
    pub fn few_nulls(nulls: usize) -> Option<Self> {
        (1..FEWEST_NULLS).contains(&nulls).then_some(Self::FewNulls)
    }

    /// The notes of several runs of one analysis, with each thing said once.
    pub fn merged<'a>(notes: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut merged: Vec<Self> = Vec::new();
        for note in notes {
            let is_alike = |known: &&mut Self| match note {
                Self::Caution(_) | Self::Sampled { .. } => **known == *note,
                _ => std::mem::discriminant(*known) == std::mem::discriminant(note),
            };
            match (merged.iter_mut().find(is_alike), note) {
                (None, _) => merged.push(note.clone()),
                (Some(Self::SilentUnits { units: known }), Self::SilentUnits { units: more })
                | (
                    Some(Self::SessionsDropped { sessions: known, .. }),
                    Self::SessionsDropped { sessions: more, .. },
                ) => *known = known.iter().chain(more).unique().cloned().collect(),
                (Some(Self::NotConverged { fits: known }), Self::NotConverged { fits }) => {
                    *known += fits;
                }
                (Some(_), _) => {}
            }
        }
        merged
    }

    /// As [`merged`](Self::merged), for parts that have `nulls` null draws together.
    pub(crate) fn combined<'a>(
        notes: impl IntoIterator<Item = &'a Self>,
        kind: Parts,
        nulls: usize,
    ) -> Vec<Self> {
        let mut notes = Self::merged(notes);
        if kind == Parts::OwnDraws {
            notes.retain(|note| *note != Self::FewNulls);
            notes.extend(Self::few_nulls(nulls));
        }
        notes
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
            Self::DefaultPenalty { units, trials_per_class } => write!(
                f,
                "with {units} units and {trials_per_class} training trials a class, the default \
                 penalty is likely to cost accuracy; let the decoder tune its penalty"
            ),
            Self::UnequalCounts { fewest, most } => write!(
                f,
                "conditions have from {fewest} to {most} trials, and noise makes those with fewer look \
                 more dissimilar, which can pass for a model's pattern; use crossnobis"
            ),
            Self::FewNulls => {
                write!(f, "with fewer than {FEWEST_NULLS} nulls, no p-value can reach 0.05")
            }
            Self::Caution(text) => f.write_str(text),
        }
    }
}

#[cfg(feature = "serde")]
fn known_sample<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<SampleName, D::Error> {
    let saved: String = serde::Deserialize::deserialize(deserializer)?;
    Ok([DICHOTOMIES, TRAINING_CHOICES]
        .into_iter()
        .find(|known| *known == saved)
        .unwrap_or("possibilities"))
}

/// A note as it is saved. One of a kind that this release does not know is read by its text.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum Saved {
    Known {
        #[serde(flatten, with = "Note")]
        note: Note,
        text: String,
    },
    Unknown {
        text: String,
    },
    Sentence(String),
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Note {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Saved::deserialize(deserializer)? {
            Saved::Known { note, .. } => note,
            Saved::Unknown { text } | Saved::Sentence(text) => Self::Caution(text),
        })
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Note {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Caution(text) => serializer.serialize_str(text),
            note => {
                Saved::Known { note: note.clone(), text: note.to_string() }.serialize(serializer)
            }
        }
    }
}
