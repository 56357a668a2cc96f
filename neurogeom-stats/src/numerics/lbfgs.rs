//! Limited-memory BFGS (Nocedal and Wright, 2006, algorithms 7.4 and 7.5).

use std::collections::VecDeque;

use super::{axpy, dot};

const MEMORY: usize = 12;
const MOST_ITERATIONS: usize = 5000;

struct Point {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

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
    let mut evaluate = |x: Vec<f64>| {
        let mut gradient = vec![0.0; x.len()];
        Point { value: objective(&x, &mut gradient), x, gradient }
    };
    let norm = |point: &Point| dot(&point.gradient, &point.gradient).sqrt();
    let mut point = evaluate(start);
    let target = tolerance * norm(&point).max(1.0);
    let mut history = VecDeque::new();
    for _ in 0..MOST_ITERATIONS {
        if norm(&point) <= target {
            return (point.x, true);
        }
        let direction = descent_direction(&point.gradient, &history);
        let Some(next) = line_search(&point, &direction, &mut evaluate) else { break };
        let difference = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        let step: Vec<f64> = difference(&next.x, &point.x);
        let change: Vec<f64> = difference(&next.gradient, &point.gradient);
        if history.len() == MEMORY {
            history.pop_front();
        }
        history.push_back(Curvature { product: dot(&step, &change), step, change });
        point = next;
    }
    (point.x, false)
}

fn descent_direction(gradient: &[f64], history: &VecDeque<Curvature>) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut shares = Vec::with_capacity(history.len());
    for past in history.iter().rev() {
        let share = dot(&past.step, &direction) / past.product;
        axpy(&mut direction, -share, &past.change);
        shares.push(share);
    }
    let scale = match history.back() {
        Some(last) => last.product / dot(&last.change, &last.change),
        None => dot(gradient, gradient).sqrt().recip(),
    };
    direction.iter_mut().for_each(|value| *value *= scale);
    for (past, share) in history.iter().zip(shares.into_iter().rev()) {
        let correction = share - dot(&past.change, &direction) / past.product;
        axpy(&mut direction, correction, &past.step);
    }
    direction
}

/// Bisects for a step that meets the weak Wolfe conditions.
fn line_search(
    from: &Point,
    direction: &[f64],
    evaluate: &mut impl FnMut(Vec<f64>) -> Point,
) -> Option<Point> {
    let slope = dot(&from.gradient, direction);
    // Near the minimum the decrease is lost in rounding, and only slopes can guide the search.
    let rounding = 1e-13 * from.value.abs();
    let (mut short, mut long, mut length) = (0.0, f64::INFINITY, 1.0);
    for _ in 0..100 {
        let mut x = from.x.clone();
        axpy(&mut x, length, direction);
        let trial = evaluate(x);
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
