//! Trials rotated against their labels.

use neurogeom_stats::DrawRng;
use rand::RngExt;

use super::NullModel;
use crate::sampling::drift_note;
use crate::{Conditions, Note, Population, Result};

/// The null that activity does not depend on the condition but may drift: each session's trials
/// are rotated against their labels by a random number of places.
///
/// Trials must be in the order of recording. Neighbouring trials stay neighbours, so slow drift is
/// as strong in the surrogates as in the data. If the conditions repeat regularly, many shifts
/// only rename them, which puts a floor under p; a note then says so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct CircularShift;

impl CircularShift {
    /// The model; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl NullModel for CircularShift {
    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        let share = |session: usize| {
            let labels = conditions.labels(session);
            let keeps_classes = |&shift: &usize| {
                let mut renamed = vec![None; conditions.count()];
                labels
                    .iter()
                    .zip(labels.iter().cycle().skip(shift))
                    .all(|(&from, to)| *renamed[from].get_or_insert(to) == to)
            };
            (0..labels.len()).filter(keeps_classes).count() as f64 / labels.len() as f64
        };
        if conditions.check_fits(population).is_err() {
            return Vec::new();
        }
        let floor: f64 = (0..population.sessions().len()).map(share).product();
        let regular = (floor > 0.02).then(|| Note::Caution(format!(
            "the conditions repeat regularly, so {:.0}% of circular shifts leave them as they are and p \
             cannot be much smaller; if they alternate faster than activity drifts, use the label shuffle",
            100.0 * floor
        )));
        regular.into_iter().chain(drift_note(population, conditions).map(|_| Note::Caution(
"activity drifts; the circular shift allows for that, but p is somewhat too small if the drift is a trend or a \
 random walk".into()))).collect()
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
