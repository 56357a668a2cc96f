//! What a simulation recorded.

use std::fmt;

use neurogeom_core::{Matrix, Population};
use neurogeom_stats::{Tidy, ToTable};

/// A network's activity and responses.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Simulated {
    pub(super) population: Population,
    pub(super) outputs: Matrix,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) output_course: Vec<Matrix>,
    pub(super) accuracy: Option<f64>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) r2: Option<f64>,
}

impl Simulated {
    /// The mean activity in each time bin. Trials have the task's labels, and `correct` unless that is one; units have
    /// `area`.
    pub fn population(&self) -> &Population {
        &self.population
    }

    /// Trials × outputs, averaged over the scored steps and before any softmax. Without a scored step they are 0.
    pub fn outputs(&self) -> &Matrix {
        &self.outputs
    }

    /// For each time bin, trials × outputs, before any softmax.
    pub fn output_course(&self) -> &[Matrix] {
        &self.output_course
    }

    /// Whether any trial had a target.
    pub fn is_scored(&self) -> bool {
        self.accuracy.is_some()
    }

    /// The share of [correct](crate::Task::is_correct) trials among those with a target; 0 if there are none.
    pub fn accuracy(&self) -> f64 {
        self.accuracy.unwrap_or(0.0)
    }

    /// Under squared error, the share of the targets' variance over trials and steps that the outputs explain.
    pub fn r2(&self) -> Option<f64> {
        self.r2
    }
}

impl fmt::Display for Simulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} trials of {} units",
            self.population.trial_count(),
            self.population.unit_count()
        )?;
        self.accuracy.map_or(Ok(()), |accuracy| write!(f, ", with accuracy {accuracy:.3}"))
    }
}

/// A row per trial: its variables, and each `output_…`.
impl ToTable for Simulated {
    fn to_table(&self) -> Tidy {
        let mut table = self.population.sessions()[0].trials().to_table();
        for output in 0..self.outputs.ncols() {
            table = table.with(format!("output_{output}"), self.outputs.column(output));
        }
        table
    }
}
