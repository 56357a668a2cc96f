use neurogeom_latent::neurogeom_core::{Matrix, Population, Session, Value, Window};
use neurogeom_latent::{Alignment, Method, Trajectories, TrajectoryReport};

use crate::support::{UNITS, session, timed};

fn place(report: &TrajectoryReport, name: &str) -> usize {
    report.components().iter().position(|own| own.name() == name).unwrap()
}

fn window(start: f64, end: f64) -> Window {
    Window::new(start, end).unwrap()
}

#[test]
fn each_variable_is_found_at_its_own_times_in_one_session_or_several() {
    for population in [
        timed([session(300, 1.5, 1)]),
        timed([session(150, 1.5, 2), session(230, 1.5, 3).with_name("second")]),
    ] {
        for method in [Method::Regression, Method::Demixed] {
            let report = Trajectories::by(["a", "b"]).method(method).run(&population).unwrap();
            for (name, unit, bins) in [("a", 0, 3..6), ("b", 1, 0..2)] {
                let component = place(&report, name);
                let significant: Vec<bool> =
                    report.cluster_p(component).unwrap().iter().map(|&p| p <= 0.05).collect();
                assert!(bins.clone().all(|bin| significant[bin]), "{report}");
                assert!(significant.iter().filter(|&&is| is).count() <= bins.len() + 1, "{report}");
                assert!(report.axes().encoders()[(component, unit)].abs() > 0.55);
            }
        }
    }
}

#[test]
fn noise_separates_only_the_trials_that_were_fitted() {
    let report =
        Trajectories::by(["a", "b"]).components(2).run(&timed([session(80, 0.0, 4)])).unwrap();
    let first = &report.components()[0];
    assert!(first.variance() > 1.5 * first.held_out_variance(), "{report}");
    assert!((first.held_out_variance() - first.noise_variance()).abs() < 0.06, "{report}");
    assert!(report.significant_runs(0).is_empty());
}

#[test]
fn without_a_signal_all_held_out_variance_is_noise() {
    let analysis = Trajectories::by(["a", "b"]).components(4).nulls(0);
    let (mut noise, mut held_out) = (0.0, 0.0);
    for seed in 0..30 {
        for component in analysis.run(&timed([session(80, 0.0, seed)])).unwrap().components() {
            noise += component.noise_variance();
            held_out += component.held_out_variance();
        }
    }
    assert!((noise / held_out - 1.0).abs() < 0.15, "{noise} against {held_out}");
}

#[test]
fn errors_lie_on_the_other_side_of_an_axis_of_correct_trials() {
    let analysis =
        Trajectories::by(["a"]).method(Method::Regression).fit_window(window(0.3, 0.6)).nulls(0);
    let analysis = analysis.fit_where(|trial| trial.get("error") == Some(&Value::from(false)));
    let report = analysis.run(&timed([session(400, 1.5, 5)])).unwrap();
    let gap = |own: &neurogeom_latent::Projection| own.means()[0][(1, 4)] - own.means()[0][(0, 4)];
    assert!(gap(report.held_out()) > 1.0 && gap(report.others().unwrap()) < -1.0);
    let cosines = &report.stability()[0].1;
    assert!(cosines[(3, 5)] > 0.8 && cosines[(0, 5)].abs() < 0.7);
}

#[test]
fn two_codes_in_other_units_are_less_aligned_than_noise_allows() {
    let population = timed([session(400, 2.0, 6)]);
    let with_early = |first| {
        Alignment::between(first, window(0.4, 0.6), ["a", "b"])
            .dimensions(1)
            .run(&population)
            .unwrap()
    };
    let (other, same) = (with_early(window(0.0, 0.2)), with_early(window(0.3, 0.4)));
    assert!(
        other.held_out() < 0.1 && other.ceiling() > 0.9 && same.held_out() > 0.9,
        "{other} {same}"
    );
    assert!(other.index() < other.null().unwrap().mean());
}

#[test]
fn what_cannot_be_analysed_is_refused_with_its_cause() {
    let population = timed([session(80, 1.0, 7)]);
    let refusal = |analysis: Trajectories, population: &Population| {
        analysis.run(population).unwrap_err().to_string()
    };
    let both = || Trajectories::by(["a", "b"]);
    assert!(refusal(both().components(0), &population).contains("one component"));
    assert!(refusal(both().method(Method::Demixed).ridge(f64::NAN), &population).contains("ridge"));
    assert!(refusal(both().fit_window(window(5.0, 6.0)), &population).contains("fitting window"));
    assert!(refusal(both().fit_where(|_| false), &population).contains("no session"));
    assert!(refusal(both().show(["error"]), &population).contains("not among"));
    let uncrossed = population.filter_trials(|trial| trial.get("a") == trial.get("b")).unwrap();
    assert!(refusal(both().method(Method::Demixed), &uncrossed).contains("every combination"));
}

#[cfg(feature = "model-file")]
#[test]
fn saved_axes_open_as_they_were() {
    let report = Trajectories::by(["a", "b"])
        .method(Method::Demixed)
        .nulls(0)
        .run(&timed([session(80, 1.0, 8)]))
        .unwrap();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("axes.safetensors");
    report.axes().save(&path).unwrap();
    assert_eq!(&neurogeom_latent::FittedAxes::load(&path).unwrap(), report.axes());
}

#[test]
fn many_units_that_repeat_a_few_give_the_components_of_those_few() {
    const COPIES: usize = 84;
    let few = session(60, 1.5, 9);
    let repeated = |bin: &Matrix| bin.select_columns(&Vec::from_iter(0..UNITS).repeat(COPIES));
    let many = Session::from_bins(few.bins().iter().map(repeated).collect(), few.trials().clone());
    let analysis = Trajectories::by(["a", "b"]).method(Method::Demixed).ridge(1e-3).nulls(0);
    // The penalty grows with the square of the variance, so it is the same when λ² · copies is.
    let scaled = analysis.clone().ridge(1e-3 / (COPIES as f64).sqrt());
    let plain = analysis.run(&timed([few])).unwrap();
    let reduced = scaled.run(&timed([many.unwrap()])).unwrap();
    for (plain, reduced) in plain.components().iter().zip(reduced.components()) {
        assert_eq!(plain.name(), reduced.name());
        assert!((plain.held_out_variance() - reduced.held_out_variance()).abs() < 1e-8);
    }
    assert!(reduced.notes()[0].to_string().contains("first 250 principal components"));
}

#[cfg(feature = "model-file")]
#[test]
fn axes_of_format_1_still_open() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1.safetensors");
    let axes = neurogeom_latent::FittedAxes::load(path).unwrap();
    assert_eq!(axes.names(), ["value", "context"]);
    assert_eq!((axes.units().len(), axes.weights().ncols()), (40, 40));
    assert!((axes.encoders().row(0).iter().map(|own| own * own).sum::<f64>() - 1.0).abs() < 1e-12);
}
