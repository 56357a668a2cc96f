//! Weights with the margins that they give, and the search along a line of them.

use itertools::izip;

use crate::loss::{Candidate, Problem};
use crate::numerics::{dot, sum_over_pairs, vectorised};

#[derive(Clone)]
pub(super) struct Point {
    pub(super) weights: Vec<f64>,
    pub(super) margins: Vec<f64>,
}

impl Point {
    pub(super) fn origin(dimension: usize, trials: usize) -> Self {
        Self { weights: vec![0.0; dimension], margins: vec![0.0; trials] }
    }

    /// The trials inside the margin, in order.
    pub(super) fn inside(&self) -> Vec<usize> {
        (0..self.margins.len()).filter(|&trial| self.margins[trial] < 1.0).collect()
    }

    /// Whether the trials inside the margin are those of the sorted list, to within `tolerance`.
    pub(super) fn has_inside(&self, inside: &[usize], tolerance: f64) -> bool {
        let mut inside = inside.iter().peekable();
        self.margins.iter().enumerate().all(|(trial, &margin)| match inside.next_if_eq(&&trial) {
            Some(_) => margin < 1.0 + tolerance,
            None => margin > 1.0 - tolerance,
        })
    }

    /// The weights, with the multipliers that the margins stand for.
    pub(super) fn candidate(&self, problem: &Problem) -> Candidate {
        let multiplier = |(trial, &margin): (usize, &f64)| problem.multiplier(trial, margin);
        let multipliers = self.margins.iter().enumerate().map(multiplier).collect();
        Candidate { weights: self.weights.clone(), intercept: 0.0, multipliers }
    }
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
    let mut pulls = vec![0.0; margins.len()];
    for _ in 0..50 {
        let (slope, curvature) = vectorised(
            #[inline(always)]
            || {
                // Filled first and summed after, since a running sum cannot use vector instructions.
                for (pull, margin, shift, cost) in izip!(&mut pulls, margins, shifts, costs) {
                    *pull = if margin + length * shift < 1.0 { 2.0 * cost * shift } else { 0.0 };
                }
                let curvature = bend + dot(&pulls, shifts);
                let slope_at_start = sum_over_pairs(&pulls, margins, |pull, m| pull * (m - 1.0));
                (penalty_slope + slope_at_start + length * curvature, curvature)
            },
        );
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

#[cfg(test)]
mod tests {
    use crate::tests::noise;

    #[test]
    fn the_line_search_ends_where_the_slope_vanishes() {
        let lines = noise(8, 30, 0);
        let costs: Vec<f64> = (0..30).map(|trial| 0.5 + f64::from(trial % 3) / 4.0).collect();
        for line in 0..4 {
            let margins = lines.row(line);
            let shifts: Vec<f64> =
                margins.iter().zip(lines.row(4 + line)).map(|(m, s)| s - m).collect();
            let length = super::line_search(&costs, -0.4, 0.3, margins, &shifts);
            let mut slope = -0.4 + 0.3 * length;
            for (margin, shift, cost) in itertools::izip!(margins, shifts, &costs) {
                slope += 2.0 * cost * shift * (margin + length * shift - 1.0).min(0.0);
            }
            approx::assert_abs_diff_eq!(slope, 0.0, epsilon = 1e-4);
        }
    }
}
