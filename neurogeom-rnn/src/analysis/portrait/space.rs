//! The states that a network visits, and the axes in which they are drawn.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_core::decompositions::symmetric_eigen;
use neurogeom_core::faer::{Col, ColRef, Mat};
use neurogeom_stats::Streams;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::analysis::{Dynamics, flow_field, gains, latent_dynamics, latents, unit_dynamics};
use crate::error::{Result, invalid, require};
use crate::task::{Loss, Timing, Trial, TrialList};
use crate::{Network, Noise, Precision, Readout, Simulation, Task};

const TRIALS: usize = 72;
const MOST_BINS: usize = 100;
/// The most axes that are drawn.
const AXES: usize = 3;

/// One trial.
pub(super) struct Path {
    /// Time bins × the coordinates that are analysed.
    pub(super) states: Matrix,
    /// Each unit's mean slope.
    pub(super) gains: Vec<f64>,
    mean_input: Vec<f64>,
}

pub(super) struct Space {
    pub(super) is_latent: bool,
    /// The root mean square distance of the visited states from their mean, or 1 if they do not move.
    pub(super) radius: f64,
    paths: Vec<Path>,
    /// Coordinates × drawn axes.
    axes: Mat<f64>,
}

impl Space {
    pub(super) fn dynamics<'a>(
        network: &'a Network,
        input: &[f64],
    ) -> Result<Box<dyn Dynamics + 'a>> {
        if network.check_low_rank().is_err() {
            return Ok(Box::new(unit_dynamics(network, input)?));
        }
        require(network.rank() > 0, "the rank", 0, "at least 1 for a network to have dynamics")?;
        Ok(Box::new(latent_dynamics(network, input)?))
    }

    pub(super) fn along(network: &Network, task: Option<Arc<dyn Task>>, seed: u64) -> Result<Self> {
        let task = match task {
            Some(task) => task,
            None => Arc::new(pulses(network, seed)?),
        };
        let rng = &mut Streams::new(seed, "trials of a portrait").draw(0);
        let trials: Vec<Trial> = (0..TRIALS).map(|index| task.trial(index, rng)).try_collect()?;
        let simulated = Simulation::of(TrialList::new(trials.clone(), task.loss())?)
            .trials(TRIALS)
            .steps_per_bin(task.timing()?.steps().div_ceil(MOST_BINS))
            .record(Readout::States)
            .precision(Precision::Double)
            .run(&network.clone().with_noise(Noise::Diffusion(0.0))?)?;
        let bins = simulated.population().sessions()[0].bins();

        let is_latent = network.check_low_rank().is_ok();
        let mut paths = Vec::new();
        for (index, trial) in trials.iter().enumerate() {
            let states = Matrix::from_fn(bins.len(), network.unit_count(), |bin, unit| {
                bins[bin][(index, unit)]
            })?;
            let mean = |channel: usize| {
                trial.inputs().map(|step| step[channel]).sum::<f64>() / trial.steps() as f64
            };
            paths.push(Path {
                gains: gains(network, &states)?,
                states: if is_latent { latents(network, &states)? } else { states },
                mean_input: (0..network.input_count()).map(mean).collect(),
            });
        }

        let size = paths[0].states.ncols();
        let all = paths.iter().map(|path| path.states.as_slice()).collect_vec().concat();
        let scatter = Matrix::new(TRIALS * bins.len(), size, all)?.centred().column_products();
        let radius = (scatter.as_faer().diagonal().column_vector().sum()
            / (TRIALS * bins.len()) as f64)
            .sqrt();
        let axes = if is_latent && size <= AXES {
            Mat::identity(size, size)
        } else {
            let found = symmetric_eigen(scatter.as_faer())
                .ok_or_else(|| invalid("the activity", "without principal axes", "finite"))?;
            found.U().reverse_cols().subcols(0, size.min(AXES)).to_owned()
        };
        Ok(Self { is_latent, radius: if radius > 1e-9 { radius } else { 1.0 }, paths, axes })
    }

    pub(super) fn axis_names(&self) -> Vec<String> {
        let kind = if self.is_latent && self.axes.nrows() <= AXES {
            "latent variable"
        } else {
            "principal component"
        };
        (1..=self.axes.ncols()).map(|number| format!("{kind} {number}")).collect()
    }

    /// The trials whose inputs are nearer to `input` than to the others; all if there are none.
    pub(super) fn paths_nearest(&self, input: &[f64], all: &[Vec<f64>]) -> Vec<&Path> {
        let is_nearest = |path: &&Path| {
            let distance = |to: &[f64]| {
                (ColRef::from_slice(to) - ColRef::from_slice(&path.mean_input)).norm_l2()
            };
            all.iter().all(|other| distance(input) <= distance(other))
        };
        let own = self.paths.iter().filter(is_nearest).collect_vec();
        if own.is_empty() { self.paths.iter().collect() } else { own }
    }

    /// States × drawn axes.
    pub(super) fn places(&self, states: &[ColRef<'_, f64>]) -> Result<Matrix> {
        let places: Vec<Col<f64>> =
            states.iter().map(|state| self.axes.transpose() * state).collect();
        Ok(Matrix::from_fn(states.len(), self.axes.ncols(), |state, axis| places[state][axis])?)
    }

    pub(super) fn drawn(&self, path: &Path) -> Result<Matrix> {
        self.places(&path.states.rows().map(ColRef::from_slice).collect_vec())
    }

    /// For one or two latent variables, a grid that holds all paths and `points`, with the velocities there.
    pub(super) fn flow(
        &self,
        system: &dyn Dynamics,
        points: &[ColRef<'_, f64>],
    ) -> Result<Option<Matrix>> {
        let grid = |axis: usize, count: usize| {
            let visited = self.paths.iter().flat_map(|path| path.states.column(axis));
            let all = visited.chain(points.iter().map(|point| point[axis]));
            let (low, high) = all.minmax().into_option().unwrap_or_default();
            let margin = 0.1 * (high - low).max(self.radius);
            let step = (high - low + 2.0 * margin) / (count - 1) as f64;
            (0..count).map(|place| low - margin + step * place as f64).collect_vec()
        };
        Ok(match system.dimension() {
            1 if self.is_latent => {
                let rows = grid(0, 101)
                    .into_iter()
                    .flat_map(|place| [place, system.velocity(&[place])[0]]);
                Some(Matrix::new(101, 2, rows.collect_vec())?)
            }
            2 if self.is_latent => Some(flow_field(system, &grid(0, 17), &grid(1, 17))?),
            _ => None,
        })
    }
}

/// Trials of 20 time constants, with a random input during the first two.
fn pulses(network: &Network, seed: u64) -> Result<TrialList> {
    let tau = network.tau();
    let rng = &mut Streams::new(seed, "pulses").draw(0);
    let mut trials = Vec::new();
    for _ in 0..TRIALS {
        let mut trial = Trial::new(
            Timing::new(0.0, 20.0 * tau, 0.2 * tau)?,
            network.input_count(),
            network.output_count(),
        )?;
        for channel in 0..network.input_count() {
            trial = trial.input(channel, 0.0..2.0 * tau, rng.sample(StandardNormal))?;
        }
        trials.push(trial);
    }
    TrialList::new(trials, Loss::SquaredError)
}
