//! The fast solvers of the support vector machine, one class against the rest.

mod guess;
mod hinge;
mod progress;
mod squared_hinge;

use faer::MatRef;
use itertools::Itertools;

use crate::loss::{Hinge, Problem, Svm};
use crate::numerics::Rows;
use crate::route::{self, Route};
use crate::stack::Stack;
use crate::{Error, Labellings, Result, Trials, reference};
use guess::Guesser;
use hinge::{PlainHinge, centre_intercept};
use progress::Progress;
use squared_hinge::{Newton, Passes};

/// The most problems that are held at once.
const BATCH: usize = 288;

/// The rules at each cost of a `path`, found by the routes that go with it. Given `test` trials, they may serve for
/// nothing but to classify those.
pub(crate) fn fit(
    hinge: Hinge,
    path: &[(f64, Vec<Route>)],
    trials: &Trials<'_>,
    labellings: &Labellings,
    test: Option<MatRef<'_, f64>>,
) -> Result<Vec<Stack>> {
    let rows = if hinge == Hinge::Plain { trials.centred() } else { trials.centred_with_one() };
    // A search can end once the classes are certain, but one labelling by itself needs its decision values too.
    let wants_only_sides = labellings.class_count() == 2 && !labellings.is_single();
    let test = test.filter(|test| wants_only_sides && test.nrows() <= trials.count());
    let directions = |test| Rows::centred(test, trials.centre(), rows.ncols()).normalised();
    let svm = Svm { tests: test.map(directions), ..Svm::new(hinge, rows) };
    let keeps_products = route::keeps_products(trials, labellings);
    let mut solvers = Solvers { keeps_products, ..Solvers::default() };
    let classes = labellings.class_count();
    let mut problems = labellings.iter().flat_map(|labels| {
        let costs = trials.costs(labels, classes, 1.0);
        (classes - labellings.scores()..classes).map(move |class| {
            let side = |&label: &usize| if label == class { 1.0 } else { -1.0 };
            Problem { sides: labels.iter().map(side).collect(), costs: costs.clone() }
        })
    });

    let mut stacks = path.iter().map(|_| Stack::new(labellings, trials.units())).collect_vec();
    loop {
        let batch = problems.by_ref().take(BATCH).collect_vec();
        if batch.is_empty() {
            return Ok(stacks);
        }
        let mut guesses = vec![None; batch.len()];
        for (&(cost, ref routes), stack) in path.iter().zip(&mut stacks) {
            if cost != solvers.cost {
                solvers = Solvers { cost, guesser: None, passes: None, ..solvers };
            }
            let start = |(problem, guess): (&Problem, &mut Option<_>)| Progress {
                problem: problem.at_cost(cost),
                guess: guess.take(),
                plane: None,
            };
            let mut all = batch.iter().zip(&mut guesses).map(start).collect_vec();
            for &route in routes {
                let open = all.iter_mut().filter(|progress| progress.needs(route)).collect_vec();
                if !open.is_empty() {
                    solvers.advance(&svm, route, open)?;
                }
            }
            for (Progress { problem, plane, .. }, guess) in all.into_iter().zip(&mut guesses) {
                let mut plane = plane.ok_or(Error::Singular)?;
                if hinge == Hinge::Plain {
                    plane = centre_intercept(&svm, &problem, plane);
                }
                let (weights, last) = plane.rule.weights.split_at(trials.units());
                stack.push(weights, last.first().copied().unwrap_or(plane.rule.intercept));
                if !plane.converged() {
                    stack.mark_unconverged();
                }
                *guess = plane.is_nearly_hard().then_some(plane.rule.multipliers);
            }
        }
    }
}

/// What each route shares between problems. It is made when the route is first taken.
#[derive(Default)]
struct Solvers<'a> {
    keeps_products: bool,
    /// The present cost, which the next two were made for.
    cost: f64,
    guesser: Option<Option<Guesser>>,
    passes: Option<Option<Passes<'a>>>,
    rough_newton: Option<Newton<'a, f32>>,
    newton: Option<Newton<'a, f64>>,
    plain_hinge: Option<PlainHinge<'a>>,
}

impl<'a> Solvers<'a> {
    /// Takes each of the `open` problems as far as one route can.
    fn advance(&mut self, svm: &'a Svm, route: Route, open: Vec<&mut Progress>) -> Result<()> {
        let Self { cost, keeps_products, .. } = *self;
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
            Route::RoughNewton => self
                .rough_newton
                .get_or_insert_with(|| Newton::rough(svm, keeps_products))
                .advance(open),
            Route::Newton => {
                self.newton.get_or_insert_with(|| Newton::exact(svm, keeps_products)).advance(open)
            }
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
                    progress.plane = Some(reference::svm(svm, &progress.problem)?);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
