//! The capacity of a population for the clouds of its conditions.

mod centres;
mod clouds;
mod mean_field;
mod report;
mod simulation;

use std::sync::Arc;

pub use centres::{Decorrelated, without_shared_directions};
use itertools::Itertools;
pub use mean_field::{ManifoldShape, mean_field};
use neurogeom_core::engine::{Draws, TrialDesign};
use neurogeom_core::null::Null;
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Conditions, Error, Matrix, Note, Population, Result};
use neurogeom_stats::{Progress, Sharding, Silent, Streams, Tail, parallel};
use rand::seq::SliceRandom;
pub use report::CapacityReport;
pub use simulation::simulated_capacity;

/// The theory is one of many manifolds.
const FEW_MANIFOLDS: usize = 6;
const SIMULATED_DRAWS: usize = 64;

/// The [mean-field capacity](mean_field) of the clouds of trials that some conditions form, in each time bin.
///
/// Capacity falls with the number of points, so each condition gives equally many, evenly spread over its trials.
/// Separate sessions are joined by pairing their trials at random. Units are used in their own scales. Each null draw
/// relabels the trials as [the design allows](Null::Automatic).
///
/// ```
/// use neurogeom_manifold::Capacity;
/// use neurogeom_manifold::neurogeom_core::synthetic::Synthetic;
///
/// let population = Synthetic::cube().units(40).trials(10).noise(0.3).generate()?;
/// let report = Capacity::by(["a", "b", "c"]).run(&population)?;
/// assert!(report.pooled()[0].capacity() > report.course().null(0).unwrap().mean());
/// # Ok::<(), neurogeom_manifold::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Capacity {
    variables: Vec<String>,
    points: Option<usize>,
    draws: usize,
    shared_directions: Option<usize>,
    simulate: bool,
    design: TrialDesign,
    nulls: usize,
    seed: u64,
    sharding: Sharding,
    progress: Arc<dyn Progress>,
}

