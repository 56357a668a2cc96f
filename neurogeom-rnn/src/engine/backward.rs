//! Backpropagation through time. Only the states are kept; rates and slopes are worked out again.

use neurogeom_stats::{DrawRng, numerics::vectorised};

use super::lanes::{OuterSum, add_product};
use super::{Activity, Engine, LANES, Real, Rows, transposed};
use crate::network::Groups;
use crate::task::Trial;
use crate::{Readout, Weights};

/// The cost l2/2 · r² + l1 · |r| of each rate at each step.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct RateCost {
    pub(crate) l2: f64,
    pub(crate) l1: f64,
}

/// The sums over a block's trials.
pub(crate) struct BlockGradient {
    /// NaN if the activity overflowed.
    pub(crate) loss: f64,
    pub(crate) slopes: Groups,
}

impl<T: Real> Engine<'_, T> {
    /// Room for a block's states at every step, and before the first.
    pub(crate) fn history(&self) -> Rows<T> {
        Rows::new((self.timing.steps() + 1) * self.units)
    }

    /// Runs a block forwards and then backwards. A name that starts with `d_` is the loss's derivative by that
    /// quantity.
    pub(crate) fn gradient(
        &self,
        trials: &[Trial],
        cost: RateCost,
        rng: &mut DrawRng,
        history: &mut [T],
    ) -> BlockGradient {
        let units = self.units;
        let rank = self.network.rank();
        let size = self.units * LANES;
        let steps = self.timing.steps();
        self.start(&mut history[..size]);
        let finite = self.forward(trials, &[], rng, |step, activity| {
            history[(step + 1) * size..][..size].copy_from_slice(activity.states)
        });
        let mut loss = if finite { 0.0 } else { f64::NAN };

        let phi = self.network.nonlinearity();
        let output_count = self.network.layout.outputs;
        let [by_source, from_latents, from_outputs] = self.backward.get_or_init(|| {
            [
                transposed(&self.drive, units),
                transposed(&self.gather, rank),
                transposed(&self.read, output_count),
            ]
        });
        let to_latents = &by_source[..rank * units];
        let to_rates = &by_source[self.head * units..];

        let [mut d_states, mut d_rates, mut slopes] = [units; 3].map(Rows::<T>::new);
        let charged_units = if cost.is_free() { 0 } else { units };
        let [mut spent, mut live] = [charged_units; 2].map(Rows::<T>::new);
        let [mut sources, mut d_latents, mut d_outputs] =
            [self.head + units, rank, output_count].map(Rows::<T>::new);
        let [mut d_drive, mut d_gather, mut d_read] =
            [self.driving, rank, output_count].map(|columns| OuterSum::<T>::new(units, columns));
        let mut d_output_bias = vec![0.0; output_count];
        for row in live.chunks_exact_mut(LANES) {
            row[..trials.len()].fill(T::of(1.0));
        }

        // `time` counts finished steps. On entry, `d_states` belongs to the states one step later.
        for (time, states) in history.chunks_exact(size).enumerate().rev() {
            T::rates(phi, states, &mut sources[self.head * LANES..]);
            if time < steps {
                self.complete_sources(&mut sources, trials, time);
                d_drive.add(&d_states, &sources[..self.driving * LANES]);
                d_latents.fill(T::default());
                add_product(&mut d_latents, to_latents, &d_states);
                d_gather.add(&sources[self.head * LANES..], &d_latents);
            }
            if time == 0 && !self.network.layout.has_initial_state {
                break;
            }
            let activity = Activity { states, rates: &sources[self.head * LANES..] };
            // The initial state is neither charged nor scored.
            let cost = if time == 0 { RateCost::default() } else { cost };
            cost.charge(activity.rates, &live, &mut spent, &mut d_rates);
            add_product(&mut d_rates, from_latents, &d_latents);
            if !to_rates.is_empty() {
                add_product(&mut d_rates, to_rates, &d_states);
            }
            let scored = time > 0 && trials.iter().any(|trial| trial.weight_at(time - 1) > 0.0);
            if scored {
                self.outputs(&activity, &mut d_outputs);
                loss += self.score(trials, time - 1, &mut d_outputs, &mut d_output_bias);
                d_read.add(self.read_from(&activity), &d_outputs);
            }
            if scored && self.network.layout.readout == Readout::Rates {
                add_product(&mut d_rates, from_outputs, &d_outputs);
            }
            T::slopes(phi, states, activity.rates, &mut slopes);
            step_back(&mut d_states, T::of(1.0 - self.step), &slopes, &d_rates);
            if scored && self.network.layout.readout == Readout::States {
                add_product(&mut d_states, from_outputs, &d_outputs);
            }
        }

        let scales = self.network.layout.scales();
        let gradient = Weights::ALL.map(|group| {
            let (rows, columns) = self.network.layout.shape(group);
            let entry = |row: usize, column: usize| match group {
                Weights::M => self.step * d_drive.get(row, column),
                Weights::Input => self.step * d_drive.get(row, rank + column),
                Weights::Bias => self.step * d_drive.get(row, self.head - 1),
                Weights::Recurrent => self.step * d_drive.get(row, self.head + column),
                Weights::N => scales[column] * d_gather.get(row, column),
                Weights::Output => d_read.get(row, column),
                Weights::OutputBias => d_output_bias[row],
                Weights::InitialState => d_states[row * LANES..][..trials.len()]
                    .iter()
                    .map(|&slope| -> f64 { slope.into() })
                    .sum(),
            };
            let mut slopes = vec![0.0; rows * columns];
            for column in 0..columns {
                for row in 0..rows {
                    slopes[row * columns + column] = entry(row, column);
                }
            }
            slopes
        });
        let rate_cost: f64 = spent.iter().map(|&cost| -> f64 { cost.into() }).sum();
        BlockGradient { loss: loss + rate_cost, slopes: gradient }
    }

    /// Returns the task's loss at a step, and replaces the outputs by its gradient.
    fn score(&self, trials: &[Trial], step: usize, outputs: &mut [T], d_bias: &mut [f64]) -> f64 {
        let loss = self.task.loss();
        let mut total = 0.0;
        // One trial's outputs, and then their slopes.
        let mut values = vec![0.0; d_bias.len()];
        for (lane, trial) in trials.iter().enumerate() {
            for (value, row) in values.iter_mut().zip(outputs.chunks_exact(LANES)) {
                *value = row[lane].into();
            }
            let weight = trial.weight_at(step);
            total += weight
                * loss.differentiate(&mut values, trial.targets_at(step), trial.shares_at(step));
            for (row, slope, d_bias) in
                itertools::izip!(outputs.chunks_exact_mut(LANES), &values, &mut *d_bias)
            {
                row[lane] = T::of(weight * slope);
                *d_bias += weight * slope;
            }
        }
        for row in outputs.chunks_exact_mut(LANES) {
            row[trials.len()..].fill(T::default());
        }
        total
    }
}

