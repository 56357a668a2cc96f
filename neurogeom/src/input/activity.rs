//! What a job has read, in a form from which groups of units and trials can be taken.

use neurogeom_core::engine::Decision;
use neurogeom_core::groups::Subset;
use neurogeom_core::{Population, SpikeRecording};

use crate::Result;
use crate::options::Pair;

/// One recording in the forms that a job needs. All have the same sessions, units and trials.
#[derive(Debug)]
pub struct Activity {
    pub(crate) population: Population,
    /// In time bins, where `population` holds the whole window.
    pub(crate) course: Option<Population>,
    /// In an earlier window.
    pub(crate) baseline: Option<Population>,
    pub(crate) spikes: Option<SpikeRecording>,
    /// The window that the spikes were asked for in.
    pub(crate) window: Option<Pair>,
    /// The trial variables that are pseudo-sessions.
    pub(crate) sequences: Vec<String>,
    /// What was decided for the group that this is some units of.
    pub(crate) decision: Option<Decision>,
}

impl From<Population> for Activity {
    fn from(population: Population) -> Self {
        Self {
            population,
            course: None,
            baseline: None,
            spikes: None,
            window: None,
            sequences: Vec::new(),
            decision: None,
        }
    }
}

impl Activity {
    pub(crate) fn part(&self, subset: &Subset) -> Result<Self> {
        let part_of = |all: &Option<Population>| all.as_ref().map(|all| subset.of(all)).transpose();
        Ok(Self {
            population: subset.of(&self.population)?,
            course: part_of(&self.course)?,
            baseline: part_of(&self.baseline)?,
            spikes: self.spikes.as_ref().map(|all| subset.of_spikes(all)).transpose()?,
            window: self.window,
            sequences: self.sequences.clone(),
            decision: None,
        })
    }
}
