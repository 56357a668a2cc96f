//! A model of a recording's RDM, tested against the null that fits the design.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_stats::{Fingerprint, Stages, Tracker, parallel};

use super::inference::among;
use super::model::compare_predicted;
use super::orders::orders;
use super::rdm::pairs;
use super::{Comparison, ModelRdm, ModelReport, Rdm, RdmComparison, Rsa};
use crate::engine::{Draws, Exchange};
use crate::error::{check_at_least, check_null_size};
use crate::null::NOTABLE_FLOOR;
use crate::resampling::{Resampling, resampling_options};
use crate::time::TimeCourse;
use crate::{Conditions, Error, Note, Population, Result};

/// The share of orders that leave a model as it is comes from so many at most.
const ORDERS_TRIED: usize = 1000;
/// With more conditions than this, that share is never notable.
const MANY_CONDITIONS: usize = 50;

/// Tests whether a model predicts the RDM of a recording, in each time bin.
///
/// The model's conditions are permuted, as in [`RdmTest`](super::RdmTest). That takes the conditions as
/// exchangeable, so the score must also beat the [null that fits the design](crate::null::Null::Automatic) where they
/// are not: under drift, with groups, and with unequal numbers of trials. Where the conditions are too few for their
/// permutations to reach p = 0.05, that null stands alone.
///
/// A rank correlation is soon at its ceiling, in noise too. So each draw of that null has its score multiplied by the
/// spread of its dissimilarities, over the spread of the recorded ones.
///
/// ```
/// use neurogeom_core::rsa::{ModelRdm, ModelTest, Rsa};
/// use neurogeom_core::synthetic::Synthetic;
///
/// let population = Synthetic::clustered().units(20).trials(20).generate()?;
/// let rsa = Rsa::by(["a", "b"]);
/// let model = ModelRdm::of_variable(rsa.run(&population)?.conditions(), "a")?;
/// let report = ModelTest::of(model).nulls(200).run(&rsa, &population)?;
/// assert!(report.course().p().unwrap()[0] < 0.05);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Clone)]
pub struct ModelTest {
    model: ModelRdm,
    comparison: Arc<dyn RdmComparison + Send>,
    strata: Vec<String>,
    resampling: Resampling,
}

impl std::fmt::Debug for ModelTest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ModelTest")
            .field("model", &self.model)
            .field("resampling", &self.resampling)
            .finish_non_exhaustive()
    }
}

impl ModelTest {
    /// The test of `model`, by Spearman's correlation.
    pub fn of(model: impl Into<ModelRdm>) -> Self {
        Self {
            model: model.into(),
            comparison: Arc::new(Comparison::Spearman),
            strata: Vec::new(),
            resampling: Resampling::default(),
        }
    }

    resampling_options!();

    /// Sets how the model is scored.
    #[must_use]
    pub fn comparison(self, comparison: impl RdmComparison + Send + 'static) -> Self {
        Self { comparison: Arc::new(comparison), ..self }
    }

    /// Names the trial variable, such as a run or an animal, whose trials belong together.
    #[must_use]
    pub fn group(mut self, variable: impl Into<String>) -> Self {
        self.resampling.design.group = Some(variable.into());
        self
    }

    /// Builds the RDMs and tests the model.
    ///
    /// # Errors
    /// As for [`Rsa::run`]; or if the model has other conditions, the comparison fails, or the observer cancels.
    pub fn run(&self, rsa: &Rsa, population: &Population) -> Result<ModelReport> {
        self.run_on(rsa, population, &rsa.run_over_time(population)?)
    }

    /// As [`run`](Self::run), given the `rdms` that `rsa` has built of `population`.
    ///
    /// # Errors
    /// As there.
    pub fn run_on(&self, rsa: &Rsa, population: &Population, rdms: &[Rdm]) -> Result<ModelReport> {
        let within_folds = Self { strata: Vec::from_iter(rsa.partition.clone()), ..self.clone() };
        within_folds.test(population, rdms, |exchange| {
            let rsa = rsa.under(exchange.decision().has_drift());
            Ok::<_, Error>(move |activity: &Population, labels: &Conditions| {
                rsa.run_on(activity, labels)
            })
        })
    }

