//! The classes of a decoding analysis, and the conditions that make them up.

use neurogeom_stats::DrawRng;

use super::target::{SIDE, Side, Target};
use crate::decoder::{Prepared, Readout, TrainOn};
use crate::engine::Exchange;
use crate::error::{Error, Result};
use crate::null::{NullModel, surrogate};
use crate::resampling::Resampling;
use crate::sampling::{Pool, SampledFold, Sampling};
use crate::{Conditions, Matrix, Population, PseudoTrials, Session, Value};

/// A numeric label with more values than this may be meant as a quantity.
const MANY_VALUES: usize = 20;

fn check_is_categorical(population: &Population, label: &str, needed: usize) -> Result<()> {
    let classes = Conditions::new(population, [label])?;
    let is_numeric = classes.levels(0).0.iter().all(|value| value.as_number().is_some());
    let has_enough =
        (0..classes.session_count()).any(|session| classes.rarest(session).1 >= needed);
    if is_numeric && classes.count() > MANY_VALUES && !has_enough {
        return Err(Error::ContinuousLabel { label: label.into(), values: classes.count() });
    }
    Ok(())
}

/// Conditions cross the label with the balanced variables and the side.
pub(super) struct Plan {
    pub(super) pool: Pool,
    pub(super) classes: Vec<Value>,
    pub(super) class_of: Vec<usize>,
    pub(super) trained: Vec<bool>,
    pub(super) tested: Vec<bool>,
    /// The variables of the conditions: the label, the balanced ones, and perhaps the side.
    variables: Vec<String>,
}

impl Plan {
    pub(super) fn new(target: &Target, population: &Population, needed: usize) -> Result<Self> {
        let mut variables = vec![target.label.clone()];
        variables.extend(target.balance.iter().cloned());
        let has_sides = target.has_sides();
        let sided = has_sides.then(|| target.with_sides(population)).transpose()?;
        variables.extend(has_sides.then(|| SIDE.into()));
        let selected = sided.as_ref().unwrap_or(population);
        check_is_categorical(selected, &target.label, needed)?;
        Conditions::new(selected, &variables)?.check_crossed(
            needed,
            "every class needs trials on both sides, and at every value of the balanced variables",
        )?;

        let mut pool = Pool::new(selected, &variables, needed)?;
        if has_sides {
            let used = |session: &Session| {
                (0..session.trial_count())
                    .any(|trial| target.side(session.trials().row(trial)).is_some())
            };
            let per_unit = population
                .sessions()
                .iter()
                .flat_map(|session| std::iter::repeat_n(used(session), session.unit_count()));
            pool.relocate(&per_unit.collect::<Vec<_>>());
        }
        let (classes, class_of) = pool.conditions.levels(0);
        if let [only] = &classes[..] {
            return Err(Error::InvalidData(format!(
                "`{}` is always {only} on the selected trials, so there is nothing to decode",
                target.label
            )));
        }
        let is_not = |side: Side| -> Vec<bool> {
            let conditions = pool.conditions.as_slice().iter();
            conditions.map(|condition| condition.get(SIDE) != Some(&side.into())).collect()
        };
        let trained = is_not(Side::Testing);
        let tested = is_not(Side::Training);
        if !trained.contains(&true) || !tested.contains(&true) {
            return Err(Error::InvalidData(
                "the selection leaves no trials to train on, or none to test on".into(),
            ));
        }
        Ok(Self { pool, classes, class_of, trained, tested, variables })
    }

    /// The same plan under other labels.
    pub(super) fn relabelled(&self, conditions: &Conditions) -> Self {
        Self {
            pool: self.pool.relabelled(conditions),
            classes: self.classes.clone(),
            class_of: self.class_of.clone(),
            trained: self.trained.clone(),
            tested: self.tested.clone(),
            variables: self.variables.clone(),
        }
    }

    pub(super) fn exchange(
        &self,
        resampling: &Resampling,
        sampling: &Sampling,
    ) -> Result<Exchange> {
        let (tested, strata) = self.variables.split_at(1);
        let design = resampling.design_of(tested, sampling).within(strata);
        resampling.exchange(&design, &self.pool, &self.trained)
    }

    pub(super) fn folds(&self, sampling: &Sampling, seed: u64) -> Result<Vec<SampledFold>> {
        let folds = self.pool.folds(sampling, seed)?.into_iter();
        let sided = folds.map(|fold| SampledFold {
            train: fold.train.only(|c| self.trained[c]),
            test: fold.test.only(|c| self.tested[c]),
        });
        let mut folds: Vec<_> = sided.filter(|fold| !fold.test.conditions.is_empty()).collect();
        if self.trained.contains(&false) {
            sampling.fit_confounds(&self.pool.population, &mut folds)?;
        }
        Ok(folds)
    }

    pub(super) fn prepare<'a>(
        &self,
        readout: &'a Readout,
        activity: Matrix,
        conditions: &[usize],
    ) -> Prepared<'a> {
        let prepared = readout.prepare(activity, conditions);
        if self.classes_are_conditions() { prepared.unweighted() } else { prepared }
    }

    fn classes_are_conditions(&self) -> bool {
        self.trained.iter().filter(|&&trained| trained).count() == self.classes.len()
    }

    /// The number of combinations of the other variables. The label changes slowest, so a
    /// condition's combination is its index modulo this.
    pub(super) fn strata(&self) -> usize {
        self.class_of.len() / self.classes.len()
    }

    /// Whether relabelling the trials of the same folds leaves the training rows as they are.
    pub(super) fn can_share_training(&self, sampling: &Sampling, readout: &Readout) -> bool {
        self.pool.population.sessions().len() == 1
            && sampling.pseudo_trials == PseudoTrials::per_session()
            && readout.train_on == TrainOn::Trials
            && self.classes_are_conditions()
    }

    /// A draw of `model` in which trials that are only tested stay as they are. Shuffling them too would
    /// hide that a decoder fitted to noise can align with their signal.
    pub(super) fn surrogate(&self, model: &dyn NullModel, rng: &mut DrawRng) -> Result<Population> {
        let Pool { population, conditions, .. } = &self.pool;
        if !self.trained.contains(&false) {
            return surrogate(model, population, conditions, rng);
        }
        let training =
            population.filter_trials(|row| row.get(SIDE) != Some(&Side::Testing.into()))?;
        let variables = &self.variables;
        let drawn = surrogate(model, &training, &Conditions::new(&training, variables)?, rng)?;
        population.map_activity(|index, session| {
            let rows: Vec<usize> = (0..session.trial_count())
                .filter(|&trial| self.trained[conditions.labels(index)[trial]])
                .collect();
            let mut bins = session.bins().to_vec();
            for (bin, drawn) in bins.iter_mut().zip(drawn.sessions()[index].bins()) {
                for (&row, values) in rows.iter().zip(drawn.rows()) {
                    bin.row_mut(row).copy_from_slice(values);
                }
            }
            Ok(bins)
        })
    }
}
