//! Trials rotated against their labels.

use neurogeom_stats::DrawRng;
use rand::RngExt;

use super::NullModel;
use crate::engine::drift::drift_note;
use crate::{Conditions, Note, Population, Result};

/// The null that activity does not depend on the condition but may drift: each session's trials
/// are rotated against their labels by a random number of places.
///
/// Trials must be in the order of recording. Neighbouring trials stay neighbours, so slow drift is
/// as strong in the surrogates as in the data. If the conditions repeat regularly, many shifts
/// only rename them, which puts a floor under p; a note then says so.
///
/// ```
/// use neurogeom_core::{Decoding, null::CircularShift, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(10).trials(10).generate()?;
/// let report = Decoding::of("a").label_null(CircularShift::new()).nulls(20).run(&population)?;
/// assert_eq!(report.null_model().unwrap().name(), "shift");
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct CircularShift;

impl CircularShift {
    /// The model; it has no options.
    pub fn new() -> Self {
        Self
    }
}

/// The share of rotations of `labels` that only rename the conditions.
fn share_of_renamings(labels: &[usize], conditions: usize) -> f64 {
    // A quantity's values hardly repeat, and cannot trade names.
    if 2 * conditions > labels.len() {
        return (labels.len() as f64).recip();
    }
    let only_renames = |&shift: &usize| {
        let mut renamed = vec![None; conditions];
        let mut pairs = labels.iter().zip(labels.iter().cycle().skip(shift));
        pairs.all(|(&from, to)| *renamed[from].get_or_insert(to) == to)
    };
    (0..labels.len()).filter(only_renames).count() as f64 / labels.len() as f64
}

/// A note with the least p, if many rotations only rename the conditions.
pub(crate) fn note_if_periodic(conditions: &Conditions) -> Option<Note> {
    let sessions = 0..conditions.session_count();
    let floor: f64 = sessions
        .map(|session| share_of_renamings(conditions.labels(session), conditions.count()))
        .product();
    (floor > super::NOTABLE_FLOOR).then(|| {
        Note::Caution(format!(
            "the conditions repeat regularly, so {:.0}% of circular shifts leave them as they are and p cannot \
             be much smaller; if they alternate faster than activity drifts, use the label shuffle",
            100.0 * floor
        ))
    })
}

/// Whether some variable has so few blocks that most shifts leave much of it in place.
fn has_few_blocks(conditions: &Conditions) -> bool {
    const FEW: usize = 4;
    (0..conditions.variables().len()).any(|variable| {
        let (_, level_of) = conditions.levels(variable);
        let blocks = |session: usize| {
            conditions.labels(session).chunk_by(|&a, &b| level_of[a] == level_of[b]).count()
        };
        (0..conditions.session_count()).map(blocks).sum::<usize>() <= FEW
    })
}

impl NullModel for CircularShift {
    fn name(&self) -> &str {
        "shift"
    }

    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        if conditions.check_fits(population).is_err() {
            return Vec::new();
        }
        let mut cautions = Vec::new();
        if drift_note(population, conditions).is_some() {
            cautions.push(if has_few_blocks(conditions) {
                "activity drifts, and with so few blocks no null can tell a trend from coding, \
                 so p can be far too small".into()
            } else {
                "activity drifts; the circular shift allows for that, but p is somewhat too small if the drift is a \
                 trend or a random walk".into()
            });
        }
        note_if_periodic(conditions)
            .into_iter()
            .chain(cautions.into_iter().map(Note::Caution))
            .collect()
    }

    fn draw(
        &self,
        population: &Population,
        _: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        population.map_activity(|_, session| {
            let mut order: Vec<usize> = (0..session.trial_count()).collect();
            order.rotate_left(rng.random_range(0..session.trial_count()));
            Ok(session.bins().iter().map(|bin| bin.select_rows(&order)).collect())
        })
    }
}
