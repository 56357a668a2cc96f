//! The finite Newton method for the squared hinge (Keerthi and DeCoste, 2005).
//!
//! On the trials inside the margin the loss is that of ridge regression. Each step solves that
//! regression exactly and searches along the line towards it. Once the solution leaves the same
//! trials inside the margin, it is the optimum.
//!
//! The steps are first taken in 32-bit floats, which is faster. Their last regression is then refined and checked in
//! 64 bits. If that fails, the search goes on in 64 bits, so 32-bit rounding never reaches the result.

use super::bordered::Difference;
use super::regression::{Regressions, System};
use super::trials::{Probe, Trials};
use super::{Hyperplane, Problem};
use crate::numerics::{Real, axpy, dot};
use crate::{Matrix, Result};

/// How to search.
struct Search {
    /// A trial this close to the margin may count as on either side.
    tolerance: f64,
    most_steps: usize,
    /// Going past the line's minimum brings more trials inside at once, and saves a fifth of the steps when the classes
    /// are barely separable. It can cycle, so only the first steps do it.
    overshooting_steps: usize,
    /// Whether to approach a large, barely separable problem through smaller costs.
    eases_in: bool,
    /// Whether to hand over the last regression when rounding stops all progress.
    ends_when_stuck: bool,
}

const ROUGH: Search = Search {
    tolerance: 1e-4,
    most_steps: 80,
    overshooting_steps: 20,
    eases_in: true,
    ends_when_stuck: true,
};
const NEARBY: Search = Search { overshooting_steps: 0, eases_in: false, ..ROUGH };
const EXACT: Search = Search {
    tolerance: 1e-9,
    most_steps: 1000,
    overshooting_steps: 0,
    eases_in: false,
    ends_when_stuck: false,
};
/// A stiffness at which about the same trials are inside the margin as at any greater one.
const NEARLY_HARD: f64 = 1e5;
/// How often a full step may fail to be the best so far.
const MOST_SETBACKS: usize = 6;
/// Refinement stops at this relative error.
const REFINED: f64 = 1e-11;
/// The largest gradient, relative to the weights, of a refined optimum.
const STATIONARY: f64 = 1e-8;

/// Solves any number of problems on the same trials.
pub(super) struct Solver {
    rough: Regressions<f32>,
    exact: Regressions<f64>,
}

#[derive(Clone)]
pub(super) struct Point {
    pub(super) weights: Vec<f64>,
    pub(super) margins: Vec<f64>,
}

impl Point {
    pub(super) fn origin(dimension: usize, trials: usize) -> Self {
        Self { weights: vec![0.0; dimension], margins: vec![0.0; trials] }
    }

    pub(super) fn into_hyperplane(mut self, converged: bool) -> Hyperplane {
        let intercept = self.weights.pop().unwrap_or_default();
        Hyperplane { weights: self.weights, intercept, converged }
    }

    pub(super) fn inside(&self) -> Vec<usize> {
        (0..self.margins.len()).filter(|&trial| self.margins[trial] < 1.0).collect()
    }

    /// Whether the trials inside the margin are those of the sorted list, to within `tolerance`.
    fn has_inside(&self, inside: &[usize], tolerance: f64) -> bool {
        let mut inside = inside.iter().peekable();
        self.margins.iter().enumerate().all(|(trial, &margin)| match inside.next_if_eq(&&trial) {
            Some(_) => margin < 1.0 + tolerance,
            None => margin > 1.0 - tolerance,
        })
    }
}

/// The regression at the optimum, and its solution.
struct Last<T> {
    system: System<T>,
    unknowns: Vec<f64>,
}

/// A solution to 64-bit precision, of a regression or of a softer problem.
pub(super) struct Refined {
    point: Point,
    /// Whether it also solves the whole problem.
    pub(super) is_optimal: bool,
}

