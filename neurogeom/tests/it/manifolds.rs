//! Capacity, similarity and fitted models of public recordings, beside the values that their authors' programs give.

use std::ops::ControlFlow;

use itertools::Itertools;
use neurogeom::io::{Array, read_array};
use neurogeom::jobs::{Derived, FitNetworkJob};
use neurogeom::manifold::{
    ManifoldShape, Metric, debiased_cka, mean_field, shape_distance, simulated_capacity,
    without_shared_directions,
};
use neurogeom::prelude::*;
use neurogeom::rsa::{ModelComparison, linear_cka};

use crate::support::real_data;

#[track_caller]
fn assert_within(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.iter().zip_eq(expected).all(|(a, b)| (a - b).abs() < tolerance),
        "{found:?} is not {expected:?}"
    );
}

fn allen() -> Option<Population> {
    Some(Input::file(real_data("allen-natural-scenes")?).population(&Default::default()).unwrap().0)
}

/// The first trials of each of the first images.
fn clouds(population: &Population, images: usize, trials: usize) -> Vec<Matrix> {
    let session = &population.sessions()[0];
    let shown = session.trials().column("image").unwrap();
    let cloud = |image: usize| {
        session.bins()[0].select_rows(
            &shown.iter().positions(|own| *own == Value::from(image)).take(trials).collect_vec(),
        )
    };
    (0..images).map(cloud).collect()
}

#[test]
fn real_similarities_are_those_of_the_authors_programs() {
    let Some(population) = allen() else { return };
    let means = |area: &str, first: usize, step: usize| {
        let own = clouds(&population.select_units("area", [area]).unwrap(), 118, 34);
        let trials = (first..34).step_by(step).collect_vec();
        own.iter()
            .map(|cloud| cloud.select_rows(&trials).column_means().as_slice().to_vec())
            .collect_vec()
    };
    let (vis, lateral) = (means("VIS", 0, 1), means("VISrl", 0, 1));
    let ckas = [
        linear_cka(&vis, &lateral),
        debiased_cka(&vis, &lateral),
        Metric::CkaOfAreas.of(&vis, &lateral),
    ];
    assert_within(&ckas.map(Result::unwrap), &[0.12679650, 0.06543378, 0.16568299], 1e-8);
    let shapes = [1.0, 0.5, 0.0].map(|alpha| shape_distance(&vis, &lateral, alpha).unwrap());
    assert_within(&shapes, &[1.1717640257, 1.1365185342, 1.0153064471], 1e-9);

    let larger = |rows: &[Vec<f64>]| {
        rows.iter().map(|row| row.iter().map(|own| 4.0 * own).collect_vec()).collect_vec()
    };
    let scaled = shape_distance(&larger(&vis), &larger(&lateral), 0.5).unwrap();
    let halves = shape_distance(&means("VIS", 0, 2), &means("VIS", 1, 2), 1.0).unwrap();
    assert_within(&[scaled, halves], &[1.162250, 0.860093], 1e-6);

    let turned = |by: usize| [&lateral[by..], &lateral[..by]].concat();
    let plain = (1..118).map(|by| linear_cka(&vis, &turned(by)).unwrap()).sum::<f64>() / 117.0;
    let debiased = (1..118).map(|by| debiased_cka(&vis, &turned(by)).unwrap()).sum::<f64>() / 117.0;
    assert_within(&[plain, debiased], &[0.068, 0.0], 0.003);
}

#[test]
fn real_capacity_is_that_of_the_authors_programs() {
    let Some(population) = allen() else { return };
    let manifolds = clouds(&population, 20, 30);
    let pooled = |own: &[Matrix]| ManifoldShape::pooled(&mean_field(own, 1000, 0).unwrap());
    let plain = pooled(&manifolds);
    let decorrelated = without_shared_directions(&manifolds, None).unwrap();
    let simulated = simulated_capacity(&manifolds, 64, 0).unwrap().unwrap();
    let (without, ten) = (pooled(&decorrelated.manifolds), pooled(&clouds(&population, 20, 10)));
    let deal = |first: usize| {
        (0..30).map(|point| manifolds[(first + point) % 20].row(point).to_vec()).collect_vec()
    };
    let shuffled =
        pooled(&(0..20).map(|first| deal(first).to_matrix().unwrap().into_owned()).collect_vec());
    println!("{plain:?} {without:?} {} {simulated} {ten:?} {shuffled:?}", decorrelated.directions);
    assert_within(
        &[plain.capacity(), plain.radius() / 10.0, plain.dimension() / 100.0],
        &[0.0919, 0.1274, 0.1713],
        0.002,
    );
    assert_within(
        &[decorrelated.correlations[0], decorrelated.directions as f64],
        &[0.11711666, 2.0],
        1e-8,
    );
    assert_within(
        &[without.capacity(), simulated, shuffled.capacity()],
        &[0.0856, 0.0880, 0.070],
        0.003,
    );
    assert_within(&[ten.capacity()], &[0.226], 0.005);
}

