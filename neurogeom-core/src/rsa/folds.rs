//! The loop over folds that the cross-validated dissimilarities share.

use neurogeom_stats::parallel;

use super::rdm::pairs;
use super::{Patterns, SessionPatterns};
use crate::Matrix;
use crate::error::{Error, Result};
use crate::numerics::{axpy, group_means, product};
use crate::sampling::members;

/// Groups of folds whose sums are held at once.
const GROUPS_AT_ONCE: usize = 8;

/// One pair's products so far, and the number of folds that gave them.
#[derive(Clone, Copy, Default)]
struct Total {
    sum: f64,
    folds: f64,
}

/// For each pair of conditions, the mean over folds of the product of its two differences, per unit.
///
/// Each session's folds form at most `most_groups` groups. `prepare` is called once per group, with the
/// session's index and the group's trials. `transform` then takes its result, the means outside a fold and
/// those inside it.
pub(super) fn cross_validate<T>(
    patterns: &Patterns<'_>,
    most_groups: usize,
    prepare: impl Fn(usize, SessionPatterns<'_>, &[usize]) -> Result<T> + Sync,
    transform: impl Fn(&T, Matrix, Matrix) -> (Matrix, Matrix) + Sync,
) -> Result<Vec<f64>> {
    let conditions = patterns.conditions();
    let pair_count = pairs(conditions.len()).count();
    let units = patterns.population.unit_count() as f64;
    let mut values = vec![0.0; pair_count];
    for (index, session) in patterns.sessions().enumerate() {
        let means = Means::new(session, conditions.len());
        let sum_group = |folds: &&[Vec<usize>]| -> Result<Vec<Total>> {
            let prepared = prepare(index, session, &folds.concat())?;
            let mut totals = vec![Total::default(); pair_count];
            for trials in *folds {
                let FoldMeans { rest, fold, usable } = means.split(trials);
                let (rest, fold) = transform(&prepared, rest, fold);
                add_products(&mut totals, FoldMeans { rest, fold, usable });
            }
            Ok(totals)
        };
        let folds = members(session.folds.iter());
        let groups: Vec<_> = folds.chunks(folds.len().div_ceil(most_groups)).collect();
        let mut totals = vec![Total::default(); pair_count];
        for batch in groups.chunks(GROUPS_AT_ONCE) {
            for group in parallel::try_map(batch, sum_group)? {
                for (total, part) in totals.iter_mut().zip(group) {
                    total.sum += part.sum;
                    total.folds += part.folds;
                }
            }
        }
        for (((a, b), total), value) in pairs(conditions.len()).zip(totals).zip(&mut values) {
            if total.folds == 0.0 {
                return Err(Error::InvalidData(format!(
                    "conditions {} and {} cannot be cross-validated: some fold must hold both, and each needs a \
                     trial outside it",
                    conditions[a], conditions[b]
                )));
            }
            *value += total.sum / total.folds / units;
        }
    }
    Ok(values)
}

/// One session's condition means over all its trials.
struct Means<'a> {
    session: SessionPatterns<'a>,
    means: Matrix,
    sizes: Vec<f64>,
}

/// Conditions × units means outside and inside one fold.
struct FoldMeans {
    rest: Matrix,
    fold: Matrix,
    /// For each condition, whether it has trials on both sides.
    usable: Vec<bool>,
}

impl<'a> Means<'a> {
    fn new(session: SessionPatterns<'a>, conditions: usize) -> Self {
        let sizes =
            members(session.conditions.iter()).iter().map(|trials| trials.len() as f64).collect();
        Self {
            session,
            means: group_means(session.activity, session.conditions, conditions),
            sizes,
        }
    }

    fn split(&self, trials: &[usize]) -> FoldMeans {
        let SessionPatterns { activity, conditions: labels, .. } = self.session;
        let mut inside = vec![0.0_f64; self.sizes.len()];
        for &trial in trials {
            inside[labels[trial]] += 1.0;
        }
        let mut fold = Matrix::zeros(self.sizes.len(), activity.ncols());
        for &trial in trials {
            axpy(fold.row_mut(labels[trial]), inside[labels[trial]].recip(), activity.row(trial));
        }
        let usable: Vec<bool> = inside
            .iter()
            .zip(&self.sizes)
            .map(|(&inside, &all)| 0.0 < inside && inside < all)
            .collect();
        let mut rest = self.means.clone();
        for condition in (0..usable.len()).filter(|&condition| usable[condition]) {
            let share = inside[condition] / (self.sizes[condition] - inside[condition]);
            for (mean, in_fold) in rest.row_mut(condition).iter_mut().zip(fold.row(condition)) {
                *mean += share * (*mean - in_fold);
            }
        }
        FoldMeans { rest, fold, usable }
    }
}

fn add_products(totals: &mut [Total], FoldMeans { mut rest, mut fold, usable }: FoldMeans) {
    // Only differences matter, and a baseline would cancel in the products.
    let origin = usable.iter().position(|&usable| usable).unwrap_or(0);
    for side in [&mut rest, &mut fold] {
        let origin = side.row(origin).to_vec();
        for row in side.rows_mut() {
            axpy(row, -1.0, &origin);
        }
    }
    let inner = product(rest.as_faer(), fold.as_faer().transpose());
    for ((a, b), total) in pairs(usable.len()).zip(totals) {
        if usable[a] && usable[b] {
            total.sum += inner[(a, a)] - inner[(a, b)] - inner[(b, a)] + inner[(b, b)];
            total.folds += 1.0;
        }
    }
}
