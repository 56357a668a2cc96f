//! Ways to rearrange one session's labels.

use itertools::Itertools;
use neurogeom_stats::DrawRng;
use rand::RngExt;
use rand::seq::{SliceRandom, index};

use super::decision::Move;
use crate::Conditions;

/// The labels after each set of trials is rotated, or shuffled.
pub(super) fn moved(
    recorded: &[usize],
    sets: &[Vec<usize>],
    moves: Move,
    rng: &mut DrawRng,
) -> Vec<usize> {
    let mut labels = recorded.to_vec();
    for set in sets.iter().filter(|set| !set.is_empty()) {
        let mut own = set.iter().map(|&trial| recorded[trial]).collect_vec();
        if moves == Move::Shift {
            own.rotate_right(rng.random_range(0..set.len()));
        } else {
            own.shuffle(rng);
        }
        for (&trial, label) in set.iter().zip(own) {
            labels[trial] = label;
        }
    }
    labels
}

pub(super) fn with_blocks_moved(
    recorded: &[usize],
    sets: &[Vec<Vec<usize>>],
    rng: &mut DrawRng,
) -> Vec<usize> {
    let mut labels = recorded.to_vec();
    for blocks in sets {
        let mut shuffled = blocks.iter().collect_vec();
        shuffled.shuffle(rng);
        for (&trial, &donor) in blocks.iter().flatten().zip(shuffled.into_iter().flatten()) {
            labels[trial] = recorded[donor];
        }
    }
    labels
}

/// The blocks of a variable among some `trials`, in sets of as many as it has values.
pub(super) fn neighbours(
    conditions: &Conditions,
    variable: usize,
    session: usize,
    trials: Vec<usize>,
) -> Vec<Vec<Vec<usize>>> {
    let (levels, level_of) = conditions.levels(variable);
    let labels = conditions.labels(session);
    let blocks = trials.chunk_by(|&a, &b| level_of[labels[a]] == level_of[labels[b]]);
    blocks.map(<[usize]>::to_vec).collect_vec().chunks(levels.len()).map(<[_]>::to_vec).collect()
}

/// The share of exchanges of neighbouring blocks that only rename the variable's values.
pub(super) fn least_p_of_blocks(conditions: &Conditions, variable: usize) -> f64 {
    let ln_orders = |count: usize| libm::lgamma(count as f64 + 1.0);
    let mut ln_share = ln_orders(conditions.levels(variable).0.len());
    for session in 0..conditions.session_count() {
        let trials = (0..conditions.labels(session).len()).collect();
        ln_share -= neighbours(conditions, variable, session, trials)
            .iter()
            .map(|set| ln_orders(set.len()))
            .sum::<f64>();
    }
    ln_share.exp().min(1.0)
}

/// A variable's blocks in one session.
#[derive(Debug, Clone)]
pub(super) struct Runs {
    /// Each block's level.
    order: Vec<usize>,
    /// The trials whose labels move.
    trials: Vec<usize>,
    /// The labels of each level's trials, in order.
    of_level: Vec<Vec<usize>>,
}

impl Runs {
    pub(super) fn of(
        conditions: &Conditions,
        variable: usize,
        session: usize,
        trials: Vec<usize>,
    ) -> Self {
        let (levels, level_of) = conditions.levels(variable);
        let labels = trials.iter().map(|&trial| conditions.labels(session)[trial]).collect_vec();
        let mut of_level = vec![Vec::new(); levels.len()];
        for &label in &labels {
            of_level[level_of[label]].push(label);
        }
        let order = labels.iter().map(|&label| level_of[label]).dedup().collect();
        Self { order, trials, of_level }
    }

    /// The same blocks in the same order, with each level's trials dealt among its blocks anew.
    pub(super) fn with_other_lengths(&self, recorded: &[usize], rng: &mut DrawRng) -> Vec<usize> {
        let mut pieces = Vec::new();
        for (level, labels) in self.of_level.iter().enumerate() {
            let blocks = self.order.iter().filter(|&&own| own == level).count();
            let cuts = index::sample(rng, labels.len().saturating_sub(1), blocks.saturating_sub(1));
            let ends = cuts.into_iter().map(|cut| cut + 1).sorted().chain([labels.len()]);
            pieces.push(
                [0].into_iter().chain(ends).tuple_windows().map(|(start, end)| &labels[start..end]),
            );
        }
        let drawn = self.order.iter().filter_map(|&level| pieces[level].next()).flatten();
        let mut labels = recorded.to_vec();
        for (&trial, &label) in self.trials.iter().zip(drawn) {
            labels[trial] = label;
        }
        labels
    }
}
