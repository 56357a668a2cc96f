use itertools::Itertools;
use neurogeom_stats::Tail;
use neurogeom_stats::classical::RankMethod::{Auto, Exact, Normal};
use neurogeom_stats::classical::*;
use proptest::prelude::*;

use crate::support::{
    TAILS, assert_close, assert_fails, counted_p, fixture, gaussian, list, negated, numbers, rows,
    seeded,
};

fn pair(test: TestResult) -> [f64; 2] {
    [test.statistic(), test.p()]
}

#[test]
fn tests_agree_with_scipy_in_every_tail() {
    let mut smallest = 1.0_f64;
    for case in list(&fixture("classical")["samples"]) {
        let (x, y) = (&numbers(&case["x"]), &numbers(&case["y"]));
        for (name, theirs) in case["tests"].as_object().unwrap() {
            for (tail, theirs) in TAILS.into_iter().zip(rows(theirs)) {
                let ours = match name.as_str() {
                    "one_sample_t" => one_sample_t(x, 0.25, tail),
                    "paired_t" => paired_t(x, y, tail),
                    "student_t" => student_t(x, y, tail),
                    "welch_t" => welch_t(x, y, tail),
                    "mann_whitney" => mann_whitney(x, y, tail, Auto),
                    "mann_whitney_normal" => mann_whitney(x, y, tail, Normal),
                    "mann_whitney_exact" => mann_whitney(x, y, tail, Exact),
                    "wilcoxon" => wilcoxon(x, tail, Auto),
                    "pearson" => pearson(x, y, tail),
                    "spearman" => spearman(x, y, tail),
                    _ => kendall(x, y, tail, Auto),
                };
                let (ours, what) = (ours.unwrap(), format!("{name}, {tail}, n = {}", x.len()));
                // One statistic is 0 on paper, where a relative error has no meaning.
                assert!(
                    approx::relative_eq!(
                        ours.statistic(),
                        theirs[0],
                        epsilon = 1e-14,
                        max_relative = 1e-9
                    ),
                    "{what}"
                );
                assert_close(&what, &[ours.p()], &theirs[1..]);
                smallest = smallest.min(theirs[1]);
            }
        }
        let Df::One(df) = welch_t(x, y, Tail::Both).unwrap().df() else { panic!("not a t") };
        assert_close("Welch's df", &[df], &[case["welch_df"].as_f64().unwrap()]);
    }
    assert!(smallest < 1e-30);
}

#[test]
fn large_samples_keep_their_precision() {
    for case in rows(&fixture("classical")["large_t"]) {
        let (n, t) = (case[0], case[1]);
        let values = [-1.0, 1.0].repeat(n as usize / 2);
        assert_close(
            "t",
            &pair(one_sample_t(&values, -t / (n - 1.0).sqrt(), Tail::Both).unwrap()),
            &case[1..],
        );
    }
}

#[test]
fn linear_models_agree_with_scipy_and_statsmodels() {
    let all = fixture("classical");
    for case in list(&all["anova"]) {
        assert_close(
            "ANOVA",
            &pair(anova(&rows(&case["groups"])).unwrap()),
            &numbers(&case["result"]),
        );
    }
    for case in list(&all["regression"]) {
        let (x, y, intercept) = (rows(&case["x"]), numbers(&case["y"]), case["intercept"] == true);
        let model = if intercept {
            LeastSquares::new(40, &x)
        } else {
            LeastSquares::without_intercept(40, &x)
        };
        let fit = model.unwrap().fit(&y).unwrap();
        let count = fit.coefficients().len();
        assert_close("coefficients", fit.coefficients(), &numbers(&case["coefficients"]));
        assert_close("errors", fit.standard_errors(), &numbers(&case["errors"]));
        assert_close(
            "p",
            &fit.t_tests(Tail::Both).iter().map(TestResult::p).collect_vec(),
            &numbers(&case["p"]),
        );
        assert_close("R²", &[fit.r_squared()], &[case["r_squared"].as_f64().unwrap()]);
        assert_close("F", &pair(fit.f_test().unwrap()), &numbers(&case["f"]));
        assert_close(
            "nested F",
            &pair(fit.f_test_of(&[count - 2, count - 1]).unwrap()),
            &numbers(&case["last_two"]),
        );
        if intercept {
            // A partial correlation has the p-value of its regression coefficient.
            let partial = partial_correlation(&x[0], &y, &x[1..], Tail::Both).unwrap();
            assert_close("partial", &[partial.p()], &numbers(&case["p"])[1..2]);
        }
    }
}

