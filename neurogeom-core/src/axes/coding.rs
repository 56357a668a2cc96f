//! Coding axes, the angles between them, and the activity along them.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{DrawRng, Progress, Sharding, Silent, Streams};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::coding_moments::{BlockMoments, Jackknife, Moments, Trials};
use super::coding_report::UNDEFINED;
use super::coding_slopes::{Slopes, Terms};
use super::{AxesReport, AxisPair, CodingAxis};
use crate::engine::{Decision, Draws, TrialDesign, design_options};
use crate::null::z_scored;
use crate::numerics::{dot, normalise, product};
use crate::sampling::Pool;
use crate::{Conditions, Error, Matrix, Note, Population, Result, Window};

/// Two trials for each half.
const FEWEST_TRIALS: usize = 4;

/// The direction along which each variable moves the population, and the angles between those directions.
///
/// Units are z-scored. A two-valued variable's axis is the second value's mean activity minus the first's; a
/// numeric one with more values has the slope. Conditions count equally, so the other variables cancel.
/// If a number's levels do not cross with the other variables in every session, each unit is regressed on all of them
/// over its single trials instead, and noise and intervals come from the jackknife.
///
/// Noise in the means pulls every angle towards 90°. An axis is Σ w mean over the conditions, so noise adds
/// Σ w w′ (variance of the mean) to the inner product of two, and that is subtracted. Intervals come from
/// resampling the trials of each condition. Where the [design](crate::null::Null::Automatic) has drift or groups, both
/// the noise and the intervals come from the jackknife over [blocks](crate::engine::Exchange::blocks) instead.
///
/// ```
/// use neurogeom_core::{axes::CodingAxes, synthetic::Synthetic};
///
/// // In a cube, `a` has the same axis at both values of `b`.
/// let population = Synthetic::cube().units(30).trials(40).noise(0.5).generate()?;
/// let report = CodingAxes::of(["a"]).within("b").run(&population)?;
/// assert!(report.pairs()[0].angle().unwrap().to_degrees() < 20.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CodingAxes {
    variables: Vec<String>,
    context: Option<String>,
    resamples: usize,
    seed: u64,
    design: TrialDesign,
    sharding: Sharding,
    progress: Arc<dyn Progress>,
}

impl CodingAxes {
    /// The axes of these trial variables.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            context: None,
            resamples: 1000,
            seed: 0,
            design: TrialDesign::default(),
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    /// Finds each variable's axis separately at each value of `context`.
    #[must_use]
    pub fn within(self, context: impl Into<String>) -> Self {
        Self { context: Some(context.into()), ..self }
    }

    /// Sets the number of bootstrap resamples; by default 1,000. With 0 there are no intervals.
    #[must_use]
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    design_options!();

    /// Computes one shard of the draws, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Reports progress, counted in resamples, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Finds the axes from the activity summed over time, and follows the activity along them bin by bin.
    ///
    /// # Errors
    /// If a variable is unknown, has missing values, is constant or is text with more than two values; no
    /// session has 4 trials of every combination; every unit is silent; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<AxesReport> {
        let variables = self.variables.iter().chain(&self.context).cloned().collect_vec();
        crate::error::check_at_least("the number of variables", self.variables.len(), 1)?;
        let advice = "every combination of the variables must occur";
        let conditions = Conditions::new(population, &variables)?;
        let crossing = conditions.check_crossed(FEWEST_TRIALS, advice);
        let has_a_number =
            (0..self.variables.len()).any(|index| conditions.levels(index).0.len() > 2);
        let has_a_full_session = (0..conditions.session_count())
            .any(|session| conditions.rarest(session).1 >= FEWEST_TRIALS);
        if has_a_number && (crossing.is_err() || !has_a_full_session) {
            return self.run_on_trials(population, &variables);
        }
        crossing?;
        let pool = Pool::new(population, &variables, FEWEST_TRIALS)?;
        let (names, weights) = self.weights(&pool.conditions)?;
        let summed = z_scored(&pool.population.sum_bins())?;
        let trials: Trials =
            (0..summed.sessions().len()).map(|session| pool.conditions.trials(session)).collect();

