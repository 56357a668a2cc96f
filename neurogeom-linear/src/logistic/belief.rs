//! One trial's variables in the dual of softmax regression, and the step that improves them.

use itertools::izip;

use crate::numerics::{dot, exponentiate, sum_over_pairs};

/// The logarithm of a probability that counts as 0.
pub(super) const LEAST_LOG: f64 = -60.0;
/// A step of Newton's method that changes no logarithm by more than this needs no other after it.
const SMALL_STEP: f64 = 0.3;
const MOST_STEPS: usize = 40;

/// A probability for each class, and its logarithm. At the optimum they are the softmax of the trial's scores.
pub(super) struct Belief<'a> {
    pub(super) shares: &'a mut [f64],
    pub(super) logs: &'a mut [f64],
}

/// Room for revising beliefs.
pub(super) struct Reviser {
    /// The last belief less its revision.
    pub(super) falls: Vec<f64>,
    old: Vec<f64>,
    /// How far each score lies above its logarithm.
    gaps: Vec<f64>,
    /// How much each logarithm gives way to its gap, and how much its probability does.
    log_yields: Vec<f64>,
    yields: Vec<f64>,
}

impl Reviser {
    pub(super) fn new(classes: usize) -> Self {
        let room = vec![0.0; classes];
        Self {
            falls: room.clone(),
            old: room.clone(),
            gaps: room.clone(),
            log_yields: room.clone(),
            yields: room,
        }
    }

    /// Makes the belief q the softmax of `scores` + `stiffness` (old q − q), which are the scores after the weights
    /// have followed it. Gives the squared distance of the old q from the softmax of the `scores`, to first order.
    #[inline(always)]
    pub(super) fn revise(&mut self, mut belief: Belief<'_>, scores: &[f64], stiffness: f64) -> f64 {
        self.old.copy_from_slice(belief.shares);
        self.measure(&belief, scores, stiffness);
        let mean_gap = dot(belief.shares, &self.gaps);
        let miss = |share: f64, gap: f64| (share * (gap - mean_gap)).powi(2);
        let distance = sum_over_pairs(belief.shares, &self.gaps, miss);
        let knee = -stiffness.ln_1p();
        for _ in 0..MOST_STEPS {
            if self.step(&mut belief, knee) {
                break;
            }
            self.measure(&belief, scores, stiffness);
        }
        for (fall, old, new) in izip!(&mut self.falls, &self.old, &*belief.shares) {
            *fall = old - new;
        }
        distance
    }

    /// Finds the gaps and the yields.
    #[inline(always)]
    fn measure(&mut self, belief: &Belief<'_>, scores: &[f64], stiffness: f64) {
        // Slices of one known length let the loop use vector instructions.
        let count = scores.len();
        let (old, shares, logs) =
            (&self.old[..count], &belief.shares[..count], &belief.logs[..count]);
        let gaps = &mut self.gaps[..count];
        let log_yields = &mut self.log_yields[..count];
        let yields = &mut self.yields[..count];
        for class in 0..count {
            gaps[class] = scores[class] + stiffness * (old[class] - shares[class]) - logs[class];
            log_yields[class] = (1.0 + stiffness * shares[class]).recip();
            yields[class] = shares[class] * log_yields[class];
        }
    }

    /// Takes a step of Newton's method towards equal gaps and a sum of 1. Says whether it was small.
    ///
    /// Above the `knee` a logarithm yields ever less, so a step from below would go much too far.
    #[inline(always)]
    fn step(&self, belief: &mut Belief<'_>, knee: f64) -> bool {
        let sum = |values: &[f64]| sum_over_pairs(values, values, |value, _| value);
        let level = (dot(&self.yields, &self.gaps) + sum(belief.shares) - 1.0) / sum(&self.yields);
        let mut large_changes = 0_u64;
        for (log, gap, log_yield) in izip!(&mut *belief.logs, &self.gaps, &self.log_yields) {
            let highest = larger(*log + 1.0, knee);
            let wanted = *log + (gap - level) * log_yield;
            let new = larger(if wanted < highest { wanted } else { highest }, LEAST_LOG);
            large_changes = large_changes.wrapping_add(u64::from((new - *log).abs() > SMALL_STEP));
            *log = new;
        }
        belief.shares.copy_from_slice(belief.logs);
        exponentiate(belief.shares);
        large_changes == 0
    }
}

/// Unlike `f64::max`, this is a single instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_revised_belief_is_the_softmax_of_the_scores_that_it_leaves() {
        let all_scores = crate::tests::noise(5, 30, 0);
        for (scores, stiffness) in all_scores.rows().zip([1e-3, 1.0, 30.0, 400.0, 1e6]) {
            let mut logs = [LEAST_LOG; 30];
            logs[4] = 0.0;
            let mut shares = logs.map(f64::exp);
            let mut scores = scores.to_vec();
            let mut reviser = Reviser::new(30);
            // Each revision is rough, and the next mends it.
            let mut distances = Vec::new();
            for _ in 0..5 {
                let belief = Belief { shares: &mut shares, logs: &mut logs };
                distances.push(reviser.revise(belief, &scores, stiffness));
                crate::numerics::axpy(&mut scores, stiffness, &reviser.falls);
            }
            let sum: f64 = scores.iter().map(|score| score.exp()).sum();
            for (share, score) in shares.iter().zip(scores) {
                approx::assert_relative_eq!(*share, score.exp() / sum, max_relative = 1e-8);
            }
            // A last step of 0.3 in a logarithm can leave exp(0.3) − 1.3 = 0.05, and distances are squared.
            assert!(distances[1] < 0.0025 && distances[4] < 1e-16, "{stiffness}: {distances:?}");
        }
    }
}
