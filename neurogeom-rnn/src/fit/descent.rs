//! Gradient descent on the distance of a network's states from given ones.
//!
//! From x = 0 the states stay in the span of D = [M W b]: x = D z, where the *sources* z are the latent variables κ and
//! the filtered inputs. The wanted states lie in the span of a few axes, y = A s. So the loss |D z − A s|² needs only
//! small matrices, and the units are visited only for κ ← (1 − a) κ + a Nᵀ tanh(D z) / units, with a = dt/τ.

use neurogeom_core::faer::{Mat, MatRef, concat};
use neurogeom_stats::Tracker;

use super::histories::Histories;
use super::recurrence::Recurrence;
use super::regression::Inputs;
use crate::engine::Rows;
use crate::network::Groups;
use crate::training::shorten;
use crate::{Checkpoint, Network, Result, Weights};

/// Those of Valente et al.
const LEARNING_RATE: f64 = 0.01;
const LONGEST_GRADIENT: f64 = 1.0;

pub(super) struct Descent {
    histories: Histories,
    /// a.
    rate: f64,
    /// A, whose columns are orthonormal.
    axes: Mat<f64>,
    /// z, with a row for each node. Only its latent variables change from one update to the next.
    sources: Mat<f64>,
    /// How many conditions and bins each node stands for.
    visits: Vec<f64>,
    /// The sums over those of z, and then of s.
    sums: Mat<f64>,
    /// `sources`ᵀ `sums`.
    moments: Mat<f64>,
    /// The sum of squares of the wanted values, and their number.
    size: f64,
    count: f64,
    wiring: [Vec<bool>; 8],
    rates: Rows<f32>,
}

