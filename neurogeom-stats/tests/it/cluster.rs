use itertools::Itertools;
use neurogeom_stats::cluster::{
    Adjacency, ClusterResult, ClusterTest, Graph, Grid, GroupStatistic, Measure, NullMaps, Product,
    Tfce,
};
use neurogeom_stats::{Design, Sharding, Tail, statistic};
use proptest::prelude::*;
use rayon::prelude::*;

use crate::support::{
    TAILS, assert_close, assert_fails, assert_rate, fixture, gaussian, list, merged, negated,
    numbers, on_threads, rows, seeded,
};

type Maps = Vec<Vec<f64>>;

/// Noise that is a moving sum along each map.
fn smooth(count: usize, points: usize, seed: u64) -> Maps {
    gaussian(count * (points + 3), seed)
        .chunks(points + 3)
        .map(|row| row.windows(4).map(|w| w.iter().sum()).collect())
        .collect()
}

fn as_indices(json: &serde_json::Value) -> Vec<usize> {
    numbers(json).iter().map(|&number| number as usize).collect()
}

#[test]
fn the_exact_one_sample_test_agrees_with_mne() {
    for case in list(&fixture("clusters")["one_sample"]) {
        let (design, grid) =
            (Design::sign_flip(rows(&case["x"])).unwrap(), Grid::new(as_indices(&case["shape"])));
        let result = ClusterTest::new().run(&design, &grid).unwrap();
        assert!(result.is_exact());
        approx::assert_abs_diff_eq!(result.statistic(), &numbers(&case["t"])[..], epsilon = 1e-10);
        for (ours, theirs) in result.clusters().iter().zip_eq(list(&case["clusters"])) {
            assert_eq!(ours.points(), as_indices(&theirs["points"]));
            assert_close(
                "cluster",
                &[ours.mass(), ours.p()],
                &["mass", "p"].map(|key| theirs[key].as_f64().unwrap()),
            );
        }
        let result =
            ClusterTest::new().measure(Measure::Tfce(Tfce::new())).run(&design, &grid).unwrap();
        assert_close("TFCE", result.enhanced().unwrap(), &numbers(&case["tfce"]));
        assert_close("TFCE p", result.p(), &numbers(&case["tfce_p"]));
    }
}

#[test]
fn f_clusters_agree_with_mne() {
    let case = fixture("clusters");
    let design = Design::independent(list(&case["groups"]).iter().map(rows)).unwrap();
    let result = ClusterTest::new().run(&design, &Grid::new([8, 9])).unwrap();
    assert_close("F", result.statistic(), &numbers(&case["f"]));
    assert!(
        result
            .clusters()
            .iter()
            .map(|c| c.points().to_vec())
            .eq(list(&case["f_clusters"]).iter().map(as_indices))
    );
}

/// Runs one of the designs on 20 maps. The groups are unequal.
fn run_design(name: &str, test: ClusterTest, maps: &Maps) -> ClusterResult {
    let (line, two) = (Grid::line(maps[0].len()), || Design::independent([&maps[..5], &maps[5..]]));
    let ready = |maps: &[Vec<f64>]| NullMaps::new(&maps[0], &maps[1..]);
    match name {
        "one-sample" => test.run(&Design::sign_flip(maps).unwrap(), &line),
        "paired" => test.run(&Design::paired(&maps[..10], &maps[10..]).unwrap(), &line),
        "Student" => test.run(&two().unwrap(), &line),
        "Welch" => test.statistic(GroupStatistic::Welch).run(&two().unwrap(), &line),
        "blocks" => {
            test.run(&two().unwrap().blocks((0..20).map(|index| index % 2)).unwrap(), &line)
        }
        "correlation" => test.run(&Design::correlation(&gaussian(20, 0), maps).unwrap(), &line),
        "F" => {
            test.run(&Design::independent([&maps[..3], &maps[3..9], &maps[9..]]).unwrap(), &line)
        }
        "null maps" => test.run_on_maps(&ready(maps).unwrap(), &line),
        _ => test.run_on_maps(
            &ready(maps)
                .unwrap()
                .minus(
                    &ready(
                        &maps.iter().map(|map| map.iter().rev().copied().collect()).collect_vec(),
                    )
                    .unwrap(),
                )
                .unwrap(),
            &line,
        ),
    }
    .unwrap()
}

const SIGNED: [&str; 8] = [
    "one-sample",
    "paired",
    "Student",
    "Welch",
    "blocks",
    "correlation",
    "null maps",
    "difference",
];

