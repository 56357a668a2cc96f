//! The fast solvers of the support vector machine, one class against the rest.

mod guess;
mod hinge;
mod progress;
mod squared_hinge;

use crate::loss::{Hinge, Problem, Svm};
use crate::route::Route;
use crate::stack::Stack;
use crate::{Error, Labellings, Result, Trials, reference};
use guess::Guesser;
use hinge::{PlainHinge, centre_intercept};
use progress::Progress;
use squared_hinge::{Newton, Passes};

/// The most problems that are held at once.
const BATCH: usize = 288;

pub(crate) fn fit(
    hinge: Hinge,
    cost: f64,
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
) -> Result<Stack> {
    let rows = if hinge == Hinge::Plain { trials.centred() } else { trials.centred_with_one() };
    let svm = Svm::new(hinge, rows);
    let mut solvers = Solvers::new(&svm, cost);
    let classes = labellings.class_count();
    let mut problems = labellings.iter().flat_map(|labels| {
        let costs = trials.costs(labels, classes, cost);
        (classes - labellings.scores()..classes).map(move |class| {
            let side = |&label: &usize| if label == class { 1.0 } else { -1.0 };
            Problem { sides: labels.iter().map(side).collect(), costs: costs.clone() }
        })
    });

    let mut stack = Stack::new(labellings, trials.units());
    loop {
        let mut batch: Vec<Progress> = problems.by_ref().take(BATCH).map(Progress::new).collect();
        if batch.is_empty() {
            return Ok(stack);
        }
        for &route in routes {
            let open: Vec<_> = batch.iter_mut().filter(|progress| !progress.is_solved()).collect();
            if !open.is_empty() {
                solvers.advance(route, open)?;
            }
        }
        for Progress { problem, plane, .. } in batch {
            let mut plane = plane.ok_or(Error::Singular)?;
            if hinge == Hinge::Plain {
                plane = centre_intercept(&svm, &problem, plane);
            }
            let (weights, last) = plane.rule.weights.split_at(trials.units());
            stack.push(weights, last.first().copied().unwrap_or(plane.rule.intercept));
            if !plane.converged() {
                stack.mark_unconverged();
            }
        }
    }
}

/// What each route shares between problems. It is made when the route is first taken.
struct Solvers<'a> {
    svm: &'a Svm,
    cost: f64,
    guesser: Option<Option<Guesser>>,
    passes: Option<Option<Passes<'a>>>,
    rough_newton: Option<Newton<'a, f32>>,
    newton: Option<Newton<'a, f64>>,
    plain_hinge: Option<PlainHinge<'a>>,
}

impl<'a> Solvers<'a> {
    fn new(svm: &'a Svm, cost: f64) -> Self {
        Self {
            svm,
            cost,
            guesser: None,
            passes: None,
            rough_newton: None,
            newton: None,
            plain_hinge: None,
        }
    }

    /// Takes each of the `open` problems as far as one route can.
    fn advance(&mut self, route: Route, open: Vec<&mut Progress>) -> Result<()> {
        let (svm, cost) = (self.svm, self.cost);
        match route {
            Route::Guess => {
                if let Some(guesser) = self.guesser.get_or_insert_with(|| Guesser::new(svm, cost)) {
                    guesser.advance(open);
                }
            }
            Route::SharedPasses => {
                if let Some(passes) = self.passes.get_or_insert_with(|| Passes::new(svm, cost)) {
                    passes.advance(open);
                }
            }
            Route::RoughNewton => {
                self.rough_newton.get_or_insert_with(|| Newton::rough(svm)).advance(open)
            }
            Route::Newton => self.newton.get_or_insert_with(|| Newton::exact(svm)).advance(open),
            Route::ActiveSet | Route::InteriorPoint => {
                let solver = self.plain_hinge.get_or_insert_with(|| PlainHinge::new(svm));
                for progress in open {
                    if route == Route::ActiveSet {
                        hinge::active_set(solver, progress);
                    } else {
                        hinge::interior_point(solver, progress);
                    }
                }
            }
            Route::Reference => {
                for progress in open {
                    progress.record(reference::svm(svm, &progress.problem)?);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
