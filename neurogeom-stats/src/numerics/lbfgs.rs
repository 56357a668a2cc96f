//! Limited-memory BFGS (Nocedal and Wright, 2006, algorithms 7.4 and 7.5).

use std::collections::VecDeque;

use super::{axpy, dot};

const MEMORY: usize = 12;
const MOST_ITERATIONS: usize = 5000;

struct Point {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    is_minimum: bool,
}

/// Gives the value and whether the point will do as the minimum, and fills the gradient.
type Objective<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> (f64, bool);

impl Point {
    fn at(x: Vec<f64>, objective: Objective<'_>) -> Self {
        let mut gradient = vec![0.0; x.len()];
        let (value, is_minimum) = objective(&x, &mut gradient);
        Self { x, value, gradient, is_minimum }
    }
}

type Precondition<'a> = &'a dyn Fn(&mut [f64]);

/// A past step, the change of gradient over it, and their product.
struct Curvature {
    step: Vec<f64>,
    change: Vec<f64>,
    product: f64,
}

/// Minimises a smooth function from `start`. `objective` returns the value and fills the gradient.
///
/// Gives the point reached, and whether the gradient's norm fell by the factor `tolerance`.
pub fn minimise(
    start: Vec<f64>,
    tolerance: f64,
    mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> (Vec<f64>, bool) {
    let mut limit = None;
    minimise_until(start, |x, gradient| {
        let value = objective(x, gradient);
        let steepness = dot(gradient, gradient).sqrt();
        (value, steepness <= *limit.get_or_insert(tolerance * steepness.max(1.0)))
    })
}

/// As [`minimise`], with a test of your own: `objective` also says whether its point will do as the minimum.
///
/// ```
/// use neurogeom_stats::numerics::minimise_until;
///
/// let (x, converged) = minimise_until(vec![3.0], |x, gradient| {
///     gradient[0] = x[0].sinh();
///     (x[0].cosh(), gradient[0].abs() < 1e-9)
/// });
/// assert!(converged && x[0].abs() < 1e-9);
/// ```
pub fn minimise_until(
    start: Vec<f64>,
    mut objective: impl FnMut(&[f64], &mut [f64]) -> (f64, bool),
) -> (Vec<f64>, bool) {
    descend(start, MOST_ITERATIONS, None, &mut objective)
}

/// As [`minimise`], given a guess at the curvature: `precondition` multiplies a vector, in place, by a positive
/// definite matrix that is near the inverse Hessian.
///
/// Takes at most `most_iterations` steps. Gives the point reached, and whether the gradient's norm is within `limit`.
///
/// ```
/// use neurogeom_stats::numerics::minimise_preconditioned;
///
/// // With the exact curvature of ½ (x₀² + 100 x₁²), one step is enough.
/// let (_, converged) = minimise_preconditioned(vec![1.0, 1.0], 1e-12, 1, |v| v[1] /= 100.0, |x, gradient| {
///     gradient.copy_from_slice(&[x[0], 100.0 * x[1]]);
///     0.5 * (x[0] * x[0] + 100.0 * x[1] * x[1])
/// });
/// assert!(converged);
/// ```
pub fn minimise_preconditioned(
    start: Vec<f64>,
    limit: f64,
    most_iterations: usize,
    precondition: impl Fn(&mut [f64]),
    mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> (Vec<f64>, bool) {
    descend(start, most_iterations, Some(&precondition), &mut |x, gradient| {
        let value = objective(x, gradient);
        (value, dot(gradient, gradient).sqrt() <= limit)
    })
}

fn descend(
    start: Vec<f64>,
    most_iterations: usize,
    precondition: Option<Precondition<'_>>,
    objective: Objective<'_>,
) -> (Vec<f64>, bool) {
    let mut point = Point::at(start, objective);
    let mut history = VecDeque::new();
    for _ in 0..most_iterations {
        if point.is_minimum {
            break;
        }
        let direction = descent_direction(&point.gradient, &history, precondition);
        let Some(next) = line_search(&point, &direction, objective) else { break };
        let difference = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        let step: Vec<f64> = difference(&next.x, &point.x);
        let change: Vec<f64> = difference(&next.gradient, &point.gradient);
        if history.len() == MEMORY {
            history.pop_front();
        }
        history.push_back(Curvature { product: dot(&step, &change), step, change });
        point = next;
    }
    (point.x, point.is_minimum)
}

fn descent_direction(
    gradient: &[f64],
    history: &VecDeque<Curvature>,
    precondition: Option<Precondition<'_>>,
) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut shares = Vec::with_capacity(history.len());
    for past in history.iter().rev() {
        let share = dot(&past.step, &direction) / past.product;
        axpy(&mut direction, -share, &past.change);
        shares.push(share);
    }
    if let Some(precondition) = precondition {
        precondition(&mut direction);
    }
    let scale = match (history.back(), precondition) {
        (Some(last), None) => last.product / dot(&last.change, &last.change),
        (Some(last), Some(precondition)) => {
            let mut expected_step = last.change.clone();
            precondition(&mut expected_step);
            last.product / dot(&last.change, &expected_step)
        }
        (None, None) => dot(gradient, gradient).sqrt().recip(),
        (None, Some(_)) => 1.0,
    };
    for value in direction.iter_mut() {
        *value *= scale;
    }
    for (past, share) in history.iter().zip(shares.into_iter().rev()) {
        let correction = share - dot(&past.change, &direction) / past.product;
        axpy(&mut direction, correction, &past.step);
    }
    direction
}

/// Bisects for a step that meets the weak Wolfe conditions.
fn line_search(from: &Point, direction: &[f64], objective: Objective<'_>) -> Option<Point> {
    let slope = dot(&from.gradient, direction);
    // Near the minimum the decrease is lost in rounding, and only slopes can guide the search.
    let rounding = 1e-13 * from.value.abs();
    let mut short = 0.0;
    let mut long = f64::INFINITY;
    let mut length = 1.0;
    for _ in 0..100 {
        let mut x = from.x.clone();
        axpy(&mut x, length, direction);
        let trial = Point::at(x, objective);
        let new_slope = dot(&trial.gradient, direction);
        let decreased = trial.value <= from.value + 1e-4 * length * slope
            || (trial.value <= from.value + rounding && new_slope <= -0.9 * slope);
        if !decreased {
            long = length;
        } else if new_slope < 0.9 * slope {
            short = length;
        } else {
            return Some(trial);
        }
        length = if long.is_finite() { (short + long) / 2.0 } else { 2.0 * length };
    }
    None
}
