use approx::assert_relative_eq;
use neurogeom_core::Matrix;
use neurogeom_rnn::Loading::{Input, M, N};
use neurogeom_rnn::analysis::*;
use neurogeom_rnn::task::{GoNoGo, Loss, Timing, Trial};
use neurogeom_rnn::*;
use neurogeom_stats::{DrawRng, Streams};
use proptest::prelude::*;

use crate::{assert_fails, seeded};

#[test]
fn the_two_area_network_reproduces_the_wiring_table() {
    let wirings = [
        (vec![], [1.0, 1.0, 1.0]),
        (vec![("A1", "PFC"), ("PFC", "A1")], [0.5, 0.5, 1.0]),
        (vec![("PFC", "A1")], [0.5, 0.5, 1.0]),
        (vec![("A1", "PFC")], [0.5, 1.0, 1.0]),
    ];
    for ((cuts, expected), seed) in itertools::iproduct!(&wirings, 0..10) {
        let network =
            cuts.iter().fold(engineered::a1_pfc(500, seed).unwrap(), |network, (from, to)| {
                network.cut(from, to).unwrap()
            });
        // The last bin is the last step.
        let simulated = Simulation::of(GoNoGo::for_a1_pfc())
            .trials(8)
            .seed(seed)
            .steps_per_bin(699)
            .record(Readout::States)
            .run(&network)
            .unwrap();
        let session = &simulated.population().sessions()[0];
        let (last, targets) = (
            latents(&network, &session.bins()[1]).unwrap(),
            session.trials().column("target").unwrap(),
        );
        let share = |holds: &dyn Fn(usize) -> bool| {
            (0..8).filter(|&trial| holds(trial)).count() as f64 / 8.0
        };
        let a1 = share(&|trial| {
            GoNoGo::for_a1()
                .is_correct(&last.row(trial)[..1], &[targets[trial].as_number().unwrap()])
        });
        let context = share(&|trial| last.row(trial)[1] * if trial < 4 { 1.0 } else { -1.0 } > 0.5);
        assert_eq!([simulated.accuracy(), a1, context], *expected, "{cuts:?}, seed {seed}");
    }
}

#[test]
fn engineered_a1_has_its_covariances_and_gates_by_gain() {
    let network = engineered::a1(500, 0).unwrap();
    assert_relative_eq!(overlap(&network, N(0), M(0)).unwrap(), -90.0, epsilon = 1e-9);
    assert_relative_eq!(overlap(&network, N(0), Input(2)).unwrap(), 52.0 / 3.0, epsilon = 1e-9);
    let simulated = Simulation::of(GoNoGo::for_a1())
        .trials(8)
        .steps_per_bin(100)
        .record(Readout::States)
        .run(&network)
        .unwrap();
    assert_eq!(simulated.accuracy(), 1.0);
    let in_context_a =
        gains(&network, &simulated.population().sessions()[0].bins()[1].select_rows(&[0, 1, 2, 3]))
            .unwrap();
    assert!(
        in_context_a[..500].iter().sum::<f64>() > 5.0 * in_context_a[500..1000].iter().sum::<f64>()
    );
}

#[derive(Debug)]
struct OneTrial(Trial);

impl Task for OneTrial {
    fn timing(&self) -> Result<Timing> {
        GoNoGo::for_a1_pfc().timing()
    }

    fn loss(&self) -> Loss {
        Loss::SquaredError
    }

    fn trial(&self, _: usize, _: &mut DrawRng) -> Result<Trial> {
        Ok(self.0.clone())
    }
}

#[test]
fn simulated_latents_approach_the_mean_field() {
    let trial = GoNoGo::for_a1_pfc().trial(0, &mut Streams::new(0, "test").draw(0)).unwrap();
    let (mixture, template) = (engineered::a1_pfc_mixture(), engineered::a1_pfc(10, 0).unwrap());
    let theory = MeanField::new(&mixture, &template)
        .unwrap()
        .trajectory(&trial)
        .unwrap()
        .select_rows(&[699])
        .to_nalgebra();
    let errors = [100, 1000, 10_000].map(|units| {
        let error = |seed| {
            let network =
                engineered::a1_pfc(units, seed).unwrap().with_noise(Noise::Diffusion(0.0)).unwrap();
            let simulated = Simulation::of(OneTrial(trial.clone()))
                .trials(1)
                .steps_per_bin(699)
                .record(Readout::States)
                .run(&network)
                .unwrap();
            (latents(&network, &simulated.population().sessions()[0].bins()[1])
                .unwrap()
                .to_nalgebra()
                - &theory)
                .norm()
                / theory.norm()
        };
        (0..5).map(error).sum::<f64>() / 5.0
    });
    println!("relative error of the mean field: {errors:.3?}");
    assert!(errors[0] > errors[1] && errors[1] > errors[2] && errors[2] < 0.05);
}