impl Solver {
    pub(super) fn new(activity: &Matrix, centre: &[f64]) -> Self {
        Self {
            rough: Regressions::new(Trials::new(activity, centre)),
            exact: Regressions::new(Trials::new(activity, centre)),
        }
    }

    /// The trials in 32 and in 64 bits.
    pub(super) fn trials(&self) -> (&Trials<f32>, &Trials<f64>) {
        (&self.rough.trials, &self.exact.trials)
    }

    /// `guess` lists, in order, the trials that are thought to lie inside the margin.
    pub(super) fn solve(
        &mut self,
        problem: &Problem<'_>,
        guess: Option<Vec<usize>>,
    ) -> Result<Hyperplane> {
        let Refined { point, is_optimal } = self.search(problem, guess)?;
        Ok(point.into_hyperplane(is_optimal))
    }

    /// Tries each way in turn, the quickest first.
    fn search(&mut self, problem: &Problem<'_>, guess: Option<Vec<usize>>) -> Result<Refined> {
        self.rough.reset();
        self.exact.reset();
        let mut near = guess.clone();
        let mut start = self.origin();
        if let Some(refined) = self.solve_roughly(problem, guess) {
            if refined.is_optimal {
                return Ok(refined);
            }
            near = Some(refined.point.inside());
            start = refined.point;
        }
        if let Some(point) = near.and_then(|inside| self.take_full_steps(problem, inside)) {
            return Ok(Refined { point, is_optimal: true });
        }
        let (point, last) = descend(&mut self.exact, problem, start, EXACT)?;
        if last.is_some_and(|last| last.system.intruders(problem, &last.unknowns).is_empty()) {
            return Ok(Refined { point, is_optimal: true });
        }
        let softer = self.soften(problem)?.unwrap_or(point);
        Ok(match self.take_full_steps(problem, softer.inside()) {
            Some(point) => Refined { point, is_optimal: true },
            None => Refined { point: softer, is_optimal: false },
        })
    }

    /// The solution under a smaller cost, if the problem's own is so large that margins cannot guide a search.
    fn soften(&mut self, problem: &Problem<'_>) -> Result<Option<Point>> {
        let share = NEARLY_HARD / stiffness(&self.exact.trials, problem);
        if share > 0.5 {
            return Ok(None);
        }
        let costs: Vec<f64> = problem.costs.iter().map(|cost| cost * share).collect();
        let softer = Problem { sides: problem.sides.clone(), costs: &costs };
        Ok(Some(self.search(&softer, None)?.point))
    }

    /// Searches in 32 bits and refines in 64. Gives `None` if 32 bits are too few.
    pub(super) fn solve_roughly(
        &mut self,
        problem: &Problem<'_>,
        guess: Option<Vec<usize>>,
    ) -> Option<Refined> {
        let origin = self.origin();
        let last = match guess {
            Some(inside) => search_from(&mut self.rough, problem, inside)?,
            None => descend(&mut self.rough, problem, origin, ROUGH).ok()?.1?,
        };
        refine_to_optimum(&mut self.rough, &self.exact.trials, problem, last)
    }

    /// Repeats the regression in 64 bits, each time on the trials that the last left inside the margin. Under a nearly
    /// hard margin this is far quicker than searching along lines, but only from near the optimum. Gives `None` once
    /// the trials that cross the margin stop becoming fewer.
    pub(super) fn take_full_steps(
        &mut self,
        problem: &Problem<'_>,
        mut inside: Vec<usize>,
    ) -> Option<Point> {
        let mut hessian = None;
        let mut fewest = usize::MAX;
        let mut setbacks = 0;
        while setbacks < MOST_SETBACKS {
            let system = self.exact.factor(problem, inside, &mut hessian).ok()?;
            let unknowns = system.solve(&self.exact.trials, problem);
            let point = system.point(&self.exact.trials, problem, &unknowns);
            let intruders = system.intruders(problem, &unknowns);
            if intruders.is_empty() && point.has_inside(&system.inside, EXACT.tolerance) {
                return Some(point);
            }
            inside = system.next_inside(&point, &intruders);
            let crossed = Difference::new(&system.inside, &inside).size();
            setbacks += usize::from(crossed >= fewest);
            fewest = fewest.min(crossed);
        }
        None
    }

