//! The options of a regression, and its run.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_stats::{Streams, Tail, parallel};

use super::RegressionReport;
use super::plan::Plan;
use super::ridge::RidgePath;
use super::score::{BATCH, BinFit, Scorer};
use crate::decoder::{Fitter, Readout};
use crate::decoding::fitted::{Answer, Rule};
use crate::decoding::intervals::{self, HalfSamples, Intervals};
use crate::decoding::{FittedDecoder, HeldOut, held_out};
use crate::engine::{Decision, Exchange, Request};
use crate::error::check_positive;
use crate::null::surrogate;
use crate::numerics::Scaler;
use crate::resampling::{Resampling, Scored, Work, resampling_options};
use crate::sampling::{Sampling, sampling_options};
use crate::time::TimeCourse;
use crate::{Matrix, Population, Result, Value};

/// Cross-validated decoding of a quantity, such as position, value or direction, in each time bin.
///
/// The decoder is ridge regression, which minimises Σ (y − w·x − b)² + α‖w‖². In each training set, null
/// draws included, α is the one of 10⁻², 10⁻¹·⁵, …, 10⁶ with the least leave-one-out error, as in scikit-learn's
/// `RidgeCV`. The score is R² = 1 − Σ (y − ŷ)² / Σ (y − ȳ)² over all test trials: 1 if the predictions are
/// perfect, and near 0 or below if they are no better than the mean.
///
/// The null [fits the design](crate::null::Null::Automatic), so a label that changes slowly while activity
/// drifts gets the circular shift and contiguous folds, and a trend gets no p. Separate sessions are joined into
/// pseudo-trials by the label's values, which they must then share.
///
/// ```
/// use neurogeom_core::{Matrix, Population, Table, decoding::Regression};
///
/// let speed = |trial: usize| (trial * 37 % 101) as f64;
/// let activity = Matrix::from_fn(100, 3, |trial, unit| speed(trial) * unit as f64 + (trial % 7) as f64)?;
/// let population = Population::new(&activity, Table::new().with("speed", (0..100).map(speed))?)?;
/// let report = Regression::of("speed").run(&population)?;
/// assert!(report.r2().values()[0] > 0.99 && report.r2().p().unwrap()[0] < 0.05);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Regression {
    label: String,
    period: Option<f64>,
    penalties: Vec<f64>,
    readout: Readout,
    sampling: Sampling,
    resampling: Resampling,
    tail: Tail,
    halvings: usize,
    keeps_predictions: bool,
}

