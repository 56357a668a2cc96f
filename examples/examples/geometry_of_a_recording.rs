//! From spike times to the abstract variables of each brain area.

use neurogeom_core::{Geometry, Window};
use neurogeom_examples::{Result, example_recording};

fn main() -> Result {
    let population = example_recording()?.count(Window::new(0.2, 0.6)?)?;
    let variables = ["context", "value", "action"];
    for area in ["HPC", "PFC"] {
        let report = Geometry::by(variables).run(&population.select_units("area", [area])?)?;
        for variable in variables {
            let ccgp = report.named(variable).ok_or("no such dichotomy")?.ccgp();
            let p = ccgp.p_corrected().ok_or("no nulls")?;
            println!("{area} {variable:8} CCGP {:.2}, corrected p = {p:.3}", ccgp.value());
        }
    }
    Ok(())
}