#[test]
fn a_comparison_of_models_counts_its_work_and_can_be_stopped() {
    let rdm = |seed: usize| {
        let distance = |a: usize, b: usize| (a.abs_diff(b) * (1 + (a + b + seed) % 5)) as f64;
        Rdm::numbered(&Matrix::from_fn(12, 12, distance).unwrap()).unwrap()
    };
    let subjects = [0, 1, 2].map(rdm);
    let models = [3, 4].map(|seed| (seed.to_string(), rdm(seed).into()));
    for (is_weighted, scorings) in [(false, 301), (true, 620)] {
        let stopping_at = |last: usize| {
            let observer = move |done: usize, total: usize| {
                assert_eq!(total, scorings);
                if done == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let analysis = ModelComparison::new().weighted(is_weighted).progress(observer);
            analysis.run(&subjects, &models, Comparison::Pearson)
        };
        assert_eq!(stopping_at(scorings).unwrap_err().to_string(), "cancelled");
        assert!(stopping_at(usize::MAX).is_ok());
    }
}

#[test]
fn real_models_get_the_weights_of_rsatoolbox() {
    let Some(folder) = real_data("kriegeskorte-92") else { return };
    let stored = read_array(folder.join("rdms.npy")).unwrap().into_parts().0;
    let rdm = |index: usize| {
        Rdm::numbered(&Matrix::new(92, 92, &stored.values()[index * 92 * 92..][..92 * 92]).unwrap())
            .unwrap()
    };
    let subjects = [2, 4, 6, 8].map(|first| Rdm::mean(&[rdm(first), rdm(first + 1)]).unwrap());
    let models = [26, 27, 28, 30, 31].map(|index| (index.to_string(), rdm(index).into()));
    let weighted = ModelComparison::new().weighted(true).resample_conditions(false);
    for (comparison, expected) in [
        (Comparison::Pearson, [0.245653, 0.032838, 0.809623, 0.532059, 0.0]),
        (Comparison::Cosine, [0.066399, 0.0, 0.980319, 0.163347, 0.088794]),
    ] {
        assert_within(
            weighted.run(&subjects, &models, comparison).unwrap().weights(),
            &expected,
            1e-6,
        );
    }
    let animacy =
        ModelComparison::new().run(&subjects, &models[..1], Comparison::Pearson).unwrap().models()
            [0]
        .mean();
    assert_within(&[animacy.value()], &[0.387142], 1e-6);
    assert_within(&[animacy.standard_error()], &[0.074], 0.012);
}

#[test]
fn real_means_have_the_baseline_of_least_squares() {
    const LEVELS: [f64; 6] = [-0.5, -0.15, -0.05, 0.05, 0.15, 0.5];
    let Some(folder) = real_data("mante-pfc") else { return };
    let mut inputs = Vec::new();
    for (context, motion, colour, step) in itertools::iproduct!([0.0, 1.0], LEVELS, LEVELS, 0..22) {
        let is_on = f64::from(step >= 7);
        inputs.extend([context, 1.0 - context, is_on * motion, is_on * colour]);
    }
    let job = FitNetworkJob::of(["context", "motion", "colour"])
        .inputs(Array::new([72, 22, 4], inputs).unwrap())
        .input(folder)
        .derive(Derived::rank("motion", "motion_coherence"))
        .derive(Derived::rank("colour", "colour_coherence"))
        .r#where(("correct", 1));
    let outcome = job.window((0.1, 0.85)).bin(0.05).folds(0).iterations(20).run().unwrap();
    let fit = outcome.report().fit();
    assert_within(&[fit.baseline().fitted_r2()], &[0.216185], 1e-6);
    assert!(fit.scores()[1].fitted_r2() > 0.216185, "{fit}");
}
