//! Networks fitted to the noisy activity of a teacher.

use itertools::Itertools;
use neurogeom_core::{Matrix, Population, Table};
use neurogeom_rnn::rand::RngExt;
use neurogeom_rnn::task::{Loss, Timing, Trial, TrialList};
use neurogeom_rnn::*;
use rand_distr::StandardNormal;

use crate::assert_fails;

const UNITS: usize = 80;
const CONDITIONS: usize = 30;
const STEPS: usize = 25;

fn normals(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = stats::Streams::new(seed, "test").draw(0);
    Matrix::from_fn(rows, columns, |_, _| rng.sample(StandardNormal)).unwrap()
}

/// A pulse on three channels, and then another. Each condition has its opposite.
fn inputs() -> Vec<Matrix> {
    let sizes = normals(CONDITIONS / 2, 6, 1);
    let of = |condition: usize| {
        let entry = |step: usize, channel: usize| match step / 5 {
            period @ (0 | 2) => {
                [1.0, -1.0][condition % 2] * sizes[(condition / 2, 3 * period / 2 + channel)]
            }
            _ => 0.0,
        };
        Matrix::from_fn(STEPS, 3, entry).unwrap()
    };
    (0..CONDITIONS).map(of).collect()
}

/// A rank-two network that rotates its latent variables, with its recurrence multiplied by `gain`.
fn teacher(gain: f64) -> Network {
    let plan = Architecture::low_rank(3, UNITS, 1, 2).nonlinearity(Tanh).averaged(true).tau(0.1);
    let plan = plan
        .initial_scale(Weights::Bias, 0.0)
        .initial_scale(Weights::M, 1.0)
        .initial_scale(Weights::Input, 1.0);
    let network = plan.noise(Noise::Diffusion(0.0)).build().unwrap();
    let (m, input) = (network.weights(Weights::M), network.weights(Weights::Input));
    let n = |unit: usize, latent: usize| {
        gain * (1.3 * m[(unit, latent)]
            + [0.8, -0.8][latent] * m[(unit, 1 - latent)]
            + input[(unit, latent)])
    };
    network.with_weights(Weights::N, &Matrix::from_fn(UNITS, 2, n).unwrap()).unwrap()
}

/// Six trials of each condition, observed through noise that is as large as the input's effect.
fn recording(teacher: &Network) -> Population {
    let trial = |(inputs, condition): (&Matrix, usize)| {
        let empty = Trial::new(Timing::new(0.0, 0.02 * STEPS as f64, 0.02).unwrap(), 3, 1).unwrap();
        empty.with_inputs(inputs).unwrap().label("condition", condition)
    };
    let task =
        TrialList::new(inputs().iter().zip(0..).map(trial).collect_vec(), Loss::SquaredError)
            .unwrap();
    let simulated =
        Simulation::of(task).trials(6 * CONDITIONS).record(Readout::States).run(teacher).unwrap();
    let session = &simulated.population().sessions()[0];
    let noisy = |(bin, seed): (&Matrix, u64)| {
        let noise = normals(bin.nrows(), UNITS, seed);
        Matrix::from_fn(bin.nrows(), UNITS, |trial, unit| {
            bin[(trial, unit)] + 0.7 * noise[(trial, unit)]
        })
        .unwrap()
    };
    let noisy = neurogeom_core::Session::from_bins(
        session.bins().iter().zip(100..).map(noisy).collect(),
        session.trials().clone(),
    );
    let areas = Table::new().with("area", (0..UNITS).map(|unit| ["b", "a"][unit % 2])).unwrap();
    let times = simulated.population().times().unwrap().to_vec();
    Population::from(noisy.unwrap().with_units(areas).unwrap()).with_times(times).unwrap()
}

fn analysis() -> NetworkFit {
    NetworkFit::by(["condition"], inputs()).iterations(150).folds(3)
}

#[test]
fn a_teachers_rank_and_connectivity_are_recovered() {
    let teacher = teacher(1.0);
    let population = recording(&teacher);
    let report = analysis().rank(3).run(&population).unwrap();
    let r2 = report.scores().iter().map(|own| own.r2().unwrap()).collect_vec();
    assert_eq!(report.supported_rank(), Some(2), "{report}");
    assert!(r2[2] > r2[0] + 0.1 && (r2[2] - report.ceiling().unwrap()).abs() < 0.05, "{report}");

    let fitted = analysis().rank(2).folds(0).run(&population).unwrap();
    let [found, truth] = [fitted.checkpoint().unwrap().network(), &teacher]
        .map(|own| own.effective_connectivity().unwrap());
    let r = stats::classical::pearson(found.as_slice(), truth.as_slice(), stats::Tail::Upper)
        .unwrap()
        .statistic();
    println!("{report}\nconnectivity: r = {r}");
    assert!(r > 0.9, "{r}");
}

#[test]
fn a_teacher_without_recurrence_gets_none() {
    let report = analysis().rank(2).run(&recording(&teacher(0.0))).unwrap();
    assert_eq!(report.supported_rank(), Some(0), "{report}");
    assert!((report.baseline().r2().unwrap() - report.ceiling().unwrap()).abs() < 0.03, "{report}");
}

#[test]
fn areas_are_gathered_and_project_to_each_other() {
    let report = analysis().rank(2).areas("area").run(&recording(&teacher(1.0))).unwrap();
    let network = report.checkpoint().unwrap().network();
    assert_eq!(network.areas().collect_vec(), [("a", 0..40), ("b", 40..80)]);
    assert_eq!(
        (network.projections().len(), &report.units()[..2]),
        (4, &["1", "3"].map(String::from)[..])
    );
    assert!(report.scores()[2].r2().unwrap() > report.ceiling().unwrap() - 0.06, "{report}");
}

#[test]
fn inputs_that_do_not_fit_are_refused() {
    let population = recording(&teacher(0.0));
    let with = |inputs: Vec<Matrix>| NetworkFit::by(["condition"], inputs).run(&population);
    assert_fails(with(inputs()[1..].to_vec()), "one for each combination of condition");
    assert_fails(with(vec![normals(STEPS - 1, 3, 0); CONDITIONS]), "at least the 25 time bins");
    assert_fails(with([&inputs()[1..], &[normals(STEPS, 2, 0)]].concat()), "input channels");
    assert_fails(analysis().rank(13).run(&population), "from 1 to 12");
    assert_fails(analysis().folds(1).run(&population), "folds");
}
