use std::ops::ControlFlow;

use itertools::Itertools;
use neurogeom_stats::statistic::{
    anova_f, mean, mean_difference, median, one_sample_t, paired_t, pearson, student_t,
};
use neurogeom_stats::{Bootstrap, Design, IntervalMethod, Permutation, Sharding, Tail};
use proptest::prelude::*;

use crate::support::{
    TAILS, assert_close, assert_fails, assert_rate, counted_p, fixture, gaussian, merged, numbers,
    on_threads, seeded,
};

#[test]
fn two_tailed_p_doubles_the_smaller_tail() {
    let design = Design::independent([&[1.0, 2.0, 9.0][..], &[0.0, 0.0, 1.0, 1.0, 3.0]]).unwrap();
    assert_eq!(Permutation::new().run(&design, mean_difference).unwrap().p(), 18.0 / 56.0);
}

#[test]
fn ties_survive_any_scale_and_baseline() {
    for (scale, baseline) in [(1.0, 0.0), (1e-30, 0.0), (1e20, 0.0), (1.0, 1e6)] {
        let at = |values: [f64; 4]| values.map(|value| value * scale + baseline);
        let design =
            Design::independent([at([0.1, 0.4, 0.7, 0.6]), at([0.2, 0.3, 0.5, 0.8])]).unwrap();
        // Eight of the 70 arrangements have equal sums, and the rest split evenly.
        assert_eq!(
            Permutation::new().tail(Tail::Upper).run(&design, mean_difference).unwrap().p(),
            39.0 / 70.0
        );
    }
}

#[test]
fn random_p_is_never_zero() {
    let design = Design::sign_flip((1..40).map(f64::from).collect_vec()).unwrap();
    let result = Permutation::new().permutations(99).tail(Tail::Upper).run(&design, mean).unwrap();
    assert_eq!((result.p(), result.is_exact()), (0.01, false));
}

#[test]
fn blocks_flip_as_a_whole() {
    let design = Design::sign_flip([1.0, 2.0, 3.0, 4.0, 5.0, 6.0])
        .unwrap()
        .blocks([0, 1, 2, 0, 1, 2])
        .unwrap();
    assert_eq!(Permutation::new().tail(Tail::Upper).run(&design, mean).unwrap().p(), 1.0 / 8.0);
}

#[test]
fn degenerate_designs_give_an_answer_or_a_reason() {
    let test = Permutation::new();
    let groups = Design::independent([[3.0; 2]; 2]).unwrap();
    assert_eq!(test.run(&groups, student_t).unwrap().p(), 1.0);
    assert_eq!(
        test.run(&Design::sign_flip([2.0; 5]).unwrap(), one_sample_t).unwrap().p(),
        2.0 / 32.0
    );
    assert_fails(Design::sign_flip([1.0, f64::NAN]), "NaN at index 1");
    assert_fails(Design::paired([1.0, 2.0], [1.0]), "expected 2, found 1");
    assert_fails(test.run(&groups, mean), "the statistic is NaN");
    assert_fails(
        test.run(&groups.clone().blocks([0, 0, 1, 1]).unwrap(), student_t),
        "nothing to exchange",
    );

    assert_fails(test.progress(|_, _| ControlFlow::Break(())).run(&groups, student_t), "cancelled");
    assert_fails(Bootstrap::new().run(&[[0.1; 7]], mean).unwrap().interval(0.95), "constant");
    assert_fails(
        Bootstrap::new().paired(true).run(&[[1.0, 2.0, 4.0]; 2], pearson),
        "NaN on a resample",
    );
}

#[test]
fn the_maximum_statistic_controls_the_family() {
    for tail in TAILS {
        let false_positives = (0..1000).filter(|&seed| {
            let maps = |count: usize, seed| {
                gaussian(6 * count, seed).chunks(6).map(<[f64]>::to_vec).collect_vec()
            };
            let design = Design::independent([maps(4, seed), maps(9, !seed)]).unwrap();
            let result = Permutation::new()
                .permutations(99)
                .tail(tail)
                .seed(seed)
                .run_family(&design, student_t)
                .unwrap();
            result.p_corrected().iter().any(|&p| p <= 0.1)
        });
        assert_rate(&tail.to_string(), false_positives.count(), 1000, 0.1);
    }
}