impl RateCost {
    fn is_free(self) -> bool {
        self == Self::default()
    }

    /// Adds the cost to `spent` and sets its gradient, in the lanes where `live` is 1.
    fn charge<T: Real>(self, rates: &[T], live: &[T], spent: &mut [T], d_rates: &mut [T]) {
        let zero = T::default();
        if self.is_free() {
            return d_rates.fill(zero);
        }
        let [l2, half_l2, l1, minus_l1] = [self.l2, self.l2 / 2.0, self.l1, -self.l1].map(T::of);
        vectorised(
            #[inline(always)]
            || {
                for (((d_rate, spent), &rate), &live) in
                    d_rates.iter_mut().zip(spent).zip(rates).zip(live)
                {
                    let signed = if rate > zero { l1 } else { zero }
                        + if rate < zero { minus_l1 } else { zero };
                    *spent = *spent + live * rate * (half_l2 * rate + signed);
                    *d_rate = live * (l2 * rate + signed);
                }
            },
        );
    }
}

fn step_back<T: Real>(d_states: &mut [T], keep: T, slopes: &[T], d_rates: &[T]) {
    vectorised(
        #[inline(always)]
        || {
            for ((d_state, &slope), &d_rate) in d_states.iter_mut().zip(slopes).zip(d_rates) {
                *d_state = keep * *d_state + slope * d_rate;
            }
        },
    );
}