#[test]
fn corrections_and_intervals_agree_with_statsmodels() {
    let all = fixture("classical");
    let p = numbers(&all["corrections"]["p"]);
    for (name, ours) in
        [("bonferroni", bonferroni(&p)), ("holm", holm(&p)), ("fdr_bh", benjamini_hochberg(&p))]
    {
        assert_close(name, &ours.unwrap(), &numbers(&all["corrections"][name]));
    }
    let pooling = rows(&all["pooled"]);
    let pooled = inverse_variance_pool(&pooling[0], &pooling[1]).unwrap();
    assert_close("pooled", &[pooled.estimate(), pooled.variance()], &pooling[2]);
    for case in rows(&all["proportions"]) {
        let (low, high) = clopper_pearson(case[0] as usize, case[1] as usize, 0.95).unwrap();
        let expected = [
            if case[0] == 0.0 { 0.0 } else { case[2] },
            if case[0] == case[1] { 1.0 } else { case[3] },
        ];
        assert_close("Clopper-Pearson", &[low, high], &expected);
    }
    assert_eq!(cohens_d(&[3.0, 5.0, 7.0], &[0.0, 2.0, 4.0]).unwrap(), 1.5);
}

#[test]
fn a_lopsided_mann_whitney_is_exact() {
    let mut many = (0..17_000).map(f64::from).collect_vec();
    // U is 0 or 1 in two of the C(17002, 2) arrangements.
    let test = mann_whitney(&[-1.0, 0.5], &many, Tail::Lower, Auto).unwrap();
    assert!(test.is_exact());
    assert_close("p", &pair(test), &[1.0, 2.0 / (17_002.0 * 17_001.0 / 2.0)]);
    many[9] = many[8];
    assert_close(
        "with a tie",
        &pair(mann_whitney(&[-1.0, 0.5], &many, Tail::Lower, Exact).unwrap()),
        &pair(test),
    );
    assert_fails(mann_whitney(&many, &many, Tail::Both, Exact), "normal approximation");
}

#[test]
fn degenerate_data_give_an_answer_or_a_reason() {
    let (both, flat, rising) = (Tail::Both, [0.1; 3], [0.1, 0.2, 0.3]);
    assert_fails(
        student_t(&rising, &[0.0, f64::NAN], both),
        "the second sample holds NaN at index 1",
    );
    assert_fails(mann_whitney(&[f64::NAN], &rising, both, Auto), "NaN");
    assert_fails(holm(&[0.1, f64::NAN]), "NaN at index 1");
    assert_fails(one_sample_t(&flat, 0.0, both), "constant");
    assert_fails(paired_t(&[1.1, 1.2, 1.3], &rising, both), "constant");
    assert_fails(anova(&[flat, flat]), "constant");
    assert_fails(spearman(&flat, &rising, both), "constant");
    assert_fails(kendall(&flat, &rising, both, Auto), "constant");
    assert_fails(wilcoxon(&[0.0; 4], both, Auto), "every difference is 0");
    assert_fails(pearson(&[1.0, 2.0], &[2.0, 1.0], both), "need at least 3");
    assert_fails(
        LeastSquares::new(4, &[[1.0, 2.0, 3.0, 5.0], [3.0, 5.0, 7.0, 11.0]]),
        "predictor 1",
    );
    assert_eq!(
        [Auto, Exact].map(|method| mann_whitney(&flat, &flat, both, method).unwrap().p()),
        [1.0; 2]
    );
    assert_close("two values", &pair(one_sample_t(&[0.0, 2.0], 0.0, both).unwrap()), &[1.0, 0.5]);
    let silent = LeastSquares::new(3, &[rising]).unwrap().fit(&flat).unwrap();
    assert_eq!((silent.t_tests(both)[1].p(), silent.f_test().unwrap().p()), (1.0, 1.0));
}

fn sign(value: f64) -> f64 {
    f64::from(value > 0.0) - f64::from(value < 0.0)
}

fn small_integers(sizes: std::ops::Range<usize>) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((-4..5).prop_map(f64::from), sizes)
}