#[test]
fn false_positives_stay_at_five_percent() {
    const RUNS: usize = 2000;
    let count = |name: &str, tail, measure| {
        let significant = |&seed: &u64| {
            let test = ClusterTest::new().permutations(39).tail(tail).measure(measure).seed(seed);
            run_design(name, test, &smooth(20, 40, seed)).p().iter().any(|&p| p <= 0.05)
        };
        (0..RUNS as u64).into_par_iter().filter(significant).count()
    };
    for (name, tail) in SIGNED.into_iter().cartesian_product(TAILS).chain([("F", Tail::Upper)]) {
        assert_rate(&format!("{name}, {tail}, mass"), count(name, tail, Measure::Mass), RUNS, 0.05);
        assert_rate(
            &format!("{name}, {tail}, TFCE"),
            count(name, tail, Measure::Tfce(Tfce::new())),
            RUNS,
            0.05,
        );
        // Extents tie, so their rate may fall short.
        let extent = count(name, tail, Measure::Extent) as f64 / RUNS as f64;
        println!("{name}, {tail}, extent: {extent:.4}");
        assert!((0.005..0.066).contains(&extent), "{name}, {tail}: {extent}");
    }
}

#[test]
fn a_product_of_lines_is_a_grid() {
    let design = Design::sign_flip(smooth(7, 60, 0)).unwrap();
    let chain = Graph::new(3, [(1, 0), (1, 2), (2, 1), (2, 2)]).unwrap();
    let test = ClusterTest::new().threshold(0.8);
    assert_eq!(
        test.run(&design, &Product::new(chain, Grid::new([4, 5]))),
        test.run(&design, &Grid::new([3, 4, 5]))
    );
    assert_ne!(test.run(&design, &Grid::new([12, 5])), test.run(&design, &Grid::new([3, 4, 5])));
}

#[test]
fn degenerate_maps_give_an_answer_or_a_reason() {
    let run =
        |test: ClusterTest, maps: &[[f64; 3]]| test.run(&Design::sign_flip(maps)?, &Grid::line(3));
    let test = ClusterTest::new;
    assert_fails(
        run(test(), &[[1.0, 2.0, 3.0], [1.0, 2.0, f64::NAN]]),
        "observation 1 holds NaN at index 2",
    );
    assert_fails(run(test(), &[[0.0; 3]; 5]), "identical at every point");
    assert_fails(run(test(), &[[1.0, 2.0, 3.0]]), "need at least 2");
    let two = [[0.0, 1.0, 5.0], [0.0, -2.0, 5.0]];
    let result = run(test(), &two).unwrap();
    assert_eq!(
        (result.statistic()[0], result.statistic()[2], result.constant_points()),
        (0.0, 1e6, &[0, 2][..])
    );
    assert_eq!(result.p(), [1.0, 1.0, 0.5]);
    assert!(run(test().tail(Tail::Lower), &two).unwrap().clusters().is_empty());
    assert_fails(run(test().measure(Measure::Tfce(Tfce::new().step(1e-4))), &two), "at point 2");
    assert_fails(run(test().threshold(-2.0), &two), "a magnitude");
    assert_fails(run(test().statistic(GroupStatistic::Welch), &two), "two independent groups");
    assert_fails(
        test().run(&Design::sign_flip(two).unwrap(), &Grid::line(4)),
        "expected 3, found 4",
    );
    assert_fails(Graph::new(3, [(0, 3)]), "below the 3 points");
}

/// The points of each cluster of one sign, by flood fill.
fn flood(map: &[f64], sign: f64, threshold: f64, grid: &Grid) -> Vec<Vec<usize>> {
    let mut open = map.iter().map(|value| sign * value > threshold).collect_vec();
    let mut clusters = Vec::new();
    while let Some(start) = open.iter().position(|&open| open) {
        let (mut cluster, mut stack) = (Vec::new(), vec![start]);
        while let Some(point) = stack.pop() {
            if std::mem::take(&mut open[point]) {
                cluster.push(point);
                grid.neighbours(point, &mut |other| stack.push(other));
            }
        }
        clusters.push(cluster);
    }
    clusters
}

fn plain_tfce(map: &[f64], sign: f64, grid: &Grid) -> Vec<f64> {
    let mut enhanced = vec![0.0; map.len()];
    let top = map.iter().map(|value| sign * value).fold(0.0, f64::max);
    for height in (1..).map(|level| f64::from(level) * 0.5).take_while(|&height| height < top) {
        for cluster in flood(map, sign, height, grid) {
            cluster.iter().for_each(|&point| {
                enhanced[point] += height * height * 0.5 * (cluster.len() as f64).sqrt()
            });
        }
    }
    enhanced
}

fn plain_largest(map: &[f64], tail: Tail, measure: Measure, grid: &Grid) -> f64 {
    let signs =
        [(1.0, Tail::Lower), (-1.0, Tail::Upper)].into_iter().filter(|&(_, unless)| tail != unless);
    let sizes = signs.flat_map(|(sign, _)| match measure {
        Measure::Tfce(_) => plain_tfce(map, sign, grid),
        Measure::Extent => flood(map, sign, 1.1, grid).iter().map(|c| c.len() as f64).collect(),
        _ => flood(map, sign, 1.1, grid)
            .iter()
            .map(|c| c.iter().map(|&p| sign * map[p]).sum())
            .collect(),
    });
    sizes.fold(0.0, f64::max)
}

