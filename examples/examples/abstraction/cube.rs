//! The distorted cube (Fig. S17).

use neurogeom_core::Geometry;
use neurogeom_core::synthetic::Synthetic;
use neurogeom_examples::{Claim, Evidence, Result, Study, mean};
use neurogeom_plot::{Chart, Figure};
use neurogeom_stats::Tail;

const VARIABLES: [&str; 3] = ["a", "b", "c"];
const DISTORTIONS: [f64; 8] = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];

/// The mean scores of the cube's own variables, and the mean decoding of all dichotomies, at each distortion.
#[derive(Default)]
struct Curves {
    ccgp: Vec<f64>,
    parallelism: Vec<f64>,
    shattering: Vec<f64>,
}

impl Curves {
    fn of(cubes: impl Iterator<Item = Synthetic>) -> Result<Self> {
        let mut curves = Self::default();
        for cube in cubes {
            let report = Geometry::by(VARIABLES).z_score(false).nulls(0).run(&cube.generate()?)?;
            let own = || VARIABLES.iter().filter_map(|name| report.named(name));
            curves.ccgp.push(mean(own().map(|row| row.ccgp().value())));
            curves.parallelism.push(mean(own().map(|row| row.parallelism().value())));
            curves.shattering.push(report.shattering());
        }
        Ok(curves)
    }

    fn panel(&self, noise: f64) -> Figure {
        let along = |curve: &[f64]| DISTORTIONS.into_iter().zip(curve.to_vec());
        Chart::new("distortion (half-edges of the cube)", "score")
            .title(format!("Fig. S17: the distorted cube, noise {noise}"))
            .line("CCGP", along(&self.ccgp))
            .line("parallelism", along(&self.parallelism))
            .line("shattering", along(&self.shattering))
            .into()
    }
}

fn trend(curve: &[f64], tail: Tail) -> Evidence {
    Evidence::correlates(&DISTORTIONS, curve, tail)
        .of(format!("{:.2} to {:.2}", curve[0], curve[7]))
}

pub(crate) fn trade_off(study: &mut Study) -> Result<Vec<Figure>> {
    let trials = study.size(5, 200, 1000);
    let seed = study.seed(0);
    let distorted = |noise: f64| {
        let cube = |distortion| {
            Synthetic::distorted_cube(distortion).noise(noise).trials(trials).seed(seed)
        };
        Curves::of(DISTORTIONS.into_iter().map(cube))
    };
    let quiet = distorted(0.2)?;
    let noisy = distorted(1.0)?;
    let cube = Synthetic::distorted_cube(0.0).noise(1.0).trials(trials);
    let plain = Curves::of((seed..seed + 8).map(|seed| cube.clone().seed(seed)))?;
    const PLAIN: &str = "eight undistorted cubes";
    study.test(
        Claim::new("S17", "Distorting the cube lowers parallelism").strict(),
        trend(&quiet.parallelism, Tail::Lower),
        trend(&plain.parallelism, Tail::Lower).of(PLAIN),
    );
    let trades = |curves: &Curves| {
        trend(&curves.ccgp, Tail::Lower).and(trend(&curves.shattering, Tail::Upper))
    };
    study.test(
        Claim::new("S17", "With high noise, CCGP falls as shattering rises"),
        trades(&noisy),
        trades(&plain).of(PLAIN),
    );
    let both_high = |curves: &Curves| {
        let ccgp = curves.ccgp[2];
        let shattering = curves.shattering[2];
        Evidence::new(format!("{ccgp:.2} and {shattering:.2}"), ccgp.min(shattering) > 0.9)
    };
    study.test(
        Claim::new("S17", "With low noise and a distortion of 1, both are near 1"),
        both_high(&quiet),
        both_high(&noisy).of("high noise"),
    );
    Ok(vec![quiet.panel(0.2), noisy.panel(1.0)])
}
