//! The nulls by name, and the statement of which was used.

use std::fmt;

/// How labels are dissociated from activity.
///
/// ```
/// use neurogeom_core::{Decoding, null::Null, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(10).trials(10).generate()?;
/// let chosen = Decoding::of("c").nulls(20).run(&population)?;
/// assert_eq!(chosen.null_model().unwrap().name(), "shuffle");
/// let asked = Decoding::of("c").nulls(20).null(Null::Shift).run(&population)?;
/// assert_eq!(asked.null_model().unwrap().name(), "shift");
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Null {
    /// The first of these that applies. It is decided from the design and the noise, never from a score.
    ///
    /// | Design | Null |
    /// | --- | --- |
    /// | groups, and a label that is constant within each | `Groups` |
    /// | activity drifts, and a label is a trend or has two or three blocks | none, and so no p |
    /// | activity drifts, and a label alternates in many regular blocks | `Blocks` |
    /// | activity drifts, and a label has four to seven blocks | `BlockLengths` |
    /// | activity drifts and a label changes slowly; or any other groups | `Shift` |
    /// | otherwise | `Shuffle` |
    #[default]
    Automatic,
    /// Whole trials are shuffled, within the balanced variables; see [`LabelShuffle`](super::LabelShuffle).
    Shuffle,
    /// Each unit is shuffled by itself; see [`LabelShuffle::per_unit`](super::LabelShuffle::per_unit).
    UnitShuffle,
    /// Trials are rotated against their labels; see [`CircularShift`](super::CircularShift).
    Shift,
    /// The groups of a [grouped split](crate::Split::grouped) trade labels, and each draw is split anew.
    /// Variables that differ within groups are shuffled within them.
    Groups,
    /// Neighbouring blocks of a label trade places: each two, or as many as it has values.
    Blocks,
    /// A label's blocks keep their order, and get other lengths at random. Each value keeps its number of trials.
    BlockLengths,
    /// The automatic choice of release 0.1.1. It shifts only for marked blocks, always gives a p, keeps folds
    /// random, and takes trials as independent for intervals. It is too liberal on real recordings.
    MarkedBlocks,
}

/// Which label null an analysis used, and why. `Display` gives a full sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NullChoice {
    pub(crate) name: String,
    pub(crate) reason: String,
    pub(crate) automatic: bool,
}

impl NullChoice {
    /// `shuffle`, `unit-shuffle`, `shift`, `blocks`, `block-lengths`, `block-means`, `groups`, `pseudo-sessions`, the
    /// [name](super::NullModel::name) of your own model, or `none`. Where a formula gives the p or the interval,
    /// `shuffle` says that it takes the trials as independent.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Why it was used.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// What to report for runs whose draws are pooled: any choice that is not the plain shuffle.
    pub(crate) fn of_pooled<'a>(choices: impl Iterator<Item = &'a Self>) -> Option<Self> {
        choices.min_by_key(|choice| choice.name == "shuffle").cloned()
    }

    /// Whether there is a valid test. If not, the result has no p and no interval.
    pub fn has_test(&self) -> bool {
        self.name != "none"
    }

    /// Adds a line on the null, if there is one, to a report's `Display`.
    ///
    /// # Errors
    /// If the formatter fails.
    pub fn write(f: &mut fmt::Formatter<'_>, choice: Option<&Self>) -> fmt::Result {
        choice.map_or(Ok(()), |Self { name, reason, .. }| {
            write!(f, "\nLabel null: {name}, because {reason}.")
        })
    }

    /// Whether the analysis chose it.
    pub fn is_automatic(&self) -> bool {
        self.automatic
    }
}

impl fmt::Display for NullChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = match self.name.as_str() {
            "shuffle" => "the label shuffle",
            "unit-shuffle" => "a shuffle of each unit",
            "shift" => "the circular shift",
            "groups" => "an exchange of labels between whole groups",
            "blocks" => "an exchange of neighbouring blocks",
            "block-lengths" => "the same blocks with other lengths",
            "block-means" => "that of a t-test over the means of whole blocks",
            "none" => return write!(f, "there is no p or interval, because {}", self.reason),
            other => other,
        };
        write!(f, "the null is {model}, because {}", self.reason)
    }
}
