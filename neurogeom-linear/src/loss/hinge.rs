//! The two losses of the support vector machine, and the test of their optimum.

use super::tolerance::Scale;
use crate::numerics::{Rows, axpy, dot, length, vectorised};

/// The loss of a trial with the margin m = y (w·x + b).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hinge {
    /// max(0, 1 − m), with a free intercept b.
    Plain,
    /// max(0, 1 − m)². Each trial ends with a 1, so that the intercept is one more weight, and b is 0.
    Squared,
}

/// The trials of any number of two-class problems.
pub(crate) struct Svm {
    pub(crate) hinge: Hinge,
    pub(crate) trials: Rows,
    /// The mean ‖x‖².
    pub(crate) squared_length: f64,
    /// Test trials, scaled to length 1, if nothing is wanted but the side that each is on.
    pub(crate) tests: Option<Rows>,
}

/// Each trial's side y, which is ±1, and the cost C of its loss.
#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) sides: Vec<f64>,
    pub(crate) costs: Vec<f64>,
}

/// What a solver takes to be the optimum.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) weights: Vec<f64>,
    pub(crate) intercept: f64,
    /// Each trial's α.
    pub(crate) multipliers: Vec<f64>,
}

/// A candidate that has been tested.
pub(crate) struct Plane {
    pub(crate) rule: Candidate,
    pub(crate) margins: Vec<f64>,
    /// Σ α y x − w. If the multipliers follow from the margins, it is minus the gradient.
    pub(crate) downhill: Vec<f64>,
    converged: bool,
}

impl Plane {
    pub(crate) fn converged(&self) -> bool {
        self.converged
    }

    /// Whether the margin is so nearly hard that a higher cost leaves about the same trials inside it.
    pub(crate) fn is_nearly_hard(&self) -> bool {
        let shortfalls = || self.margins.iter().map(|margin| 1.0 - margin).filter(|&own| own > 0.0);
        shortfalls().sum::<f64>() < 0.02 * shortfalls().count() as f64
    }
}

impl Problem {
    /// The same with every cost multiplied by a `factor`.
    pub(crate) fn at_cost(&self, factor: f64) -> Self {
        let costs = self.costs.iter().map(|cost| cost * factor).collect();
        Self { sides: self.sides.clone(), costs }
    }

    pub(crate) fn mean_cost(&self) -> f64 {
        self.costs.iter().sum::<f64>() / self.costs.len() as f64
    }

    /// The multiplier that the squared hinge gives a trial at this margin.
    #[inline(always)]
    pub(crate) fn multiplier(&self, trial: usize, margin: f64) -> f64 {
        2.0 * self.costs[trial] * (1.0 - margin).max(0.0)
    }
}

impl Svm {
    pub(crate) fn new(hinge: Hinge, trials: Rows) -> Self {
        Self { hinge, squared_length: trials.mean_squared_length(), trials, tests: None }
    }

    /// Tests a candidate by its duality gap: the objective at the weights, less the dual objective at the
    /// multipliers. The gap is ½‖w − Σ α y x‖² plus a term for each trial, none of which is negative, and it
    /// exceeds half the weights' squared error.
    pub(crate) fn certify(&self, problem: &Problem, candidate: Candidate) -> Plane {
        let Candidate { weights, intercept, multipliers } = candidate;
        self.test(problem, weights, intercept, |trial, _| {
            let is_capped = self.hinge == Hinge::Plain;
            multipliers[trial].clamp(0.0, if is_capped { problem.costs[trial] } else { f64::MAX })
        })
    }

    /// Tests weights of the squared hinge, with the multipliers that their margins stand for. The gap is then half the
    /// squared gradient, so they also pass if that is within the `harmless` error.
    pub(crate) fn measure(&self, problem: &Problem, weights: Vec<f64>, harmless: f64) -> Plane {
        let plane =
            self.test(problem, weights, 0.0, |trial, margin| problem.multiplier(trial, margin));
        Plane { converged: plane.converged || length(&plane.downhill) < harmless, ..plane }
    }

    /// How far the weights can move before a test trial changes its side.
    pub(crate) fn harmless_error(&self, weights: &[f64]) -> f64 {
        let scores = self.tests.iter().flat_map(|tests| tests.scores(weights));
        scores.map(f64::abs).reduce(f64::min).unwrap_or(0.0)
    }

    /// One pass over the trials. `multiplier_of` is given each one's number and margin.
    fn test(
        &self,
        problem: &Problem,
        weights: Vec<f64>,
        intercept: f64,
        multiplier_of: impl Fn(usize, f64) -> f64,
    ) -> Plane {
        let mut scale = Scale {
            weights: length(&weights),
            trial: self.squared_length.sqrt(),
            multipliers: 0.0,
        };
        let margin_error = scale.margin_error();
        let mut margins = vec![0.0; self.trials.nrows()];
        let mut multipliers = margins.clone();
        let mut downhill: Vec<f64> = weights.iter().map(|weight| -weight).collect();
        let mut gap = 0.0;
        vectorised(
            #[inline(always)]
            || {
                for (trial, activity) in self.trials.rows().enumerate() {
                    let side = problem.sides[trial];
                    let margin = side * (dot(activity, &weights) + intercept);
                    let multiplier = multiplier_of(trial, margin);
                    gap += self.trial_gap(problem.costs[trial], multiplier, margin, margin_error);
                    if multiplier > 0.0 {
                        axpy(&mut downhill, multiplier * side, activity);
                    }
                    (margins[trial], multipliers[trial]) = (margin, multiplier);
                }
            },
        );
        gap += 0.5 * dot(&downhill, &downhill);
        scale.multipliers = multipliers.iter().sum();

        let imbalance = dot(&multipliers, &problem.sides).abs();
        let is_balanced = self.hinge == Hinge::Squared || imbalance <= scale.imbalance();
        // The squared hinge is smooth, so rounding matters to it only once the margins near 1.
        let sharpness = if self.hinge == Hinge::Plain { 1.0 } else { scale.scores().min(1.0) };
        let allowed = 0.5 * scale.weight_error().powi(2) + sharpness * scale.rounding_of_loss();
        let is_finite = intercept.is_finite() && allowed.is_finite();
        let converged = is_finite && is_balanced && gap <= allowed;
        Plane { rule: Candidate { weights, intercept, multipliers }, margins, downhill, converged }
    }

    /// One trial's part of the gap, with its margin taken to be out by `error`. It is 0 if α = −C ℓ′(m).
    #[inline(always)]
    fn trial_gap(&self, cost: f64, multiplier: f64, margin: f64, error: f64) -> f64 {
        let beyond_error = |distance: f64| (distance - error).max(0.0);
        let if_outside = multiplier * beyond_error(margin - 1.0);
        let shortfall = (1.0 - margin).max(0.0);
        let if_inside = match self.hinge {
            Hinge::Plain => (cost - multiplier) * beyond_error(shortfall),
            Hinge::Squared => {
                cost * beyond_error((shortfall - 0.5 * multiplier / cost).abs()).powi(2)
            }
        };
        if_outside + if_inside
    }
}
