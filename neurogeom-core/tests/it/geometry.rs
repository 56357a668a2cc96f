use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use neurogeom_core::decoder::{NearestCentroid, Ridge, TrainOn};
use neurogeom_core::geometry::GeometryReport;
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{
    Error, Geometry, Matrix, Note, Population, PseudoTrials, Session, Split, Table,
};

use crate::support::{assert_fails, gaussian, labelled, mean, on_threads};

fn analysis() -> Geometry {
    Geometry::by(["a", "b", "c"]).nulls(0)
}

fn mean_ccgp(report: &GeometryReport) -> f64 {
    mean(report.dichotomies().iter().map(|row| row.ccgp().value()))
}

#[test]
fn a_cube_is_abstract_in_its_variables_and_not_their_parity() {
    let population = Synthetic::cube().units(30).trials(25).noise(0.25).generate().unwrap();
    for train_on in [TrainOn::Trials, TrainOn::ConditionMeans] {
        let report = analysis().train_on(train_on).nulls(39).run(&population).unwrap();
        for name in ["a", "b", "c"] {
            let row = report.named(name).unwrap();
            assert!(row.ccgp().value() > 0.93 && row.is_abstract(0.05) == Some(true), "{report}");
        }
        let parity = report.named("a XOR b XOR c").unwrap();
        assert!(parity.ccgp().value() < 0.4 && parity.is_abstract(0.05) == Some(false));
        assert!(report.dichotomies().iter().all(|row| row.ccgp().p() <= row.ccgp().p_corrected()));
    }
}

#[test]
fn clustering_shows_in_the_abstraction_index() {
    let report = analysis()
        .nulls(19)
        .run(&Synthetic::clustered().units(20).trials(30).noise(0.3).generate().unwrap())
        .unwrap();
    let index = |name| report.named(name).unwrap().abstraction_index();
    assert!(index("a").value() > 4.0 && index("a").p_corrected() == Some(0.05));
    assert!(index("b").value() < 1.0 && index("b").p() > Some(0.5));
}

#[test]
fn distorting_a_cube_raises_shattering_before_ccgp_falls() {
    let run = |distance| {
        analysis()
            .run(
                &Synthetic::distorted_cube(distance)
                    .units(50)
                    .trials(30)
                    .noise(0.1)
                    .generate()
                    .unwrap(),
            )
            .unwrap()
    };
    let (cube, distorted) = (run(0.0), run(1.0));
    assert!(cube.shattering() < 0.8 && distorted.shattering() > 0.95);
    assert!(distorted.named("a").unwrap().ccgp().value() > 0.93);
}

#[test]
fn noise_spread_over_many_sessions_decodes_at_chance() {
    for pseudo in [PseudoTrials::per_session(), PseudoTrials::per_unit().count(30)] {
        let shattering = (0..60).map(|seed| {
            let noise = Synthetic::cube()
                .signal(0.0)
                .units(30)
                .sessions(15)
                .trials(12)
                .seed(seed)
                .generate()
                .unwrap();
            analysis().pseudo_trials(pseudo).run(&noise).unwrap().shattering()
        });
        let shattering = mean(shattering);
        // One data set's mean has a standard deviation near 0.025, so this is 4 standard errors.
        assert!((shattering - 0.5).abs() < 0.013, "{shattering}");
    }
}

#[test]
fn random_geometries_decode_but_do_not_generalize() {
    let reports = (0..5).map(|seed| {
        let random =
            Synthetic::random().units(60).trials(20).noise(0.2).seed(seed).generate().unwrap();
        analysis().run(&random).unwrap()
    });
    for report in reports {
        assert!(report.shattering() > 0.97 && (mean_ccgp(&report) - 0.5).abs() < 0.03, "{report}");
    }
}

