//! Notices when trials cannot be taken as independent.

use crate::numerics::{Scaler, dot, residuals};
use crate::{Conditions, Note, Population};

/// How many standard errors make each of the two signs count.
const CLEAR: f64 = 3.0;

/// A caution if conditions come in blocks and the noise of neighbouring trials is alike. Either alone does no harm.
pub fn drift_note(population: &Population, conditions: &Conditions) -> Option<Note> {
    let sessions = 0..population.sessions().len();
    let repeats = sessions.clone().flat_map(|session| {
        let labels = conditions.labels(session);
        let chance: f64 = conditions
            .trials(session)
            .iter()
            .map(|own| (own.len() as f64 / labels.len() as f64).powi(2))
            .sum();
        labels.windows(2).map(move |pair| f64::from(pair[0] == pair[1]) - chance)
    });
    let likenesses = || {
        let summed = population.sum_bins();
        let in_session = |session: usize| {
            let noise = residuals(
                &summed.sessions()[session].bins()[0],
                conditions.labels(session),
                conditions.count(),
            );
            let noise = Scaler::z_score(&noise);
            noise.rows().zip(noise.rows().skip(1)).map(|(a, b)| dot(a, b)).collect::<Vec<_>>()
        };
        sessions.flat_map(in_session).collect()
    };
    (is_positive(repeats.collect()) && is_positive(likenesses())).then(|| Note::Caution(
        "conditions come in blocks and activity drifts, which can pass for coding: p-values and variances that take \
         trials as independent are far too small. Where there is a choice of null, use the circular shift".into()))
}

fn is_positive(values: Vec<f64>) -> bool {
    values.iter().sum::<f64>() > CLEAR * dot(&values, &values).sqrt()
}
