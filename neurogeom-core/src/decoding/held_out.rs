//! What was predicted for each trial while it was held out.

use crate::sampling::{Pool, SampledFold};
use crate::time::time_columns;
use crate::{Population, PseudoTrials, Result, Table, Tidy, ToTable, Value, Window};

/// The trial variable that numbers the trials as they were given.
const ROW: &str = "row";

/// The prediction for each test trial of each fold, in each time bin.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct HeldOut {
    trials: Table,
    folds: Vec<usize>,
    times: Option<Vec<Window>>,
    predicted: Vec<Vec<Value>>,
    decision_values: Vec<Vec<f64>>,
}

/// `population` with the variable `row`, unless it has one.
pub(super) fn numbered(population: &Population) -> Result<Population> {
    if population.sessions().iter().any(|session| session.trials().get(ROW).is_some()) {
        return Ok(population.clone());
    }
    population.clone().with_trial_variable(ROW, |trial| trial.index())
}

impl HeldOut {
    /// `predicted` and `decision_values` have a row per bin, with the folds' test rows one after another.
    pub(super) fn new(
        pool: &Pool,
        pseudo_trials: PseudoTrials,
        folds: &[SampledFold],
        predicted: Vec<Vec<Value>>,
        decision_values: Vec<Vec<f64>>,
    ) -> Self {
        let tests = || folds.iter().map(|fold| &fold.test);
        let trials = match pool.population.sessions() {
            [session] if !pseudo_trials.per_unit => {
                let rows: Vec<usize> = tests().flat_map(|test| test.trials()).copied().collect();
                session.trials().select_rows(&rows)
            }
            _ => {
                let rows: Vec<_> = tests().flat_map(|test| &test.conditions).collect();
                crate::Condition::columns(rows.iter().map(|&&row| &pool.conditions[row]), "").into()
            }
        };
        let fold_of_rows =
            tests().enumerate().flat_map(|(fold, test)| vec![fold; test.conditions.len()]);
        Self {
            trials,
            folds: fold_of_rows.collect(),
            times: pool.population.times().map(<[Window]>::to_vec),
            predicted,
            decision_values,
        }
    }

    /// The variables of each test trial, with its `row` among the trials that were given. Pseudo-trials
    /// have only the variables that they were drawn by.
    pub fn trials(&self) -> &Table {
        &self.trials
    }

    /// The fold in which each was tested. With repeated splits, a trial is listed each time.
    pub fn folds(&self) -> &[usize] {
        &self.folds
    }

    /// For each bin, each trial's predicted class or value.
    pub fn predicted(&self) -> &[Vec<Value>] {
        &self.predicted
    }

    /// For each bin, each trial's [decision value](crate::decoder::Classifier::decision_values). They are
    /// empty for regression, and for a decoder that is not linear.
    pub fn decision_values(&self) -> &[Vec<f64>] {
        &self.decision_values
    }
}

/// A row per bin and test trial: its variables, `fold`, `predicted` and `decision_value`. A variable that has the
/// name of another column becomes `trial_NAME`.
impl ToTable for HeldOut {
    fn to_table(&self) -> Tidy {
        let in_bin = |(bin, predicted): (usize, &Vec<Value>)| {
            let own =
                time_columns(self.times.as_deref(), std::iter::repeat_n(bin, predicted.len()))
                    .with("fold", self.folds.iter().copied())
                    .with("predicted", predicted)
                    .with("decision_value", self.decision_values.get(bin).into_iter().flatten());
            let mut variables = self.trials.to_table();
            for name in own.names() {
                variables = variables.renamed(name, &format!("trial_{name}"));
            }
            variables.beside(own)
        };
        self.predicted.iter().enumerate().map(in_bin).collect()
    }
}
