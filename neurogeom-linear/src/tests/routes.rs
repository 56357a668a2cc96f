//! Every route gives the rule of the reference solver, at any cost and on awkward trials.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use faer::Mat;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::noise;
use crate::model::Model;
use crate::route::Route::{self, *};
use crate::{Fit, Labellings, Method, Trials};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Duplicates {
    None,
    InOneClass,
    InAnyClass,
}

#[derive(Debug, Clone)]
struct Case {
    count: usize,
    units: usize,
    classes: usize,
    /// The last class has this many trials for each of another's.
    excess: usize,
    /// How far apart the classes are, in units of the noise.
    gap: f64,
    duplicates: Duplicates,
    is_weighted: bool,
    seed: u64,
}

prop_compose! {
    fn cases()(
        count in 16..64_usize,
        units in prop_oneof![2..12_usize, 12..80_usize],
        classes in prop::sample::select(vec![2, 2, 2, 3, 9]),
        excess in 1..4_usize,
        gap in prop::sample::select(vec![0.0, 1.0, 5.0]),
        duplicates in prop::sample::select(vec![Duplicates::None, Duplicates::InOneClass, Duplicates::InAnyClass]),
        is_weighted: bool,
        seed: u64,
    ) -> Case {
        Case { count, units, classes, excess, gap, duplicates, is_weighted, seed }
    }
}

impl Case {
    fn period(&self) -> usize {
        self.classes - 1 + self.excess
    }

    fn labels(&self) -> Vec<usize> {
        (0..self.count).map(|trial| (trial % self.period()).min(self.classes - 1)).collect()
    }

    /// Units share some of their noise, and have a baseline.
    fn activity(&self) -> Mat<f64> {
        let noise = noise(self.count, self.units + 1, self.seed);
        let labels = self.labels();
        Mat::from_fn(self.count, self.units, |trial, unit| {
            let trial = match self.duplicates {
                Duplicates::InOneClass if trial < 3 => trial + self.period(),
                Duplicates::InAnyClass if trial < 3 => trial + self.period() - 1,
                _ => trial,
            };
            let signal = if unit == labels[trial] { self.gap } else { 0.0 };
            3.0 + signal + noise[(trial, unit)] + 0.5 * noise[(trial, self.units)]
        })
    }

    fn weights(&self) -> Vec<f64> {
        (0..self.count)
            .map(|trial| if self.is_weighted { 1.0 + (trial % 5) as f64 } else { 1.0 })
            .collect()
    }
}

/// A case, ready to be fitted.
struct Data {
    case: Case,
    activity: Mat<f64>,
    labellings: Labellings,
}

impl Data {
    fn drawn(runner: &mut TestRunner) -> Self {
        let case = cases().new_tree(runner).unwrap().current();
        Self {
            activity: case.activity(),
            labellings: Labellings::one(&case.labels()).unwrap(),
            case,
        }
    }

    fn trials(&self) -> Trials<'_> {
        Trials::weighted(self.activity.as_ref(), &self.case.weights()).unwrap()
    }

    fn fit(&self, method: Method, routes: &[Route]) -> Option<Fit> {
        let trials = self.trials();
        let stack = method.solve(routes, &trials, &self.labellings, None).ok()?;
        Some(stack.into_fits(&trials).ok()?.remove(0))
    }

    /// A row of scores for each trial.
    fn scores(&self, fit: &Fit) -> Mat<f64> {
        let scores = &self.activity * fit.weights().transpose();
        Mat::from_fn(scores.nrows(), scores.ncols(), |trial, row| {
            scores[(trial, row)] + fit.intercepts()[row]
        })
    }

    /// Σ C ℓ, from the formula.
    fn loss(&self, model: Model, cost: f64, fit: &Fit) -> f64 {
        let labels = self.case.labels();
        let costs = self.trials().costs(&labels, self.case.classes, cost);
        let mut total = 0.0;
        for (trial, scores) in self.scores(fit).row_iter().enumerate() {
            let mut scores: Vec<f64> = scores.iter().copied().collect();
            let first = self.case.classes - scores.len();
            let side = |row: usize| if first + row == labels[trial] { 1.0 } else { -1.0 };
            let shortfalls =
                scores.iter().enumerate().map(|(row, score)| (1.0 - side(row) * score).max(0.0));
            let loss: f64 = match model {
                Model::SquaredHinge { .. } => shortfalls.map(|shortfall| shortfall.powi(2)).sum(),
                Model::Hinge { .. } => shortfalls.sum(),
                _ => {
                    scores.splice(..0, vec![0.0; first]);
                    scores
                        .iter()
                        .map(|score| (score - scores[labels[trial]]).exp())
                        .sum::<f64>()
                        .ln()
                }
            };
            total += costs[trial] * loss;
        }
        total
    }

    /// Whether two rules have the same weights and scores, given the `error` that is allowed in the weights.
    fn are_same(&self, found: &Fit, expected: &Fit, error: f64) -> bool {
        let score_error = (self.scores(found) - self.scores(expected)).norm_max();
        let longest = self.activity.row_iter().map(|row| row.norm_l2()).fold(0.0, f64::max);
        (found.weights() - expected.weights()).norm_l2() <= error
            && score_error <= error * longest + 1e-13
    }

    /// Where misclassified trials outweigh the penalty a millionfold, rounding leaves the weights open in directions
    /// that hardly change the loss. There it is the loss that must be the same.
    fn agree(&self, model: Model, cost: f64, found: &Fit, expected: &Fit) -> bool {
        let mut error = 1e-4 * expected.weights().norm_l2();
        if let Model::Hinge { .. } = model {
            // Half the squared error is below the gap, of which rounding may leave 4e-15 Σ α in each rule.
            let rules = found.intercepts().len();
            error += (2.0 * 4e-15 * cost.min(1.0) * (rules * self.case.count) as f64).sqrt();
        }
        let loss = self.loss(model, cost, expected);
        let is_swamped = loss > 1e6 * expected.weights().squared_norm_l2() && cost > 1e6;
        // The certificate lets each trial's margin be out by 1e-9.
        let allowed = 1e-9 * loss.max(cost * self.case.count as f64);
        self.are_same(found, expected, error)
            || (is_swamped && (self.loss(model, cost, found) - loss).abs() <= allowed)
    }
}

