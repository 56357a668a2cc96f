use approx::assert_abs_diff_eq;
use neurogeom_core::time::psth;
use neurogeom_core::{Population, Spike, SpikeRecording, SpikeSession, Table, Window};

use crate::support::{assert_fails, mean, planted};

fn one_train(times: impl IntoIterator<Item = f64>) -> SpikeRecording {
    let spikes: Vec<Spike> =
        times.into_iter().map(|time| Spike { trial: 0, unit: 0, time }).collect();
    SpikeSession::new(&spikes, 1, Table::new().with("t", [0]).unwrap()).unwrap().into()
}

fn course(population: &Population) -> Vec<f64> {
    population.sessions()[0].bins().iter().map(|bin| bin[(0, 0)]).collect()
}

#[test]
fn one_spike_smooths_to_a_gaussian_of_unit_area() {
    let (spike, second) = (one_train([0.505]), Window::new(0.0, 1.0).unwrap());
    let exact = course(&spike.smoothed_rates(second, 0.01, 0.03).unwrap());
    assert_abs_diff_eq!(exact[50], 1.0 / (0.03 * std::f64::consts::TAU.sqrt()), epsilon = 1e-9);
    assert_abs_diff_eq!(exact[53] / exact[50], (-0.5_f64).exp(), epsilon = 1e-9);
    assert_abs_diff_eq!(mean(exact.clone()), 1.0, epsilon = 1e-6);
    let binned = spike
        .bin(&second.bins(0.01, 0.01).unwrap())
        .unwrap()
        .rates()
        .unwrap()
        .smooth(0.03)
        .unwrap();
    assert_abs_diff_eq!(course(&binned)[..], exact[..], epsilon = 1e-6);
}

#[test]
fn a_steady_rate_stays_steady_at_the_edges() {
    let steady = one_train((0..1000).map(|spike| (f64::from(spike) + 0.5) / 1000.0));
    for rate in course(&steady.smoothed_rates(Window::new(0.0, 1.0).unwrap(), 0.05, 0.1).unwrap()) {
        assert_abs_diff_eq!(rate, 1000.0, epsilon = 0.01);
    }
    assert_fails(planted([4, 1, 2], 0, |_, _, _| 0.0).smooth(0.1), "unknown");
}

#[test]
fn magnitudes_and_projections_match_hand_values() {
    let activity = [[2.0, 4.0], [4.0, 4.0], [0.0, 0.0], [0.0, 2.0]];
    let population =
        Population::new(&activity, Table::new().with("c", [0, 0, 1, 1]).unwrap()).unwrap();
    let psth = psth(&population, ["c"]).unwrap();
    assert_abs_diff_eq!(
        psth.rate_magnitude()[0],
        (5.0 + 1.0) / 2.0 / 2_f64.sqrt(),
        epsilon = 1e-12
    );
    assert_eq!(psth.project(&[[1.0, 1.0], [0.0, -1.0]]).unwrap()[0].as_slice(), [7.0, -4.0]);
}

#[test]
fn z_scoring_pools_the_bins() {
    let rising = planted([50, 2, 2], 0, |_, _, bin| 100.0 * bin as f64).z_scored();
    let bins = rising.sessions()[0].bins();
    assert_abs_diff_eq!(mean(bins[1].column(0)), 1.0, epsilon = 1e-3);
    assert_abs_diff_eq!(
        mean(bins.iter().flat_map(|bin| bin.column(1)).map(|z| z * z)),
        1.0,
        epsilon = 1e-12
    );
}

#[test]
fn spikes_on_edges_fall_in_the_bin_that_starts_there() {
    use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};

    let off_a_clock = |step: usize| (1234.5 + 0.001 * step as f64) - 1234.5;
    let in_32_bits = |step: usize| f64::from(step as f32 / 1000.0);
    for time in [&off_a_clock as &dyn Fn(usize) -> f64, &in_32_bits] {
        let spikes: Vec<_> =
            (0..=2000).map(|step| Spike { trial: 0, unit: 0, time: time(step) }).collect();
        let session =
            SpikeSession::new(&spikes, 1, Table::new().with("trial", [0]).unwrap()).unwrap();
        let recording = SpikeRecording::from(session);
        let bins = Window::new(0.0, 2.0).unwrap().bins(0.001, 0.001).unwrap();
        let wrong = |counts: neurogeom_core::Population| {
            counts.sessions()[0].bins().iter().filter(|bin| bin[(0, 0)] != 1.0).count()
        };
        assert_eq!(wrong(recording.bin(&bins).unwrap()), 0);
        assert!(wrong(recording.bin_literally(&bins).unwrap()) > 100);
        let all = recording.count(recording.extent().unwrap()).unwrap();
        assert_eq!(all.sessions()[0].bins()[0][(0, 0)], 2001.0);
    }
}