        let observed = Moments::of(&summed, 0, &trials);
        let exchange = self.design.testing(&variables).exchange(&summed)?;
        let decision = exchange.decision();
        let blocks =
            exchange.blocks().map(|blocks| BlockMoments::of(&summed, &trials, blocks, &weights));
        let products = match &blocks {
            Some(blocks) => {
                crate::error::check_at_least("the number of groups", blocks.block_count(), 3)?;
                blocks.inner_products(None)
            }
            None => observed.inner_products(&weights, 1.0),
        };
        let each_pair = (0..names.len()).tuple_combinations().collect_vec();
        let mut intervals = vec![None; each_pair.len()];
        let mut resampled = Vec::new();
        if let Some(blocks) = &blocks {
            if exchange.possible(self.resamples)? > 0 {
                intervals = jackknife_intervals(blocks, &products)?;
            }
        } else if !each_pair.is_empty() {
            let draws = Draws {
                count: self.resamples,
                seed: self.seed,
                sharding: &self.sharding,
                progress: &*self.progress,
            };
            resampled = exchange.each_draw(&draws, each_pair.len(), |draw| {
                let drawn =
                    resample(&trials, &mut Streams::new(self.seed, "resampled trials").draw(draw));
                // A resample holds the recording's noise, and as much again of its own.
                let products = Moments::of(&summed, 0, &drawn).inner_products(&weights, 2.0);
                Ok(each_pair
                    .iter()
                    .map(|&(first, second)| angle(&products, first, second).unwrap_or(UNDEFINED))
                    .collect())
            })?;
        }
        let found = Found {
            names,
            vectors: product(weights.as_faer(), observed.means.as_faer()),
            products,
            intervals,
            courses: self.courses(&pool.population, &summed, &trials, &weights),
        };
        let report = AxesReport { resampled, ..found.report(&pool, decision) };
        if self.sharding.is_part() { Ok(report) } else { report.with_intervals() }
    }

    fn run_on_trials(&self, population: &Population, variables: &[String]) -> Result<AxesReport> {
        let pool = Pool::new(population, variables, 0)?;
        let summed = z_scored(&pool.population.sum_bins())?;
        let mut design = self.design.testing(variables);
        design.has_quantities = true;
        let exchange = design.exchange(&summed)?;
        let (names, regressors) = self.regressors(&pool.conditions)?;
        let terms = Terms::new(names, &regressors, &self.contexts(&pool.conditions).1);
        let slopes_of = |activity: &Population, bin: usize| {
            Slopes::of(activity, bin, &pool.conditions, &terms, exchange.blocks())
        };
        let slopes = slopes_of(&summed, 0);
        slopes.check(&summed)?;
        crate::error::check_at_least("the number of groups", slopes.block_count(), 3)?;
        let products = slopes.inner_products(None);
        let has_intervals = exchange.possible(self.resamples)? > 0;
        let intervals =
            if has_intervals { jackknife_intervals(&slopes, &products)? } else { Vec::new() };

        let halves: [Vec<usize>; 2] =
            [0, 1].map(|half| (half..slopes.block_count()).step_by(2).collect());
        let fitted = halves.each_ref().map(|half| slopes.axes_without(half));
        let tested = |bin: usize| {
            let own = slopes_of(&pool.population, bin);
            [own.axes_without(&halves[1]), own.axes_without(&halves[0])]
        };
        let courses = held_out_courses(&pool.population, fitted, tested);
        let found = Found {
            vectors: slopes.axes_without(&[]),
            names: terms.names,
            products,
            intervals,
            courses,
        };
        Ok(found.report(&pool, exchange.decision()))
    }

    /// What each context adds to an axis's name, and each condition's context.
    fn contexts(&self, conditions: &Conditions) -> (Vec<String>, Vec<usize>) {
        let Some(context) = &self.context else {
            return (vec![String::new()], vec![0; conditions.count()]);
        };
        let (values, context_of) = conditions.levels(self.variables.len());
        (values.iter().map(|value| format!(" when {context}={value}")).collect(), context_of)
    }

    /// The name of each axis, and its weight on each condition's mean.
    fn weights(&self, conditions: &Conditions) -> Result<(Vec<String>, Matrix)> {
        let (names, mut weights) = self.regressors(conditions)?;
        for row in weights.rows_mut() {
            let spread = dot(row, row);
            for weight in row {
                *weight /= spread;
            }
        }
        Ok((names, weights))
    }

    /// The name of each axis, and its variable's centred value in each condition of its context.
    fn regressors(&self, conditions: &Conditions) -> Result<(Vec<String>, Matrix)> {
        let count = conditions.count();
        let (contexts, context_of) = self.contexts(conditions);
        let mut names = Vec::new();
        let mut weights = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            let (levels, level_of) = conditions.levels(index);
            let places =
                match levels.iter().map(crate::Value::as_number).collect::<Option<Vec<f64>>>() {
                    _ if levels.len() == 2 => vec![0.0, 1.0],
                    Some(numbers) if numbers.len() > 2 => numbers,
                    _ => {
                        return Err(Error::InvalidData(format!(
                            "`{variable}` has {} value(s), but an axis needs two, or numbers",
                            levels.len()
                        )));
                    }
                };
            let centre = places.iter().sum::<f64>() / places.len() as f64;
            for (context, suffix) in contexts.iter().enumerate() {
                let offset = |c: usize| {
                    if context_of[c] == context { places[level_of[c]] - centre } else { 0.0 }
                };
                weights.extend((0..count).map(offset));
                names.push(format!("{variable}{suffix}"));
            }
        }
        let weights = Matrix::new(names.len(), count, weights)?;
        Ok((names, weights))
    }

    fn courses(
        &self,
        binned: &Population,
        summed: &Population,
        trials: &Trials,
        weights: &Matrix,
    ) -> Vec<Vec<f64>> {
        let halves = halve(trials, &mut Streams::new(self.seed, "halves").draw(0));
        let axes = |activity: &Population, bin: usize, half: usize| {
            product(weights.as_faer(), Moments::of(activity, bin, &halves[half]).means.as_faer())
        };
        held_out_courses(binned, [0, 1].map(|half| axes(summed, 0, half)), |bin| {
            [1, 0].map(|half| axes(binned, bin, half))
        })
    }
}

