use approx::assert_relative_eq;
use itertools::Itertools;
use neurogeom_manifold::neurogeom_core::{Matrix, Population, Session, Table};
use neurogeom_manifold::*;
use proptest::prelude::*;

use crate::{matrix, moved, normals, seeded};

/// Gaussian clouds about Gaussian centres.
fn clouds(count: u64, points: usize, units: usize, spread: f64, seed: u64) -> Vec<Matrix> {
    let cloud = |index: u64| {
        let (centre, noise) =
            (normals(1, units, seed + 2 * index), normals(points, units, seed + 2 * index + 1));
        Matrix::from_fn(points, units, |point, unit| {
            centre[(0, unit)] + spread * noise[(point, unit)]
        })
        .unwrap()
    };
    (0..count).map(cloud).collect()
}

fn capacity(manifolds: &[Matrix], draws: usize) -> f64 {
    ManifoldShape::pooled(&mean_field(manifolds, draws, 0).unwrap()).capacity()
}

#[test]
fn points_have_a_capacity_of_2() {
    let points = clouds(100, 1, 150, 0.0, 0);
    assert_relative_eq!(capacity(&points, 200), 2.0, max_relative = 0.02);
    assert_relative_eq!(
        simulated_capacity(&points, 400, 0).unwrap().unwrap(),
        2.0,
        max_relative = 0.04
    );
}

/// 1/α of balls (Chung, Lee and Sompolinsky, 2016), by the midpoint rule over the length t of the Gaussian's part in
/// the ball, and its part t₀ along the centre.
fn inverse_capacity_of_balls(radius: f64, dimension: i32) -> f64 {
    let (mut total, mut mass) = (0.0, 0.0);
    for (t, t0) in (0..400).cartesian_product(-400..400) {
        let [t, t0] = [t, t0].map(|step| 0.02 * (f64::from(step) + 0.5));
        let density = t.powi(dimension - 1) * (-(t * t + t0 * t0) / 2.0).exp();
        let cost = match t0 {
            _ if t0 > t * radius => 0.0,
            _ if t0 > -t / radius => (t * radius - t0).powi(2) / (1.0 + radius * radius),
            _ => t0 * t0 + t * t,
        };
        total += density * cost;
        mass += density;
    }
    total / mass
}

#[test]
fn balls_have_the_capacity_of_their_theory() {
    for (radius, dimension) in [(0.3, 2), (1.0, 3), (3.0, 3)] {
        let surface = normals(300, dimension, 5);
        let ball = |side: f64| {
            let entry = |point: usize, axis: usize| {
                let direction = surface.row(point / 2);
                let length = direction.iter().map(|own| own * own).sum::<f64>().sqrt();
                direction.get(axis).map_or(side, |own| [radius, -radius][point % 2] * own / length)
            };
            Matrix::from_fn(600, dimension + 1, entry).unwrap()
        };
        let found = capacity(&[ball(1.0), ball(-1.0)], 4000);
        assert_relative_eq!(
            found,
            inverse_capacity_of_balls(radius, dimension as i32).recip(),
            max_relative = 0.025
        );
    }
}

#[test]
fn the_theory_agrees_with_the_simulation_and_shared_directions_restore_that() {
    let plain = clouds(30, 8, 250, 0.6, 7);
    let simulated = |manifolds: &[Matrix]| simulated_capacity(manifolds, 100, 0).unwrap().unwrap();
    assert_relative_eq!(capacity(&plain, 400), simulated(&plain), max_relative = 0.04);

    let (shared, places) = (normals(2, 250, 1000), normals(30, 2, 1001));
    let shifted = |(index, own): (usize, &Matrix)| {
        let offsets =
            faer::Mat::<f64>::ones(8, 1) * places.as_faer().subrows(index, 1) * shared.as_faer();
        matrix(own.as_faer() + 1.5 * offsets)
    };
    let correlated = plain.iter().enumerate().map(shifted).collect_vec();
    let found = without_shared_directions(&correlated, None).unwrap();
    assert!(
        found.directions >= 2 && found.correlations[1] < found.correlations[0] / 4.0,
        "{:?}",
        found.correlations
    );
    assert!(capacity(&correlated, 400) > 1.25 * simulated(&correlated));
    assert_relative_eq!(
        capacity(&found.manifolds, 400),
        simulated(&correlated),
        max_relative = 0.08
    );
    assert_eq!(simulated_capacity(&clouds(30, 8, 20, 0.6, 7), 10, 0).unwrap(), None);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn capacity_lies_between_that_of_loose_points_and_2_and_falls_with_the_spread(
        seed in 0..999_u64,
        points in 2..9_usize,
    ) {
        let [tight, wide] = [0.3, 3.0].map(|spread| capacity(&clouds(10, points, 60, spread, seed), 200));
        prop_assert!(0.95 * 2.0 / (points as f64) < wide && wide < tight && tight < 2.0);
    }

    #[test]
    fn a_rotation_scale_and_shift_leave_capacity_as_it_is(seed in 0..999_u64, power in -12..6_i32) {
        let own = clouds(6, 5, 20, 1.0, seed);
        let other = own.iter().map(|cloud| moved(cloud, 10.0_f64.powi(power))).collect_vec();
        assert_relative_eq!(capacity(&own, 2000), capacity(&other, 2000), max_relative = 0.03);
    }
}

#[test]
fn sessions_give_equally_many_points_and_null_labels_lose_the_capacity() {
    let session = |name: &str, repeats: usize, seed: u64| {
        let rows = clouds(8, repeats, 25, 0.8, seed);
        let activity =
            Matrix::from_fn(8 * repeats, 25, |trial, unit| rows[trial % 8][(trial / 8, unit)])
                .unwrap();
        Session::new(
            &activity,
            Table::new().with("image", (0..8 * repeats).map(|trial| trial % 8)).unwrap(),
        )
        .unwrap()
        .with_name(name)
    };
    let population =
        Population::from_sessions([session("long", 14, 0), session("short", 6, 50)]).unwrap();
    let analysis = Capacity::by(["image"]).nulls(19);
    let report = analysis.run(&population).unwrap();
    assert_eq!((report.points(), report.course().p().unwrap()[0]), (6, 0.05));
    assert_relative_eq!(report.course().null(0).unwrap().mean(), 2.0 / 6.0, max_relative = 0.1);
    assert!(
        analysis.clone().points(10).run(&population).unwrap().notes()[0]
            .to_string()
            .contains("short")
    );
    assert!(
        analysis.points(15).run(&population).unwrap_err().to_string().contains("the most is 14")
    );
}
