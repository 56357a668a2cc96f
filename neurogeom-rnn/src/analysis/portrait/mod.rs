//! A network's fixed points, slow points and flow under constant inputs.

mod report;
mod slow;
mod space;

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_core::faer::{Col, ColRef};
use neurogeom_stats::{Progress, Silent, Streams, Tracker, parallel};
use rand::RngExt;
use rand_distr::StandardNormal;
pub use report::{Landscape, PortraitReport};
use space::{Path, Space};

use super::descent::Descent;
use super::dynamics::{check_dimension, distinct};
use super::latent::check_input;
use super::{Dynamics, FixedPoint, MixtureFit};
use crate::error::{Result, require};
use crate::{Network, Task};

/// Finds where a network comes to rest, and where it nearly does, under each of some constant inputs (Sussillo and
/// Barak, 2013).
///
/// The network is run without noise on the trials of a task, and each trial is given to the input that its own are
/// nearest to. The search starts from states of those trials, and from random ones about them. A low-rank network is
/// analysed in its latent variables, and any other in its units.
///
/// ```
/// use neurogeom_rnn::analysis::Portrait;
/// use neurogeom_rnn::{Architecture, Tanh, Weights};
///
/// let plan = Architecture::full_rank(1, 1, 1).nonlinearity(Tanh).initial_scale(Weights::Bias, 0.0);
/// let switch = plan.build()?.with_weights(Weights::Recurrent, &[[2.0]])?;
/// let report = Portrait::new().run(&switch)?;
/// let points = report.landscapes()[0].fixed_points();
/// assert_eq!(points.iter().map(|point| point.is_stable()).collect::<Vec<_>>(), [true, true, false]);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Portrait {
    inputs: Vec<Vec<f64>>,
    task: Option<Arc<dyn Task>>,
    starts: usize,
    slow: f64,
    populations: usize,
    seed: u64,
    progress: Arc<dyn Progress>,
}

impl Default for Portrait {
    fn default() -> Self {
        Self {
            inputs: Vec::new(),
            task: None,
            starts: 400,
            slow: 0.02,
            populations: 1,
            seed: 0,
            progress: Arc::new(Silent),
        }
    }
}

impl Portrait {
    /// The portrait without input, along the responses to random pulses.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a constant input, with a value for each channel. Without any, all channels are held at 0.
    pub fn input(mut self, input: impl Into<Vec<f64>>) -> Self {
        self.inputs.push(input.into());
        self
    }

    /// Takes the trajectories, and so the starts of the search, from this task.
    pub fn along(self, task: impl Task + 'static) -> Self {
        Self { task: Some(Arc::new(task)), ..self }
    }

    /// Sets the number of starts under each input; by default 400.
    pub fn starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// Sets the speed below which a state is slow, as the share of the trajectories' radius that it covers in one time
    /// constant; by default 0.02.
    pub fn slow(self, slow: f64) -> Self {
        Self { slow, ..self }
    }

    /// Sorts each area of a low-rank network into so many [populations](MixtureFit); by default 1.
    pub fn populations(self, populations: usize) -> Self {
        Self { populations, ..self }
    }

