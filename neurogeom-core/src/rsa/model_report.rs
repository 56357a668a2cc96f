//! The result of testing a model of a recording's RDM.

use std::fmt;

use itertools::Itertools;

use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::time::TimeCourse;
use crate::{Note, Result, Tidy, ToTable};

/// The result of a [`ModelTest`](super::ModelTest).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ModelReport {
    /// Without draws if the conditions were not permuted.
    pub(super) by_conditions: TimeCourse,
    pub(super) by_trials: Option<TimeCourse>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

impl ModelReport {
    /// The model's score in each bin. If it had two tests, its p-values and clusters are those of the stricter.
    pub fn course(&self) -> &TimeCourse {
        let least_p = |course: &TimeCourse| match course.p() {
            None => 0.0,
            Some([only]) => *only,
            Some(_) => course.clusters().iter().map(|cluster| cluster.p()).fold(1.0, f64::min),
        };
        match &self.by_trials {
            Some(by_trials) if least_p(by_trials) > least_p(&self.by_conditions) => by_trials,
            _ => &self.by_conditions,
        }
    }

    /// In words, what was permuted.
    pub fn method(&self) -> &'static str {
        match (self.by_conditions.p(), &self.by_trials) {
            (Some(_), None) => "permuting the conditions",
            (Some(_), Some(_)) => {
                "the stricter of permuting the conditions and relabelling the trials"
            }
            (None, Some(_)) => "relabelling the trials",
            (None, None) => "no test",
        }
    }

    /// What the design allows, if draws were asked for.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What should be known about the test.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl Combine for ModelReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let by_conditions = TimeCourse::combined(
            &parts.iter().map(|part| &part.by_conditions).collect_vec(),
            kind,
        )?;
        // The mean of subsets can be tested only by what every one of them drew.
        let by_trials: Option<Vec<_>> = parts.iter().map(|part| part.by_trials.as_ref()).collect();
        let by_trials = by_trials.map(|each| TimeCourse::combined(&each, kind)).transpose()?;
        let nulls =
            by_conditions.null_count().max(by_trials.as_ref().map_or(0, TimeCourse::null_count));
        Ok(Self {
            by_conditions,
            by_trials,
            null_model: NullChoice::of_pooled(parts.iter().filter_map(|part| part.null_model())),
            notes: Note::combined(parts.iter().flat_map(|part| &part.notes), kind, nulls),
        })
    }
}

/// The rows of its [`course`](ModelReport::course).
impl ToTable for ModelReport {
    fn to_table(&self) -> Tidy {
        self.course().to_table()
    }
}

impl fmt::Display for ModelReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "The model's score (p by {}):\n\n{}\n", self.method(), self.course())?;
        NullChoice::write(f, self.null_model())?;
        Note::write_all(f, &self.notes)
    }
}
