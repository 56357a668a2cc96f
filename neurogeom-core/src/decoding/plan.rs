//! The classes of a decoding analysis, and the conditions that make them up.

use neurogeom_stats::DrawRng;

use super::Decoding;
use super::analysis::Filter;
use crate::decoder::{Prepared, Readout, TrainOn};
use crate::error::{Error, Result};
use crate::null::{LabelShuffle, NullModel, surrogate};
use crate::sampling::{Pool, SampledFold};
use crate::{Conditions, Matrix, Population, PseudoTrials, Row, Session, Value};

/// The added trial variable that says on which side of the analysis a trial is.
const SIDE: &str = "used for";

/// Conditions cross the label with the balanced variables and the side.
pub(super) struct Plan {
    pub(super) pool: Pool,
    pub(super) classes: Vec<Value>,
    pub(super) class_of: Vec<usize>,
    pub(super) trained: Vec<bool>,
    pub(super) tested: Vec<bool>,
    /// The variables of the conditions, after the label.
    others: Vec<String>,
}

impl Plan {
    pub(super) fn new(options: &Decoding, population: &Population, needed: usize) -> Result<Self> {
        let mut variables = vec![options.label.clone()];
        variables.extend(options.balance.iter().cloned());
        let has_sides = !(options.train_where.is_empty() && options.test_where.is_empty());
        let sided = has_sides.then(|| with_sides(options, population)).transpose()?;
        variables.extend(has_sides.then(|| SIDE.into()));
        let selected = sided.as_ref().unwrap_or(population);
        Conditions::new(selected, &variables)?.check_crossed(
            needed,
            "every class needs trials on both sides, and at every value of the balanced variables",
        )?;

        let mut pool = Pool::new(selected, &variables, needed)?;
        if has_sides {
            let used = |session: &Session| {
                (0..session.trial_count())
                    .any(|trial| side(options, session.trials().row(trial)).is_some())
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
                options.label
            )));
        }
        let is_not = |side: &str| {
            pool.conditions
                .as_slice()
                .iter()
                .map(|c| c.get(SIDE) != Some(&side.into()))
                .collect::<Vec<_>>()
        };
        let (trained, tested) = (is_not("testing"), is_not("training"));
        if !trained.contains(&true) || !tested.contains(&true) {
            return Err(Error::InvalidData(
                "the selection leaves no trials to train on, or none to test on".into(),
            ));
        }
        Ok(Self { pool, classes, class_of, trained, tested, others: variables.split_off(1) })
    }

    pub(super) fn folds(&self, options: &Decoding) -> Result<Vec<SampledFold>> {
        let folds = self.pool.folds(&options.sampling, options.seed)?.into_iter();
        let sided = folds.map(|fold| SampledFold {
            train: fold.train.only(|c| self.trained[c]),
            test: fold.test.only(|c| self.tested[c]),
        });
        Ok(sided.filter(|fold| !fold.test.conditions.is_empty()).collect())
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

    /// Whether shuffling within folds is an exact test that leaves the training rows as they are.
    pub(super) fn can_shuffle_within_folds(&self, options: &Decoding) -> bool {
        self.pool.population.sessions().len() == 1
            && options.sampling.pseudo_trials == PseudoTrials::per_session()
            && options.sampling.split.is_single_k_fold()
            && options.label_null.is_none()
            && options.readout.train_on == TrainOn::Trials
            && self.classes_are_conditions()
    }

    pub(super) fn label_shuffle(&self) -> LabelShuffle {
        self.others.iter().fold(LabelShuffle::new(), LabelShuffle::within)
    }

    /// A draw of `model` in which trials that are only tested stay as they are. Shuffling them too would
    /// hide that a decoder fitted to noise can align with their signal.
    pub(super) fn surrogate(&self, model: &dyn NullModel, rng: &mut DrawRng) -> Result<Population> {
        let Pool { population, conditions, .. } = &self.pool;
        if !self.trained.contains(&false) {
            return surrogate(model, population, conditions, rng);
        }
        let training = population.filter_trials(|row| row.get(SIDE) != Some(&"testing".into()))?;
        let variables = conditions[0].iter().map(|(variable, _)| variable);
        let drawn = surrogate(model, &training, &Conditions::new(&training, variables)?, rng)?;
        population.map_activity(|index, session| {
            let rows: Vec<usize> = (0..session.trial_count())
                .filter(|&trial| self.trained[conditions.labels(index)[trial]])
                .collect();
            let mut bins = session.bins().to_vec();
            for (bin, drawn) in bins.iter_mut().zip(drawn.sessions()[index].bins()) {
                rows.iter()
                    .zip(drawn.rows())
                    .for_each(|(&row, values)| bin.row_mut(row).copy_from_slice(values));
            }
            Ok(bins)
        })
    }
}

/// The trials on either side, with the variable [`SIDE`].
fn with_sides(options: &Decoding, population: &Population) -> Result<Population> {
    for (variable, values) in options.train_where.iter().chain(&options.test_where) {
        // For its errors, which list the variables and values that exist.
        population.select_trials(variable, values)?;
        if options.train_where.is_empty() || options.test_where.is_empty() {
            // A missing value would otherwise count as "any other".
            Conditions::new(population, [variable])?;
        }
    }
    population
        .filter_trials(|row| side(options, row).is_some())?
        .with_trial_variable(SIDE, |row| side(options, row).unwrap_or_default())
}

fn side(options: &Decoding, row: Row<'_>) -> Option<&'static str> {
    let passes =
        |(variable, values): &Filter| row.get(variable).is_some_and(|value| values.contains(value));
    let matches = |filters: &[Filter]| (!filters.is_empty()).then(|| filters.iter().all(passes));
    match (matches(&options.train_where), matches(&options.test_where)) {
        (Some(true), Some(true)) => Some("both"),
        (Some(true), _) | (None, Some(false)) => Some("training"),
        (_, Some(true)) | (Some(false), None) => Some("testing"),
        _ => None,
    }
}
