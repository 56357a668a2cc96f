//! An analysis of your own as a job: run whole and for each area, with its table and figure saved.

use neurogeom::jobs::reports::{Measure, Scores};
use neurogeom::jobs::{Analysis, Context, Effort};
use neurogeom::prelude::*;

/// The share of units whose activity in a trial exceeds a threshold.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct ActiveShare {
    threshold: f64,
}

impl Analysis for ActiveShare {
    const NAME: &'static str = "active-share";
    type Report = Scores;

    fn analyse(
        &self,
        population: &Population,
        _: Effort,
        _: &Context,
    ) -> neurogeom::Result<Scores> {
        let share = |bin: usize| {
            let values =
                || population.sessions().iter().flat_map(|session| session.bins()[bin].as_slice());
            values().filter(|&&value| value > self.threshold).count() as f64
                / values().count() as f64
        };
        let shares: Vec<f64> = (0..population.bin_count()).map(share).collect();
        Ok(Scores::new(population.times(), [Measure::new("active share", shares)]))
    }

    fn scores(&self, report: &Scores) -> Scores {
        report.clone()
    }
}

fn main() -> neurogeom::Result<()> {
    let recording = concat!(env!("CARGO_MANIFEST_DIR"), "/data/reversal.nwb");
    let job = ActiveShare { threshold: 0.0 }.job().input(recording).window((0.0, 0.6)).bin(0.1);
    println!("{}\n", Runner::new().run(&job)?);

    let folder = std::env::temp_dir();
    let runner =
        Runner::new().save(folder.join("active_share.csv")).save(folder.join("active_share.png"));
    println!("{}", runner.run(&job.compared().each("area"))?);
    println!("The table and the figure are in {}.", folder.display());
    Ok(())
}
