//! The decoder fits behind decoding and CCGP, arranged so that none is made twice.

use std::collections::BTreeMap;

use itertools::Itertools;
use neurogeom_stats::{DrawRng, Streams, parallel};
use rand::seq::IndexedRandom;

use super::Dichotomy;
use super::dichotomy::{Set, choose, holds, set_of};
use crate::decoder::Fitter;
use crate::error::{Error, Result};
use crate::sampling::SampledFold;
use crate::{Matrix, Note, Population};

/// Labellings per call of the decoder: enough to share its set-up, few enough to bound memory.
const BATCH: usize = 512;
/// Per dichotomy, more choices of training conditions than this are sampled.
const MOST_CHOICES: usize = 400;
/// A plan with more uses of fits than this would take gigabytes.
const MOST_USES: usize = 30_000_000;

impl Fitter<'_> {
    /// Trains with each of `ones` as class 1. For each, counts the test rows of every condition
    /// that were given class 1.
    fn count_ones(
        &self,
        train: Rows,
        test: Rows,
        ones: &[Set],
        conditions: usize,
    ) -> Result<Matrix> {
        let prepared = self.readout.prepare(train.activity, &train.conditions);
        let scaled = prepared.scale(test.activity);
        let mut counts = Matrix::zeros(ones.len(), conditions);
        for (batch, ones) in ones.chunks(BATCH).enumerate() {
            let class_of = |fit: usize, condition| usize::from(holds(ones[fit], condition));
            let predictions = prepared.predict(ones.len(), 2, class_of, &scaled)?;
            for fit in 0..ones.len() {
                let counts = counts.row_mut(batch * BATCH + fit);
                let predicted = predictions.of(fit, scaled.nrows());
                for (&class, &condition) in predicted.iter().zip(&test.conditions) {
                    counts[condition] += f64::from(class == 1);
                }
            }
            self.record(&predictions, ones.len())?;
        }
        Ok(counts)
    }

    /// The cross-validated accuracy of each dichotomy, with every condition counting equally.
    pub(super) fn decoding(
        &self,
        population: &Population,
        bin: usize,
        folds: &[SampledFold],
        dichotomies: &[Dichotomy],
    ) -> Result<Vec<f64>> {
        let conditions = dichotomies[0].conditions();
        let ones: Vec<Set> = dichotomies.iter().map(Dichotomy::right_set).collect();
        let per_fold = parallel::try_map(folds, |SampledFold { train, test }| {
            let [train, test] = [train, test].map(|sample| Rows {
                activity: sample.gather(population, bin),
                conditions: sample.conditions.clone(),
            });
            self.count_ones(train, test, &ones, conditions)
        })?;
        let sizes = sizes(folds.iter().flat_map(|fold| &fold.test.conditions), conditions);
        let mut accuracies = Vec::new();
        for (fit, &ones) in ones.iter().enumerate() {
            let given_one =
                |condition| per_fold.iter().map(|counts| counts[(fit, condition)]).sum();
            accuracies.push(mean_accuracy(0..conditions, ones, given_one, &sizes));
        }
        Ok(accuracies)
    }

    /// The CCGP of each dichotomy of `plan` (Bernardi et al., Methods M4): the accuracy on the held-out
    /// conditions, averaged over the choices of training conditions.
    pub(super) fn ccgp(&self, rows: &Rows, plan: &CcgpPlan) -> Result<Vec<f64>> {
        let sizes = sizes(rows.conditions.iter(), plan.conditions);
        let per_set = parallel::try_map(&plan.sets, |set| {
            let train = rows.of(set.train);
            let test = rows.of(!set.train);
            self.count_ones(train, test, &set.ones, plan.conditions)
        })?;
        let mut scores = vec![0.0; plan.dichotomies];
        for (set, counts) in plan.sets.iter().zip(per_set) {
            for (fit, uses) in set.uses.iter().enumerate() {
                for &Use { dichotomy, ones } in uses {
                    let held_out = (0..plan.conditions).filter(|&c| !holds(set.train, c));
                    scores[dichotomy] +=
                        mean_accuracy(held_out, ones, |c| counts[(fit, c)], &sizes);
                }
            }
        }
        Ok(scores.iter().map(|sum| sum / plan.choices as f64).collect())
    }
}

/// Rows of activity with their conditions.
pub(super) struct Rows {
    pub(super) activity: Matrix,
    pub(super) conditions: Vec<usize>,
}

impl Rows {
    fn of(&self, set: Set) -> Self {
        let rows =
            self.conditions.iter().positions(|&condition| holds(set, condition)).collect_vec();
        let conditions = rows.iter().map(|&row| self.conditions[row]).collect();
        Self { activity: self.activity.select_rows(&rows), conditions }
    }
}

