//! The fast solvers of logistic and softmax regression.

mod belief;
mod conjugate;
mod dual;
mod lbfgs;

use crate::loss::{Objective, Solution};
use crate::route::Route;
use crate::stack::Stack;
use crate::{Labellings, Result, Trials, reference};
use dual::{Ascent, Blocks};

pub(crate) fn fit(
    cost: f64,
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
) -> Result<Stack> {
    let centred = trials.centred();
    let squared_length = centred.mean_squared_length();
    let objectives = labellings.iter().map(|labels| Objective {
        trials: &centred,
        squared_length,
        labels,
        costs: trials.costs(labels, labellings.class_count(), cost),
        scores: labellings.scores(),
    });
    let mut shared = Vec::new().into_iter();
    if routes.contains(&Route::SharedGradients) {
        shared = conjugate::solve_all(&centred, cost, objectives.clone()).into_iter();
    }
    let blocks = routes.contains(&Route::DualAscent).then(|| Blocks::new(&centred));

    let mut stack = Stack::new(labellings, trials.units());
    for objective in objectives {
        let mut reached = shared.next();
        for route in routes {
            if reached.as_ref().is_some_and(Solution::converged) {
                break;
            }
            reached = match (route, &blocks) {
                (Route::DualAscent, Some(blocks)) => Some(Ascent::new(&objective, blocks).run()),
                (Route::Lbfgs, _) => Some(lbfgs::solve(&objective, reached)),
                (Route::Reference, _) => Some(reference::logistic(&objective)),
                _ => reached,
            };
        }
        let solution = reached.unwrap_or_else(|| objective.certify(objective.origin()));
        let (weights, intercepts) = solution.values.split_at(objective.weight_count());
        for (row, &intercept) in weights.chunks(trials.units()).zip(intercepts) {
            stack.push(row, intercept);
        }
        if !solution.converged() {
            stack.mark_unconverged();
        }
    }
    Ok(stack)
}