/// A list of routes, and what percentage of the cases it must finish by itself at some powers of ten of C. The routes
/// that `choose` puts after it take the rest.
struct Way(&'static [Route], &'static [(RangeInclusive<i32>, usize)]);

const CASES_PER_COST: usize = 30;

fn check_iterative(method: fn(f64) -> Method, ways: &[Way]) {
    let mut runner = TestRunner::deterministic();
    // For each way and cost, the cases that it finished and those that it was given.
    let mut tallies: BTreeMap<(usize, i32), [usize; 2]> = BTreeMap::new();
    let mut failures = Vec::new();
    for (exponent, _) in itertools::iproduct!(-12..=12, 0..CASES_PER_COST) {
        let cost: f64 = format!("1e{exponent}").parse().unwrap();
        let method = method(cost);
        let data = Data::drawn(&mut runner);
        let expected = data.fit(method, &[Reference]).unwrap();
        let chosen = method.fit(&data.trials(), &data.labellings).unwrap().remove(0);
        if !expected.converged()
            || !chosen.converged()
            || !data.agree(method.model, cost, &chosen, &expected)
        {
            let converged = [chosen.converged(), expected.converged()];
            failures.push(format!(
                "the default at C = {cost:e}, converged {converged:?}: {:?}",
                data.case
            ));
            continue;
        }
        for (place, Way(routes, _)) in ways.iter().enumerate() {
            let is_binary = data.case.classes == 2;
            if (routes[0] == SharedGradients && !is_binary)
                || (routes[0] == DualAscent && is_binary)
            {
                continue;
            }
            let [finished, given] = tallies.entry((place, exponent)).or_default();
            *given += 1;
            if let Some(found) = data.fit(method, routes).filter(Fit::converged) {
                *finished += 1;
                if !data.agree(method.model, cost, &found, &expected) {
                    failures.push(format!("{routes:?} at C = {cost:e}: {:?}", data.case));
                }
            }
        }
    }
    for (place, Way(routes, demands)) in ways.iter().enumerate() {
        for (exponents, least) in *demands {
            let total = |part: usize| -> usize {
                exponents.clone().map(|exponent| tallies[&(place, exponent)][part]).sum()
            };
            let reach = format!(
                "{routes:?} finished {} of {} cases at C = 10^({exponents:?})",
                total(0),
                total(1)
            );
            println!("{reach}");
            if 100 * total(0) < least * total(1) {
                failures.push(reach);
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_squared_hinges_routes_equal_the_reference() {
    let ways = [
        Way(&[RoughNewton], &[(-12..=1, 100), (2..=12, 40)]),
        Way(&[Newton], &[(-12..=4, 100), (5..=12, 70)]),
        Way(&[Guess, RoughNewton], &[(-12..=1, 100), (2..=12, 40)]),
        Way(&[SharedPasses], &[(-12..=-4, 100), (-3..=12, 15)]),
        Way(&[SharedPasses, RoughNewton, Newton], &[(-12..=4, 100), (5..=12, 70)]),
    ];
    check_iterative(Method::svm, &ways);
}

#[test]
fn a_path_of_costs_classifies_as_each_cost_alone() {
    let methods = [0.01, 1.0, 10.0, 1e3, 0.1].map(Method::svm);
    for (count, units, classes) in [(60, 90, 2), (150, 40, 10)] {
        let (activity, test) = (noise(count, units, 0), noise(50, units, 1));
        let (trials, labels) =
            (Trials::new(activity.as_faer()).unwrap(), rotations(count, classes));
        let alone = methods.map(|own| own.classify(&trials, &labels, test.as_faer()).unwrap());
        let path = Method::classify_by_each(&methods, &trials, &labels, test.as_faer()).unwrap();
        assert_eq!(path, alone);
    }
}

#[test]
fn the_plain_hinges_routes_equal_the_reference() {
    let ways = [
        Way(&[InteriorPoint], &[(-12..=2, 100), (3..=12, 60)]),
        Way(&[InteriorPoint, ActiveSet], &[(-12..=4, 100), (5..=12, 70)]),
        Way(&[Guess, ActiveSet], &[(-2..=1, 60), (2..=12, 15)]),
    ];
    check_iterative(Method::hinge, &ways);
}

#[test]
fn logistic_regressions_routes_equal_the_reference() {
    let ways = [
        Way(&[Lbfgs], &[(-12..=2, 100), (3..=12, 60)]),
        Way(&[SharedGradients], &[(-12..=1, 90)]),
        // It is made for many classes, and soon gives up on few.
        Way(&[DualAscent], &[(-12..=1, 15)]),
    ];
    check_iterative(Method::logistic, &ways);
}

#[test]
fn the_closed_forms_routes_equal_the_reference() {
    let mut runner = TestRunner::deterministic();
    for (exponent, _) in itertools::iproduct!(-4..=12, 0..12) {
        let data = Data::drawn(&mut runner);
        let ridge = Method::ridge(10_f64.powi(exponent));
        let lda = Method::lda((exponent < 1).then(|| 10_f64.powi(exponent)));
        let ways = [
            (ridge, SharedFactor),
            (ridge, SharedAxes),
            (lda, SharedAxes),
            (Method::centroid(), Means),
            (Method::correlation(), Means),
        ];
        for (method, route) in ways {
            let expected = data.fit(method, &[Reference]).unwrap();
            let with_tables = [LookUp, route];
            for routes in [&with_tables[1..], &with_tables[usize::from(data.case.classes > 2)..]] {
                let found = data.fit(method, routes).unwrap();
                assert!(
                    data.are_same(&found, &expected, 1e-6 * expected.weights().norm_l2()),
                    "{method:?} by {routes:?}: {:?}",
                    data.case
                );
            }
        }
    }
}

/// Sixteen rotations of a labelling into equal classes.
fn rotations(count: usize, classes: usize) -> Labellings {
    let label = |place: usize| (place % count + place / count) % count * classes / count;
    Labellings::new(count, classes, (0..16 * count).map(label).collect()).unwrap()
}

#[test]
fn halves_are_classified_as_by_the_references_weights() {
    for units in [30, 150] {
        let (activity, test) = (noise(60, units, 0), noise(20, units, 1));
        let trials = Trials::new(activity.as_faer()).unwrap();
        let halves = rotations(60, 2);
        let ridge = Method::ridge(3.0);
        assert!(ridge.routes(&trials, &halves, Some(20)).unwrap().contains(&Halves));
        let classify = |method: Method| method.classify(&trials, &halves, test.as_faer()).unwrap();
        assert_eq!(classify(ridge), classify(ridge.solver(crate::Solver::Reference)));
    }
}

#[test]
fn every_route_is_chosen_for_some_recording() {
    let methods = [
        Method::svm(1.0),
        Method::hinge(1.0),
        Method::logistic(1.0),
        Method::ridge(1.0),
        Method::centroid(),
    ];
    let mut chosen = BTreeSet::new();
    for (count, units, classes) in [(200, 100, 2), (40, 100, 2), (800, 300, 10)] {
        let activity = noise(count, units, 0);
        let trials = Trials::new(activity.as_faer()).unwrap();
        for method in methods {
            chosen.extend(method.routes(&trials, &rotations(count, classes), Some(40)).unwrap());
        }
    }
    let all = [
        Reference,
        Guess,
        SharedPasses,
        RoughNewton,
        Newton,
        ActiveSet,
        InteriorPoint,
        SharedGradients,
        DualAscent,
        Lbfgs,
        SharedFactor,
        SharedAxes,
        LookUp,
        Halves,
        Means,
    ];
    assert_eq!(chosen, BTreeSet::from(all));
}

/// More labellings than share a product, so that they have different company.
#[test]
fn a_labellings_bits_do_not_depend_on_the_others() {
    for (count, units) in [(90, 60), (750, 290)] {
        let activity = noise(count, units, 0);
        let trials = Trials::new(activity.as_faer()).unwrap();
        let sides = noise(40, count, 1);
        // The first is separable.
        let label = |fit: usize, trial: usize| if fit == 0 { activity[(trial, 0)] } else { sides[(fit, trial)] } > 0.0;
        let labellings = |fits: std::ops::Range<usize>| {
            let labels = itertools::iproduct!(fits, 0..count)
                .map(|(fit, trial)| usize::from(label(fit, trial)));
            Labellings::new(count, 2, labels.collect()).unwrap().among_many()
        };
        let methods = [Method::svm(0.1), Method::logistic(0.1), Method::hinge(0.1)];
        for method in &methods[..if count < 100 { 3 } else { 1 }] {
            let together = method.fit(&trials, &labellings(0..40)).unwrap();
            for fit in [0, 13, 39] {
                let alone = method.fit(&trials, &labellings(fit..fit + 1)).unwrap().remove(0);
                assert!(
                    alone.converged() && alone.weights() == together[fit].weights(),
                    "{method:?}, {fit}"
                );
            }
        }
    }
}
