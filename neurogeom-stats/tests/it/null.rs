use std::ops::ControlFlow;

use neurogeom_stats::{NullDistribution, Streams, Tail, Tracker};
use proptest::prelude::*;
use rand::RngExt;

use crate::support::seeded;

/// A change here changes every seeded result that users have published.
#[test]
fn streams_are_pinned() {
    let first = |seed, purpose, draw| Streams::new(seed, purpose).draw(draw).random::<u64>();
    assert_eq!(first(7, "shuffle", 3), 15_276_607_390_060_996_747);
    for other in [first(8, "shuffle", 3), first(7, "split", 3), first(7, "shuffle", 4)] {
        assert_ne!(other, first(7, "shuffle", 3));
    }
}

#[test]
fn rounding_near_zero_counts_as_a_tie() {
    let null = NullDistribution::new(vec![-0.2, 0.0, 0.2]).unwrap();
    assert_eq!(null.p_value(0.1 + 0.2 - 0.3, Tail::Upper).unwrap(), 3.0 / 4.0);
}

#[test]
fn summaries_match_hand_values() {
    let null = NullDistribution::new(vec![4.0, 1.0, 3.0, 2.0, 5.0]).unwrap();
    assert_eq!((null.mean(), null.sd()), (3.0, 2.5_f64.sqrt()));
    assert_eq!(null.interval(0.75).unwrap(), (1.5, 4.5));
    assert_eq!(null.p_value(5.0, Tail::Both).unwrap(), 4.0 / 6.0);
}

#[test]
fn nan_is_an_error() {
    assert!(
        NullDistribution::new(vec![1.0, f64::NAN]).unwrap_err().to_string().contains("index 1")
    );
    assert!(NullDistribution::new(vec![1.0]).unwrap().p_value(f64::NAN, Tail::Upper).is_err());
}

#[test]
fn a_cancelled_tracker_stays_cancelled() {
    let stop_at_two =
        |done, _| if done == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let tracker = Tracker::new(&stop_at_two, 5);
    assert_eq!([1, 1, 1].map(|steps| tracker.advance(steps).is_ok()), [true, false, false]);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn p_counts_the_draws_and_the_observation(
        values in prop::collection::vec(-9..9, 1..60),
        observed in -10..10,
    ) {
        let null = NullDistribution::new(values.iter().map(|&v| f64::from(v) / 10.0).collect())?;
        let share = |count: usize| (count + 1) as f64 / (values.len() + 1) as f64;
        let p = |tail| null.p_value(f64::from(observed) * 0.1, tail);
        prop_assert_eq!(p(Tail::Upper)?, share(values.iter().filter(|&&v| v >= observed).count()));
        prop_assert_eq!(p(Tail::Lower)?, share(values.iter().filter(|&&v| v <= observed).count()));
    }

    #[test]
    fn the_maximum_is_taken_draw_by_draw(
        pairs in prop::collection::vec((-1.0..1.0_f64, -1.0..1.0), 1..40),
    ) {
        let (a, b) = pairs.iter().copied().unzip();
        let maximum =
            NullDistribution::maximum(&[NullDistribution::new(a)?, NullDistribution::new(b)?])?;
        prop_assert_eq!(maximum.values(), pairs.iter().map(|&(a, b)| a.max(b)).collect::<Vec<_>>());
    }
}

#[test]
fn the_expanded_interval_of_a_normal_bootstrap_is_students() {
    use statrs::distribution::{ContinuousCDF, Normal};

    let quantile = |rank: u32| Normal::standard().inverse_cdf((f64::from(rank) + 0.5) / 1e5);
    let draws = NullDistribution::new((0..100_000).map(quantile).collect()).unwrap();
    // Student's t with 9 degrees of freedom, and the bootstrap's variance is a tenth too small.
    let expected = 2.262 * (10.0_f64 / 9.0).sqrt();
    assert!((draws.expanded_interval(0.95, 10).unwrap().1 - expected).abs() < 0.002);
}
