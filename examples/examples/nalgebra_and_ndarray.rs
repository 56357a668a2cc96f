//! Matrices from nalgebra or ndarray go in as they are, and results come out as either.

use neurogeom_core::nalgebra::DMatrix;
use neurogeom_core::ndarray::Array2;
use neurogeom_core::time::psth;
use neurogeom_core::{Population, Table};
use neurogeom_examples::Result;

fn main() -> Result {
    let rate = |trial: usize, unit: usize| (trial % 2 * unit + trial / 2) as f64;
    let trials = Table::new().with("cue", (0..6).map(|trial| ["left", "right"][trial % 2]))?;
    let from_nalgebra = Population::new(&DMatrix::from_fn(6, 3, rate), trials.clone())?;
    let from_ndarray =
        Population::new(&Array2::from_shape_fn((6, 3), |(trial, unit)| rate(trial, unit)), trials)?;
    assert_eq!(from_nalgebra, from_ndarray);

    let by_cue = psth(&from_nalgebra, ["cue"])?;
    let means = &by_cue.means()[0];
    println!("As nalgebra:{}As ndarray:\n{}", means.to_nalgebra(), means.to_ndarray());
    Ok(())
}
