//! Logistic and softmax regression, by Newton's method with conjugate gradients (Nocedal and Wright, 2006,
//! algorithm 7.1).
//!
//! X has a row for each trial, which ends with a constant for the intercept, and W has a column for each score. With
//! the probabilities P = softmax(X W), and Y marking each trial's class:
//!
//! ```text
//! gradient              W + Xᵀ [C (P − Y)]
//! Hessian times a V     V + Xᵀ [C P ∘ (S − Σ P ∘ S)],  where S = X V and Σ is over a trial's classes
//! ```
//!
//! The intercepts have no penalty, so their row is missing from the first term. With two classes, class 0
//! has a score of 0.

use faer::{Mat, Scale};

use crate::loss::{Objective, Solution};

const MOST_STEPS: usize = 300;
/// Conjugate gradients stop when their residual has fallen by this factor.
const FORCING: f64 = 1e-4;

pub(crate) fn logistic(objective: &Objective<'_>) -> Solution {
    let (count, units) = (objective.trials.nrows(), objective.trials.ncols());
    let constant = objective.intercept_input();
    let input = |trial, unit| if unit < units { objective.trials[(trial, unit)] } else { constant };
    let model = Model { x: Mat::from_fn(count, units + 1, input), objective };

    let mut w = Mat::zeros(units + 1, objective.scores);
    let mut steps = 0;
    loop {
        let weights = w.subrows(0, units).col_iter().flat_map(|column| column.iter().copied());
        let intercepts = w.row(units).iter().map(|weight| constant * weight);
        let solution = objective.certify(weights.chain(intercepts).collect());
        if solution.converged() || steps == MOST_STEPS {
            return solution;
        }

        let p = model.probabilities(&w);
        let gradient = model.gradient(&w);
        let direction = conjugate_gradients(|v| model.hessian_times(&p, v), -&gradient);
        // The objective is convex, so its slope tells whether a step has gone far past the line's minimum.
        let steepest_rise = -0.1 * inner(&gradient, &direction);
        let mut step = direction.clone();
        for _ in 0..60 {
            if inner(&model.gradient(&(&w + &step)), &direction) <= steepest_rise {
                break;
            }
            step *= Scale(0.5);
        }
        w += step;
        steps += 1;
    }
}

struct Model<'a> {
    x: Mat<f64>,
    objective: &'a Objective<'a>,
}

impl Model<'_> {
    /// X W, with a column for each class.
    fn scores(&self, w: &Mat<f64>) -> Mat<f64> {
        let classes = w.ncols().max(2);
        let mut scores = Mat::zeros(self.x.nrows(), classes);
        scores.subcols_mut(classes - w.ncols(), w.ncols()).copy_from(&self.x * w);
        scores
    }

    fn probabilities(&self, w: &Mat<f64>) -> Mat<f64> {
        let mut p = self.scores(w);
        for mut row in p.row_iter_mut() {
            let highest = row.as_ref().max().unwrap_or(0.0);
            for score in row.as_mut().iter_mut() {
                *score = (*score - highest).exp();
            }
            row /= row.sum();
        }
        p
    }

    fn gradient(&self, w: &Mat<f64>) -> Mat<f64> {
        self.penalty_plus_trials(w, self.probabilities(w))
    }

    fn hessian_times(&self, p: &Mat<f64>, v: &Mat<f64>) -> Mat<f64> {
        let s = self.scores(v);
        let mean = |trial: usize| p.row(trial) * s.row(trial).transpose();
        let means: Vec<f64> = (0..s.nrows()).map(mean).collect();
        let change = |trial, class| p[(trial, class)] * (s[(trial, class)] - means[trial]);
        self.penalty_plus_trials(v, Mat::from_fn(s.nrows(), s.ncols(), change))
    }

    /// V + Xᵀ [C R]. A row of R sums to 0, which gives the entry of the trial's own class without subtracting from 1.
    fn penalty_plus_trials(&self, v: &Mat<f64>, mut r: Mat<f64>) -> Mat<f64> {
        for (trial, mut row) in r.row_iter_mut().enumerate() {
            let own = self.objective.labels[trial];
            row[own] = 0.0;
            row[own] = -row.sum();
            row *= self.objective.costs[trial];
        }
        let mut penalty = v.clone();
        let mut intercepts = penalty.row_mut(v.nrows() - 1);
        // Adding the same to every class's intercept changes nothing, so a penalty holds their sum at 0.
        let stiffness = if v.ncols() > 1 { self.objective.costs[0] } else { 0.0 };
        intercepts.fill(stiffness * intercepts.sum());
        penalty + self.x.transpose() * r.subcols(r.ncols() - v.ncols(), v.ncols())
    }
}

/// Solves A x = b, given the product with A.
fn conjugate_gradients(times: impl Fn(&Mat<f64>) -> Mat<f64>, b: Mat<f64>) -> Mat<f64> {
    let mut x = Mat::zeros(b.nrows(), b.ncols());
    let mut residual = b.clone();
    let mut direction = b.clone();
    // In exact arithmetic it would take at most a step for each unknown.
    for _ in 0..10 * b.nrows() * b.ncols() {
        let size = residual.squared_norm_l2();
        let image = times(&direction);
        let curvature = inner(&direction, &image);
        if size <= FORCING.powi(2) * b.squared_norm_l2() || curvature <= 0.0 {
            break;
        }
        x += size / curvature * &direction;
        residual -= size / curvature * image;
        direction = &residual + residual.squared_norm_l2() / size * direction;
    }
    x
}

fn inner(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    a.col_iter().zip(b.col_iter()).map(|(a, b)| a.transpose() * b).sum()
}
