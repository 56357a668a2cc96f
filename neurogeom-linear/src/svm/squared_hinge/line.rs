//! The search for the least squared-hinge objective along a line of weights.

use itertools::izip;

use crate::loss::Problem;
use crate::numerics::{Real, dot, vectorised};

/// A step's relative error. It only slows the next steps, which start from wherever this one ends.
const TOLERANCE: f64 = 1e-4;

/// The penalty and the loss at the start of a line.
pub(super) struct Start {
    /// The derivative of their sum.
    pub(super) slope: f64,
    /// The second derivative of the penalty alone.
    pub(super) bend: f64,
    /// The step length to try first.
    pub(super) length: f64,
}

pub(super) struct LineSearch<T> {
    /// 2 C for each trial.
    stiffnesses: Vec<T>,
    /// How the last step changes each trial's multiplier. At first, the multipliers at margins of 0.
    pub(super) changes: Vec<T>,
    bends: Vec<T>,
}

impl<T: Real> LineSearch<T> {
    pub(super) fn new(problem: &Problem) -> Self {
        let stiffnesses: Vec<T> = problem.costs.iter().map(|cost| T::of(2.0 * cost)).collect();
        Self { changes: stiffnesses.clone(), bends: stiffnesses.clone(), stiffnesses }
    }

    /// The best step length, if a step of 1 adds `shifts` to the `margins`. The slope along the line is piecewise
    /// linear and increasing, so Newton's method, kept inside a bracket, finds its root in a few passes.
    pub(super) fn run(&mut self, start: Start, margins: &[T], shifts: &[T]) -> f64 {
        let mut short = 0.0;
        let mut long = f64::INFINITY;
        let mut length = start.length;
        for _ in 0..50 {
            let (fall, bend) = vectorised(
                #[inline(always)]
                || self.step_by(T::of(length), margins, shifts),
            );
            let slope = start.slope + length * start.bend - fall.into();
            let curvature = start.bend + bend.into();
            if slope.abs() <= TOLERANCE * length * curvature || long == 0.0 {
                break;
            }
            if slope > 0.0 {
                long = length;
            } else {
                short = length;
            }
            let newton = length - slope / curvature;
            let is_within = short < newton && newton < long;
            length = if is_within { newton } else { (short + long.min(4.0 * length)) / 2.0 };
        }
        length
    }

    /// By how much a step lowers the loss's slope, and the loss's curvature there. Only changes are summed, so their
    /// rounding shrinks with the step.
    #[inline(always)]
    fn step_by(&mut self, length: T, margins: &[T], shifts: &[T]) -> (T, T) {
        let (zero, one) = (T::of(0.0), T::of(1.0));
        let trials = izip!(&mut self.changes, &mut self.bends, &self.stiffnesses, margins, shifts);
        for (change, bend, &stiffness, &margin, &shift) in trials {
            let (slack, moved) = (one - margin, length * shift);
            let shortfall = if slack > zero { slack } else { zero };
            let is_inside = moved < slack;
            *change = stiffness * if is_inside { slack - shortfall - moved } else { -shortfall };
            *bend = if is_inside { stiffness * shift } else { zero };
        }
        (dot(&self.changes, shifts), dot(&self.bends, shifts))
    }
}

#[test]
fn the_search_ends_where_the_slope_vanishes() {
    let lines = crate::tests::noise(8, 30, 0);
    let costs = (0..30).map(|trial| 0.5 + f64::from(trial % 3) / 4.0).collect();
    let problem = Problem { sides: Vec::new(), costs };
    for line in 0..4 {
        let margins = lines.row(line);
        let shifts: Vec<f64> = izip!(margins, lines.row(4 + line)).map(|(m, s)| s - m).collect();
        let slope_at = |length: f64| {
            let pull =
                |t: usize| problem.multiplier(t, margins[t] + length * shifts[t]) * shifts[t];
            0.3 * length - 0.4 - (0..30).map(pull).sum::<f64>()
        };
        let start = Start { slope: slope_at(0.0), bend: 0.3, length: (line % 2) as f64 };
        let length = LineSearch::new(&problem).run(start, margins, &shifts);
        assert!(slope_at(0.999 * length) < 0.0 && slope_at(1.001 * length) > 0.0);
    }
}