    /// The test of `rdms` of any kind. `population` has their trials and bins, and shows any drift. If trials must be
    /// relabelled, `prepare` is called once, for a function that builds the RDMs under other labels.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or those of the two functions.
    pub fn run_with<F, E>(
        &self,
        population: &Population,
        rdms: &[Rdm],
        prepare: impl FnOnce() -> Result<F, E>,
    ) -> Result<ModelReport, E>
    where
        F: Fn(&Conditions) -> Result<Vec<Rdm>> + Sync,
        E: From<Error>,
    {
        self.test(population, rdms, |exchange| {
            exchange.draw(self.resampling.seed, 0)?;
            let rdms_under = prepare()?;
            Ok(move |_: &Population, labels: &Conditions| rdms_under(labels))
        })
    }

    fn test<F, E>(
        &self,
        population: &Population,
        rdms: &[Rdm],
        prepare: impl FnOnce(&Exchange) -> Result<F, E>,
    ) -> Result<ModelReport, E>
    where
        F: Fn(&Population, &Conditions) -> Result<Vec<Rdm>> + Sync,
        E: From<Error>,
    {
        check_at_least("the number of RDMs", rdms.len(), 1)?;
        let model = self.model.ordered_like(&rdms[0])?;
        let values = super::inference::aligned(rdms)?;
        let scores = self.scores(&values, &model)?;
        let course = |draws| TimeCourse::new(population.times(), scores.clone(), draws);
        let mut report = ModelReport {
            by_conditions: course(Vec::new())?,
            by_trials: None,
            null_model: None,
            notes: Vec::new(),
        };
        if self.resampling.nulls == 0 {
            return Ok(report);
        }
        let exchange = self.exchange(population, &rdms[0], &model)?;
        (report.null_model, report.notes) = self.resampling.statement(&exchange);
        if !exchange.decision().choice().has_test() {
            return Ok(report);
        }

        let least_p = least_p(&model, rdms[0].conditions().len());
        let has_few_conditions = least_p > 0.05;
        report.notes.extend(note_on_few_conditions(least_p, has_few_conditions));
        let is_uneven =
            rdms[0].notes().iter().any(|note| matches!(note, Note::UnequalCounts { .. }));
        let moves_trials = has_few_conditions
            || is_uneven
            || !exchange.decision().is_of_trials()
            || exchange.model().is_some();
        let nulls = self.resampling.nulls;
        let tests = usize::from(moves_trials) + usize::from(!has_few_conditions);
        let stages = Stages::new(self.resampling.progress.clone(), nulls.saturating_mul(tests));
        if !has_few_conditions {
            let draws = Draws { progress: &stages.stage(nulls), ..self.resampling.draws() };
            report.by_conditions = course(self.permute_conditions(
                &values,
                &model,
                rdms[0].conditions().len(),
                &draws,
            )?)?;
        }
        if moves_trials {
            let rdms_under = prepare(&exchange)?;
            let spreads = values.iter().map(|bin| spread(bin, &model)).collect_vec();
            let draws = Draws { progress: &stages.stage(nulls), ..self.resampling.draws() };
            let drawn = exchange.score_draws(&draws, rdms.len(), |activity, labels| {
                let weighed = |(rdm, recorded): (&Rdm, &f64)| match (
                    rdm.ordered_like(&rdms[0])?,
                    *recorded,
                ) {
                    (values, recorded) if spread(&values, &model) > 0.0 && recorded > 0.0 => {
                        Ok(compare_predicted(&self.comparison, &values, &model)?
                            * spread(&values, &model)
                            / recorded)
                    }
                    _ => Ok(0.0),
                };
                rdms_under(activity, labels)?.iter().zip(&spreads).map(weighed).collect()
            })?;
            report.by_trials = Some(course(drawn)?);
        }
        Ok(report)
    }

