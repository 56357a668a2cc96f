//! Repeated measures, points without variance, sensors on any axis, and the cautions of a cluster test.

use approx::assert_relative_eq;
use neurogeom_stats::cluster::{Adjacency, ClusterTest, Grid, Measure, SensorGrid, Tfce};
use neurogeom_stats::rand::RngExt;
use neurogeom_stats::{Design, Streams, statistic};
use rand_distr::StandardNormal;

/// Unit noise plus `mean(observation, point)`.
fn maps(
    count: usize,
    points: usize,
    seed: u64,
    mean: impl Fn(usize, usize) -> f64,
) -> Vec<Vec<f64>> {
    let mut rng = Streams::new(seed, "maps").draw(0);
    let mut row = |row| {
        (0..points).map(|point| mean(row, point) + rng.sample::<f64, _>(StandardNormal)).collect()
    };
    (0..count).map(&mut row).collect()
}

#[test]
fn repeated_f_matches_the_sums_of_squares() {
    // Conditions: 24 on 2 degrees of freedom. Interaction: 4 on 4. So F is 12.
    let conditions: [&[f64]; 3] = [&[1.0, 9.0, 20.0], &[1.0, 13.0, 22.0], &[4.0, 14.0, 24.0]];
    assert_relative_eq!(statistic::repeated_f(&conditions), 12.0, epsilon = 1e-12);
    let result =
        ClusterTest::new().run(&Design::repeated(conditions).unwrap(), &Grid::line(1)).unwrap();
    assert_relative_eq!(result.statistic()[0], 12.0, epsilon = 1e-9);
    // The upper 5% point of F with 2 and 4 degrees of freedom.
    assert_relative_eq!(result.threshold().unwrap(), 6.9443, epsilon = 1e-4);
}

#[test]
fn repeated_measures_find_what_the_subjects_differences_hide() {
    let condition = |index: u64| {
        let effect = move |point| 1.5 * f64::from(index == 2 && (10..20).contains(&point));
        maps(14, 40, index, move |subject, point| {
            30.0 * (subject * subject % 7) as f64 + effect(point)
        })
    };
    let conditions = [0, 1, 2].map(condition);
    let smallest_p = |design: Design| {
        let result = ClusterTest::new().run(&design, &Grid::line(40)).unwrap();
        result.p()[10..20].iter().copied().fold(1.0, f64::min)
    };
    assert!(smallest_p(Design::repeated(&conditions).unwrap()) < 0.002);
    assert_eq!(smallest_p(Design::independent(&conditions).unwrap()), 1.0);
    assert!(Design::repeated([&conditions[0][..], &conditions[1][1..]]).is_err());
}

#[test]
fn a_point_at_ceiling_leaves_the_others_testable() {
    let mut scores = maps(12, 30, 0, |_, point| if (10..18).contains(&point) { 3.0 } else { 0.0 });
    for subject in &mut scores {
        subject[14] = 5.0;
    }
    let tfce = ClusterTest::new().measure(Measure::Tfce(Tfce::new()));
    let result = tfce.run(&Design::sign_flip(scores).unwrap(), &Grid::line(30)).unwrap();
    let found: Vec<usize> = (0..30).filter(|&point| result.p()[point] <= 0.05).collect();
    assert_eq!(found, Vec::from_iter(10..18));
    assert!(result.notes()[0].contains("equal at 1 point"));

    let everywhere = tfce.run(&Design::sign_flip([[0.5; 3]; 8]).unwrap(), &Grid::line(3)).unwrap();
    assert_eq!(everywhere.p(), [1.0 / 128.0; 3]);
}

#[test]
fn sensors_may_be_on_any_axis() {
    let links = [(0, 2), (1, 2)];
    let neighbours = |shape: &[usize], axis, point| {
        let mut found = Vec::new();
        SensorGrid::new(shape, &links, axis)
            .unwrap()
            .neighbours(point, &mut |other| found.push(other));
        found.sort_unstable();
        found
    };
    // Sensor 0 at time 1 is linked to sensor 2 at time 1, and to itself at times 0 and 2.
    assert_eq!(neighbours(&[3, 5], None, 1), [0, 2, 11]);
    assert_eq!(neighbours(&[5, 3], Some(1), 3), [0, 5, 6]);
    assert!(SensorGrid::new(&[5, 3], &links, None).unwrap_err().to_string().contains("axis 1"));
    assert_eq!(SensorGrid::new(&[3, 3], &links, None).unwrap().notes().len(), 1);
    assert_eq!(SensorGrid::new(&[5, 7], &links, None).unwrap().notes().len(), 1);
}

#[test]
fn drift_between_observations_is_noted_and_independence_is_not() {
    let noted = |drift: f64, seed: u64| {
        let slow = |row: usize, point: usize| drift * (row as f64 / 4.0 + point as f64).sin();
        let design =
            Design::independent([maps(16, 20, 2 * seed, slow), maps(16, 20, 2 * seed + 1, slow)])
                .unwrap();
        !ClusterTest::new()
            .permutations(19)
            .run(&design, &Grid::line(20))
            .unwrap()
            .notes()
            .is_empty()
    };
    assert!((0..20).all(|seed| noted(1.5, seed)));
    assert!((0..300).filter(|&seed| noted(0.0, seed)).count() <= 3);
}

#[test]
fn a_small_noisy_group_is_not_taken_for_an_effect() {
    let found = |test: &ClusterTest, sizes: &[usize], effect: f64, seeds: u64| {
        let is_found = |&seed: &u64| {
            let group = |(index, &size): (usize, &usize)| {
                let mean = |_, point: usize| effect * f64::from(index == 0 && point < 8);
                maps(size, 20, 3 * seed + index as u64, mean)
            };
            let mut groups: Vec<_> = sizes.iter().enumerate().map(group).collect();
            for value in groups[0].iter_mut().flatten() {
                *value *= 2.0;
            }
            let design = Design::independent(groups).unwrap();
            let result = test.clone().permutations(99).seed(seed).run(&design, &Grid::line(20));
            result.unwrap().p().iter().any(|&p| p <= 0.05)
        };
        (0..seeds).filter(is_found).count()
    };
    let (by_default, exchanged) = (ClusterTest::new(), ClusterTest::new().equal_variances(true));
    for sizes in [&[8, 24][..], &[8, 20, 24]] {
        assert!(found(&by_default, sizes, 0.0, 400) <= 32, "{sizes:?}");
        assert!(found(&exchanged, sizes, 0.0, 100) > 20, "{sizes:?}");
        assert!(found(&by_default, sizes, 1.0, 20) >= 18, "{sizes:?}");
    }
}
