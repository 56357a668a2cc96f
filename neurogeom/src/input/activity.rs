//! What a job has read, in a form from which groups of units and trials can be taken.

use itertools::Itertools;
use neurogeom_core::engine::Decision;
use neurogeom_core::groups::Subset;
use neurogeom_core::{Population, Session, SpikeRecording};

use crate::Result;
use crate::context::Context;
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
    /// Another recording, which every part of this one is compared with as a whole.
    pub(crate) other: Option<Population>,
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
            other: None,
            window: None,
            sequences: Vec::new(),
            decision: None,
        }
    }
}

impl Activity {
    /// The variables that are text, or numbers with few values. An analysis that regresses on the others has no use for
    /// equal counts of each value.
    pub(crate) fn classes_among<'a>(&self, variables: &'a [String]) -> Vec<&'a String> {
        const FEW_VALUES: usize = 8;
        let is_class = |name: &&String| {
            let levels = self
                .population
                .sessions()
                .iter()
                .flat_map(|session| session.trials().levels(name).unwrap_or_default());
            let levels = levels.sorted().dedup().collect_vec();
            levels.len() <= FEW_VALUES || levels.iter().any(|level| level.as_number().is_none())
        };
        variables.iter().filter(is_class).collect()
    }

    /// The activity less the effect of the confounds.
    pub(crate) fn without(self, confounds: &[String]) -> Result<Self> {
        if confounds.is_empty() {
            return Ok(self);
        }
        let cleared =
            |all: Option<Population>| all.map(|all| all.regress_out(confounds)).transpose();
        Ok(Self {
            population: self.population.regress_out(confounds)?,
            course: cleared(self.course)?,
            baseline: cleared(self.baseline)?,
            spikes: None,
            ..self
        })
    }

    /// Leaves out the bins in which no unit varies, for an analysis that has no result there.
    pub(crate) fn without_constant_bins(mut self, context: &Context) -> Result<Self> {
        let binned = self.course.as_mut().unwrap_or(&mut self.population);
        let varies = |bin: usize| {
            binned.sessions().iter().any(|session| {
                session.bins()[bin].rows().any(|row| row != session.bins()[bin].row(0))
            })
        };
        let Some(times) = binned.times() else { return Ok(self) };
        let (kept, constant): (Vec<usize>, Vec<usize>) =
            (0..times.len()).partition(|&bin| varies(bin));
        if kept.is_empty() || constant.is_empty() {
            return Ok(self);
        }
        let named = constant.iter().map(|&bin| times[bin]).join(", ");
        context.warn(message!(
            LeftOut,
            "there is no result in the bin(s) {named}, where no unit varies"
        ));
        let mut sessions = Vec::new();
        for session in binned.sessions() {
            let bins = kept.iter().map(|&bin| session.bins()[bin].clone()).collect();
            let own = Session::from_bins(bins, session.trials().clone())?
                .with_units(session.units().clone())?;
            sessions.push(own.with_name(session.name()));
        }
        *binned = Population::from_sessions(sessions)?
            .with_times(kept.iter().map(|&bin| times[bin]).collect())?;
        Ok(self)
    }

    pub(crate) fn part(&self, subset: &Subset) -> Result<Self> {
        let part_of = |all: &Option<Population>| all.as_ref().map(|all| subset.of(all)).transpose();
        Ok(Self {
            population: subset.of(&self.population)?,
            course: part_of(&self.course)?,
            baseline: part_of(&self.baseline)?,
            spikes: self.spikes.as_ref().map(|all| subset.of_spikes(all)).transpose()?,
            other: self.other.clone(),
            window: self.window,
            sequences: self.sequences.clone(),
            decision: None,
        })
    }
}