proptest! {
    #![proptest_config(seeded(128))]

    /// SciPy's exact test ignores ties, so brute force is the reference.
    #[test]
    fn exact_mann_whitney_counts_arrangements(
        x in small_integers(1..7),
        y in small_integers(1..7),
    ) {
        let ranks = ranks(&[&x[..], &y].concat())?;
        let all =
            ranks.iter().combinations(x.len()).map(|chosen| chosen.into_iter().sum()).collect_vec();
        for tail in TAILS {
            assert_close(
                "p",
                &[mann_whitney(&x, &y, tail, Exact)?.p()],
                &[counted_p(&all, all[0], tail)],
            );
        }
    }

    #[test]
    fn exact_wilcoxon_counts_sign_flips(mut x in small_integers(0..10)) {
        x.retain(|&value| value != 0.0);
        x.push(2.0);
        let ranks = ranks(&x.iter().map(|value| value.abs()).collect_vec())?;
        let all = ranks.iter().powerset().map(|chosen| chosen.into_iter().sum()).collect_vec();
        for tail in TAILS {
            let observed = wilcoxon(&x, Tail::Upper, Exact)?.statistic();
            assert_close(
                "p",
                &[wilcoxon(&x, tail, Exact)?.p()],
                &[counted_p(&all, observed, tail)],
            );
        }
    }

    #[test]
    fn tau_a_counts_pairs(x in small_integers(40..41), y in small_integers(2..41)) {
        let x = &x[..y.len()];
        let signs = (0..y.len())
            .tuple_combinations()
            .map(|(i, j)| sign(x[i] - x[j]) * sign(y[i] - y[j]))
            .collect_vec();
        prop_assert_eq!(kendall_tau_a(x, &y)?, signs.iter().sum::<f64>() / signs.len() as f64);
    }

    #[test]
    fn negating_the_data_swaps_the_tails(count in 4..60_usize, seed: u64) {
        let (x, y) = (gaussian(count, seed), gaussian(count, !seed));
        let p = |x: &[f64], y_with_x: &[f64], tail| {
            [
                paired_t(x, y_with_x, tail),
                student_t(x, y_with_x, tail),
                welch_t(x, y_with_x, tail),
                mann_whitney(x, y_with_x, tail, Auto),
                wilcoxon(x, tail, Auto),
                pearson(x, &y, tail),
                spearman(x, &y, tail),
                kendall(x, &y, tail, Auto),
            ]
            .map(|test| test.unwrap().p())
        };
        assert_close("p", &p(&x, &y, Tail::Upper), &p(&negated(&x), &negated(&y), Tail::Lower));
    }

    #[test]
    fn a_large_baseline_costs_no_precision(
        x in small_integers(12..13),
        y in small_integers(12..13),
    ) {
        let lifted = |values: &[f64]| values.iter().map(|value| value + 1e6).collect_vec();
        let tests = |x: &[f64], y: &[f64]| {
            [welch_t(x, y, Tail::Both), anova(&[x, y]), pearson(x, y, Tail::Both)]
        };
        for (a, b) in tests(&x, &y).into_iter().zip(tests(&lifted(&x), &lifted(&y))) {
            approx::assert_abs_diff_eq!(a?.statistic(), b?.statistic(), epsilon = 1e-8);
        }
    }
}

#[test]
fn a_short_trend_has_the_p_of_its_orders() {
    let x = [1.0, 2.0, 3.0, 4.0];
    let p = |y: [f64; 4]| rank_trend(&x, &y, &[] as &[Vec<f64>], &[0; 4]).unwrap().p();
    // Of the 24 orders, 2 are monotonic, and 6 more are one exchange of neighbours away.
    assert_close(
        "p",
        &[p([2.0, 4.0, 6.0, 9.0]), p([4.0, 2.0, 6.0, 9.0])],
        &[2.0 / 24.0, 8.0 / 24.0],
    );
}

#[test]
fn a_trend_against_a_quickly_changing_variable_is_spearmans_test() {
    let x = (0..20).map(|day| f64::from(day * 11 % 20)).collect_vec();
    for seed in 0..10 {
        let y = gaussian(20, seed);
        let found = rank_trend(&x, &y, &[] as &[Vec<f64>], &[0; 20]).unwrap().p();
        assert_close("p", &[found], &[spearman(&x, &y, Tail::Both).unwrap().p()]);
    }
}

#[test]
fn an_exact_signed_rank_test_of_thousands_is_refused() {
    assert!(wilcoxon(&gaussian(3000, 0), Tail::Both, Exact).is_err());
}
