//! A representation's mean in each of the shared conditions.

use faer::Mat;
use itertools::Itertools;
use neurogeom_core::{Condition, Conditions, Population, Value};
use neurogeom_stats::numerics::axpy;

/// Which of each condition's trials.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Part {
    All,
    Even,
    Odd,
}

/// A condition's values. Two recordings may call their variables by other names.
pub(super) fn key(condition: &Condition) -> Vec<Value> {
    condition.iter().map(|(_, value)| value.clone()).collect()
}

/// For each session and shared condition, its trials.
pub(super) struct Trials(Vec<Vec<Vec<usize>>>);

impl Trials {
    /// `shared` is sorted.
    pub(super) fn of(labels: &Conditions, shared: &[Vec<Value>]) -> Self {
        let places =
            labels.as_slice().iter().map(|own| shared.binary_search(&key(own)).ok()).collect_vec();
        let of_session = |session: usize| {
            let mut trials = vec![Vec::new(); shared.len()];
            for (place, own) in places.iter().zip(labels.trials(session)) {
                if let Some(place) = place {
                    trials[*place] = own;
                }
            }
            trials
        };
        Self((0..labels.session_count()).map(of_session).collect())
    }

    /// The share of the sessions' conditions that have fewer than so many trials.
    pub(super) fn share_below(&self, count: usize) -> f64 {
        let cells = || self.0.iter().flatten();
        cells().filter(|own| own.len() < count).count() as f64 / cells().count() as f64
    }

    /// Conditions × units. Where a session has no trial, its units get their mean over the other conditions.
    pub(super) fn means(&self, population: &Population, bin: usize, part: Part) -> Mat<f64> {
        let mut means = Mat::zeros(self.0[0].len(), population.unit_count());
        let mut first = 0;
        for (session, conditions) in population.sessions().iter().zip(&self.0) {
            let units = session.unit_count();
            let mean = |trials: &Vec<usize>| {
                let chosen = trials
                    .iter()
                    .skip(usize::from(part == Part::Odd))
                    .step_by(if part == Part::All { 1 } else { 2 });
                let count = chosen.len();
                let mut sum = vec![0.0; units];
                for &trial in chosen {
                    axpy(&mut sum, 1.0, session.bins()[bin].row(trial));
                }
                (count > 0).then(|| sum.iter().map(|own| own / count as f64).collect_vec())
            };
            let rows = conditions.iter().map(mean).collect_vec();
            let share = (rows.iter().flatten().count().max(1) as f64).recip();
            let mut overall = vec![0.0; units];
            for row in rows.iter().flatten() {
                axpy(&mut overall, share, row);
            }
            for (condition, row) in rows.iter().enumerate() {
                for (unit, &value) in row.as_ref().unwrap_or(&overall).iter().enumerate() {
                    means[(condition, first + unit)] = value;
                }
            }
            first += units;
        }
        means
    }
}