impl Capacity {
    /// The analysis of the conditions that these trial variables form.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let variables = variables.into_iter().map(Into::into).collect_vec();
        Self {
            design: TrialDesign::by(&variables),
            variables,
            points: None,
            draws: 200,
            shared_directions: None,
            simulate: false,
            nulls: 40,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    /// Sets the points of each manifold. Sessions with fewer trials of some condition are left out. By default it is
    /// the most that every session with all the conditions allows.
    pub fn points(self, points: usize) -> Self {
        Self { points: Some(points), ..self }
    }

    /// Sets the number of Gaussian vectors for each manifold; by default 200.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets how many [directions that the centres share](without_shared_directions) are removed for the second,
    /// decorrelated result. By default that is chosen, and with 0 there is no second result.
    pub fn shared_directions(self, count: usize) -> Self {
        Self { shared_directions: Some(count), ..self }
    }

    /// Sets whether to find the capacity [by simulation](simulated_capacity) too.
    pub fn simulate(self, simulate: bool) -> Self {
        Self { simulate, ..self }
    }

    /// Sets the number of null draws; by default 40.
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the null by name.
    pub fn null(self, null: Null) -> Self {
        Self { design: self.design.null(null), ..self }
    }

    /// Names the trial variable, such as a run or an animal, whose trials belong together.
    pub fn group(self, variable: impl Into<String>) -> Self {
        Self { design: self.design.group(variable), ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes only a part of the null draws; see [`Combine`](neurogeom_core::engine::Combine).
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Sets the observer of the null draws, which may cancel them.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; there are not two conditions; no session has enough trials of
    /// each; an option is out of range; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<CapacityReport> {
        let mut notes = Vec::new();
        let (kept, points) = self.usable(population, &mut notes)?;
        let exchange = self.design.exchange(&kept)?;
        let conditions = exchange.conditions();
        let chosen = self.chosen(conditions, points);
        let in_bin = |bin: usize| self.in_bin(&clouds(&kept, &chosen, bin)?);
        let bins: Vec<InBin> = parallel::try_map(0..kept.bin_count(), in_bin)?;
        let pooled = bins.iter().map(|own| ManifoldShape::pooled(&own.manifolds)).collect_vec();

        let draws = Draws::new(self.nulls, self.seed, &self.sharding, &*self.progress);
        let drawn = exchange.score_draws(&draws, bins.len(), |population, labels| {
            // The recorded labels stand in for a draw that loses a condition, which can only raise p.
            let is_whole = (0..labels.session_count()).all(|session| fewest(labels, session) > 0);
            let chosen = self.chosen(if is_whole { labels } else { conditions }, points);
            let of_bin = |bin: usize| {
                let manifolds =
                    mean_field(&clouds(population, &chosen, bin)?, self.draws, self.seed)?;
                Ok(ManifoldShape::pooled(&manifolds).capacity())
            };
            (0..bins.len()).map(of_bin).collect()
        })?;

        if self.nulls > 0 {
            notes.extend(exchange.decision().notes());
        }
        notes.extend(self.cautions(&kept, &bins, &pooled));
        let capacities = pooled.iter().map(ManifoldShape::capacity).collect();
        Ok(CapacityReport {
            conditions: conditions.as_slice().to_vec(),
            points,
            unit_count: kept.unit_count(),
            course: TimeCourse::tested(population.times(), capacities, drawn, Tail::Upper)?,
            pooled,
            decorrelated: bins.iter().filter_map(|own| own.decorrelated).collect(),
            simulated: bins.iter().filter(|_| self.simulate).map(|own| own.simulated).collect(),
            manifolds: bins.into_iter().map(|own| own.manifolds).collect(),
            null_model: (self.nulls > 0).then(|| exchange.decision().choice().clone()),
            notes,
        })
    }

    fn in_bin(&self, clouds: &[Matrix]) -> Result<InBin> {
        let manifolds = mean_field(clouds, self.draws, self.seed)?;
        let mut decorrelated = None;
        if self.shared_directions != Some(0) {
            let found = without_shared_directions(clouds, self.shared_directions)?;
            let shape =
                ManifoldShape::pooled(&mean_field(&found.manifolds, self.draws, self.seed)?);
            decorrelated = Some((found.directions, shape));
        }
        let simulated = if self.simulate {
            simulated_capacity(clouds, SIMULATED_DRAWS, self.seed)?
        } else {
            None
        };
        Ok(InBin { manifolds, decorrelated, simulated })
    }

    /// The sessions with enough trials of every condition, and the number of points.
    fn usable(
        &self,
        population: &Population,
        notes: &mut Vec<Note>,
    ) -> Result<(Population, usize)> {
        let conditions = Conditions::new(population, &self.variables)?;
        if conditions.count() < 2 || self.points == Some(0) {
            return Err(Error::InvalidData(
                "capacity needs two conditions or more, and at least one point of each".into(),
            ));
        }
        let counts = (0..conditions.session_count())
            .map(|session| fewest(&conditions, session))
            .collect_vec();
        let points =
            self.points.or(counts.iter().copied().filter(|&count| count > 0).min()).unwrap_or(1);
        let (kept, left_out): (Vec<_>, Vec<_>) =
            population.sessions().iter().zip(&counts).partition(|&(_, &count)| count >= points);
        if kept.is_empty() {
            return Err(Error::InvalidData(format!(
                "no session has {points} trial(s) of each of the {} conditions; the most is {}",
                conditions.count(),
                counts.iter().max().unwrap_or(&0)
            )));
        }
        if !left_out.is_empty() {
            let names = left_out.iter().map(|(session, _)| session.name()).join(", ");
            notes.push(Note::Caution(format!(
                "left out {} session(s) with too few trials: {names}",
                left_out.len()
            )));
        }
        Ok((
            Population::from_sessions(kept.into_iter().map(|(session, _)| session.clone()))?,
            points,
        ))
    }

    /// For each condition and session, the trial of each point. A null draw that has too few repeats some.
    fn chosen(&self, conditions: &Conditions, points: usize) -> Vec<Vec<Vec<usize>>> {
        let mut chosen = vec![Vec::new(); conditions.count()];
        for session in 0..conditions.session_count() {
            let rng = &mut Streams::new(self.seed, "pairing of trials").draw(session);
            for (own, trials) in chosen.iter_mut().zip(conditions.trials(session)) {
                let mut spread =
                    (0..points).map(|point| trials[point * trials.len() / points]).collect_vec();
                spread.shuffle(rng);
                own.push(spread);
            }
        }
        chosen
    }

    fn cautions(
        &self,
        population: &Population,
        bins: &[InBin],
        pooled: &[ManifoldShape],
    ) -> Vec<Note> {
        let mut cautions = Vec::new();
        let count = bins[0].manifolds.len();
        if count < FEW_MANIFOLDS {
            cautions.push(format!(
                "the theory is one of many manifolds, so with {count} its capacity is only a rough \
             guide"
            ));
        }
        let units = population.unit_count();
        if self.simulate && bins.iter().any(|own| own.simulated.is_none()) {
            let needed =
                count as f64 / pooled.iter().map(ManifoldShape::capacity).fold(f64::MAX, f64::min);
            cautions.push(format!(
                "the simulation has no result where the {units} units cannot keep the {count} manifolds apart; that \
                 may take {needed:.0} units, so use fewer conditions"
            ));
        }
        cautions.into_iter().map(Note::Caution).collect()
    }
}

struct InBin {
    manifolds: Vec<ManifoldShape>,
    decorrelated: Option<(usize, ManifoldShape)>,
    simulated: Option<f64>,
}

fn fewest(conditions: &Conditions, session: usize) -> usize {
    conditions.trials(session).iter().map(Vec::len).min().unwrap_or(0)
}

/// For each condition, its points × the units of all sessions.
fn clouds(population: &Population, chosen: &[Vec<Vec<usize>>], bin: usize) -> Result<Vec<Matrix>> {
    let cloud = |of_sessions: &Vec<Vec<usize>>| {
        let points = of_sessions[0].len();
        let mut values = Vec::with_capacity(points * population.unit_count());
        for point in 0..points {
            for (session, trials) in population.sessions().iter().zip(of_sessions) {
                values.extend_from_slice(session.bins()[bin].row(trials[point]));
            }
        }
        Matrix::new(points, population.unit_count(), values)
    };
    chosen.iter().map(cloud).collect()
}