#[test]
fn corrected_p_values_hold_their_level() {
    let false_positives = |population: Population, seed| {
        let report = analysis()
            .decoder(NearestCentroid::new())
            .nulls(19)
            .seed(seed)
            .run(&population)
            .unwrap();
        let any = |p: fn(&_) -> Option<f64>| {
            f64::from(report.dichotomies().iter().any(|row| p(row) <= Some(0.05)))
        };
        [
            any(|row| row.decoding().p_corrected()),
            any(|row| row.parallelism().p_corrected()),
            any(|row| row.ccgp().p_corrected()),
        ]
    };
    let small = |shape: Synthetic, seed| {
        shape.units(12).trials(6).sessions(3).seed(seed).generate().unwrap()
    };
    let noise: Vec<_> = (0..200)
        .map(|seed| false_positives(small(Synthetic::cube().signal(0.0), seed), seed))
        .collect();
    let random =
        mean((0..200).map(|seed| false_positives(small(Synthetic::random(), seed), seed)[2]));
    // The binomial 99.9% range of 200 runs at 0.05.
    for rate in [mean(noise.iter().map(|run| run[0])), mean(noise.iter().map(|run| run[1])), random]
    {
        assert!((0.005..=0.105).contains(&rate), "{rate}");
    }
}

#[test]
fn a_correlated_variable_cannot_stand_in() {
    // Only `a` is encoded, and `b` agrees with it on nine trials in ten.
    let population = Synthetic::clustered()
        .variables(["a", "b"])
        .units(5)
        .trials(900)
        .noise(0.3)
        .generate()
        .unwrap();
    let skewed = population
        .filter_trials(|trial| trial.get("a") == trial.get("b") || trial.index() < 400)
        .unwrap();
    let report = Geometry::by(["a", "b"]).nulls(0).run(&skewed).unwrap();
    assert!(report.named("a").unwrap().decoding().value() > 0.99);
    assert!((report.named("b").unwrap().decoding().value() - 0.5).abs() < 0.06);
}

#[test]
fn one_seed_gives_the_same_bits_on_any_number_of_threads() {
    let population = Synthetic::cube().units(24).trials(8).sessions(3).generate().unwrap();
    let run = |threads, seed| {
        on_threads(threads, || analysis().nulls(5).seed(seed).run(&population).unwrap())
    };
    assert_eq!(run(1, 3), run(2, 3));
    assert_ne!(run(2, 3), run(2, 4));
}

#[test]
fn any_variable_that_matches_names_a_dichotomy() {
    let column = |value: fn(usize) -> usize| (0..40).map(value);
    let trials = (Table::new().with("cue", column(|t| t % 4)))
        .and_then(|table| table.with("side", column(|t| t % 2)))
        .and_then(|table| table.with("almost", column(|t| (t / 2 + t / 39) % 2)))
        .and_then(|table| table.with("rare", column(|t| usize::from(t % 4 == 0))));
    let population = Population::new(&gaussian(40, 3, 0), trials.unwrap()).unwrap();
    let report = Geometry::by(["cue"]).nulls(0).run(&population).unwrap();
    assert_eq!(
        report.dichotomies().iter().map(|row| row.name()).collect::<Vec<_>>(),
        [None, Some("side"), None]
    );
}

#[test]
fn a_large_design_is_sampled_and_says_so() {
    let names = ["a", "b", "c", "d", "e"];
    let population =
        Synthetic::cube().variables(names).units(10).trials(5).noise(0.1).generate().unwrap();
    let analysis = Geometry::by(names).decoder(Ridge::new()).max_dichotomies(4).nulls(0);
    let report = analysis.ccgp_training(8).run(&population).unwrap();
    assert_eq!(report.dichotomies().len(), 4 + 31);
    assert!(report.named("e").unwrap().parallelism().value() > 0.95);
    assert!(matches!(
        report.notes(),
        [
            Note::Sampled { used: 35, .. },
            Note::Sampled { used: 400, .. },
            Note::ApproximateParallelism
        ]
    ));
}