#[test]
fn memory_needs_an_overlap_above_one() {
    let template =
        Architecture::low_rank(0, 60, 1, 1).averaged(true).nonlinearity(Tanh).build().unwrap();
    for (with_m, stable) in [(0.8, &[true][..]), (1.6, &[true, false, true])] {
        let mixture = Mixture::new([Subpopulation::new("rnn", 1.0)
            .with_variance(M(0), 1.0)
            .with_variance(N(0), 3.0)
            .with_covariance(M(0), N(0), with_m)]);
        let (network, starts) =
            (mixture.sample(&template, 0).unwrap(), Matrix::new(3, 1, [-3.0, 0.01, 3.0]).unwrap());
        let theory = fixed_points(
            &MeanField::new(&mixture, &template).unwrap().dynamics(&[]).unwrap(),
            &starts,
        )
        .unwrap();
        let latent = fixed_points(&latent_dynamics(&network, &[]).unwrap(), &starts).unwrap();
        let m = network.loading(M(0)).unwrap();
        let full = fixed_points(
            &unit_dynamics(&network, &[]).unwrap(),
            &Matrix::from_fn(3, 60, |row, unit| starts.row(row)[0] * m[unit]).unwrap(),
        )
        .unwrap();
        for points in [theory, latent, full] {
            assert_eq!(points.iter().map(FixedPoint::is_stable).collect::<Vec<_>>(), stable);
            assert_relative_eq!(
                points[stable.len() / 2].eigenvalues()[0].re,
                with_m - 1.0,
                epsilon = 1e-5
            );
        }
    }
}

#[test]
fn flow_fields_and_impossible_mixtures() {
    let rotation = (2, |x: &[f64]| vec![-x[1], x[0]]);
    assert_eq!(
        flow_field(&rotation, &[1.0], &[2.0, 3.0]).unwrap().as_slice(),
        [1.0, 2.0, -2.0, 1.0, 1.0, 3.0, -3.0, 1.0]
    );
    let template = Architecture::low_rank(1, 10, 1, 1).build().unwrap();
    let sample =
        |part: Subpopulation| Mixture::new([part.with_variance(M(0), 1.0)]).sample(&template, 0);
    assert_fails(sample(Subpopulation::new("rnn", 0.5)), "fractions");
    assert_fails(sample(Subpopulation::new("rnn", 1.0).with_mean(M(3), 1.0)), "M(3)");
    assert_fails(
        sample(Subpopulation::new("rnn", 1.0).with_variance(N(0), 1.0).with_covariance(
            M(0),
            N(0),
            2.0,
        )),
        "semidefinite",
    );
}

#[test]
fn the_fit_recovers_the_engineered_populations() {
    let mixture = MixtureFit::new(3).starts(6).run(&engineered::a1(1000, 0).unwrap()).unwrap();
    for (loading, expected) in [(Input(0), -87.0), (Input(1), -87.0), (M(0), -270.0)] {
        let least = mixture
            .subpopulations()
            .iter()
            .map(|part| part.covariance(N(0), loading))
            .fold(0.0, f64::min);
        assert_relative_eq!(least, expected, max_relative = 0.05);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_linear_theory_finds_the_optimum(noise in 0.05..1.0, cost in 0.001..1.0) {
        let theory = LinearTheory::new(noise, cost).unwrap();
        let (best, h) = (theory.best_strength(), 1e-3 * noise);
        let at = |relevant, irrelevant| theory.objective(relevant, irrelevant, 0.0);
        prop_assert!(at(best, 0.0) > at(best + h, 0.0).max(at(best - h, 0.0)).max(at(best, h)));
        let (along, across) = theory.curvatures();
        assert_relative_eq!(
            (at(best + h, 0.0) + at(best - h, 0.0) - 2.0 * at(best, 0.0)) / (h * h),
            along,
            max_relative = 1e-2
        );
        assert_relative_eq!(
            2.0 * (at(best, h) - at(best, 0.0)) / (h * h),
            across,
            max_relative = 1e-2
        );
        let critical = theory.critical_noise();
        assert_relative_eq!(
            LinearTheory::new(critical, cost).unwrap().best_strength(),
            2.0 * critical,
            max_relative = 1e-12
        );
    }
}
