//! Coding axes, the angles between them, and the activity along them.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_stats::{DrawRng, NullDistribution, Progress, Silent, Streams, Tracker};
use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::{AxesReport, AxisPair, CodingAxis};
use crate::error::check_null_size;
use crate::null::z_scored;
use crate::numerics::{axpy, dot, normalise, product};
use crate::sampling::Pool;
use crate::{Conditions, Error, Matrix, Note, Population, Result, Window};

/// Two trials for each half.
const FEWEST_TRIALS: usize = 4;

/// The direction along which each variable moves the population, and the angles between those directions.
///
/// Units are z-scored. A two-valued variable's axis is the second value's mean activity minus the first's; a
/// numeric one with more values has the slope. Conditions count equally, so the other variables cancel.
///
/// Noise in the means pulls every angle towards 90°. An axis is Σ w mean over the conditions, so noise adds
/// Σ w w′ (variance of the mean) to the inner product of two, and that is subtracted. Intervals come from
/// resampling the trials of each condition.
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
    progress: Arc<dyn Progress>,
}

/// The trials of each condition in each session.
type Trials = Vec<Vec<Vec<usize>>>;

impl CodingAxes {
    /// The axes of these trial variables.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            context: None,
            resamples: 1000,
            seed: 0,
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
        Conditions::new(population, &variables)?.check_crossed(FEWEST_TRIALS, advice)?;
        let pool = Pool::new(population, &variables, FEWEST_TRIALS)?;
        let (names, weights) = self.weights(&pool.conditions)?;
        check_null_size(self.resamples, names.len().pow(2))?;
        let summed = z_scored(&pool.population.sum_bins())?;
        let trials: Trials =
            (0..summed.sessions().len()).map(|session| pool.conditions.trials(session)).collect();

        let observed = Moments::of(&summed, 0, &trials);
        let products = observed.inner_products(&weights, 1.0);
        let tracker = Tracker::new(&*self.progress, self.resamples);
        let resampled = (0..self.resamples).into_par_iter().map(|draw| {
            tracker.advance(1)?;
            let drawn =
                resample(&trials, &mut Streams::new(self.seed, "resampled trials").draw(draw));
            // A resample holds the recording's noise, and as much again of its own.
            Ok(Moments::of(&summed, 0, &drawn).inner_products(&weights, 2.0))
        });
        let resampled: Vec<Matrix> = resampled.collect::<Result<_>>()?;

        let mut pairs = Vec::new();
        for (first, second) in (0..names.len()).tuple_combinations() {
            let angles =
                resampled.iter().map(|products| angle(products, first, second)).collect_vec();
            pairs.push(AxisPair {
                first: names[first].clone(),
                second: names[second].clone(),
                angle: angle(&products, first, second),
                interval: interval(&angles)?,
            });
        }
        let units = summed.unit_count() as f64;
        let vectors = pool.widen(&product(weights.as_faer(), observed.means.as_faer()));
        let courses = self.courses(&pool.population, &summed, &trials, &weights);
        let mut axes = Vec::new();
        let mut notes = pool.notes.clone();
        for (index, (name, course)) in names.into_iter().zip(courses).enumerate() {
            if products[(index, index)] <= 0.0 {
                notes.push(Note::Caution(format!(
                    "the axis of {name} is no longer than its noise, so it has no angles"
                )));
            }
            let strength = (products[(index, index)].max(0.0) / units).sqrt();
            axes.push(CodingAxis { name, vector: vectors.row(index).to_vec(), strength, course });
        }
        Ok(AxesReport { axes, pairs, times: population.times().map(<[Window]>::to_vec), notes })
    }

    /// The name of each axis, and its weight on each condition's mean.
    fn weights(&self, conditions: &Conditions) -> Result<(Vec<String>, Matrix)> {
        let count = conditions.count();
        let (contexts, context_of) = match &self.context {
            Some(context) => {
                let (values, context_of) = conditions.levels(self.variables.len());
                (
                    values.iter().map(|value| format!(" when {context}={value}")).collect(),
                    context_of,
                )
            }
            None => (vec![String::new()], vec![0; count]),
        };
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
                let offsets = (0..count).map(offset).collect_vec();
                let spread = dot(&offsets, &offsets);
                weights.extend(offsets.iter().map(|offset| offset / spread));
                names.push(format!("{variable}{suffix}"));
            }
        }
        let weights = Matrix::new(names.len(), count, weights)?;
        Ok((names, weights))
    }

    /// For each axis and bin, the variable's effect in half of the trials along the direction found in the
    /// other half, averaged both ways.
    fn courses(
        &self,
        binned: &Population,
        summed: &Population,
        trials: &Trials,
        weights: &Matrix,
    ) -> Vec<Vec<f64>> {
        let halves = halve(trials, &mut Streams::new(self.seed, "halves").draw(0));
        let scales = summed_scales(binned);
        let mut courses = vec![vec![0.0; binned.bin_count()]; weights.nrows()];
        for (fitted, tested) in [(&halves[0], &halves[1]), (&halves[1], &halves[0])] {
            let mut directions =
                product(weights.as_faer(), Moments::of(summed, 0, fitted).means.as_faer());
            for direction in directions.rows_mut() {
                normalise(direction);
                for (value, scale) in direction.iter_mut().zip(&scales) {
                    *value *= scale;
                }
            }
            for bin in 0..binned.bin_count() {
                let effects =
                    product(weights.as_faer(), Moments::of(binned, bin, tested).means.as_faer());
                for (axis, course) in courses.iter_mut().enumerate() {
                    course[bin] += 0.5 * dot(directions.row(axis), effects.row(axis));
                }
            }
        }
        courses
    }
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

