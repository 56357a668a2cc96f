//! The support vector machine, by primal-dual path following (Nocedal and Wright, 2006, section 16.6).
//!
//! Let Z have the row y (x, 1) for each trial, and let v = (w, b), so that the margins are Z v. The optimum is where
//!
//! ```text
//! P v = Zᵀ α                          P is the identity, but for a 0 at the intercept b
//! Z v − 1 = surplus − shortfall
//! α · surplus = 0,  (C − α) · shortfall = 0,  and none of these four is negative.
//! ```
//!
//! For the squared hinge b is absent, α has no upper bound, and the shortfall is α / 2C. The method puts a small μ in
//! place of the two zeros, takes a step of Newton's method, and lowers μ.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};
use neurogeom_stats::memory;

use crate::Result;
use crate::loss::{Candidate, Hinge, Plane, Problem, Svm};

const MOST_STEPS: usize = 300;
/// Each step aims at this share of the present μ.
const CENTRING: f64 = 0.2;

/// One trial's variables, or a step in them.
#[derive(Clone, Copy)]
struct Trial {
    alpha: f64,
    surplus: f64,
    /// C − α. It is kept by itself, since it can be far below the rounding of C.
    room: f64,
    shortfall: f64,
}

pub(crate) fn svm(svm: &Svm, problem: &Problem) -> Result<Plane> {
    let (count, units) = (svm.trials.nrows(), svm.trials.ncols());
    let is_plain = svm.hinge == Hinge::Plain;
    let dimension = units + usize::from(is_plain);
    let size = dimension + count;
    memory::require(
        &[size, size, 3],
        "the reference solver's equations",
        "use the default solver",
    )?;

    let input = |trial, unit| if unit < units { svm.trials[(trial, unit)] } else { 1.0 };
    let z = Mat::from_fn(count, dimension, |trial, unit| problem.sides[trial] * input(trial, unit));
    // At a small cost the first equation's terms are as small. Pivoting needs it as large as the second.
    let gain = problem.mean_cost().min(1.0).recip();
    let mut system = Mat::<f64>::zeros(size, size);
    system.submatrix_mut(0, 0, units, units).diagonal_mut().fill(gain);
    system.submatrix_mut(0, dimension, dimension, count).copy_from(-gain * z.transpose());
    system.submatrix_mut(dimension, 0, count, dimension).copy_from(&z);

    let mut v = Col::<f64>::zeros(dimension);
    let start =
        |&cost: &f64| Trial { alpha: cost / 2.0, surplus: 1.0, room: cost / 2.0, shortfall: 1.0 };
    let mut trials: Vec<Trial> = problem.costs.iter().map(start).collect();
    let mut steps = 0;
    loop {
        let alphas = Col::from_fn(count, |i| trials[i].alpha);
        let candidate = Candidate {
            weights: v.iter().take(units).copied().collect(),
            intercept: if is_plain { v[units] } else { 0.0 },
            multipliers: alphas.iter().copied().collect(),
        };
        let plane = svm.certify(problem, candidate);
        if plane.converged() || steps == MOST_STEPS {
            return Ok(plane);
        }

        // Newton's equations for (Δv, Δα), after eliminating the other variables.
        let mu = CENTRING * mean_product(&trials, is_plain);
        let margins = &z * &v;
        let mut right = Col::zeros(size);
        let penalty_slope = system.submatrix(0, 0, dimension, dimension) * &v;
        right.subrows_mut(0, dimension).copy_from(gain * (z.transpose() * &alphas) - penalty_slope);
        for (i, trial) in trials.iter().enumerate() {
            let (shortfall, its_slope) = if is_plain {
                (mu / trial.room, trial.shortfall / trial.room)
            } else {
                (0.5 * trial.alpha / problem.costs[i], 0.5 / problem.costs[i])
            };
            right[dimension + i] = 1.0 - margins[i] + mu / trial.alpha - shortfall;
            system[(dimension + i, dimension + i)] = trial.surplus / trial.alpha + its_slope;
        }
        let solved = system.partial_piv_lu().solve(&right);
        if !solved.is_all_finite() {
            return Ok(plane);
        }

        let change = |i: usize| trials[i].change(solved[dimension + i], mu, is_plain);
        let changes: Vec<Trial> = (0..count).map(change).collect();
        let length = (0.99 * longest_step(&trials, &changes)).min(1.0);
        v += length * solved.subrows(0, dimension);
        for (trial, change) in trials.iter_mut().zip(changes) {
            trial.alpha += length * change.alpha;
            trial.surplus += length * change.surplus;
            trial.room += length * change.room;
            trial.shortfall += length * change.shortfall;
        }
        steps += 1;
    }
}

impl Trial {
    /// The change of each variable that goes with a change of α, and aims at products of μ.
    fn change(self, alpha: f64, mu: f64, is_plain: bool) -> Self {
        let surplus = (mu - self.surplus * (self.alpha + alpha)) / self.alpha;
        if !is_plain {
            return Self { alpha, surplus, room: 0.0, shortfall: 0.0 };
        }
        let shortfall = (mu - self.shortfall * (self.room - alpha)) / self.room;
        Self { alpha, surplus, room: -alpha, shortfall }
    }

    fn values(self) -> [f64; 4] {
        [self.alpha, self.surplus, self.room, self.shortfall]
    }
}

/// The mean of the products that must become 0.
fn mean_product(trials: &[Trial], is_plain: bool) -> f64 {
    let lower: f64 = trials.iter().map(|trial| trial.alpha * trial.surplus).sum();
    let upper: f64 = trials.iter().map(|trial| trial.room * trial.shortfall).sum();
    (if is_plain { (lower + upper) / 2.0 } else { lower }) / trials.len() as f64
}

/// How far the changes can be followed before a variable reaches 0.
fn longest_step(trials: &[Trial], changes: &[Trial]) -> f64 {
    let values = trials.iter().flat_map(|trial| trial.values());
    let changes = changes.iter().flat_map(|change| change.values());
    let falling = values.zip(changes).filter(|&(_, change)| change < 0.0);
    falling.map(|(value, change)| -value / change).fold(f64::INFINITY, f64::min)
}
