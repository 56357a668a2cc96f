//! Any score, tested against the null that fits the design.

use neurogeom_stats::{Streams, Tail, parallel};

use super::{Exchange, Folds, Labelled, ScoreReport};
use crate::resampling::{Resampling, resampling_options};
use crate::sampling::{Pool, Sampling, sampling_options};
use crate::time::TimeCourse;
use crate::{Error, Matrix, Population, Result};

/// What a score may return: a number, or a `Result` of one.
pub trait IntoScore {
    /// The number.
    ///
    /// # Errors
    /// The score's own.
    fn into_score(self) -> Result<f64>;
}

impl IntoScore for f64 {
    fn into_score(self) -> Result<f64> {
        Ok(self)
    }
}

impl IntoScore for Result<f64> {
    fn into_score(self) -> Result<f64> {
        self
    }
}

/// Tests a score of your own in each time bin, against the null that [fits the design](crate::null::Null::Automatic),
/// with clusters corrected over time.
///
/// A score is a function of a trials × units matrix and each trial's condition. Separate sessions are joined into
/// pseudo-trials. Each null draw relabels all bins alike and repeats the whole analysis, and
/// p = (1 + draws at least as extreme) / (1 + draws).
///
/// ```
/// use neurogeom_core::{Matrix, ScoreTest, synthetic::Synthetic};
///
/// // The distance between the means of two conditions.
/// let separation = |activity: &Matrix, conditions: &[usize]| {
///     let means = activity.group_means(conditions)?;
///     Ok(means.row(0).iter().zip(means.row(1)).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt())
/// };
/// let population = Synthetic::cube().units(20).trials(10).generate()?;
/// let report = ScoreTest::by(["a"]).nulls(200).seed(7).run(&population, separation)?;
/// assert!(report.course().p().unwrap()[0] < 0.01);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ScoreTest {
    variables: Vec<String>,
    name: String,
    tail: Tail,
    sampling: Sampling,
    resampling: Resampling,
}

impl ScoreTest {
    /// The test of a score of the conditions that these trial variables form.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            name: "score".into(),
            tail: Tail::Upper,
            // A score may count on finding every condition on both sides.
            sampling: Sampling { tests_every_condition: true, ..Sampling::default() },
            resampling: Resampling::default(),
        }
    }

    sampling_options!();
    resampling_options!();

    /// Sets what the summary and the figure call the score.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets which scores count as extreme; by default the large ones.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Names the trial variable, such as a run or an animal, whose trials belong together. A
    /// [grouped split](crate::Split::grouped) names it too.
    #[must_use]
    pub fn group(mut self, variable: impl Into<String>) -> Self {
        self.resampling.design.group = Some(variable.into());
        self
    }

    /// Tests a score of all trials. One session's trials come in the order of recording.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; no session has every condition; an option is out of range;
    /// the score fails or is not finite; or the observer cancels.
    pub fn run<S: IntoScore>(
        &self,
        population: &Population,
        score: impl Fn(&Matrix, &[usize]) -> S + Sync,
    ) -> Result<ScoreReport> {
        let confounds = &self.sampling.confounds;
        let cleared =
            (!confounds.is_empty()).then(|| population.regress_out(confounds)).transpose()?;
        let population = cleared.as_ref().unwrap_or(population);
        let pool =
            Pool::with_every_unit(population, &self.variables, self.sampling.min_trials.max(1))?;
        let exchange = self.exchange(&pool)?;
        let pseudo_trials = self.sampling.pseudo_trials;
        self.test(&pool, &exchange, |population, pool| {
            if let [session] = population.sessions()
                && pseudo_trials == crate::PseudoTrials::default()
            {
                return self.each_bin(population, |bin| {
                    score(&session.bins()[bin], pool.conditions.labels(0)).into_score()
                });
            }
            let rng = &mut Streams::new(self.resampling.seed, "pseudo-trials").draw(0);
            let sample = pool.sample(pseudo_trials, rng)?;
            self.each_bin(population, |bin| {
                score(&sample.gather(population, bin), &sample.conditions).into_score()
            })
        })
    }

    /// Tests the mean over folds of a score that learns from the training trials and is judged on the test trials.
    /// Under drift, each fold holds consecutive trials of each condition.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if a condition has too few trials for the split.
    pub fn run_cross_validated<S: IntoScore>(
        &self,
        population: &Population,
        score: impl Fn(&Labelled, &Labelled) -> S + Sync,
    ) -> Result<ScoreReport> {
        let (pool, exchange, sampling) = self.prepared(population)?;
        let mut report = self.test(&pool, &exchange, |population, pool| {
            let folds = Folds { folds: pool.folds(&sampling, self.resampling.seed)?, pool };
            self.each_bin(population, |bin| {
                let each = folds
                    .of(population, bin)
                    .map(|(train, test)| score(&train, &test).into_score());
                Ok(each.sum::<Result<f64>>()? / folds.folds.len() as f64)
            })
        })?;
        report.notes.extend(sampling.notes());
        Ok(report)
    }

    /// The folds that [`run_cross_validated`](Self::run_cross_validated) scores the recorded labels on.
    ///
    /// # Errors
    /// As there.
    pub fn folds(&self, population: &Population) -> Result<Folds> {
        let (pool, _, sampling) = self.prepared(population)?;
        Ok(Folds { folds: pool.folds(&sampling, self.resampling.seed)?, pool })
    }

    fn prepared(&self, population: &Population) -> Result<(Pool, Exchange, Sampling)> {
        let mut sampling = self.sampling.clone();
        if let Some(group) = &self.resampling.design.group {
            sampling.split = sampling.split.within_groups(group)?;
        }
        let pool = Pool::with_every_unit(population, &self.variables, sampling.needed()?)?;
        let exchange = self.exchange(&pool)?;
        let sampling = sampling.under(exchange.decision());
        Ok((pool, exchange, sampling))
    }

    fn exchange(&self, pool: &Pool) -> Result<Exchange> {
        let design = self.resampling.design_of(&self.variables, &self.sampling);
        self.resampling.exchange(&design, pool, &vec![true; pool.conditions.count()])
    }

    fn each_bin(
        &self,
        population: &Population,
        score: impl Fn(usize) -> Result<f64> + Sync,
    ) -> Result<Vec<f64>> {
        let checked = |bin| match score(bin)? {
            value if value.is_finite() => Ok(value),
            value => Err(Error::InvalidData(format!(
                "the {} is {value} in bin {bin}, but must be finite",
                self.name
            ))),
        };
        parallel::try_map(0..population.bin_count(), checked)
    }

    /// `course` is given the activity, and the pool with the labels to use.
    fn test(
        &self,
        pool: &Pool,
        exchange: &Exchange,
        course: impl Fn(&Population, Pool) -> Result<Vec<f64>> + Sync,
    ) -> Result<ScoreReport> {
        let population = &pool.population;
        let observed = course(population, pool.clone())?;
        let draws = exchange.score_draws(
            &self.resampling.draws(),
            observed.len(),
            |activity, labels| course(activity, pool.relabelled(labels)),
        )?;
        let (null_model, notes) = self.resampling.statement(exchange);
        Ok(ScoreReport {
            name: self.name.clone(),
            course: TimeCourse::tested(population.times(), observed, draws, self.tail)?,
            null_model,
            notes: [pool.notes.clone(), notes].concat(),
        })
    }
}
