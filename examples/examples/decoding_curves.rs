//! When does one area decode better than another? A cluster test on the difference of two curves.

use neurogeom_core::decoder::Ridge;
use neurogeom_core::{Decoding, Window};
use neurogeom_examples::{Result, example_recording};

fn main() -> Result {
    let bins = Window::new(-0.2, 0.6)?.bins(0.1, 0.1)?;
    let population = example_recording()?.bin(&bins)?;
    let analysis = Decoding::of("action").decoder(Ridge::new()).nulls(500);
    let pfc = analysis.run(&population.select_units("area", ["PFC"])?)?;
    let hpc = analysis.run(&population.select_units("area", ["HPC"])?)?;
    for cluster in pfc.accuracy().minus(hpc.accuracy())?.clusters() {
        let better = if cluster.mass() > 0.0 { "PFC" } else { "HPC" };
        let points = cluster.points();
        let start = bins[points[0]].start();
        let end = bins[points[points.len() - 1]].end();
        println!(
            "{better} is better from {start:.1} to {end:.1} s, corrected p = {:.3}",
            cluster.p()
        );
    }
    Ok(())
}
