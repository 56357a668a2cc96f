use approx::assert_abs_diff_eq;
use neurogeom_core::{Matrix, Population, Session, Table, Window};
use neurogeom_info::model::GaussianPopulation;
use neurogeom_info::units::{Inclusion, noise_correlations, sensitivity};

use crate::{gaussian, mean_and_error};

#[test]
fn the_jackknife_matches_the_spread_of_noise_correlations() {
    let model = GaussianPopulation::new(8).information(30.0).correlation(0.3);
    let found: Vec<_> = (0..500)
        .map(|seed| {
            noise_correlations(
                &model.seed(seed).generate(&[(0.0, 30), (1.0, 50)]).unwrap(),
                ["stimulus"],
            )
            .unwrap()
        })
        .collect();
    let (mean, error) = mean_and_error(found.iter().map(|found| found.mean()));
    assert_abs_diff_eq!(mean, 0.3, epsilon = 0.012);
    assert_abs_diff_eq!(
        mean_and_error(found.iter().map(|found| found.variance())).0 / (500.0 * error * error),
        1.0,
        epsilon = 0.25
    );
    assert_abs_diff_eq!(
        (found[0].matrix().as_slice().iter().sum::<f64>() - 8.0) / 56.0,
        found[0].mean(),
        epsilon = 1e-12
    );
}

#[test]
fn stimulus_and_choice_do_not_stand_in_for_each_other() {
    // The choice is right on four trials in five. Unit 0 follows the stimulus, and unit 1 mostly the choice.
    let (stimulus, choice) =
        (|t: usize| (t % 2) as f64, |t: usize| ((t + usize::from(t.is_multiple_of(5))) % 2) as f64);
    let noise = gaussian(20_000, 2, 0);
    let activity = Matrix::from_fn(20_000, 2, |t, u| {
        noise[(t, u)] + [4.0 + 2.0 * stimulus(t), 5.0 - 0.2 * stimulus(t) - choice(t)][u]
    })
    .unwrap();
    let trials = Table::new()
        .with("s", (0..20_000).map(stimulus))
        .unwrap()
        .with("c", (0..20_000).map(choice))
        .unwrap();
    let found = sensitivity(&Population::new(&activity, trials).unwrap(), "s", "c").unwrap();
    assert_abs_diff_eq!(
        [found.stimulus(), found.choice(), &found.tuning_index()[..1]].concat()[..],
        [2.0, 0.2, 0.0, 1.0, 0.2][..],
        epsilon = 0.06
    );
    assert_eq!(found.prefers_second(), [true, false]);
}

#[test]
fn each_inclusion_criterion_excludes_its_unit() {
    // A good unit, a weak one, one that stops after the first epoch, and one that ignores the stimulus.
    let count = |t: usize, unit: usize, driven: f64| {
        let base = (t % 3) as f64;
        [
            base + 3.0 * driven,
            0.02 * base + 0.03 * driven,
            (base + 9.0 * driven) * f64::from(t < 30),
            base,
        ][unit]
    };
    let bins = (0..4)
        .map(|bin| Matrix::from_fn(120, 4, |t, unit| count(t, unit, f64::from(bin > 0))).unwrap());
    let session = Session::from_bins(
        bins.collect(),
        Table::new().with("clock", (0..120).map(|t| 30 * t)).unwrap(),
    )
    .unwrap();
    let window = |start, end| Window::new(start, end).unwrap();
    let counts =
        Population::from(session).with_times(window(-0.1, 0.3).bins(0.1, 0.1).unwrap()).unwrap();
    let units = Inclusion::new(window(-0.1, 0.0), window(0.0, 0.3), "clock").run(&counts).unwrap();
    assert_eq!(
        units.iter().map(|unit| unit.included).collect::<Vec<_>>(),
        [true, false, false, false]
    );
    assert_abs_diff_eq!(
        [units[0].rate, units[1].rate, units[2].instability, units[3].modulated][..],
        [40.0, 0.5, 2.0, 0.0][..],
        epsilon = 1e-9
    );
}

#[test]
fn responses_that_sum_to_nothing_have_no_tuning_index() {
    let activity = [[-2.0], [0.0], [-2.0], [0.0], [2.0], [0.0], [2.0], [0.0]];
    let trials = neurogeom_core::Table::new().with("stimulus", [0, 0, 0, 0, 1, 1, 1, 1]).unwrap();
    let trials = trials.with("choice", [0, 0, 1, 1, 0, 0, 1, 1]).unwrap();
    let population = neurogeom_core::Population::new(&activity, trials).unwrap();
    assert_eq!(sensitivity(&population, "stimulus", "choice").unwrap().tuning_index(), [0.0]);
}

#[test]
fn a_waveforms_noise_is_pooled_over_its_samples() {
    let waveforms = [[-6.0, 3.0, -1.0], [-4.0, 5.0, 1.0], [-5.0, 4.0, 0.0]];
    assert!((neurogeom_info::units::waveform_snr(&waveforms).unwrap() - 4.5).abs() < 1e-12);
}
