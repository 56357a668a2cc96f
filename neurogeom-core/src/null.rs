//! Surrogate data that embody a null hypothesis.

use std::fmt;

use neurogeom_stats::DrawRng;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use crate::numerics::{Scaler, axpy, dot, residuals, subtract_row, weighted_mean};
use crate::sampling::{drift_note, members};
use crate::{Conditions, Matrix, Note, Population, Result};

/// A way to draw data that are like a population, except for the structure being tested.
///
/// A surrogate keeps the trial tables and replaces the activity, usually through
/// [`Population::map_activity`]. The analysis then scores it with the very same folds and
/// pseudo-trials as the real data. A closure with the signature of [`draw`](Self::draw) is a null
/// model too.
///
/// ```
/// use neurogeom_core::null::NullModel;
/// use neurogeom_core::rand::RngExt;
/// use neurogeom_core::{Conditions, Geometry, Population, Result, stats::DrawRng, synthetic};
///
/// /// Resamples each session's trials with replacement, whatever their condition.
/// struct PooledBootstrap;
///
/// impl NullModel for PooledBootstrap {
///     fn draw(&self, data: &Population, _: &Conditions, rng: &mut DrawRng) -> Result<Population> {
///         data.map_activity(|_, session| {
///             let count = session.trial_count();
///             let rows: Vec<usize> = (0..count).map(|_| rng.random_range(0..count)).collect();
///             Ok(session.bins().iter().map(|bin| bin.select_rows(&rows)).collect())
///         })
///     }
/// }
///
/// let population = synthetic::Synthetic::cube().units(10).trials(10).generate()?;
/// Geometry::by(["a", "b"]).label_null(PooledBootstrap).nulls(20).run(&population)?;
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
pub trait NullModel: Send + Sync {
    /// Draws one surrogate, taking all randomness from `rng`.
    ///
    /// # Errors
    /// If `conditions` were not made from `population`, or the model does not suit the data.
    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population>;

    /// Warnings for the analysis's notes, if the model suits these data badly. By default none.
    fn cautions(&self, _population: &Population, _conditions: &Conditions) -> Vec<Note> {
        Vec::new()
    }
}

impl<F> NullModel for F
where
    F: Fn(&Population, &Conditions, &mut DrawRng) -> Result<Population> + Send + Sync,
{
    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        self(population, conditions, rng)
    }
}

impl NullModel for Box<dyn NullModel> {
    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        (**self).draw(population, conditions, rng)
    }

    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        (**self).cautions(population, conditions)
    }
}

impl fmt::Debug for dyn NullModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("NullModel")
    }
}

/// Draws from a model that may be a user's, and checks that the surrogate fits the analysis.
pub(crate) fn surrogate(
    model: &dyn NullModel,
    population: &Population,
    conditions: &Conditions,
    rng: &mut DrawRng,
) -> Result<Population> {
    let drawn = model.draw(population, conditions, rng)?;
    let shape = |of: &Population| -> Vec<_> {
        of.sessions().iter().map(|s| (s.trial_count(), s.unit_count(), s.bins().len())).collect()
    };
    if shape(&drawn) != shape(population) {
        let problem = "a null model must keep the number of sessions, trials, units and time bins";
        return Err(crate::Error::InvalidData(problem.into()));
    }
    Ok(drawn)
}

/// The null that activity does not depend on the condition: trials are shuffled against their
/// labels within each session, the same way in every time bin.
///
/// It assumes that trials are exchangeable. With conditions in blocks and slow drift they are not;
/// use [`CircularShift`] then.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct LabelShuffle {
    per_unit: bool,
    within: Vec<String>,
}

impl LabelShuffle {
    /// Shuffles whole trials, which keeps noise correlations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether each unit is shuffled by itself, as in Bernardi et al. (Methods M6). With units recorded
    /// together this also removes their noise correlations, and the null can be too narrow.
    #[must_use]
    pub fn per_unit(mut self, per_unit: bool) -> Self {
        self.per_unit = per_unit;
        self
    }

    /// Shuffles only among trials that share the value of `variable`. Repeat for more variables.
    #[must_use]
    pub fn within(mut self, variable: impl Into<String>) -> Self {
        self.within.push(variable.into());
        self
    }
}

impl NullModel for LabelShuffle {
    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        if conditions.check_fits(population).is_err() {
            return Vec::new();
        }
        let together =
            self.per_unit && population.sessions().iter().any(|session| session.unit_count() > 1);
        drift_note(population, conditions)
            .into_iter()
            .chain(together.then(|| {
                Note::Caution(
"shuffling each unit by itself removes the noise correlations of units recorded together, so \
 p can be far too small; shuffle whole trials".into())
            }))
            .collect()
    }

    fn draw(
        &self,
        population: &Population,
        _: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        let strata = (!self.within.is_empty())
            .then(|| Conditions::new(population, &self.within))
            .transpose()?;
        population.map_activity(|index, session| {
            let (trials, units) = (session.trial_count(), session.unit_count());
            let strata =
                members((0..trials).map(|trial| strata.as_ref().map(|s| s.labels(index)[trial])));
            let mut order = || {
                let mut order = vec![0; trials];
                for stratum in &strata {
                    let mut shuffled = stratum.clone();
                    shuffled.shuffle(rng);
                    stratum.iter().zip(shuffled).for_each(|(&to, from)| order[to] = from);
                }
                order
            };
            let orders: Vec<_> =
                (0..if self.per_unit { units } else { 1 }).map(|_| order()).collect();
            let shuffle = |bin: &Matrix| match &orders[..] {
                [order] => bin.select_rows(order),
                _ => Matrix::build(trials, units, |trial, unit| bin[(orders[unit][trial], unit)]),
            };
            Ok(session.bins().iter().map(shuffle).collect())
        })
    }
}