    fn origin(&self) -> Point {
        Point::origin(self.exact.trials.dimension(), self.exact.trials.count())
    }
}

/// The last regression of a rough search whose first has the given trials `inside`.
fn search_from(
    rough: &mut Regressions<f32>,
    problem: &Problem<'_>,
    inside: Vec<usize>,
) -> Option<Last<f32>> {
    let system = rough.factor(problem, inside, &mut None).ok()?;
    let unknowns = system.solve(&rough.trials, problem);
    let point = system.point(&rough.trials, problem, &unknowns);
    if point.has_inside(&system.inside, ROUGH.tolerance) {
        return Some(Last { system, unknowns });
    }
    descend(rough, problem, point, NEARBY).ok()?.1
}

/// The precise solution of the last regression and whether it is the optimum, unless 32 bits are too few.
fn refine_to_optimum(
    rough: &mut Regressions<f32>,
    trials: &Trials<f64>,
    problem: &Problem<'_>,
    last: Last<f32>,
) -> Option<Refined> {
    let mut refined = refine(trials, problem, last)?;
    // Rounding may have put a few trials on the wrong side of the margin.
    for _ in 0..6 {
        if refined.is_optimal {
            break;
        }
        let system = rough.factor(problem, refined.point.inside(), &mut None).ok()?;
        let unknowns = system.solve(trials, problem);
        refined = refine(trials, problem, Last { system, unknowns })?;
    }
    Some(refined)
}

/// Takes Newton steps from `point`. Without the last regression, they did not converge.
fn descend<T: Real>(
    regressions: &mut Regressions<T>,
    problem: &Problem<'_>,
    mut point: Point,
    search: Search,
) -> Result<(Point, Option<Last<T>>)> {
    let mut hessian = None;
    let mut may_ease = search.eases_in
        && point.weights.len() > 400
        && 2 * point.margins.len() > 3 * point.weights.len();
    let mut shares = Vec::new();
    for count in 0..search.most_steps {
        let inside = point.inside();
        if may_ease && regressions.is_few(&inside) {
            shares = cost_shares(&regressions.trials, problem);
            may_ease = false;
        }
        let share = shares.pop();
        let costs: Vec<f64> =
            problem.costs.iter().map(|cost| cost * share.unwrap_or(1.0)).collect();
        let problem = &Problem { sides: problem.sides.clone(), costs: &costs };
        let system = regressions.factor(problem, inside, &mut hessian)?;
        let trials = &regressions.trials;
        let unknowns = system.solve(trials, problem);
        let mut step = system.point(trials, problem, &unknowns);
        if share.is_none() && step.has_inside(&system.inside, search.tolerance) {
            return Ok((step, Some(Last { system, unknowns })));
        }
        axpy(&mut step.weights, -1.0, &point.weights);
        axpy(&mut step.margins, -1.0, &point.margins);
        let length = line_search(
            problem.costs,
            dot(&point.weights, &step.weights),
            dot(&step.weights, &step.weights),
            &point.margins,
            &step.margins,
        );
        let length = if count < search.overshooting_steps {
            (1.9 * length).min(length.max(1.0))
        } else {
            length
        };
        axpy(&mut point.weights, length, &step.weights);
        axpy(&mut point.margins, length, &step.margins);
        // In exact arithmetic every step moves a trial across the margin, so rounding has stopped this search.
        if search.ends_when_stuck && share.is_none() && point.has_inside(&system.inside, 0.0) {
            return Ok((point, Some(Last { system, unknowns })));
        }
    }
    Ok((point, None))
}