#[test]
fn bootstrap_intervals_agree_with_scipy() {
    let case = &fixture("classical")["bootstrap"];
    let samples = [numbers(&case["x"]), numbers(&case["y"])];
    for (name, method) in [("bca", IntervalMethod::Bca), ("percentile", IntervalMethod::Percentile)]
    {
        let result = Bootstrap::new()
            .method(method)
            .resamples(200_000)
            .run(&samples, mean_difference)
            .unwrap();
        let ((low, high), theirs) = (result.interval(0.95).unwrap(), numbers(&case[name]));
        // Monte Carlo error is about 0.01 standard errors; the two methods differ by ten times that.
        let worst = (low - theirs[0]).abs().max((high - theirs[1]).abs()) / result.standard_error();
        assert!(worst < 0.04, "{name}: {worst}");
    }
}

#[test]
fn a_paired_bootstrap_keeps_pairs_together() {
    let x = gaussian(30, 0);
    let y = x.iter().zip(gaussian(30, 1)).map(|(x, noise)| x + 0.01 * noise).collect_vec();
    let error = |paired| {
        Bootstrap::new().paired(paired).run(&[&x, &y], mean_difference).unwrap().standard_error()
    };
    assert!(error(true) < 0.003 && error(false) > 0.15);
}

fn tenths(sizes: std::ops::Range<usize>) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((-9..10).prop_map(|tenths| f64::from(tenths) / 10.0), sizes)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn enumerating_blocked_groups_equals_brute_force(
        x in tenths(7..8),
        blocks in prop::collection::vec(0..2, 7),
    ) {
        let split = |v: &[f64]| anova_f(&[&v[..2], &v[2..5], &v[5..]]).min(1e9);
        let orders = (0..7)
            .permutations(7)
            .filter(|order| order.iter().zip(&blocks).all(|(&from, &block)| blocks[from] == block));
        let all = orders
            .map(|order| split(&order.iter().map(|&from| x[from]).collect_vec()))
            .collect_vec();
        let design = Design::independent([&x[..2], &x[2..5], &x[5..]])?.blocks(&blocks)?;
        let result = Permutation::new().tail(Tail::Upper).run(&design, anova_f)?;
        prop_assert!(result.is_exact());
        assert_close("p", &[result.p()], &[counted_p(&all, all[0], Tail::Upper)]);
    }

    #[test]
    fn enumerating_pairs_equals_brute_force(x in tenths(6..7), y in tenths(6..7)) {
        let products = |s: &[&[f64]]| s[0].iter().zip(s[1]).map(|(a, b)| a * b).sum::<f64>();
        let shuffles = x.iter().copied().permutations(6).map(|x| products(&[&x, &y])).collect_vec();
        let flip = |flipped: Vec<usize>| {
            (0..6).map(|i| (x[i] - y[i]) * if flipped.contains(&i) { -1.0 } else { 1.0 }).sum()
        };
        let swaps = (0..6).powerset().map(flip).collect_vec();
        for tail in TAILS {
            let test = Permutation::new().tail(tail);
            let ours = [
                test.run(&Design::correlation(&x, &y)?, products)?.p(),
                test.run(&Design::paired(&x, &y)?, mean_difference)?.p(),
            ];
            assert_close(
                "p",
                &ours,
                &[counted_p(&shuffles, shuffles[0], tail), counted_p(&swaps, swaps[0], tail)],
            );
        }
    }

    #[test]
    fn shards_and_threads_do_not_change_results(
        pairs in 8..14_usize,
        shards in 1..12_usize,
        draws in 1..300_usize,
        seed: u64,
    ) {
        let (x, y) = (gaussian(2 * pairs, seed), gaussian(2 * pairs, !seed));
        let (single, maps) = (
            Design::paired(&x[..pairs], &y[..pairs])?,
            Design::paired(x.chunks(2).collect_vec(), y.chunks(2).collect_vec())?,
        );
        let run = |sharding: &Sharding| {
            let test = Permutation::new().permutations(draws).seed(seed).sharding(sharding);
            let bootstrap = Bootstrap::new().resamples(draws).seed(seed).sharding(sharding);
            (
                test.run(&single, paired_t).unwrap(),
                test.run_family(&maps, paired_t).unwrap(),
                bootstrap.run(&[&x], median).unwrap(),
            )
        };
        prop_assert_eq!(run(&merged(shards, run)), on_threads(1, || run(&Sharding::default())));
    }
}