fn measures() -> impl Strategy<Value = Measure> {
    prop::sample::select(vec![Measure::Mass, Measure::Extent, Measure::Tfce(Tfce::new().step(0.5))])
}

fn with_measure(measure: Measure) -> ClusterTest {
    let test = ClusterTest::new().measure(measure);
    if matches!(measure, Measure::Tfce(_)) { test } else { test.threshold(1.1) }
}

proptest! {
    #![proptest_config(seeded(96))]

    /// MNE's group tests and one-tailed enumeration are defective, so brute force is the reference.
    #[test]
    fn every_null_value_equals_brute_force(
        kind in 0..4_usize,
        measure in measures(),
        tail in prop::sample::select(&TAILS[..]),
        width in 1..16_usize,
        seed: u64,
    ) {
        let (maps, grid) = (smooth(7, 6 * width, seed), Grid::new([6, width]));
        let at =
            |members: &[usize], point: usize| members.iter().map(|&m| maps[m][point]).collect_vec();
        let tail = if kind == 3 { Tail::Upper } else { tail };
        let relabelled: Maps = if kind == 0 {
            let flip = |bits: usize, point: usize| {
                (0..7)
                    .map(|m| maps[m][point] * if bits >> m & 1 == 1 { -1.0 } else { 1.0 })
                    .collect_vec()
            };
            (0..if tail == Tail::Both { 64 } else { 128 })
                .map(|bits| {
                    (0..6 * width).map(|p| statistic::one_sample_t(&[&flip(bits, p)])).collect()
                })
                .collect()
        } else {
            let compute = [statistic::student_t, statistic::welch_t, statistic::anova_f][kind - 1];
            let map = |first: Vec<usize>| {
                let second = (0..7).filter(|m| !first.contains(m)).collect_vec();
                (0..6 * width)
                    .map(|point| compute(&[&at(&first, point), &at(&second, point)]))
                    .collect()
            };
            (0..7).combinations(3).map(map).collect()
        };
        let (test, groups) =
            (with_measure(measure).tail(tail).equal_variances(true), Design::independent([&maps[..3], &maps[3..]])?);
        let result = match kind {
            0 => test.run(&Design::sign_flip(&maps)?, &grid),
            1 => test.run(&groups, &grid),
            2 => test.statistic(GroupStatistic::Welch).run(&groups, &grid),
            _ => test.statistic(GroupStatistic::F).run(&groups, &grid),
        }?;
        approx::assert_relative_eq!(
            result.statistic(),
            &relabelled[0][..],
            epsilon = 1e-11,
            max_relative = 1e-9
        );
        let plain = relabelled[1..]
            .iter()
            .map(|map| plain_largest(map, tail, measure, &grid))
            .sorted_by(f64::total_cmp);
        assert_close(
            "null",
            &result.null().values().iter().copied().sorted_by(f64::total_cmp).collect_vec(),
            &plain.collect_vec(),
        );
    }

    #[test]
    fn a_huge_effect_keeps_its_precision(power in 1..6_i32, seed: u64) {
        let mut maps = smooth(20, 3, seed);
        maps[..5].iter_mut().for_each(|map| map[1] += 10_f64.powi(power));
        let column = maps.iter().map(|map| map[1]).collect_vec();
        let ours = ["Student", "Welch"]
            .map(|name| run_design(name, ClusterTest::new().permutations(1), &maps).statistic()[1]);
        assert_close(
            "t",
            &ours,
            &[statistic::student_t, statistic::welch_t].map(|t| t(&[&column[..5], &column[5..]])),
        );
    }

    #[test]
    fn negating_the_data_swaps_the_tails(
        name in prop::sample::select(&SIGNED[..]),
        measure in measures(),
        seed: u64,
    ) {
        let maps = smooth(20, 70, seed);
        let opposite = maps.iter().map(|map| negated(map)).collect_vec();
        let p = |maps, tail| {
            run_design(name, with_measure(measure).permutations(60).tail(tail).seed(seed), maps)
                .p()
                .to_vec()
        };
        prop_assert_eq!(p(&maps, Tail::Upper), p(&opposite, Tail::Lower));
        prop_assert_eq!(p(&maps, Tail::Both), p(&opposite, Tail::Both));
    }

    #[test]
    fn shards_and_threads_do_not_change_results(
        name in prop::sample::select(&SIGNED[..]),
        measure in measures(),
        shards in 1..5_usize,
        seed: u64,
    ) {
        let maps = smooth(20, 70, seed);
        let run = |sharding: &Sharding| {
            run_design(
                name,
                with_measure(measure).permutations(150).seed(seed).sharding(sharding),
                &maps,
            )
        };
        prop_assert_eq!(run(&merged(shards, run)), on_threads(1, || run(&Sharding::default())));
    }
}
