//! The distorted cube (Fig. S17).

use neurogeom_core::Geometry;
use neurogeom_core::geometry::DichotomyReport;
use neurogeom_core::synthetic::Synthetic;
use neurogeom_examples::{Result, Study, mean};
use neurogeom_plot::Chart;

const VARIABLES: [&str; 3] = ["a", "b", "c"];
const DISTORTIONS: [f64; 8] = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];

/// The cube's own variables' CCGP and parallelism, and the mean decoding of all dichotomies, at each distortion.
fn curves(noise: f64, trials: usize) -> Result<[Vec<f64>; 3]> {
    let [mut ccgp, mut parallelism, mut shattering] = [const { Vec::new() }; 3];
    for distortion in DISTORTIONS {
        let population =
            Synthetic::distorted_cube(distortion).noise(noise).trials(trials).generate()?;
        let report = Geometry::by(VARIABLES).z_score(false).nulls(0).run(&population)?;
        let own: Vec<&DichotomyReport> =
            VARIABLES.iter().filter_map(|name| report.named(name)).collect();
        ccgp.push(mean(own.iter().map(|row| row.ccgp().value())));
        parallelism.push(mean(own.iter().map(|row| row.parallelism().value())));
        shattering.push(report.shattering());
    }
    Ok([ccgp, parallelism, shattering])
}

fn panel(noise: f64, curves: &[Vec<f64>; 3]) -> Chart {
    let empty = Chart::new("distortion (half-edges of the cube)", "score")
        .title(format!("Distorted cube, noise {noise}"));
    let named = ["CCGP", "parallelism", "shattering"].into_iter().zip(curves);
    named.fold(empty, |panel, (name, curve)| {
        panel.line(name, DISTORTIONS.into_iter().zip(curve.clone()))
    })
}

pub(crate) fn trade_off(study: &mut Study) -> Result<[Chart; 2]> {
    let trials = study.size(5, 200, 1000);
    let (quiet, noisy) = (curves(0.2, trials)?, curves(1.0, trials)?);
    let [ccgp, parallelism, shattering] = &quiet;
    let ends = |curve: &[f64]| format!("{:.2} to {:.2}", curve[0], curve[7]);
    study.claim(
        "Distorting the cube steadily lowers parallelism",
        ends(parallelism),
        parallelism.is_sorted_by(|a, b| a > b),
    );
    study.claim(
        "It raises shattering from about 0.75 to 1",
        ends(shattering),
        (0.7..0.8).contains(&shattering[0]) && shattering[7] > 0.95,
    );
    study.claim(
        "With low noise and a distortion of 1, CCGP and shattering are both near 1",
        format!("{:.2} and {:.2}", ccgp[2], shattering[2]),
        ccgp[2].min(shattering[2]) > 0.9,
    );
    study.claim(
        "With high noise, CCGP falls as shattering rises",
        format!("{}; {}", ends(&noisy[0]), ends(&noisy[2])),
        noisy[0][7] < noisy[0][0] && noisy[2][7] > noisy[2][0],
    );
    Ok([panel(0.2, &quiet), panel(1.0, &noisy)])
}