/// What a report is made of, with a row or an entry for each axis.
struct Found {
    names: Vec<String>,
    vectors: Matrix,
    /// The axes' inner products, without noise.
    products: Matrix,
    /// For each pair, or none.
    intervals: Vec<Option<(f64, f64)>>,
    courses: Vec<Vec<f64>>,
}

impl Found {
    fn report(self, pool: &Pool, decision: &Decision) -> AxesReport {
        let Self { names, vectors, products, intervals, courses } = self;
        let mut pairs = Vec::new();
        for (index, (first, second)) in (0..names.len()).tuple_combinations().enumerate() {
            pairs.push(AxisPair {
                first: names[first].clone(),
                second: names[second].clone(),
                angle: angle(&products, first, second),
                interval: intervals.get(index).copied().flatten(),
            });
        }
        let units = vectors.ncols() as f64;
        let vectors = pool.widen(&vectors);
        let mut axes = Vec::new();
        let mut notes = [pool.notes.clone(), decision.notes()].concat();
        for (index, (name, course)) in names.into_iter().zip(courses).enumerate() {
            if products[(index, index)] <= 0.0 {
                notes.push(Note::Caution(format!(
                    "the axis of {name} is no longer than its noise, so it has no angles"
                )));
            }
            let strength = (products[(index, index)].max(0.0) / units).sqrt();
            axes.push(CodingAxis { name, vector: vectors.row(index).to_vec(), strength, course });
        }
        AxesReport {
            axes,
            pairs,
            times: pool.population.times().map(<[Window]>::to_vec),
            resampled: Vec::new(),
            left_out: pool.left_out(),
            null_model: Some(decision.choice().clone()),
            notes,
        }
    }
}

