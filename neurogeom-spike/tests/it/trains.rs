use neurogeom_spike::{IsiDistance, Span, SpikeMetric, SpikeTrain, VanRossum};
use neurogeom_stats::Streams;

use crate::{span, train};

#[test]
fn bad_trains_are_refused_with_the_way_out() {
    let message = |times: &[f64]| SpikeTrain::new(times, span(0.0, 1.0)).unwrap_err().to_string();
    assert!(message(&[0.2, 0.1]).contains("spike 1 at 0.1 is not later"));
    assert!(message(&[0.2, 0.2]).contains("merge duplicates"));
    assert!(message(&[0.2, 1.1]).contains("outside the observed span"));
    assert!(message(&[f64::NAN]).contains("not a finite time"));
    assert!(VanRossum::new(f64::NAN).compare(&train(&[]), &train(&[])).is_err());
    assert!(IsiDistance::new().compare_in(&train(&[]), &train(&[]), &[span(5.0, 11.0)]).is_err());
}

#[test]
fn unequal_spans_need_a_choice() {
    let trains = [train(&[1.0, 7.0]), SpikeTrain::new([7.0, 11.0], span(5.0, 12.0)).unwrap()];
    assert!(
        IsiDistance::new()
            .matrix(&trains)
            .unwrap_err()
            .to_string()
            .contains("train 1 was observed over [5, 12]")
    );
    let shared = Span::shared_by(&trains).unwrap();
    assert_eq!(
        IsiDistance::new().matrix(&trains.map(|train| train.cut(shared).unwrap())).unwrap().mean(),
        0.0
    );
}

#[test]
fn gamma_trains_have_their_rate_and_regularity_from_the_start() {
    let streams = Streams::new(0, "test");
    for shape in [0.5, 1.0, 4.0] {
        let long = SpikeTrain::gamma(20.0, shape, span(0.0, 5000.0), &mut streams.draw(0)).unwrap();
        let squares =
            long.times().windows(2).map(|pair| (20.0 * (pair[1] - pair[0]) - 1.0).powi(2));
        assert!((squares.sum::<f64>() / 1e5 * shape - 1.0).abs() < 0.04);
        let early = (0..20_000).map(|draw| {
            SpikeTrain::gamma(20.0, shape, span(0.0, 0.025), &mut streams.draw(draw))
                .unwrap()
                .times()
                .len()
        });
        assert!((early.sum::<usize>() as f64 / 20_000.0 - 0.5).abs() < 0.02);
    }
    assert!(
        SpikeTrain::poisson(0.0, span(0.0, 1.0), &mut streams.draw(0)).unwrap().times().is_empty()
    );
}

#[test]
fn jitter_keeps_the_counts() {
    let rng = &mut Streams::new(0, "test").draw(0);
    let original = train(&[0.0, 0.01, 2.0, 2.5, 2.6, 9.99, 10.0]);
    let counts = |train: &SpikeTrain| {
        [0.0, 2.0, 4.0, 8.0]
            .map(|start| train.times().iter().filter(|&&time| time >= start).count())
    };
    for _ in 0..200 {
        let moved = original.jittered(0.3, rng).unwrap();
        assert!(
            moved != original
                && moved
                    .times()
                    .iter()
                    .zip(original.times())
                    .filter(|(a, b)| (*a - *b).abs() <= 0.3)
                    .count()
                    == 7
        );
        let redrawn = original.jittered_in_bins(2.0, rng).unwrap();
        assert!(redrawn != original && counts(&redrawn) == counts(&original));
    }
}

#[test]
fn trains_that_never_spiked_are_not_taken_for_a_wrong_window() {
    let window = Span::new(0.0, 1.0).unwrap();
    let (trains, warnings) = SpikeTrain::cleaned_together([vec![], vec![]], window).unwrap();
    assert_eq!((trains.len(), warnings.len()), (2, 1));
    assert!(SpikeTrain::cleaned_together([vec![], vec![2.0]], window).is_err());
}