/// The null that activity does not depend on the condition but may drift: each session's trials
/// are rotated against their labels by a random number of places.
///
/// Trials must be in the order of recording. Neighbouring trials stay neighbours, so slow drift is
/// as strong in the surrogates as in the data. If the conditions repeat regularly, many shifts
/// only rename them, which puts a floor under p; a note then says so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct CircularShift;

impl CircularShift {
    /// The model; it has no options.
    pub fn new() -> Self {
        Self
    }
}

impl NullModel for CircularShift {
    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        let share = |session: usize| {
            let labels = conditions.labels(session);
            let keeps_classes = |&shift: &usize| {
                let mut renamed = vec![None; conditions.count()];
                labels
                    .iter()
                    .zip(labels.iter().cycle().skip(shift))
                    .all(|(&from, to)| *renamed[from].get_or_insert(to) == to)
            };
            (0..labels.len()).filter(keeps_classes).count() as f64 / labels.len() as f64
        };
        if conditions.check_fits(population).is_err() {
            return Vec::new();
        }
        let floor: f64 = (0..population.sessions().len()).map(share).product();
        let regular = (floor > 0.02).then(|| Note::Caution(format!(
            "the conditions repeat regularly, so {:.0}% of circular shifts leave them as they are and p \
             cannot be much smaller; if they alternate faster than activity drifts, use the label shuffle",
            100.0 * floor
        )));
        regular.into_iter().chain(drift_note(population, conditions).map(|_| Note::Caution(
"activity drifts; the circular shift allows for that, but p is somewhat too small if the drift is a trend or a \
 random walk".into()))).collect()
    }

    fn draw(
        &self,
        population: &Population,
        _: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        population.map_activity(|_, session| {
            let mut order: Vec<usize> = (0..session.trial_count()).collect();
            order.rotate_left(rng.random_range(0..session.trial_count()));
            Ok(session.bins().iter().map(|bin| bin.select_rows(&order)).collect())
        })
    }
}

/// The null that conditions differ, but in a random geometry (Bernardi et al., Methods M6).
///
/// Condition means are redrawn from an isotropic Gaussian and rescaled to the data's total signal
/// variance. Each condition's noise cloud moves to its new mean, with its axes permuted
/// independently. Axes are permuted among the units of one session, since only they share trials.
/// Each time bin is drawn by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RandomGeometry {
    z_score: bool,
}

impl Default for RandomGeometry {
    fn default() -> Self {
        Self { z_score: true }
    }
}

impl RandomGeometry {
    /// The model on z-scored units.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether units are z-scored first, so that "isotropic" means in z-scores.
    #[must_use]
    pub fn z_score(self, z_score: bool) -> Self {
        Self { z_score }
    }
}

impl NullModel for RandomGeometry {
    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        conditions.check_fits(population)?;
        conditions.check_trials(population, 1)?;
        let scaled = if self.z_score { &z_scored(population)? } else { population };
        let centres = (0..scaled.bin_count())
            .map(|bin| random_centres(&conditions.means_in(scaled, bin), rng));
        let centres: Vec<Matrix> = centres.collect();
        let mut first_unit = 0;
        scaled.map_activity(|index, session| {
            let (labels, units) = (conditions.labels(index), session.unit_count());
            let mut axes: Vec<Vec<usize>> = vec![(0..units).collect(); conditions.count()];
            axes.iter_mut().for_each(|axes| axes.shuffle(rng));
            let bins = session.bins().iter().zip(&centres).map(|(bin, centres)| {
                let noise = residuals(bin, labels, conditions.count());
                let mut moved = Matrix::build(labels.len(), units, |trial, unit| {
                    noise[(trial, axes[labels[trial]][unit])]
                });
                moved
                    .rows_mut()
                    .zip(labels)
                    .for_each(|(row, &c)| axpy(row, 1.0, &centres.row(c)[first_unit..]));
                moved
            });
            let bins = bins.collect();
            first_unit += units;
            Ok(bins)
        })
    }
}

/// Each unit z-scored over all trials of its session, bin by bin.
pub(crate) fn z_scored(population: &Population) -> Result<Population> {
    population.map_activity(|_, session| Ok(session.bins().iter().map(Scaler::z_score).collect()))
}

/// Gaussian points with the same centre of mass and total variance as `means`.
fn random_centres(means: &Matrix, rng: &mut DrawRng) -> Matrix {
    let equal = vec![1.0; means.nrows()];
    let centred = |points: &Matrix| subtract_row(points, &weighted_mean(points, &equal));
    let spread = |points: &Matrix| dot(points.as_slice(), points.as_slice());
    let random =
        centred(&Matrix::build(means.nrows(), means.ncols(), |_, _| rng.sample(StandardNormal)));
    let scale = (spread(&centred(means)) / spread(&random).max(f64::MIN_POSITIVE)).sqrt();
    let centre = weighted_mean(means, &equal);
    Matrix::build(means.nrows(), means.ncols(), |c, unit| centre[unit] + scale * random[(c, unit)])
}
