//! The weighted sum of some models that best fits the subjects, and its score on what it was not fitted to.

use itertools::Itertools;
use neurogeom_stats::DrawRng;
use neurogeom_stats::numerics::{NonNegative, axpy, dot};
use rand::seq::SliceRandom;

use super::RdmComparison;
use super::comparison::centred;
use super::inference::among;
use super::subjects::scores_among;
use crate::numerics::normalise;
use crate::{Error, Result};

/// A fold needs about this many conditions for its pairs to give a score.
const CONDITIONS_A_FOLD: usize = 6;
const MOST_FOLDS: usize = 5;

/// The subjects' and the models' lists of dissimilarities.
pub(super) struct Weighting<'a> {
    pub(super) data: &'a [Vec<f64>],
    pub(super) models: &'a [Vec<f64>],
    pub(super) comparison: &'a dyn RdmComparison,
}

/// The least squares of some pairs, for any set of the subjects.
struct Regression {
    solver: NonNegative,
    /// For each subject, the products of its normalised dissimilarities with each model's.
    products: Vec<Vec<f64>>,
}

impl Regression {
    /// The weights for all subjects except one.
    fn weights(&mut self, except: Option<usize>) -> Result<Vec<f64>> {
        let mut sums = vec![0.0; self.products[0].len()];
        for (_, own) in
            self.products.iter().enumerate().filter(|(subject, _)| Some(*subject) != except)
        {
            axpy(&mut sums, 1.0, own);
        }
        let found = self.solver.solve(&sums);
        let mut weights = found
            .ok_or_else(|| Error::InvalidData("the models' weights cannot be found".into()))?
            .to_vec();
        normalise(&mut weights);
        Ok(weights)
    }
}

impl Weighting<'_> {
    pub(super) fn check(&self) -> Result<()> {
        let has_open_pairs = self.models.iter().flatten().any(|value| value.is_nan());
        if self.models.len() < 2 || has_open_pairs || self.comparison.needs_every_pair() {
            return Err(Error::InvalidData(
                "a weighted model needs two models or more without empty cells, and a comparison that is not \
                 whitened".into(),
            ));
        }
        Ok(())
    }

    /// Those of all subjects and of the conditions in `order`, at unit length.
    pub(super) fn weights(&self, order: &[usize]) -> Result<Vec<f64>> {
        self.regression(order)?.weights(None)
    }

    fn regression(&self, order: &[usize]) -> Result<Regression> {
        let ignores_offsets =
            self.comparison.normalize(&[1.0, 2.0, 3.0])?.iter().sum::<f64>().abs() < 1e-9;
        let models = self.models.iter().map(|model| among(model, order));
        let models =
            models.map(|model| if ignores_offsets { centred(&model) } else { model }).collect_vec();
        let mut products = Vec::new();
        for subject in self.data {
            let own = self.comparison.normalize(&among(subject, order))?;
            products.push(models.iter().map(|model| dot(model, &own)).collect());
        }
        let gram = models.iter().cartesian_product(&models).map(|(a, b)| dot(a, b)).collect();
        Ok(Regression { solver: NonNegative::new(gram), products })
    }

    /// The score of each model, and last of their weighted sum, in each subject. The sum is fitted to the other
    /// subjects and conditions. All are scored on the same folds, so that they can be compared. A condition that
    /// `order` repeats stays in one fold.
    pub(super) fn cross_validated(
        &self,
        order: &[usize],
        rng: &mut DrawRng,
    ) -> Result<Vec<Vec<f64>>> {
        let folds = (order.len() / CONDITIONS_A_FOLD).clamp(1, MOST_FOLDS);
        let mut distinct = order.iter().copied().sorted().dedup().collect_vec();
        distinct.shuffle(rng);
        let mut scores = vec![vec![0.0; self.data.len()]; self.models.len() + 1];
        for fold in 0..folds {
            let held_out = distinct.iter().skip(fold).step_by(folds).collect_vec();
            let (tested, fitted): (Vec<usize>, Vec<usize>) =
                order.iter().partition(|own| held_out.contains(own));
            let mut regression = self.regression(if folds == 1 { order } else { &fitted })?;
            let models = self.models.iter().map(|model| among(model, &tested)).collect_vec();
            for (model, (all, among_tested)) in self.models.iter().zip(&models).enumerate() {
                // A model that calls all these pairs alike predicts nothing.
                if !among_tested.iter().all_equal() {
                    let own = scores_among(
                        &tested,
                        self.data,
                        std::slice::from_ref(all),
                        self.comparison,
                    )?;
                    axpy(&mut scores[model], (folds as f64).recip(), &own[0]);
                }
            }
            for (subject, data) in self.data.iter().enumerate() {
                let mut sum = vec![0.0; models[0].len()];
                for (weight, model) in regression.weights(Some(subject))?.into_iter().zip(&models) {
                    axpy(&mut sum, weight, model);
                }
                if !sum.iter().all_equal() {
                    scores[models.len()][subject] +=
                        self.comparison.compare(&among(data, &tested), &sum)? / folds as f64;
                }
            }
        }
        Ok(scores)
    }
}

#[test]
fn there_is_a_fold_for_every_six_conditions_up_to_five() {
    for (conditions, pairs_of_folds) in [(11, &[55][..]), (13, &[15, 21]), (40, &[28])] {
        let list = |seed: usize| {
            (0..conditions * (conditions - 1) / 2)
                .map(|pair| ((pair * seed) as f64).cos() + 2.0)
                .collect_vec()
        };
        let seen = std::sync::Mutex::new(std::collections::BTreeSet::new());
        let comparison = |data: &[f64], _: &[f64]| {
            seen.lock().unwrap().insert(data.len());
            0.0
        };
        let weighting = Weighting {
            data: &[list(1), list(2)],
            models: &[list(1), list(2)],
            comparison: &comparison,
        };
        let rng = &mut neurogeom_stats::Streams::new(0, "test").draw(0);
        weighting.cross_validated(&Vec::from_iter(0..conditions), rng).unwrap();
        assert_eq!(Vec::from_iter(seen.into_inner().unwrap()), pairs_of_folds);
    }
}