impl Descent {
    /// `scores` has a row for each of the `conditions` and then each bin, and a column for each of the `axes`.
    pub(super) fn new(
        network: &Network,
        inputs: &Inputs,
        conditions: &[usize],
        scores: MatRef<'_, f64>,
        axes: MatRef<'_, f64>,
    ) -> Self {
        let histories = Histories::of(inputs, conditions);
        let nodes = histories.nodes.len();
        let rank = network.rank();
        let count = rank + histories.nodes[0].inputs.len();
        let sources = Mat::from_fn(nodes, count, |node, source| {
            source.checked_sub(rank).map_or(0.0, |input| histories.nodes[node].inputs[input])
        });
        let mut sums = Mat::<f64>::zeros(nodes, count + axes.ncols());
        let mut visits = vec![0.0; nodes];
        for (&node, row) in histories.scored.iter().zip(scores.row_iter()) {
            let (mut of_sources, mut of_scores) = sums.row_mut(node).split_at_col_mut(count);
            of_sources += sources.row(node);
            of_scores += row;
            visits[node] += 1.0;
        }
        Self {
            rate: inputs.rate,
            axes: axes.to_owned(),
            moments: sources.transpose() * &sums,
            sources,
            visits,
            sums,
            size: scores.squared_norm_l2(),
            count: (scores.nrows() * axes.nrows()) as f64,
            wiring: Weights::ALL.map(|group| network.layout.wiring(group)),
            rates: Recurrence::room(axes.nrows(), &histories.steps),
            histories,
        }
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
            let (loss, _) = self.gradient(&guess);
            if loss < best.0 {
                best = (loss, guess);
            }
        }
        let mut state = Checkpoint::new(best.1.clone());
        for iteration in 0..=iterations {
            let (loss, mut slopes) = self.gradient(state.network());
            if loss < best.0 {
                best.0 = loss;
                best.1.weights.clone_from(&state.network().weights);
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

    /// The mean squared error, and its derivatives. A name that starts with `d_` is half the derivative of the summed
    /// error by that quantity.
    fn gradient(&mut self, network: &Network) -> (f64, Groups) {
        let Histories { nodes, steps, .. } = &self.histories;
        let rank = network.rank();
        let weights = |group: Weights| {
            let (rows, columns) = network.layout.shape(group);
            MatRef::from_row_major_slice(&network.weights[group as usize], rows, columns)
        };
        let directions =
            concat![[weights(Weights::M), weights(Weights::Input), weights(Weights::Bias)]];
        let gains = Vec::from_iter(network.layout.scales().iter().map(|scale| self.rate * scale));
        let mut recurrence =
            Recurrence::new(directions.as_ref(), weights(Weights::N), &mut self.rates);
        // The states after the last step drive nothing.
        let driving = steps.len() - 1;

        let mut read = Mat::<f64>::zeros(nodes.len(), rank);
        for (number, step) in steps.iter().enumerate() {
            for (latent, gain) in gains.iter().enumerate() {
                let (values, read) =
                    (self.sources.col_as_slice_mut(latent), read.col_as_slice(latent));
                let sums = self.sums.col_as_slice_mut(latent);
                for node in step.clone() {
                    if let Some(parent) = nodes[node].parent {
                        values[node] = (1.0 - self.rate) * values[parent] + gain * read[parent];
                        sums[node] = self.visits[node] * values[node];
                    }
                }
            }
            if number < driving {
                recurrence.forward(step.clone(), &self.sources, &mut read);
            }
        }

        let count = directions.ncols();
        let changed = self.sources.subcols(0, rank).transpose() * &self.sums;
        self.moments.subrows_mut(0, rank).copy_from(&changed);
        self.moments.subcols_mut(0, rank).copy_from(changed.subcols(0, count).transpose());
        // The error is the size of s, and the sum of z zᵀ times DᵀD, less twice that of z sᵀ times DᵀA.
        let with_axes = concat![[directions, -&self.axes]];
        let overlaps = with_axes.transpose() * &directions;
        let mut error = self.size;
        for (column, moments) in self.moments.col_iter().enumerate() {
            let times = if column < count { 1.0 } else { 2.0 };
            error += times * (overlaps.row(column) * moments);
        }

        let mut d_latents = &self.sums * overlaps.subcols(0, rank);
        let mut d_read = Mat::<f64>::zeros(nodes.len(), rank);
        let mut through_rates = d_read.clone();
        for (number, step) in steps.iter().enumerate().rev() {
            if number < driving {
                recurrence.backward(step.clone(), &d_read, &mut through_rates);
            }
            for (latent, gain) in gains.iter().enumerate() {
                let d_latents = d_latents.col_as_slice_mut(latent);
                let d_read = d_read.col_as_slice_mut(latent);
                let through_rates = through_rates.col_as_slice(latent);
                for node in step.clone() {
                    if let Some(parent) = nodes[node].parent {
                        let d_latent = d_latents[node] + through_rates[node];
                        d_latents[parent] += (1.0 - self.rate) * d_latent;
                        d_read[parent] += gain * d_latent;
                    }
                }
            }
        }
        let [d_recurrent, d_readers] = recurrence.slopes();
        let d_directions = d_recurrent + with_axes * self.moments.transpose();
        (error / self.count, self.by_group(d_directions.as_ref(), d_readers.as_ref()))
    }

    fn by_group(&self, d_directions: MatRef<'_, f64>, d_readers: MatRef<'_, f64>) -> Groups {
        let (d_m, d_direct) = d_directions.split_at_col(d_readers.ncols());
        let (d_input, d_bias) = d_direct.split_at_col(d_direct.ncols() - 1);
        let mut slopes = self.wiring.each_ref().map(|wired| vec![0.0; wired.len()]);
        let scale = 2.0 / self.count;
        for (group, halves) in [
            (Weights::M, d_m),
            (Weights::N, d_readers),
            (Weights::Input, d_input),
            (Weights::Bias, d_bias),
        ] {
            let wiring = &self.wiring[group as usize];
            for (column, halves_of_column) in halves.col_iter().enumerate() {
                for (unit, half) in halves_of_column.iter().enumerate() {
                    let place = unit * halves.ncols() + column;
                    if wiring[place] {
                        slopes[group as usize][place] = scale * half;
                    }
                }
            }
        }
        slopes
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use neurogeom_core::Matrix;

    use super::*;
    use crate::fit::states;
    use crate::task::{Timing, Trial};
    use crate::{Architecture, Tanh};

    /// The twin is the simulation of every unit's state, in 64 bits.
    #[test]
    fn the_loss_and_its_gradient_are_those_of_the_simulated_network() {
        const STEPS: usize = 6;
        const BINS: usize = 4;
        let plan = Architecture::new(2, 1)
            .area("a", 14)
            .area("b", 5)
            .projection("a", "b", 2)
            .projection("b", "a", 1);
        let network = plan.nonlinearity(Tanh).averaged(true).tau(0.05).build().unwrap();
        // Pairs of conditions part only after the first scored step, and the last two never do.
        let input = |condition: usize| {
            let level =
                |step: usize| if step < 3 { condition / 2 } else { condition.min(6) } as f64;
            Matrix::from_fn(STEPS, 2, |step, channel| (level(step) + channel as f64).cos()).unwrap()
        };
        let inputs = (0..8).map(input).collect_vec();
        let empty = Trial::new(Timing::new(0.0, 0.12, 0.02).unwrap(), 2, 1).unwrap();
        let trials = inputs.iter().map(|own| empty.clone().with_inputs(own).unwrap()).collect_vec();
        let axes = Mat::from_fn(19, 3, |unit, axis| ((unit * (axis + 1)) as f64).sin())
            .qr()
            .compute_thin_Q();
        let scores = Mat::from_fn(8 * BINS, 3, |row, axis| ((3 * row + axis) as f64).sin());
        let plain_loss = |network: &Network| {
            let errors = states(network, &trials, BINS).unwrap() - &scores * axes.transpose();
            errors.squared_norm_l2() / (errors.nrows() * errors.ncols()) as f64
        };

        let (filtered, all) = (Inputs::new(&inputs, BINS, 0.4), Vec::from_iter(0..8));
        let mut descent = Descent::new(&network, &filtered, &all, scores.as_ref(), axes.as_ref());
        assert_eq!(descent.histories.nodes.len(), 3 * 4 + 3 * 7);
        let (loss, slopes) = descent.gradient(&network);
        approx::assert_relative_eq!(loss, plain_loss(&network), max_relative = 1e-6);
        for (group, wiring) in descent.wiring.iter().enumerate() {
            for index in wiring.iter().positions(|&is_wired| is_wired) {
                let loss_at = |shift: f64| {
                    let mut moved = network.clone();
                    moved.weights[group][index] += shift;
                    plain_loss(&moved)
                };
                let numeric = (loss_at(1e-5) - loss_at(-1e-5)) / 2e-5;
                approx::assert_relative_eq!(
                    slopes[group][index],
                    numeric,
                    epsilon = 1e-8,
                    max_relative = 1e-4
                );
            }
        }
    }
}