fn sizes<'a>(rows: impl Iterator<Item = &'a usize>, conditions: usize) -> Vec<f64> {
    let mut sizes = vec![0.0; conditions];
    for &condition in rows {
        sizes[condition] += 1.0;
    }
    sizes
}

/// The mean over `tested` conditions of the share of rows that got the right class.
fn mean_accuracy(
    tested: impl Iterator<Item = usize>,
    ones: Set,
    given_one: impl Fn(usize) -> f64,
    sizes: &[f64],
) -> f64 {
    let mut sum = 0.0;
    let mut conditions = 0.0;
    for condition in tested {
        let correct = if holds(ones, condition) {
            given_one(condition)
        } else {
            sizes[condition] - given_one(condition)
        };
        sum += correct / sizes[condition];
        conditions += 1.0;
    }
    sum / conditions
}

/// One dichotomy's use of a fit. `ones` is the dichotomy's side that the fit calls class 1.
struct Use {
    dichotomy: usize,
    ones: Set,
}

/// The fits on one set of training conditions.
struct TrainingConditions {
    train: Set,
    /// For each fit, the conditions of class 1, and its uses.
    ones: Vec<Set>,
    uses: Vec<Vec<Use>>,
}

/// The distinct fits that the CCGP of many dichotomies needs. Dichotomies that differ only in
/// held-out conditions share a fit, and fits on the same conditions share their set-up.
pub(super) struct CcgpPlan {
    sets: Vec<TrainingConditions>,
    conditions: usize,
    dichotomies: usize,
    choices: usize,
    pub(super) note: Option<Note>,
}

impl CcgpPlan {
    /// Plans training on `per_side` conditions of each side; by default all but one.
    pub(super) fn new(
        dichotomies: &[Dichotomy],
        per_side: Option<usize>,
        seed: u64,
    ) -> Result<Self> {
        let side = dichotomies[0].left().len();
        let per_side = per_side.unwrap_or(side - 1);
        if !(1..side).contains(&per_side) {
            let range = format!("from 1 to {}", side - 1);
            return Err(Error::option("the number of training conditions a side", per_side, range));
        }
        let possible = choose(side, per_side).powi(2);
        let choices = possible.min(MOST_CHOICES as f64) as usize;
        if choices * dichotomies.len() > MOST_USES {
            return Err(Error::TooLarge(format!(
                "CCGP of {} dichotomies with {choices} training sets each is too much; sample \
                 fewer dichotomies, under {}",
                dichotomies.len(),
                MOST_USES / choices
            )));
        }
        let sampled = possible > choices as f64;
        // By training conditions, then by those of them that are class 1.
        let mut uses = BTreeMap::<Set, BTreeMap<Set, Vec<Use>>>::new();
        for (index, dichotomy) in dichotomies.iter().enumerate() {
            let trains = if sampled {
                let rng = &mut Streams::new(seed, "CCGP training conditions").draw(index);
                sampled_training_sets(dichotomy, per_side, choices, rng)
            } else {
                all_training_sets(dichotomy, per_side)
            };
            let right = dichotomy.right_set();
            for train in trains {
                // Calling the first training condition class 0 makes mirrored labellings one fit.
                let ones =
                    if holds(right, train.trailing_zeros() as usize) { !right } else { right };
                let users = uses.entry(train).or_default().entry(ones & train).or_default();
                users.push(Use { dichotomy: index, ones });
            }
        }
        let mut sets = Vec::new();
        for (train, fits) in uses {
            let (ones, uses) = fits.into_iter().unzip();
            sets.push(TrainingConditions { train, ones, uses });
        }
        let what = crate::note::TRAINING_CHOICES;
        Ok(Self {
            sets,
            conditions: 2 * side,
            dichotomies: dichotomies.len(),
            choices,
            note: sampled.then_some(Note::Sampled { what, used: choices, possible }),
        })
    }

    pub(super) fn fit_count(&self) -> usize {
        self.sets.iter().map(|set| set.ones.len()).sum()
    }
}

/// Every way to take `per_side` conditions from each side.
fn all_training_sets(dichotomy: &Dichotomy, per_side: usize) -> Vec<Set> {
    let mut sets = Vec::new();
    for left in dichotomy.left().iter().copied().combinations(per_side).map(set_of) {
        for right in dichotomy.right().iter().copied().combinations(per_side).map(set_of) {
            sets.push(left | right);
        }
    }
    sets
}

/// `count` different ones of those ways.
fn sampled_training_sets(
    dichotomy: &Dichotomy,
    per_side: usize,
    count: usize,
    rng: &mut DrawRng,
) -> Vec<Set> {
    let mut subset = |side: &[usize]| set_of(side.sample(rng, per_side).copied());
    let draws = std::iter::repeat_with(|| subset(dichotomy.left()) | subset(dichotomy.right()));
    draws.unique().take(count).collect()
}
