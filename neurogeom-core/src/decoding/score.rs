//! Accuracy maps of the data, of surrogates, and of many shuffles at once.

use std::ops::Range;

use neurogeom_linear::Labellings;
use neurogeom_stats::{Streams, parallel};
use rand::seq::SliceRandom;

use super::DecodingScore;
use super::plan::Plan;
use crate::decoder::{Fitter, Predictions};
use crate::numerics::vectorised;
use crate::sampling::{SampledFold, members};
use crate::{Error, Matrix, Population, Result};

/// Labels and predictions held at once for a batch of shuffles.
const MOST_LABELS: usize = 1 << 25;

/// The labels of one fold under each of a batch of shuffles.
struct Shuffled {
    train: Labellings,
    /// The test rows' conditions, shuffle after shuffle.
    test: Vec<usize>,
}

/// What the decoders of one bin made of the recorded labels.
pub(super) struct ObservedBin {
    /// In its own bin, or in each.
    pub(super) accuracies: Vec<f64>,
    pub(super) confusion: Matrix,
    /// For the folds' test rows, one after another.
    pub(super) classes: Vec<usize>,
    pub(super) decisions: Vec<f64>,
    /// For each fold.
    pub(super) settings: Vec<f64>,
}

pub(super) struct Scorer<'a> {
    plan: &'a Plan,
    folds: &'a [SampledFold],
    fitter: &'a Fitter<'a>,
    bins: usize,
    /// The bins in which each decoder is tested: its own, or all.
    test_bins: usize,
    /// What one correct test row of each condition adds to the accuracy.
    row_shares: Vec<f64>,
    score: DecodingScore,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        folds: &'a [SampledFold],
        fitter: &'a Fitter<'a>,
        generalize: bool,
        score: DecodingScore,
    ) -> Self {
        let row_shares = row_shares(plan, folds.iter().flat_map(|fold| &fold.test.conditions));
        let bins = plan.pool.population.bin_count();
        Self {
            plan,
            folds,
            fitter,
            bins,
            test_bins: if generalize { bins } else { 1 },
            row_shares,
            score,
        }
    }

    /// The data's result in each bin.
    pub(super) fn observed(&self) -> Result<Vec<ObservedBin>> {
        parallel::try_map(0..self.bins, |bin| self.observed_in(bin))
    }

    fn observed_in(&self, bin: usize) -> Result<ObservedBin> {
        let classes = self.plan.classes.len();
        let predictions = self.predict(&self.plan.pool.population, bin, None)?;
        let mut observed = ObservedBin {
            accuracies: self.scores(&predictions)?,
            confusion: Matrix::zeros(classes, classes),
            classes: Vec::new(),
            decisions: Vec::new(),
            settings: predictions.iter().filter_map(|fold| fold.setting).collect(),
        };
        let own_bin = bin.min(self.test_bins - 1);
        for (fold, predictions) in self.folds.iter().zip(&predictions) {
            let truth = &fold.test.conditions;
            let predicted = predictions.of(own_bin, truth.len());
            for (&condition, &class) in truth.iter().zip(predicted) {
                let row = observed.confusion.row_mut(self.plan.class_of[condition]);
                row[class] += self.row_shares[condition] * classes as f64;
            }
            observed.classes.extend(predicted);
            observed
                .decisions
                .extend(predictions.decisions.iter().skip(own_bin * truth.len()).take(truth.len()));
        }
        Ok(observed)
    }

    /// The accuracy map of other activity on the same trials.
    pub(super) fn surrogate(&self, population: &Population) -> Result<Vec<f64>> {
        let row = |bin| {
            let predictions = self.predict(population, bin, None)?;
            self.scores(&predictions)
        };
        Ok(parallel::try_map(0..self.bins, row)?.concat())
    }

    /// The accuracy maps of a range of shuffles of the labels within folds.
    pub(super) fn shuffled_within_folds(
        &self,
        draws: Range<usize>,
        seed: u64,
    ) -> Result<Vec<Vec<f64>>> {
        let exchangeable = self.exchangeable();
        self.relabelled(draws, |draw| Ok(self.shuffle(&exchangeable, seed, draw)))
    }

    /// The accuracy maps of a range of draws that share the folds. `labels` gives a draw's condition of each trial.
    pub(super) fn relabelled(
        &self,
        draws: Range<usize>,
        labels: impl Fn(usize) -> Result<Vec<usize>> + Sync,
    ) -> Result<Vec<Vec<f64>>> {
        let population = &self.plan.pool.population;
        let labels_each = population.trial_count()
            * (self.folds.len() * self.plan.classes.len() + self.test_bins);
        // Few bins leave too few tasks for the threads, unless the batches are small.
        let batch = (MOST_LABELS / labels_each).clamp(1, if self.bins < 8 { 32 } else { 1024 });
        // Large batches take turns, so that only one is in memory.
        let take_turns = batch * labels_each > MOST_LABELS / 8;
        let in_batch = |index: usize| {
            let own = draws.clone().skip(index * batch).take(batch);
            self.relabelled_maps(&own.map(&labels).collect::<Result<Vec<_>>>()?)
        };
        let batches = 0..draws.len().div_ceil(batch);
        let maps = if take_turns {
            batches.map(in_batch).collect()
        } else {
            parallel::try_map(batches, in_batch)
        };
        Ok(maps?.concat())
    }

    /// The accuracy map under each of these assignments of conditions to the trials.
    fn relabelled_maps(&self, labels: &[Vec<usize>]) -> Result<Vec<Vec<f64>>> {
        let shuffled: Vec<Shuffled> =
            parallel::try_map(self.folds, |fold| self.relabel(fold, labels))?;
        let truth = |draw: usize, fold: usize| {
            let rows = self.folds[fold].test.conditions.len();
            &shuffled[fold].test[draw * rows..][..rows]
        };
        let shares_in =
            |draw| row_shares(self.plan, (0..self.folds.len()).flat_map(|fold| truth(draw, fold)));
        let shares: Vec<Vec<f64>> = (0..labels.len()).map(shares_in).collect();
        let per_bin = parallel::try_map(0..self.bins, |bin| -> Result<_> {
            let predictions = self.predict(&self.plan.pool.population, bin, Some(&shuffled))?;
            let mut accuracies = Vec::with_capacity(labels.len() * self.test_bins);
            for (draw, shares) in shares.iter().enumerate() {
                accuracies
                    .extend(self.accuracies(&predictions, draw, shares, |fold| truth(draw, fold)));
            }
            Ok(accuracies)
        })?;
        let mut maps = vec![Vec::new(); labels.len()];
        for accuracies in per_bin {
            for (map, row) in maps.iter_mut().zip(accuracies.chunks_exact(self.test_bins)) {
                map.extend_from_slice(row);
            }
        }
        Ok(maps)
    }

    /// The sets of trials that are in the same folds' training and test sets, and the same stratum.
    fn exchangeable(&self) -> Vec<Vec<usize>> {
        let labels = self.plan.pool.conditions.labels(0);
        let mut fold_of = vec![0; labels.len()];
        let mut is_tested = vec![false; labels.len()];
        for (index, fold) in self.folds.iter().enumerate() {
            for &trial in fold.test.trials() {
                fold_of[trial] = index;
                is_tested[trial] = true;
            }
        }
        // A trial that is only trained on belongs to the fold that leaves it out.
        for (index, fold) in self.folds.iter().enumerate() {
            let mut is_placed = is_tested.clone();
            for &trial in fold.train.trials() {
                is_placed[trial] = true;
            }
            for trial in (0..labels.len()).filter(|&trial| !is_placed[trial]) {
                fold_of[trial] = index;
            }
        }
        let strata = labels.iter().map(|condition| condition % self.plan.strata());
        let mut sets = members(fold_of.into_iter().zip(strata));
        // Trials that are only tested keep their labels, as in `Plan::surrogate`.
        sets.retain(|trials| self.plan.trained[labels[trials[0]]]);
        sets
    }

    /// Each trial's condition in one draw.
    fn shuffle(&self, exchangeable: &[Vec<usize>], seed: u64, draw: usize) -> Vec<usize> {
        let rng = &mut Streams::new(seed, "labels within folds").draw(draw);
        let mut labels = self.plan.pool.conditions.labels(0).to_vec();
        for trials in exchangeable {
            let mut shuffled: Vec<usize> = trials.iter().map(|&trial| labels[trial]).collect();
            shuffled.shuffle(rng);
            for (&trial, label) in trials.iter().zip(shuffled) {
                labels[trial] = label;
            }
        }
        labels
    }

    fn relabel(&self, fold: &SampledFold, draws: &[Vec<usize>]) -> Result<Shuffled> {
        let mut classes = Vec::with_capacity(draws.len() * fold.train.conditions.len());
        let mut test = Vec::with_capacity(draws.len() * fold.test.conditions.len());
        for labels in draws {
            classes
                .extend(fold.train.trials().iter().map(|&trial| self.plan.class_of[labels[trial]]));
            test.extend(fold.test.trials().iter().map(|&trial| labels[trial]));
        }
        let train = Labellings::new(fold.train.conditions.len(), self.plan.classes.len(), classes)?;
        Ok(Shuffled { train: train.among_many(), test })
    }

    /// Each fold's predictions for its test rows, test bin after test bin, from training in `bin`.
    fn predict(
        &self,
        population: &Population,
        bin: usize,
        shuffled: Option<&[Shuffled]>,
    ) -> Result<Vec<Predictions>> {
        let in_fold = |index: usize| {
            let fold = &self.folds[index];
            let labellings = shuffled.map(|shuffled: &[Shuffled]| &shuffled[index]);
            self.predict_fold(population, bin, fold, labellings.map(|fold: &Shuffled| &fold.train))
        };
        parallel::try_map(0..self.folds.len(), in_fold)
    }

    /// Without `labellings`, it fits the recorded labels.
    fn predict_fold(
        &self,
        population: &Population,
        bin: usize,
        SampledFold { train, test }: &SampledFold,
        labellings: Option<&Labellings>,
    ) -> Result<Predictions> {
        let activity = train.gather(population, bin);
        let prepared = self.plan.prepare(self.fitter.readout, activity, &train.conditions);
        let test = prepared.scale(if self.test_bins == 1 {
            test.gather(population, bin)
        } else {
            let each_bin = (0..self.bins).map(|bin| test.gather(population, bin));
            Matrix::stack(&each_bin.collect::<Vec<_>>())
        });
        let recorded_class = |_, condition: usize| self.plan.class_of[condition];
        let predictions = match labellings {
            Some(labellings) => prepared.predict_rows(labellings, &test)?,
            None => prepared.predict(1, self.plan.classes.len(), recorded_class, &test)?,
        };
        self.fitter
            .record(&predictions, labellings.map_or(1, |labellings| labellings.iter().len()))?;
        Ok(predictions)
    }

    /// The score in each test bin, of fits to the labels that the folds have.
    fn scores(&self, predictions: &[Predictions]) -> Result<Vec<f64>> {
        if self.score == DecodingScore::Accuracy {
            let truth = |fold: usize| &self.folds[fold].test.conditions[..];
            return Ok(self.accuracies(predictions, 0, &self.row_shares, truth));
        }
        if predictions.iter().any(|fold| fold.decisions.is_empty()) {
            return Err(Error::InvalidData(
                "the area under the ROC curve needs a linear decoder".into(),
            ));
        }
        Ok((0..self.test_bins).map(|bin| self.area_under_curve(predictions, bin)).collect())
    }

    /// The chance that a trial of the second class has a larger decision value than one of the first. Only trials of
    /// one fold are paired, since each fold's decoder has its own scale and offset.
    fn area_under_curve(&self, predictions: &[Predictions], test_bin: usize) -> f64 {
        let mut won = 0.0;
        let mut pairs = 0.0;
        for (fold, predictions) in self.folds.iter().zip(predictions) {
            let truth = &fold.test.conditions;
            let mut rows: Vec<(f64, usize)> = predictions.decisions[test_bin * truth.len()..]
                .iter()
                .copied()
                .zip(truth.iter().copied())
                .collect();
            rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut below = [0.0; 2];
            for tied in rows.chunk_by(|a, b| a.0 == b.0) {
                let mut weights = [0.0; 2];
                for &(_, condition) in tied {
                    weights[self.plan.class_of[condition]] += self.row_shares[condition];
                }
                won += weights[1] * (below[0] + weights[0] / 2.0);
                below = [below[0] + weights[0], below[1] + weights[1]];
            }
            pairs += below[0] * below[1];
        }
        if pairs > 0.0 { (won / pairs).min(1.0) } else { 0.5 }
    }

    /// The accuracy of one fit in each test bin, given each fold's true conditions.
    fn accuracies<'t>(
        &self,
        predictions: &[Predictions],
        fit: usize,
        row_shares: &[f64],
        truth: impl Fn(usize) -> &'t [usize],
    ) -> Vec<f64> {
        let in_bin = |test_bin: usize| {
            // Counting first makes equal accuracies equal to the bit.
            let mut correct = vec![0_usize; row_shares.len()];
            for (fold, predictions) in predictions.iter().enumerate() {
                let truth = truth(fold);
                let predicted = predictions.of(fit * self.test_bins + test_bin, truth.len());
                tally(&mut correct, &self.plan.class_of, truth, predicted);
            }
            let parts = correct.iter().zip(row_shares).map(|(&count, share)| count as f64 * share);
            parts.sum::<f64>().min(1.0)
        };
        (0..self.test_bins).map(in_bin).collect()
    }
}

/// What one correct row of each condition adds to the accuracy, given the conditions of all test rows.
fn row_shares<'a>(plan: &Plan, conditions: impl Iterator<Item = &'a usize>) -> Vec<f64> {
    let mut rows = vec![0.0; plan.class_of.len()];
    for &condition in conditions {
        rows[condition] += 1.0;
    }
    let tested = plan.tested.iter().filter(|&&tested| tested).count() as f64;
    rows.iter().map(|&rows: &f64| (tested * rows.max(1.0)).recip()).collect()
}

/// Adds to each condition the number of its rows that were given its class.
fn tally(correct: &mut [usize], class_of: &[usize], truth: &[usize], predicted: &[usize]) {
    let rows = || truth.iter().zip(predicted);
    if correct.len() > 4 {
        for (&condition, &class) in rows() {
            correct[condition] += usize::from(class == class_of[condition]);
        }
        return;
    }
    // With few conditions, a vector pass for each beats one pass of scattered additions.
    vectorised(
        #[inline(always)]
        || {
            for (condition, (count, &class)) in correct.iter_mut().zip(class_of).enumerate() {
                for (&actual, &given) in rows() {
                    *count += usize::from((actual == condition) & (given == class));
                }
            }
        },
    );
}