    /// Sets the seed of the trials and the starts; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports finished starts to an observer, which can cancel the work.
    pub fn progress(self, progress: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Runs the analysis.
    ///
    /// # Errors
    /// If an input or the task does not fit the network; it has no recurrent connections, or more than 2,000 units at
    /// full rank; its activity overflows; an option is out of range; or the work is cancelled.
    pub fn run(&self, network: &Network) -> Result<PortraitReport> {
        require(
            (1..=100_000).contains(&self.starts),
            "the number of starts",
            self.starts,
            "from 1 to 100,000",
        )?;
        require(
            (0.0..=1.0).contains(&self.slow),
            "the speed of a slow point",
            self.slow,
            "from 0 to 1",
        )?;
        let mut inputs = self.inputs.clone();
        if inputs.is_empty() {
            inputs.push(vec![0.0; network.input_count()]);
        }
        inputs.iter().try_for_each(|input| check_input(network, input))?;
        check_dimension(&*Space::dynamics(network, &inputs[0])?)?;
        let populations = self.populations_of(network)?;
        let space = Space::along(network, self.task.clone(), self.seed)?;
        let tracker = Tracker::new(&*self.progress, self.starts * inputs.len());

        let mut landscapes = Vec::new();
        for input in &inputs {
            let system = Space::dynamics(network, input)?;
            let paths = space.paths_nearest(input, &inputs);
            let speed = self.slow * space.radius;
            let (fixed_points, slow_states) =
                self.search(&*system, &paths, space.radius, &tracker)?;
            let slow_states = slow::apart(slow_states, &fixed_points, speed, space.radius);
            let mut slow_points: Vec<FixedPoint> =
                parallel::try_map(&slow_states, |state| FixedPoint::at(&*system, state.as_ref()))?;
            slow_points.retain(slow::has_slow_direction);
            let states = fixed_points
                .iter()
                .chain(&slow_points)
                .map(|point| ColRef::from_slice(point.state()));
            let states = states.collect_vec();
            landscapes.push(Landscape {
                input: input.clone(),
                links: slow::links(&*system, &states, speed, space.radius),
                speeds: states
                    .iter()
                    .map(|&state| super::descent::velocity(&*system, state).norm_l2())
                    .collect(),
                places: space.places(&states)?,
                flow: space.flow(&*system, &states)?,
                paths: paths.iter().map(|path| space.drawn(path)).try_collect()?,
                gains: gains(&paths, &populations),
                fixed_points,
                slow_points,
            });
        }
        Ok(PortraitReport {
            landscapes,
            is_latent: space.is_latent,
            axis_names: space.axis_names(),
            populations,
        })
    }

    /// Each unit's population.
    fn populations_of(&self, network: &Network) -> Result<Vec<usize>> {
        const STARTS: usize = 10;
        if self.populations == 1 {
            let of_area = |(index, (_, span)): (usize, (&str, std::ops::Range<usize>))| {
                vec![index; span.len()]
            };
            return Ok(network.areas().enumerate().flat_map(of_area).collect());
        }
        Ok(MixtureFit::new(self.populations)
            .starts(STARTS)
            .seed(self.seed)
            .assign(network)?
            .labels()
            .to_vec())
    }

    /// The fixed points, stable ones first, and the slow states on the way to them.
    fn search(
        &self,
        system: &dyn Dynamics,
        paths: &[&Path],
        radius: f64,
        tracker: &Tracker<'_>,
    ) -> Result<(Vec<FixedPoint>, Vec<Col<f64>>)> {
        let from_start = |start: usize| -> Result<_> {
            let mut descent = Descent::new(system, self.start(start, paths, radius).as_ref());
            let slow = descent.slow_point(self.slow * radius);
            let root = descent.root();
            tracker.advance(1)?;
            Ok((root, slow))
        };
        let found: Vec<_> = parallel::try_map(0..self.starts, from_start)?;
        let (roots, slow): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let mut points = distinct(system, roots.into_iter().flatten().collect())?;
        points.sort_by_key(|point| !point.is_stable());
        Ok((points, slow.into_iter().flatten().collect()))
    }

    /// The origin, and then in turn a visited state, another, one between two, and one far from any.
    fn start(&self, number: usize, paths: &[&Path], radius: f64) -> Col<f64> {
        let rng = &mut Streams::new(self.seed, "starts of a portrait").draw(number);
        let mut visited = || {
            let states: &Matrix = &paths[rng.random_range(0..paths.len())].states;
            ColRef::from_slice(states.row(rng.random_range(0..states.nrows()))).to_owned()
        };
        let (first, second) = (visited(), visited());
        let size = first.nrows();
        match number % 4 {
            _ if number == 0 => Col::zeros(size),
            0 | 1 => first,
            2 => (first + second) / 2.0,
            _ => {
                let spread = (2.0 * radius / (size as f64).sqrt()).max(1.0);
                first + Col::from_fn(size, |_| spread * rng.sample::<f64, _>(StandardNormal))
            }
        }
    }
}

/// Each population's mean slope over these paths.
fn gains(paths: &[&Path], populations: &[usize]) -> Vec<Option<f64>> {
    let of_population = |population: usize| {
        let units = populations.iter().positions(|&own| own == population).collect_vec();
        let total: f64 =
            paths.iter().flat_map(|path| units.iter().map(|&unit| path.gains[unit])).sum();
        (!units.is_empty()).then(|| total / (paths.len() * units.len()) as f64)
    };
    (0..=populations.iter().copied().max().unwrap_or(0)).map(of_population).collect()
}
