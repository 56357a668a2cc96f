//! Gradient descent on the distance of a network's states from given ones.

use itertools::Itertools;
use neurogeom_core::faer::MatRef;
use neurogeom_stats::{Streams, Tracker};
use rayon::prelude::*;

use crate::engine::{Engine, LANES, RateCost, Real, Rows};
use crate::network::Groups;
use crate::task::{Loss, Trial, TrialList};
use crate::training::shorten;
use crate::{Checkpoint, Network, Result, Weights};

/// Those of Valente et al.
const LEARNING_RATE: f64 = 0.01;
const LONGEST_GRADIENT: f64 = 1.0;

/// Trials that advance together, laid out once for all updates.
struct Block<T> {
    trials: Vec<Trial>,
    wanted: Rows<T>,
    history: Rows<T>,
}

pub(super) struct Descent<T> {
    task: TrialList,
    blocks: Vec<Block<T>>,
    /// The number of wanted values.
    count: f64,
    wiring: [Vec<bool>; 8],
}

impl<T: Real> Descent<T> {
    /// `wanted` has a row for each trial and then each of its last steps, and a column for each unit.
    pub(super) fn new(
        network: &Network,
        trials: Vec<Trial>,
        wanted: MatRef<'_, f64>,
    ) -> Result<Self> {
        let (bins, units) = (wanted.nrows() / trials.len(), wanted.ncols());
        let task = TrialList::new(trials, Loss::SquaredError)?;
        let engine = Engine::<T>::new(network, &task)?;
        let mut blocks = Vec::new();
        for (number, trials) in task.tested().chunks(LANES).enumerate() {
            let mut rows = Rows::new(bins * units);
            for (unit, lane, bin) in itertools::iproduct!(0..units, 0..trials.len(), 0..bins) {
                rows[(bin * units + unit) * LANES + lane] =
                    T::of(wanted[((number * LANES + lane) * bins + bin, unit)]);
            }
            blocks.push(Block { trials: trials.to_vec(), wanted: rows, history: engine.history() });
        }
        let wiring = Weights::ALL.map(|group| network.layout.wiring(group));
        Ok(Self { task, blocks, count: (wanted.nrows() * units) as f64, wiring })
    }

    /// The network with the least loss among the best of the `guesses` and its updates.
    pub(super) fn run(
        mut self,
        guesses: Vec<Network>,
        iterations: usize,
        tracker: &Tracker<'_>,
    ) -> Result<Network> {
        let mut best = (f64::INFINITY, guesses[0].clone());
        for guess in guesses {
            let (loss, _) = self.gradient(&guess)?;
            if loss < best.0 {
                best = (loss, guess);
            }
        }
        let mut state = Checkpoint::new(best.1.clone());
        for iteration in 0..=iterations {
            let (loss, mut slopes) = self.gradient(state.network())?;
            if loss < best.0 {
                best = (loss, state.network().clone());
            }
            if iteration == iterations || !loss.is_finite() {
                break;
            }
            shorten(&mut slopes, LONGEST_GRADIENT);
            state.update(loss, &slopes, LEARNING_RATE);
            tracker.advance(1)?;
        }
        Ok(best.1)
    }

    /// The mean squared error, and its derivatives.
    fn gradient(&mut self, network: &Network) -> Result<(f64, Groups)> {
        let engine = Engine::<T>::new(network, &self.task)?;
        let of_block = |block: &mut Block<T>| {
            let unused = &mut Streams::new(0, "no noise").draw(0);
            engine.gradient(
                &block.trials,
                RateCost::default(),
                &block.wanted,
                unused,
                &mut block.history,
            )
        };
        let parts: Vec<_> = self.blocks.par_iter_mut().map(of_block).collect();
        let of_group = |group: usize| {
            let slope = |(index, &is_wired): (usize, &bool)| {
                if is_wired {
                    parts.iter().map(|part| part.slopes[group][index]).sum::<f64>() / self.count
                } else {
                    0.0
                }
            };
            self.wiring[group].iter().enumerate().map(slope).collect_vec()
        };
        Ok((
            parts.iter().map(|part| part.loss).sum::<f64>() / self.count,
            std::array::from_fn(of_group),
        ))
    }
}

#[cfg(test)]
mod tests {
    use neurogeom_core::faer::Mat;

    use super::*;
    use crate::task::Timing;
    use crate::{Architecture, Tanh};

    #[test]
    fn the_gradient_matches_finite_differences() {
        let plan = Architecture::new(1, 1)
            .area("a", 4)
            .area("b", 3)
            .projection("a", "b", 2)
            .projection("b", "a", 1);
        let network = plan.nonlinearity(Tanh).averaged(true).build().unwrap();
        let trial = |index: u8| {
            let empty = Trial::new(Timing::new(0.0, 0.12, 0.02).unwrap(), 1, 1).unwrap();
            empty.input(0, 0.0..0.08, f64::from(index) - 9.0).unwrap()
        };
        let wanted = Mat::from_fn(19 * 4, 7, |row, unit| ((3 * row + unit) as f64).sin());
        let mut descent =
            Descent::<f64>::new(&network, (0..19).map(trial).collect(), wanted.as_ref()).unwrap();
        let (_, slopes) = descent.gradient(&network).unwrap();
        for (group, wiring) in descent.wiring.clone().iter().enumerate() {
            for index in wiring.iter().positions(|&is_wired| is_wired) {
                let mut loss_at = |shift: f64| {
                    let mut moved = network.clone();
                    moved.weights[group][index] += shift;
                    descent.gradient(&moved).unwrap().0
                };
                let numeric = (loss_at(1e-6) - loss_at(-1e-6)) / 2e-6;
                approx::assert_abs_diff_eq!(slopes[group][index], numeric, epsilon = 1e-8);
            }
        }
    }
}