/// For each axis and bin, the variable's effect in half of the trials along the direction found in the other half,
/// averaged both ways. `tested` gives a bin's effects in the halves that go with the two `fitted` sets of axes.
fn held_out_courses(
    binned: &Population,
    mut fitted: [Matrix; 2],
    tested: impl Fn(usize) -> [Matrix; 2],
) -> Vec<Vec<f64>> {
    let scales = summed_scales(binned);
    for direction in fitted.iter_mut().flat_map(Matrix::rows_mut) {
        normalise(direction);
        for (value, scale) in direction.iter_mut().zip(&scales) {
            *value *= scale;
        }
    }
    let mut courses = vec![vec![0.0; binned.bin_count()]; fitted[0].nrows()];
    for bin in 0..binned.bin_count() {
        for (directions, effects) in fitted.iter().zip(tested(bin)) {
            for (axis, course) in courses.iter_mut().enumerate() {
                course[bin] += 0.5 * dot(directions.row(axis), effects.row(axis));
            }
        }
    }
    courses
}

/// The interval of the angle of each pair of axes.
fn jackknife_intervals(
    blocks: &impl Jackknife,
    products: &Matrix,
) -> Result<Vec<Option<(f64, f64)>>> {
    let replicates =
        (0..blocks.block_count()).map(|block| blocks.inner_products(Some(block))).collect_vec();
    let pairs = (0..products.nrows()).tuple_combinations();
    pairs
        .map(|(first, second)| jackknife_interval(products, &replicates, first, second).map(Some))
        .collect()
}

/// The factor that z-scores each unit's activity summed over time.
fn summed_scales(population: &Population) -> Vec<f64> {
    let summed = population.sum_bins();
    summed
        .sessions()
        .iter()
        .flat_map(|session| crate::numerics::Scaler::fit(&session.bins()[0]).inverse_sd)
        .collect()
}

/// The cosine of two axes, unless one has no length left. Taking noise away can leave it beyond ±1.
fn cosine(products: &Matrix, a: usize, b: usize) -> Option<f64> {
    let lengths = [products[(a, a)], products[(b, b)]];
    (lengths[0] > 0.0 && lengths[1] > 0.0)
        .then(|| products[(a, b)] / (lengths[0] * lengths[1]).sqrt())
}

fn angle(products: &Matrix, a: usize, b: usize) -> Option<f64> {
    cosine(products, a, b).map(arc)
}

fn arc(cosine: f64) -> f64 {
    cosine.clamp(-1.0, 1.0).acos()
}

/// Student's interval of the cosine, as angles. If an axis ever has no length, any angle is possible.
fn jackknife_interval(
    products: &Matrix,
    replicates: &[Matrix],
    a: usize,
    b: usize,
) -> Result<(f64, f64)> {
    let cosines: Option<Vec<f64>> =
        replicates.iter().map(|products| cosine(products, a, b)).collect();
    let (Some(value), Some(cosines)) = (cosine(products, a, b), cosines) else {
        return Ok((0.0, std::f64::consts::PI));
    };
    let count = cosines.len() as f64;
    let mean = cosines.iter().sum::<f64>() / count;
    let variance =
        cosines.iter().map(|own| (own - mean).powi(2)).sum::<f64>() * (count - 1.0) / count;
    let (low, high) =
        Estimate::new(value.clamp(-1.0, 1.0), &[(variance, count - 1.0)])?.interval_95();
    Ok((arc(high), arc(low)))
}

/// Draws n − 1 of each condition's n trials with replacement, which gives a mean its true variance.
fn resample(trials: &Trials, rng: &mut DrawRng) -> Trials {
    let mut drawn = trials.clone();
    for rows in drawn.iter_mut().flatten() {
        *rows = (1..rows.len()).map(|_| rows[rng.random_range(0..rows.len())]).collect();
    }
    drawn
}

fn halve(trials: &Trials, rng: &mut DrawRng) -> [Trials; 2] {
    let mut first = trials.clone();
    let mut second = trials.clone();
    for (own, other) in first.iter_mut().flatten().zip(second.iter_mut().flatten()) {
        own.shuffle(rng);
        *other = own.split_off(own.len() / 2);
    }
    [first, second]
}