#[test]
fn silent_units_thin_sessions_and_wide_data_get_notes() {
    let session = |name: &str, trials: usize| {
        let noise = gaussian(trials, 30, 1);
        let activity =
            Matrix::from_fn(trials, 30, |t, u| if u == 4 { 0.0 } else { noise[(t, u)] }).unwrap();
        Session::new(&activity, Table::new().with("c", (0..trials).map(|t| t % 4)).unwrap())
            .unwrap()
            .with_name(name)
    };
    let population = Population::from_sessions([session("full", 20), session("thin", 19)]).unwrap();
    let text = Geometry::by(["c"]).nulls(3).run(&population).unwrap().to_string();
    for words in [
        "29 units",
        "fewer than 5 trials in some condition: thin",
        "constant unit(s): 4",
        "more units (29) than training trials (16)",
    ] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn unusable_designs_are_refused() {
    let of = |labels: &[usize]| labelled(&gaussian(labels.len(), 3, 0), labels);
    let by_c = Geometry::by(["c"]).split(Split::k_fold(2));
    assert_fails(by_c.run(&of(&[0, 0, 1, 1, 2, 2])), "there are 3 conditions");
    assert_fails(by_c.run(&of(&[0, 0, 1, 1, 2, 2, 3])), "condition c=3 has 1 trial(s)");
    let cube = Synthetic::cube().units(3).trials(5).generate().unwrap();
    let gaps = cube.filter_trials(|trial| !matches!(trial.index() % 8, 2 | 5)).unwrap();
    assert_fails(analysis().run(&gaps), "condition a=0, b=1, c=0 has 0 trial(s)");
    assert_eq!(analysis().skip_empty_conditions(true).run(&gaps).unwrap().conditions().len(), 6);
    assert_fails(analysis().ccgp_training(4).run(&cube), "from 1 to 3");
    assert_fails(analysis().split(Split::hold_out(1.0)).run(&cube), "between 0 and 1");
    assert_fails(analysis().nulls(usize::MAX).run(&cube), "ask for fewer");
    assert_fails(
        analysis().run(&Synthetic::cube().signal(0.0).noise(0.0).generate().unwrap()),
        "every unit is silent",
    );
}

#[test]
fn progress_reaches_its_total_and_can_cancel() {
    let population = Synthetic::cube().units(5).trials(5).generate().unwrap();
    let last = Arc::new(Mutex::new((0, 0)));
    let shared = Arc::clone(&last);
    let record = move |done, total| {
        *shared.lock().unwrap() = (done, total);
        ControlFlow::Continue(())
    };
    analysis().nulls(1).progress(record).run(&population).unwrap();
    // 35 dichotomies in 5 folds, and 280 distinct CCGP fits, on the data and on one null.
    assert_eq!(*last.lock().unwrap(), (910, 910));
    let cancelled = analysis().progress(|_, _| ControlFlow::Break(())).run(&population);
    assert!(matches!(cancelled, Err(Error::Cancelled(_))));
}

#[test]
fn only_the_products_of_three_crossed_variables_are_orthogonal_to_them() {
    let population = crate::support::planted([80, 4, 1], 0, |_, _, _| 0.0);
    let report = Geometry::by(["a", "b", "c"]).nulls(0).run(&population).unwrap();
    let rows = report.dichotomies().iter().filter(|row| report.is_orthogonal(row.dichotomy()));
    let lefts: Vec<_> = rows.map(|row| row.dichotomy().left()).collect();
    assert_eq!(lefts, [[0, 1, 6, 7], [0, 2, 5, 7], [0, 3, 4, 7], [0, 3, 5, 6]]);
}

#[test]
fn progress_counts_the_fits_of_both_nulls_of_ccgp() {
    use std::sync::{Arc, Mutex};

    let population =
        neurogeom_core::synthetic::Synthetic::cube().units(6).trials(10).generate().unwrap();
    let reports = Arc::new(Mutex::new(Vec::new()));
    let heard = reports.clone();
    let observer = move |done: usize, total: usize| {
        heard.lock().unwrap().push((done, total));
        std::ops::ControlFlow::Continue(())
    };
    let analysis = Geometry::by(["a", "b"]).null(neurogeom_core::null::Null::Shift).nulls(3);
    analysis.progress(observer).run(&population).unwrap();
    // Only the last report says that all is done.
    let reports = reports.lock().unwrap();
    assert_eq!(reports.iter().position(|(done, total)| done == total), Some(reports.len() - 1));
}
