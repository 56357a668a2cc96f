//! The tests of stretching.

use std::fmt;

use neurogeom_stats::{NullDistribution, PermutationResult, Tail};

use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::{Note, Result};

/// The tests of a [`Stretching`](super::Stretching) analysis.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StretchingReport<T> {
    pub(super) tests: [T; 2],
    /// Whether the tests' one draw only stands in for none, as in a spare shard.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "std::ops::Not::not"))]
    pub(super) lacks_draws: bool,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

/// Only shards can be combined.
impl Combine for StretchingReport<PermutationResult> {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let mut whole = kind.first_shard(parts)?.clone();
        // Only the test over trials has shards.
        if whole.null_model.is_none() || whole.lacks_draws {
            return Ok(whole);
        }
        for (own, test) in whole.tests.iter_mut().enumerate() {
            let draws = parts
                .iter()
                .filter(|part| !part.lacks_draws)
                .flat_map(|part| part.tests[own].null().values());
            *test = PermutationResult::of_draws(
                test.statistic(),
                draws.copied().collect(),
                Tail::Both,
            )?;
        }
        Ok(whole)
    }
}

impl<T> StretchingReport<T> {
    /// Tests that do not depend on the order of the trials, with a caution.
    pub(super) fn cautious(tests: [T; 2], caution: &str) -> Self {
        Self {
            tests,
            lacks_draws: false,
            null_model: None,
            notes: vec![Note::Caution(caution.into())],
        }
    }

    /// For a test over trials, which null was used and why. Without a [valid test](NullChoice::has_test), p is 1.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// The test of the first variable, and that of the second.
    pub fn tests(&self) -> &[T; 2] {
        &self.tests
    }

    /// Adds notes on how the matrices were made.
    #[must_use]
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = Note>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// What the tests assume.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl StretchingReport<PermutationResult> {
    /// The upper-tail p of the two tasks' weights added together: one test of whether attention follows the task.
    /// Both tasks were given the same permutations, so their nulls add draw by draw.
    ///
    /// # Errors
    /// If the report was altered, so that a value is not finite.
    pub fn p_of_sum(&self) -> Result<f64> {
        let [first, second] = &self.tests;
        let draws = first.null().values().iter().zip(second.null().values());
        let null = NullDistribution::new(draws.map(|(first, second)| first + second).collect())?;
        Ok(null.p_value(first.statistic() + second.statistic(), Tail::Upper)?)
    }
}

impl<T: fmt::Display> fmt::Display for StretchingReport<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "First variable: {}\nSecond variable: {}", self.tests[0], self.tests[1])?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// The rows of the two tests, with the `variable` as `first` or `second`.
impl<T: crate::ToTable> crate::ToTable for StretchingReport<T> {
    fn to_table(&self) -> crate::Tidy {
        self.tests
            .iter()
            .zip(["first", "second"])
            .map(|(test, name)| test.to_table().labelled("variable", name))
            .collect()
    }
}
