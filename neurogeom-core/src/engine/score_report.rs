//! The result of testing a score of one's own.

use std::fmt;

use itertools::Itertools;

use super::{Combine, Parts};
use crate::null::NullChoice;
use crate::time::TimeCourse;
use crate::{Note, Result, Tidy, ToTable};

/// The result of a [`ScoreTest`](super::ScoreTest).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ScoreReport {
    pub(super) name: String,
    pub(super) course: TimeCourse,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

impl ScoreReport {
    /// What the score is called.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The score in each bin, with its p-values, clusters and null draws.
    pub fn course(&self) -> &TimeCourse {
        &self.course
    }

    /// Which null was used and why, if draws were asked for.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl Combine for ScoreReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let course =
            TimeCourse::combined(&parts.iter().map(|part| &part.course).collect_vec(), kind)?;
        Ok(Self {
            name: parts[0].name.clone(),
            null_model: NullChoice::of_pooled(parts.iter().filter_map(|part| part.null_model())),
            notes: Note::combined(
                parts.iter().flat_map(|part| &part.notes),
                kind,
                course.null_count(),
            ),
            course,
        })
    }
}

/// The rows of its [`TimeCourse`].
impl ToTable for ScoreReport {
    fn to_table(&self) -> Tidy {
        self.course.to_table()
    }
}

impl fmt::Display for ScoreReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "The {} in each bin:\n\n{}\n", self.name, self.course)?;
        NullChoice::write(f, self.null_model())?;
        Note::write_all(f, &self.notes)
    }
}