struct Moments {
    /// Conditions × units.
    means: Matrix,
    /// For each condition, the variance of its mean, summed over the units.
    noise: Vec<f64>,
}

impl Moments {
    fn of(population: &Population, bin: usize, trials: &Trials) -> Self {
        let conditions = trials[0].len();
        let mut means = Matrix::zeros(conditions, population.unit_count());
        let mut noise = vec![0.0; conditions];
        let mut first = 0;
        for (session, by_condition) in population.sessions().iter().zip(trials) {
            let activity = &session.bins()[bin];
            for (condition, rows) in by_condition.iter().enumerate() {
                let count = rows.len() as f64;
                let mean = &mut means.row_mut(condition)[first..][..activity.ncols()];
                let mut squares = 0.0;
                for &row in rows {
                    axpy(mean, count.recip(), activity.row(row));
                    squares += dot(activity.row(row), activity.row(row));
                }
                noise[condition] += (squares / count - dot(mean, mean)) / (count - 1.0);
            }
            first += activity.ncols();
        }
        Self { means, noise }
    }

    /// The inner product of every two axes, less `doses` times what noise adds to it.
    fn inner_products(&self, weights: &Matrix, doses: f64) -> Matrix {
        let raw = product(weights.as_faer(), self.means.as_faer()).row_products();
        Matrix::build(raw.nrows(), raw.ncols(), |a, b| {
            let terms = itertools::izip!(weights.row(a), weights.row(b), &self.noise);
            raw[(a, b)] - doses * terms.map(|(w, other, noise)| w * other * noise).sum::<f64>()
        })
    }
}

/// The angle between two axes, unless one has no length left.
fn angle(products: &Matrix, a: usize, b: usize) -> Option<f64> {
    let lengths = [products[(a, a)], products[(b, b)]];
    let cosine = products[(a, b)] / (lengths[0] * lengths[1]).sqrt();
    (lengths[0] > 0.0 && lengths[1] > 0.0).then(|| cosine.clamp(-1.0, 1.0).acos())
}

/// The central 95% of the resampled angles. A resample without one counts as beyond either end.
fn interval(angles: &[Option<f64>]) -> Result<Option<(f64, f64)>> {
    if angles.is_empty() {
        return Ok(None);
    }
    let ends = |undefined: f64| {
        NullDistribution::new(angles.iter().map(|angle| angle.unwrap_or(undefined)).collect())?
            .interval(0.95)
    };
    Ok(Some((ends(0.0)?.0, ends(std::f64::consts::PI)?.1)))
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