    fn scores(&self, bins: &[Vec<f64>], model: &[f64]) -> Result<Vec<f64>> {
        bins.iter().map(|bin| compare_predicted(&self.comparison, bin, model)).collect()
    }

    fn exchange(&self, population: &Population, rdm: &Rdm, model: &[f64]) -> Result<Exchange> {
        let conditions = rdm.conditions();
        let variables = conditions[0].iter().map(|(name, _)| name).collect_vec();
        let design = self.resampling.design.testing(variables.iter().copied()).within(&self.strata);
        let labels = Conditions::new(population, variables)?;
        let exchange = Exchange::new(
            &design,
            &self.resampling.request,
            population,
            labels,
            &vec![true; conditions.len()],
        )?;
        // Drift sets the values of a trend apart, which helps only a model that does so too.
        let helps = |variable: &String| {
            let predicted =
                || pairs(conditions.len()).zip(model).filter(|(_, value)| !value.is_nan());
            let mean =
                predicted().map(|(_, value)| value).sum::<f64>() / predicted().count() as f64;
            let apart = predicted()
                .filter(|((a, b), _)| conditions[*a].get(variable) != conditions[*b].get(variable));
            apart.map(|(_, value)| value - mean).sum::<f64>() > -1e-9 * mean.abs()
        };
        let is_at_stake = exchange.decision().trends.iter().any(helps);
        Ok(if is_at_stake { exchange } else { exchange.apart_from_trends() })
    }

    /// The scores under other orders of the model's conditions: all of them, if they are few enough.
    fn permute_conditions(
        &self,
        bins: &[Vec<f64>],
        model: &[f64],
        conditions: usize,
        draws: &Draws<'_>,
    ) -> Result<Vec<Vec<f64>>> {
        check_null_size(draws.count, bins.len())?;
        let orders = orders(conditions, draws.count, draws.seed);
        let tracker = Tracker::new(draws.progress, draws.sharding.range(orders.len()).len());
        let describe = |fingerprint: &mut Fingerprint| {
            fingerprint.seed(draws.seed).numbers(model);
        };
        draws.sharding.rows(orders.len(), bins.len(), describe, |range| {
            let score = |draw: usize| {
                tracker.advance(1)?;
                self.scores(bins, &among(model, &orders.get(draw)))
            };
            parallel::try_map(range, score)
        })
    }
}

/// About the share of the orders of the conditions that leave the model as it is.
fn least_p(model: &[f64], conditions: usize) -> f64 {
    if conditions > MANY_CONDITIONS {
        return 0.0;
    }
    let orders = orders(conditions, ORDERS_TRIED, 0);
    let is_unchanged = |&draw: &usize| {
        among(model, &orders.get(draw))
            .iter()
            .zip(model)
            .all(|(a, b)| a == b || (a.is_nan() && b.is_nan()))
    };
    (1 + (0..orders.len()).filter(is_unchanged).count()) as f64 / (1 + orders.len()) as f64
}

fn note_on_few_conditions(least_p: f64, are_too_few: bool) -> Option<Note> {
    let floor = format!("permuting so few conditions cannot give a p much below {least_p:.2}");
    if are_too_few {
        return Some(Note::Caution(format!(
            "{floor}, so the trials were relabelled instead; p is then about these conditions, and not others like them"
        )));
    }
    (least_p > NOTABLE_FLOOR).then_some(Note::Caution(floor))
}

/// The standard deviation of the dissimilarities that the model predicts.
fn spread(values: &[f64], model: &[f64]) -> f64 {
    let predicted =
        || values.iter().zip(model).filter(|(_, model)| !model.is_nan()).map(|(value, _)| value);
    let count = predicted().count() as f64;
    let mean = predicted().sum::<f64>() / count;
    (predicted().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}
