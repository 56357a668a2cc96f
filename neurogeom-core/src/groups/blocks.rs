//! The trials that must stay together when they are halved.

use super::GroupComparison;
use crate::engine::{TrialDesign, stretches};
use crate::null::Null;
use crate::{Conditions, Note, Population, Result};

/// For each session and trial, its block: that which was named, or under drift its stretch of the session.
pub(super) fn blocks(
    options: &GroupComparison,
    population: &Population,
    conditions: &[&String],
    notes: &mut Vec<Note>,
) -> Result<Option<Vec<Vec<usize>>>> {
    if let Some(name) = &options.blocks {
        let blocks = Conditions::new(population, [name])?;
        return Ok(Some(
            (0..blocks.session_count()).map(|session| blocks.labels(session).to_vec()).collect(),
        ));
    }
    match options.null {
        _ if options.resamples == 0 => return Ok(None),
        Null::Shift | Null::Blocks | Null::BlockLengths => return Ok(Some(stretches(population))),
        Null::Automatic => {}
        _ => return Ok(None),
    }
    // A variable of the units, or one with missing values, has no design.
    let drifting = |design: TrialDesign| {
        design.decide(population).ok().filter(|decision| decision.has_drift())
    };
    let of_groups = drifting(TrialDesign::by(&options.variable));
    if drifting(TrialDesign::by(conditions.iter().copied())).is_some()
        || of_groups.as_ref().is_some_and(|decision| decision.choice().has_test())
    {
        let caution = "activity drifts and a label changes slowly, so intervals and contrasts resample \
         stretches of trials";
        notes.push(Note::Caution(caution.into()));
        return Ok(Some(stretches(population)));
    }
    if let (Some(variable), Some(_)) = (&options.variable, of_groups) {
        notes.push(Note::Caution(format!(
            "each `{variable}` has its own part of the session, and activity drifts, so a contrast may be one of time \
             alone; to ask about `{variable}` itself, resample sessions"
        )));
    }
    Ok(None)
}
