//! Permutations of the conditions of a model.

use itertools::Itertools;
use neurogeom_stats::Streams;
use rand::seq::SliceRandom;

/// Orders of the conditions other than their own.
pub(super) enum Orders {
    All(Vec<Vec<usize>>),
    Random { conditions: usize, count: usize, seed: u64 },
}

pub(super) fn orders(conditions: usize, count: usize, seed: u64) -> Orders {
    let all = (1..=conditions).try_fold(1, usize::checked_mul);
    if all.is_some_and(|all| all - 1 <= count) {
        return Orders::All((0..conditions).permutations(conditions).skip(1).collect());
    }
    Orders::Random { conditions, count, seed }
}

impl Orders {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::All(orders) => orders.len(),
            Self::Random { count, .. } => *count,
        }
    }

    pub(super) fn get(&self, draw: usize) -> Vec<usize> {
        match self {
            Self::All(orders) => orders[draw].clone(),
            Self::Random { conditions, seed, .. } => {
                let mut order = (0..*conditions).collect_vec();
                order.shuffle(&mut Streams::new(*seed, "condition order").draw(draw));
                order
            }
        }
    }
}