/// The mean cost times the trials' mean squared length.
fn stiffness<T: Real>(trials: &Trials<T>, problem: &Problem<'_>) -> f64 {
    let mean_cost = problem.costs.iter().sum::<f64>() / problem.costs.len() as f64;
    mean_cost * trials.mean_squared_length()
}

/// The shares of the costs for the next steps, the last first. With about as many trials inside as there are units, the
/// margin is nearly hard and Newton's steps are short. Hardening it by degrees takes fewer of them.
fn cost_shares<T: Real>(trials: &Trials<T>, problem: &Problem<'_>) -> Vec<f64> {
    let softest = 10.0 / stiffness(trials, problem);
    let steps = (-softest.log(1.5)).clamp(0.0, 14.0) as i32;
    (1..=steps).map(|step| softest.powf(f64::from(step) / f64::from(steps))).collect()
}

/// Sets all the margins of `point`, and says whether it is the optimum. The objective's curvature is at least 1, so its
/// gradient bounds the distance to that. Small corrections alone do not: a factor that rounding has made too stiff
/// gives them too.
fn check_stationary(trials: &Trials<f64>, problem: &Problem<'_>, point: &mut Point) -> bool {
    let mut downhill = vec![0.0; point.weights.len()];
    trials.measure(&mut [Probe { problem, point, downhill: &mut downhill }]);
    dot(&downhill, &downhill) <= STATIONARY.powi(2) * dot(&point.weights, &point.weights)
}

/// Iterative refinement. Gives the regression's precise solution and whether it is the optimum, unless it stalls.
fn refine(
    trials: &Trials<f64>,
    problem: &Problem<'_>,
    Last { system, mut unknowns }: Last<f32>,
) -> Option<Refined> {
    let mut weights = system.weights(trials, &unknowns);
    let mut last_change = 1.0;
    for _ in 0..8 {
        let margins = trials.margins_of(&system.inside, &weights, &problem.sides);
        let correction = system.correction(trials, problem, &unknowns, &margins);
        axpy(&mut unknowns, 1.0, &correction);
        weights = system.weights(trials, &unknowns);
        // Each round shrinks the error by about the same factor.
        let change = (dot(&correction, &correction) / dot(&unknowns, &unknowns)).sqrt();
        if change * change <= REFINED * last_change && change < 1e-4 {
            let mut point = Point { weights: weights.clone(), margins };
            let is_stationary = check_stationary(trials, problem, &mut point);
            if !point.has_inside(&system.inside, EXACT.tolerance) {
                return Some(Refined { point, is_optimal: false });
            }
            if is_stationary {
                return Some(Refined { point, is_optimal: true });
            }
        }
        let is_converging = change < 0.1 * last_change;
        if !is_converging {
            return None;
        }
        last_change = change;
    }
    None
}

/// The best step length. The slope along the line is piecewise linear and increasing, so Newton's
/// method, kept inside a bracket, finds its root in a few passes.
///
/// `penalty_slope` and `bend` are the penalty's first and second derivatives at the start of the line.
pub(super) fn line_search(
    costs: &[f64],
    penalty_slope: f64,
    bend: f64,
    margins: &[f64],
    shifts: &[f64],
) -> f64 {
    let mut short = 0.0;
    let mut long = f64::INFINITY;
    let mut length = 1.0;
    for _ in 0..50 {
        let mut slope = penalty_slope + length * bend;
        let mut curvature = bend;
        for ((margin, shift), cost) in margins.iter().zip(shifts).zip(costs) {
            let excess = margin + length * shift - 1.0;
            let pull = f64::from(excess < 0.0) * 2.0 * cost * shift;
            slope += pull * excess;
            curvature += pull * shift;
        }
        if slope.abs() <= 1e-6 * length * curvature {
            break;
        }
        if slope > 0.0 {
            long = length;
        } else {
            short = length;
        }
        let newton = length - slope / curvature;
        length = if short < newton && newton < long {
            newton
        } else {
            (short + long.min(4.0 * length)) / 2.0
        };
    }
    length
}
