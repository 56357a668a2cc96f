//! Limited-memory BFGS on the objective of one labelling.

use neurogeom_stats::numerics::minimise_until;

use crate::loss::{Objective, Solution};

/// Goes on from where another solver `reached`, if that is better than weights of 0.
pub(super) fn solve(objective: &Objective<'_>, reached: Option<Solution>) -> Solution {
    let mut start = objective.origin();
    // At 0 every class is as likely.
    let at_origin = objective.costs.iter().sum::<f64>() * (objective.scores.max(2) as f64).ln();
    if let Some(Solution { values, .. }) = reached
        && objective.measure(&values, &mut objective.origin()).value < at_origin
    {
        start = values;
    }

    // The minimiser sees each intercept as the weight of a constant input.
    let input = objective.intercept_input();
    let scale_intercepts = |values: &mut [f64], factor: f64| {
        for intercept in &mut values[objective.weight_count()..] {
            *intercept *= factor;
        }
    };
    scale_intercepts(&mut start, input.recip());
    let mut values = objective.origin();
    let (mut end, _) = minimise_until(start, |scaled, gradient| {
        values.copy_from_slice(scaled);
        scale_intercepts(&mut values, input);
        let measurement = objective.measure(&values, gradient);
        scale_intercepts(gradient, input);
        (measurement.value, measurement.is_optimal)
    });
    scale_intercepts(&mut end, input);
    objective.certify(end)
}