impl Regression {
    /// The analysis of the numeric trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            period: None,
            penalties: (-4..=12).rev().map(|step| 10_f64.powf(f64::from(step) / 2.0)).collect(),
            readout: Readout::default(),
            sampling: Sampling::default(),
            resampling: Resampling::default(),
            tail: Tail::Upper,
            halvings: 0,
            keeps_predictions: false,
        }
    }

    sampling_options!();
    resampling_options!();

    /// Makes the label circular, such as a direction with a period of 360. Its cosine and sine are then
    /// predicted, and R² is that of the two together.
    #[must_use]
    pub fn period(self, period: f64) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Fixes the penalty α, which must be positive.
    #[must_use]
    pub fn penalty(self, alpha: f64) -> Self {
        Self { penalties: vec![alpha], ..self }
    }

    /// Sets whether each unit is z-scored with the statistics of the training trials (the default).
    #[must_use]
    pub fn z_score(mut self, z_score: bool) -> Self {
        self.readout.z_score = z_score;
        self
    }

    /// As [`Decoding::tail`](crate::Decoding::tail).
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// As [`Decoding::resamples`](crate::Decoding::resamples).
    #[must_use]
    pub fn resamples(self, halvings: usize) -> Self {
        Self { halvings, ..self }
    }

    /// Sets whether the report keeps each test trial's variables and prediction in every bin.
    #[must_use]
    pub fn predictions(self, keeps_predictions: bool) -> Self {
        Self { keeps_predictions, ..self }
    }

    /// As [`Decoding::pseudo_sessions`](crate::Decoding::pseudo_sessions).
    #[must_use]
    pub fn pseudo_sessions(
        mut self,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.resampling.use_sequences(variables);
        self
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If the label is unknown, constant, missing on a trial or not a number; sessions do not share its values;
    /// there are too few trials; every unit is silent; an option is out of range; the null model fails; or
    /// the observer cancels.
    pub fn run(&self, population: &Population) -> Result<RegressionReport> {
        if self.halvings == 0 {
            return Ok(self.run_once(population)?.0);
        }
        let (resampling, progress) = intervals::in_two_stages(&self.resampling, self.halvings);
        let (mut report, decision) = Self { resampling, ..self.clone() }.run_once(population)?;
        let resampling = intervals::without_nulls(&self.resampling, &decision);
        let plain = Self { resampling, keeps_predictions: false, ..self.clone() };
        let has_pseudo_trials =
            population.sessions().len() > 1 || self.sampling.pseudo_trials.per_unit;
        let half_samples = HalfSamples {
            halvings: self.halvings,
            least: f64::MIN,
            conditions: if has_pseudo_trials { std::slice::from_ref(&self.label) } else { &[] },
            sampling: &self.sampling,
            resampling: &self.resampling,
            decision: &decision,
        };
        let r2 = |part: &Population| Ok(plain.run_once(part)?.0.r2.values().to_vec());
        report.intervals = half_samples.run(population, &progress, &r2, &mut report.notes)?;
        Ok(report)
    }

    /// As [`Decoding::decide`](crate::Decoding::decide).
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn decide(&self, population: &Population) -> Result<Decision> {
        let (_, exchange) = Plan::new(&self.label, population, &self.sampling, &self.resampling)?;
        Ok(exchange.decision().clone())
    }

    /// Fits the regression to all trials, summed over their bins, so that it can be saved and applied to others.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if variables are to be regressed out.
    pub fn fit(&self, population: &Population) -> Result<FittedDecoder> {
        self.sampling.check_can_be_kept()?;
        check_positive("the period", self.period.unwrap_or(1.0))?;
        check_positive("the ridge penalty", self.penalties[0])?;
        let summed = population.sum_bins();
        let (plan, _) = Plan::new(&self.label, &summed, &self.sampling, &self.resampling)?;
        let (activity, labels) = if plan.has_pseudo_trials {
            let rng = &mut Streams::new(self.resampling.seed, "pseudo-trials").draw(0);
            let sample = plan.pool.sample(self.sampling.pseudo_trials, rng)?;
            (
                sample.gather(&plan.pool.population, 0),
                sample.conditions.iter().map(|&own| plan.labels[own]).collect(),
            )
        } else {
            (plan.pool.population.sessions()[0].bins()[0].clone(), plan.labels.clone())
        };
        let scaler = self.readout.z_score.then(|| Scaler::fit(&activity));
        let training = match &scaler {
            Some(scaler) => scaler.apply(activity),
            None => activity,
        };
        let answer = self.period.map_or(Answer::Quantity, Answer::Circular);
        let targets =
            Matrix::build(answer.score_count(), labels.len(), |row, trial| match self.period {
                Some(period) => {
                    (std::f64::consts::TAU * (labels[trial] / period - row as f64 / 4.0)).cos()
                }
                None => labels[trial],
            });
        let (weights, intercepts) = RidgePath::rule(&training, targets, &self.penalties)?;
        Ok(FittedDecoder::new(
            &self.label,
            answer,
            Rule { scaler, training, weights, intercepts },
            &plan.pool,
            &summed,
        ))
    }

    fn run_once(&self, population: &Population) -> Result<(RegressionReport, Decision)> {
        check_positive("the period", self.period.unwrap_or(1.0))?;
        check_positive("the ridge penalty", self.penalties[0])?;
        let numbered =
            self.keeps_predictions.then(|| held_out::numbered(population)).transpose()?;
        let population = numbered.as_ref().unwrap_or(population);
        let (plan, exchange) =
            Plan::new(&self.label, population, &self.sampling, &self.resampling)?;
        let pool = &plan.pool;
        let work = Work {
            population: &pool.population,
            readout: &self.readout,
            exchange: &exchange,
            fits: plan.folds.len() * population.bin_count(),
            more_fits_of_a_draw: 0,
            scores: population.bin_count(),
        };
        let Scored { observed, draws, null_model, notes } = self.resampling.run(
            work,
            |fitter| self.fit_folds(&plan, fitter, &pool.population),
            |fitter, range| self.draws(&plan, fitter, &exchange, range),
        )?;

        let r2 = TimeCourse::tested(population.times(), r2_of(&observed, 0), draws, self.tail)?;
        let tested = plan.folds.iter().flat_map(|fold| {
            if plan.has_pseudo_trials { &fold.test.conditions[..] } else { fold.test.trials() }
        });
        let truth = tested.map(|&key| plan.labels[key]).collect_vec();
        let best_bin =
            r2.values().iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or_default();
        let held_out = self.keeps_predictions.then(|| {
            let predicted =
                observed.iter().map(|bin| bin.predicted.iter().map(Value::from).collect());
            HeldOut::new(
                pool,
                self.sampling.pseudo_trials,
                &plan.folds,
                predicted.collect(),
                Vec::new(),
            )
        });
        let report = RegressionReport {
            label: self.label.clone(),
            period: self.period,
            units: pool.population.unit_count(),
            trials: pool.population.trial_count(),
            mean_error: observed
                .iter()
                .map(|bin| self.mean_error(&truth, &bin.predicted))
                .collect(),
            best_fit: truth.into_iter().zip(observed[best_bin].predicted.clone()).collect(),
            penalties: observed.into_iter().map(|bin| bin.penalties).collect(),
            r2,
            intervals: Intervals::default(),
            held_out,
            null_model,
            notes: [pool.notes.clone(), notes, pool.fold_notes(&plan.sampling, &plan.folds)]
                .concat(),
        };
        Ok((report, exchange.decision().clone()))
    }

    fn scorer<'a>(&'a self, plan: &'a Plan, fitter: &'a Fitter<'a>) -> Scorer<'a> {
        Scorer { plan, fitter, penalties: &self.penalties, period: self.period }
    }

    /// The fit of the plan's own labels to `population`.
    fn fit_folds(
        &self,
        plan: &Plan,
        fitter: &Fitter<'_>,
        population: &Population,
    ) -> Result<Vec<BinFit>> {
        self.scorer(plan, fitter).run(population, std::slice::from_ref(&plan.labels), 1)
    }

    fn draws(
        &self,
        plan: &Plan,
        fitter: &Fitter<'_>,
        exchange: &Exchange,
        range: Range<usize>,
    ) -> Result<Vec<Vec<f64>>> {
        if plan.has_pseudo_trials || exchange.model().is_some() {
            return parallel::try_map(range, |draw| self.whole_draw(plan, fitter, exchange, draw));
        }
        // Only the labels differ between draws, so all share each fold's decomposition. Batches start at
        // multiples of their size, and are filled up with the recorded labels.
        let first = range.start - range.start % BATCH;
        let labels =
            (first..range.end.next_multiple_of(BATCH)).map(|draw| match &self.resampling.request {
                _ if !range.contains(&draw) => Ok(plan.labels.clone()),
                Request::Sequences(variables) => plan.labels_of(&variables[draw]),
                _ => Ok(plan.labels_in(&exchange.draw(self.resampling.seed, draw)?)),
            });
        let labels: Vec<Vec<f64>> = labels.try_collect()?;
        let bins = self.scorer(plan, fitter).run(&plan.pool.population, &labels, range.len())?;
        Ok(range.map(|draw| r2_of(&bins, draw - first)).collect())
    }

    /// One draw, from repeating the whole analysis.
    fn whole_draw(
        &self,
        plan: &Plan,
        fitter: &Fitter<'_>,
        exchange: &Exchange,
        draw: usize,
    ) -> Result<Vec<f64>> {
        let seed = self.resampling.seed;
        let pool = &plan.pool;
        let bins = match exchange.model() {
            Some(model) => {
                let rng = &mut self.resampling.label_stream(draw);
                self.fit_folds(
                    plan,
                    fitter,
                    &surrogate(model, &pool.population, &pool.conditions, rng)?,
                )
            }
            None => exchange.with_draw(seed, draw, |labels| {
                self.fit_folds(&plan.relabelled(labels, seed)?, fitter, &pool.population)
            }),
        };
        Ok(r2_of(&bins?, 0))
    }

    /// The mean absolute error; for a circular label, the shorter way round.
    fn mean_error(&self, truth: &[f64], predicted: &[f64]) -> f64 {
        let error = |(truth, predicted): (&f64, &f64)| {
            let gap = (truth - predicted).abs();
            self.period.map_or(gap, |period| (gap % period).min(period - gap % period))
        };
        truth.iter().zip(predicted).map(error).sum::<f64>() / truth.len() as f64
    }
}

fn r2_of(bins: &[BinFit], labelling: usize) -> Vec<f64> {
    bins.iter().map(|bin| bin.r2[labelling]).collect()
}
