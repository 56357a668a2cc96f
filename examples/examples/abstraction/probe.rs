//! What is measured in a network of the serial-reversal task: its geometry, and its behaviour.

use neurogeom_core::geometry::Score;
use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::{Geometry, Population, Table};
use neurogeom_examples::deep::{Perceptron, from_rows, to_matrix};
use neurogeom_examples::{LEVEL, Result, mean};
use neurogeom_stats::Streams;

use crate::learners::values;
use crate::task::{Senses, Trial};

pub(crate) const VARIABLES: [&str; 3] = ["context", "value", "action"];
pub(crate) const CONTEXT: usize = 0;
pub(crate) const VALUE: usize = 1;

/// One layer's scores, each for context, value and action.
pub(crate) struct Layer {
    pub decoding: [f64; 3],
    pub ccgp: [f64; 3],
    pub parallelism: [f64; 3],
    /// Whether CCGP, and whether parallelism, beats its null for all three variables.
    pub all_significant: [bool; 2],
}

pub(crate) struct Probed {
    /// The input, and both hidden layers.
    pub layers: Vec<Layer>,
    /// The share of correct actions after a correct trial in the same context.
    pub steady: f64,
    /// That on each of the four stimuli after the context switches. The second follows an error: a reversal trial.
    pub after_switch: [f64; 4],
}

impl Probed {
    /// The geometry before the stimulus, from `count` trials of each kind. Only the last layer gets `nulls`.
    pub(crate) fn of(
        network: &Perceptron,
        senses: &Senses,
        count: usize,
        nulls: usize,
    ) -> Result<Self> {
        let rng = &mut Streams::new(0, "probe").draw(0);
        let last: Vec<Trial> =
            (0..8 * count).map(|at| Trial::correct(at % 2, at / 2 % 4)).collect();
        let trials = Table::new()
            .with("context", (0..last.len()).map(|at| at % 2))?
            .with("value", last.iter().map(|trial| trial.outcome))?
            .with("action", last.iter().map(|trial| trial.action))?;
        let inputs = from_rows(last.iter().map(|&trial| senses.observe(trial, None, rng)))?;
        let [first, second, _] = network.layers(&inputs)?;
        let mut layers = Vec::new();
        for (activity, nulls) in [(inputs, 0), (first, 0), (second, nulls)] {
            layers
                .push(Layer::of(&Population::new(&to_matrix(&activity)?, trials.clone())?, nulls)?);
        }
        let [steady, after_switch @ ..] = around_switches(network, senses)?;
        Ok(Self { layers, steady, after_switch })
    }
}

impl Layer {
    fn of(population: &Population, nulls: usize) -> Result<Self> {
        // With one dichotomy allowed, only the named ones are added.
        let geometry = Geometry::by(VARIABLES).z_score(false).max_dichotomies(1).nulls(nulls);
        let report = geometry.run(population)?;
        let rows = VARIABLES.map(|name| report.named(name).expect("a variable names a dichotomy"));
        let is_significant = |score: &Score| score.p().is_some_and(|p| p <= LEVEL);
        Ok(Self {
            decoding: rows.map(|row| row.decoding().value()),
            ccgp: rows.map(|row| row.ccgp().value()),
            parallelism: rows.map(|row| row.parallelism().value()),
            all_significant: [
                rows.iter().all(|row| is_significant(row.ccgp())),
                rows.iter().all(|row| is_significant(row.parallelism())),
            ],
        })
    }
}

/// The share correct on the last trial before a switch, and on the four after it, in which each stimulus comes
/// once. The network sees the outcomes of its own actions.
fn around_switches(network: &Perceptron, senses: &Senses) -> Result<[f64; 5]> {
    const SWITCHES: usize = 640;
    let rng = &mut Streams::new(0, "switches").draw(0);
    let mut orders = Vec::new();
    for switch in 0..SWITCHES {
        let mut order = [0, 1, 2, 3];
        order.shuffle(rng);
        orders.push([switch / 8 % 4, order[0], order[1], order[2], order[3]]);
    }
    let mut last: Vec<Trial> = (0..SWITCHES).map(|at| Trial::correct(at % 2, at / 2 % 4)).collect();
    let mut shares = [0.0; 5];
    for (step, share) in shares.iter_mut().enumerate() {
        let context = |switch: usize| (switch % 2) ^ usize::from(step > 0);
        let inputs = (0..SWITCHES).map(|at| senses.observe(last[at], Some(orders[at][step]), rng));
        let chosen = values(network, inputs)?.argmax(1)?.to_vec1::<u32>()?;
        for (at, action) in chosen.into_iter().enumerate() {
            last[at] = Trial::taken(context(at), orders[at][step], action as usize);
        }
        *share = mean(last.iter().map(|trial| f64::from(!trial.is_error())));
    }
    Ok(shares)
}
