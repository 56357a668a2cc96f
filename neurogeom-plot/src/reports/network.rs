//! A network's learning and activity.

use neurogeom_core::Matrix;
use neurogeom_rnn::{Checkpoint, Simulated};

use super::{Plot, numbered, time_axis};
use crate::{Chart, Figure};

/// The loss of a network before each update.
pub fn loss_chart(losses: &[f64]) -> Chart {
    let points = numbered(losses, 0).map(|(iteration, loss)| (iteration, loss.max(1e-30).log10()));
    Chart::new("iteration", "log10 of the loss").x_counts(true).line("", points)
}

impl Plot for Checkpoint {
    fn figure(&self) -> Figure {
        loss_chart(self.losses()).into()
    }
}

impl Plot for Simulated {
    fn figure(&self) -> Figure {
        let population = self.population();
        let (x_label, places) = time_axis(population.times(), population.bin_count());
        let size = |bin: &Matrix| {
            let squares: f64 = bin.as_slice().iter().map(|value| value * value).sum();
            (squares / bin.as_slice().len() as f64).sqrt()
        };
        let sizes = population.sessions()[0].bins().iter().map(size);
        Chart::new(x_label, "root mean square activity")
            .include_y(0.0)
            .line("", places.into_iter().zip(sizes))
            .into()
    }
}
