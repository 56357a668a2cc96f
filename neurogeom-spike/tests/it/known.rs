use approx::assert_abs_diff_eq;
use neurogeom_spike::{
    IsiDistance, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain, VanRossum, VictorPurpura,
    automatic_time_scale,
};
use serde_json::Value;

use crate::{span, train};

fn named(name: &str) -> Box<dyn SpikeMetric> {
    let scale = if name.contains('_') { 2.5 } else { 0.0 };
    match name.split('_').next().unwrap() {
        "isi" => Box::new(IsiDistance::new().min_time_scale(scale)),
        "spike" => Box::new(
            SpikeDistance::new()
                .min_time_scale(scale)
                .rate_independent(name.ends_with("independent")),
        ),
        "sync" => Box::new(SpikeSync::new().min_time_scale(scale)),
        "victor" => Box::new(VictorPurpura::new(1.7)),
        _ => Box::new(VanRossum::new(0.6)),
    }
}

#[test]
fn matrices_agree_with_pyspike_and_elephant() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../fixtures/spikes.json")).unwrap();
    let rows = |json: &Value| serde_json::from_value::<Vec<Vec<f64>>>(json.clone()).unwrap();
    for case in cases {
        let trains: Vec<SpikeTrain> =
            rows(&case["trains"]).iter().map(|times| train(times)).collect();
        for (name, theirs) in case["results"].as_object().unwrap() {
            let (metric, pairs) =
                (named(name), (0..10).flat_map(|a| (a + 1..10).map(move |b| (a, b))));
            let matrix = metric.matrix(&trains).unwrap();
            for ((a, b), value) in pairs.zip(theirs["pairs"].as_array().unwrap()) {
                for ours in [matrix[(a, b)], metric.compare(&trains[a], &trains[b]).unwrap()] {
                    assert!(
                        (ours - value.as_f64().unwrap()).abs() < 1e-10,
                        "{name}: {ours} against {value} for {:?}",
                        [&trains[a], &trains[b]]
                    );
                }
            }
            let inside = metric.matrices(&trains, &[span(2.5, 7.25)]).unwrap()[0].mean();
            for (ours, key) in [(matrix.mean(), "mean"), (inside, "mean_inside")] {
                assert!(
                    theirs[key].as_f64().is_none_or(|value| (ours - value).abs() < 1e-10),
                    "{name} {key}: {ours} against {}",
                    theirs[key]
                );
            }
        }
        let (ours, theirs) =
            (SpikeDistance::new().profile(&trains[7..]).unwrap(), rows(&case["profile"]));
        let (from, to): (Vec<f64>, Vec<f64>) = ours.values().iter().copied().unzip();
        assert_abs_diff_eq!(
            [ours.times(), &from, &to].concat()[..],
            theirs.concat()[..],
            epsilon = 1e-12
        );
    }
}

#[test]
fn a_window_average_differs_from_cutting() {
    let (a, b, window) = (train(&[1.0, 4.0, 8.0]), train(&[2.0, 5.0, 6.0]), span(3.0, 7.0));
    for (name, expected) in [
        ("isi", [0.1, 0.25, 0.541666666667]),
        ("spike", [0.416185374150, 0.419369685374, 0.516666666667]),
        ("sync", [1.0 / 3.0, 0.0, 0.0]),
    ] {
        let metric = named(name);
        let cut = metric.compare(&a.cut(window).unwrap(), &b.cut(window).unwrap()).unwrap();
        let ours = [
            metric.compare(&a, &b).unwrap(),
            metric.compare_in(&a, &b, &[window]).unwrap()[0],
            cut,
        ];
        assert_abs_diff_eq!(ours[..], expected[..], epsilon = 1e-11);
    }
}

/// Where the peers are defective, the answer follows from the definition.
#[test]
fn edge_cases_follow_the_definitions() {
    let compare = |metric: &dyn SpikeMetric, a: &[f64], b: &[f64]| {
        metric.compare(&train(a), &train(b)).unwrap()
    };
    assert_eq!(
        [
            compare(&IsiDistance::new(), &[10.0], &[10.0]),
            compare(&SpikeDistance::new(), &[10.0], &[10.0])
        ],
        [0.0; 2]
    );
    assert_abs_diff_eq!(
        compare(&SpikeDistance::new(), &[0.0], &[6.0, 9.0]),
        0.288092,
        epsilon = 1e-6
    );
    let (a, b) = ([1.0, 4.0, 8.0], [1.3, 4.0]);
    assert_eq!([0.5, 0.2].map(|lag| compare(&SpikeSync::new().max_lag(lag), &a, &b)), [0.8, 0.4]);
    assert_eq!(
        [0.0, f64::INFINITY].map(|cost| compare(&VictorPurpura::new(cost), &a, &b)),
        [1.0, 3.0]
    );
    assert_eq!(
        [f64::INFINITY, 0.0].map(|tau| compare(&VanRossum::new(tau), &a, &b)),
        [1.0, 3_f64.sqrt()]
    );
    // The intervals are 10, 10, then 10, then 6, 3 and 3.
    let trains = [train(&[0.0]), train(&[0.0, 10.0]), train(&[]), train(&[6.0, 9.0])];
    assert_abs_diff_eq!(
        automatic_time_scale(&trains).unwrap(),
        (354.0_f64 / 6.0).sqrt(),
        epsilon = 1e-12
    );
}

#[test]
fn the_sync_profile_gives_each_spikes_share_of_partners() {
    let trains = [train(&[1.0, 5.0]), train(&[1.1, 9.0]), train(&[0.9, 5.1])];
    let shares: Vec<f64> =
        SpikeSync::new().profile(&trains).unwrap().iter().map(|spike| spike.1).collect();
    assert_eq!(shares, [1.0, 1.0, 1.0, 0.5, 0.5, 0.0]);
}

#[test]
fn mixing_moves_from_labelled_lines_to_a_summed_code() {
    let (a, b) = ([train(&[2.0]), train(&[])], [train(&[]), train(&[2.0])]);
    let distances =
        [0.0, 0.5, 1.0].map(|mixing| VanRossum::new(1.0).multi_unit(&a, &b, mixing).unwrap());
    assert_eq!(distances, [2_f64.sqrt(), 1.0, 0.0]);
}
