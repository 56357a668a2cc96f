//! A task of your own: train a network on it, then decode the network like any recording.

use neurogeom_core::Decoding;
use neurogeom_examples::Result;
use neurogeom_rnn::task::{Loss, Timing, Trial};
use neurogeom_rnn::{Architecture, Noise, Simulation, Task, Training};
use neurogeom_stats::{DrawRng, rand::RngExt};

/// Report which of two pulses was larger.
#[derive(Debug)]
struct Compare;

impl Task for Compare {
    fn timing(&self) -> neurogeom_rnn::Result<Timing> {
        Timing::new(0.0, 0.8, 0.02)
    }

    fn loss(&self) -> Loss {
        Loss::CrossEntropy
    }

    fn trial(&self, index: usize, rng: &mut DrawRng) -> neurogeom_rnn::Result<Trial> {
        let first = rng.random_range(0.5..1.5);
        let rises = (index % 2) as f64;
        Trial::new(self.timing()?, 1, 2)?
            .label("rises", rises)
            .input(0, 0.0..0.1, first)?
            .input(0, 0.4..0.5, first + rises - 0.5)?
            .target(0.7..0.8, &[1.0 - rises, rises], 1.0)
    }
}

fn main() -> Result {
    let network = Architecture::full_rank(1, 40, 2).noise(Noise::Diffusion(0.02)).build()?;
    let trained =
        Training::of(Compare).iterations(600).learning_rate(0.003).clip(1.0).run(&network)?;
    let simulated = Simulation::of(Compare).steps_per_bin(5).run(trained.network())?;
    println!("The network is right on {:.0}% of trials.", 100.0 * simulated.accuracy());
    println!("{}", Decoding::of("rises").nulls(0).run(simulated.population())?);
    Ok(())
}
