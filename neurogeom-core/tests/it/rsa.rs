use approx::assert_abs_diff_eq;
use itertools::Itertools;
use neurogeom_core::rsa::*;
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Condition, Matrix, Population, Table};
use proptest::prelude::*;

use crate::support::{
    assert_fails, assert_rare, fixture, gaussian, indices, labelled, matrix, mean, numbers,
    planted, seeded, sign,
};

fn conditions(count: usize) -> Vec<Condition> {
    (0..count).map(|index| Condition::new([("c", index)])).collect()
}

fn distances(points: &Matrix) -> Rdm {
    Rdm::from_coordinates(conditions(points.nrows()), points).unwrap()
}

#[test]
fn rdms_agree_with_rsatoolbox() {
    for case in fixture("rsa")["cases"].as_array().unwrap() {
        let trials = Table::new()
            .with("c", indices(&case["conditions"]))
            .unwrap()
            .with("run", indices(&case["runs"]))
            .unwrap();
        let population = Population::new(&matrix(&case["x"]), trials).unwrap();
        for (name, theirs) in case["rdms"].as_object().unwrap() {
            let (measure, noise) = name.split_once(' ').unwrap_or((name, ""));
            let noise = match noise {
                "diag" => Noise::Diagonal,
                "shrinkage_diag" => Noise::ShrinkToDiagonal,
                "shrinkage_eye" => Noise::ShrinkToIdentity,
                _ => Noise::Identity,
            };
            let by = Rsa::by(["c"]).partition("run");
            let analysis = match measure {
                "plain" => by,
                "euclidean" => by.metric(Metric::SquaredEuclidean),
                "cosine" => by.metric(Metric::Cosine),
                "correlation" => by.metric(Metric::Correlation),
                "poisson" => by.metric(Poisson::new()),
                "mahalanobis" => by.metric(Mahalanobis::new().noise(noise)),
                _ => by.metric(Crossnobis::new().noise(noise).noise_from_all_trials(true)),
            };
            let ours = analysis.run(&population).unwrap();
            assert!(
                approx::abs_diff_eq!(ours.values(), &numbers(theirs)[..], epsilon = 1e-9),
                "{name}: {:?} against {theirs}",
                ours.values()
            );
        }
    }
}

#[test]
fn comparisons_and_ceilings_agree_with_rsatoolbox() {
    let all = fixture("rsa");
    let subjects = matrix(&all["subjects"])
        .rows()
        .map(|values| Rdm::new(conditions(7), values).unwrap())
        .collect_vec();
    let number = |json: &serde_json::Value| json.as_f64().unwrap();
    let plain = [
        Comparison::Pearson,
        Comparison::Spearman,
        Comparison::RhoA,
        Comparison::TauA,
        Comparison::Cosine,
    ];
    for (name, comparison) in
        ["corr", "spearman", "rho-a", "tau-a", "cosine"].into_iter().zip(plain)
    {
        assert_abs_diff_eq!(
            subjects[0].compare(&subjects[1], comparison).unwrap(),
            number(&all["scores"][name]),
            epsilon = 1e-9
        );
        let ceiling = noise_ceiling(&subjects, comparison).unwrap();
        assert_abs_diff_eq!(
            [ceiling.lower(), ceiling.upper()][..],
            numbers(&all["ceilings"][name])[..],
            epsilon = 1e-9
        );
    }
    let whitened = |comparison| subjects[0].compare(&subjects[1], comparison).unwrap();
    assert_abs_diff_eq!(
        whitened(Whitened::cosine()),
        number(&all["scores"]["cosine_cov"]),
        epsilon = 1e-9
    );
    assert_abs_diff_eq!(
        whitened(Whitened::pearson()),
        number(&all["scores"]["corr_cov"]),
        epsilon = 1e-9
    );
    // With a covariance, rsatoolbox solves by conjugate gradients to about this precision.
    assert_abs_diff_eq!(
        whitened(Whitened::cosine().condition_covariance(matrix(&all["covariance"]))),
        number(&all["with_covariance"]),
        epsilon = 1e-4
    );

    let (a, b) = (matrix(&all["activity"][0]), matrix(&all["activity"][1]));
    assert_abs_diff_eq!(linear_cka(&a, &b).unwrap(), number(&all["cka"]), epsilon = 1e-9);
    let fit = 1.0 - procrustes_distance(&a, &b).unwrap().powi(2) / 2.0;
    assert_abs_diff_eq!(1.0 - fit * fit, number(&all["disparity"]), epsilon = 1e-9);
}

#[test]
fn crossnobis_is_unbiased_with_unequal_repeats() {
    // Condition 0 has two trials and the others more; only condition 2 differs, by 1 in each unit.
    let labels = [0, 1, 2, 0, 1, 2, 1, 2, 1, 1];
    let rdms = (0..4000).map(|seed| {
        let noise = gaussian(10, 5, seed);
        let activity =
            Matrix::from_fn(10, 5, |t, u| 1e6 + noise[(t, u)] + f64::from(labels[t] == 2)).unwrap();
        Rsa::by(["c"]).metric(Crossnobis::new()).run(&labelled(&activity, &labels)).unwrap()
    });
    assert_abs_diff_eq!(
        Rdm::mean(&rdms.collect_vec()).unwrap().values(),
        &[0.0, 1.0, 1.0][..],
        epsilon = 0.05
    );
}

/// rsatoolbox returns only the last fold here.
#[test]
fn cross_validated_poisson_averages_its_folds() {
    let population = labelled(&Matrix::new(4, 1, [1.0, 5.0, 2.0, 9.0]).unwrap(), &[0, 1, 0, 1]);
    let rdm = Rsa::by(["c"]).metric(Poisson::new().cross_validated(true)).run(&population).unwrap();
    assert_abs_diff_eq!(
        rdm.values()[0],
        (7.0 * (5.1_f64 / 1.1).ln() + 4.0 * (9.1_f64 / 2.1).ln()) / 1.1 / 2.0,
        epsilon = 1e-12
    );
}

#[test]
fn sessions_add_and_silent_units_spoil_nothing() {
    let population = Synthetic::cube().units(9).sessions(3).trials(6).generate().unwrap();
    let by = |measure| Rsa::by(["a", "b"]).metric(measure);
    let whole = by(Crossnobis::new().noise(Noise::Diagonal));
    assert_abs_diff_eq!(
        Rdm::mean(&whole.run_per_unit(&population).unwrap()).unwrap().values(),
        whole.run(&population).unwrap().values(),
        epsilon = 1e-12
    );
    let (noise, labels) = (gaussian(20, 30, 0), (0..20).map(|t| t % 4).collect_vec());
    let padded =
        Matrix::from_fn(20, 31, |t, u| if u == 0 { 0.0 } else { noise[(t, u - 1)] }).unwrap();
    let [plain, padded] = [&noise, &padded]
        .map(|x| Rsa::by(["c"]).metric(Mahalanobis::new()).run(&labelled(x, &labels)).unwrap());
    assert_abs_diff_eq!(padded.values()[0] * 31.0, plain.values()[0] * 30.0, epsilon = 1e-9);
    assert_eq!(padded.notes().len(), 1);
}

#[test]
fn diagonal_noise_copes_with_very_many_units() {
    let wide = labelled(&gaussian(6, 100_000, 0), &[0, 1, 0, 1, 0, 1]);
    assert!(
        Rsa::by(["c"])
            .metric(Mahalanobis::new().noise(Noise::Diagonal))
            .run(&wide)
            .unwrap()
            .values()[0]
            > 0.0
    );
    assert_fails(Rsa::by(["c"]).metric(Mahalanobis::new()).run(&wide), "use diagonal noise");
}

#[test]
fn undefined_measures_say_why() {
    let population =
        labelled(&Matrix::new(3, 2, [0.0, 0.0, 1.0, -2.0, 1.0, 3.0]).unwrap(), &[0, 1, 1]);
    let by = || Rsa::by(["c"]);
    assert_fails(by().metric(Metric::Cosine).run(&population), "condition c=0");
    assert_fails(by().metric(Poisson::new()).run(&population), "holds -2");
    assert_fails(
        by().metric(Crossnobis::new()).run(&population),
        "c=0 and c=1 cannot be cross-validated",
    );
    assert_fails(by().metric(|_: &[f64], _: &[f64]| f64::NAN).run(&population), "is NaN");
    assert_fails(Rdm::numbered(&[[1.0, 0.5], [0.5, 1.0]]), "similarities");
    let flat = Rdm::new(conditions(3), [0.1; 3]).unwrap();
    assert_fails(flat.compare(&distances(&gaussian(3, 2, 0)), Comparison::Pearson), "are equal");
    assert_fails(
        flat.compare(&Rdm::numbered(&flat.matrix()).unwrap(), Comparison::Cosine),
        "no condition c=0",
    );
}

#[test]
fn the_condition_permutation_holds_its_level() {
    let p = |seed: u64| {
        RdmTest::new().nulls(39).seed(seed).run(
            &distances(&gaussian(10, 2, seed)),
            &distances(&gaussian(10, 2, !seed)),
            Comparison::RhoA,
        )
    };
    assert!(assert_rare("RDM test", 1000, 0.05, |seed| p(seed).unwrap().p() <= 0.05) > 0.03);
}

#[test]
fn a_model_is_found_in_the_bins_that_hold_it() {
    let population = planted([160, 6, 4], 0, |t, _, bin| {
        f64::from(bin >= 2) * (sign(t, 0) + 0.5 * sign(t, 1) + 0.2 * sign(t, 2))
    });
    let rdms = Rsa::by(["a", "b", "c"]).run_over_time(&population).unwrap();
    let model = Rdm::from_coordinates(
        rdms[0].conditions(),
        &(0..8).map(|k| [sign(k, 2) + 0.5 * sign(k, 1) + 0.2 * sign(k, 0)]).collect_vec(),
    )
    .unwrap();
    assert_eq!(
        RdmTest::new().run_over_time(&rdms, None, &model, Comparison::Pearson).unwrap().onset(0.05),
        Some(2)
    );
}

#[test]
fn the_bootstrap_spread_matches_that_between_studies() {
    let study = |subject_seed: u64, condition_seed: u64| {
        let truth = gaussian(30, 3, condition_seed);
        let subject = |index| {
            let noise = gaussian(30, 3, 100 * subject_seed + index);
            distances(
                &Matrix::from_fn(30, 3, |c, axis| truth[(c, axis)] + 0.6 * noise[(c, axis)])
                    .unwrap(),
            )
        };
        ((1000..1012).map(subject).collect_vec(), distances(&truth))
    };
    let run = |bootstrap: RdmBootstrap, (subjects, model): (Vec<Rdm>, Rdm)| {
        bootstrap.resamples(40).run(&subjects, &model, Comparison::Pearson).unwrap()
    };
    for (bootstrap, new_conditions, ratios) in
        [(RdmBootstrap::over_subjects(), 0, 0.75..1.25), (RdmBootstrap::over_both(), 1, 0.9..2.0)]
    {
        let results = (0..80)
            .map(|seed| run(bootstrap.seed(seed), study(seed, seed * new_conditions)))
            .collect_vec();
        let centre = mean(results.iter().map(RdmInterval::estimate));
        let ratio = mean(results.iter().map(RdmInterval::standard_error))
            / mean(results.iter().map(|r| (r.estimate() - centre).powi(2))).sqrt();
        assert!(ratios.contains(&ratio), "{ratio}");
    }
    let (subjects, model) = study(0, 0);
    assert_fails(
        RdmBootstrap::over_conditions().run(&subjects, &model, Whitened::cosine()),
        "every pair",
    );
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn conditions_are_matched_by_label(order in Just(conditions(7)).prop_shuffle(), seed: u64) {
        let (a, b) = (distances(&gaussian(7, 3, seed)), distances(&gaussian(7, 3, !seed)));
        assert_abs_diff_eq!(
            a.select(&order)?.compare(&b, Whitened::pearson())?,
            a.compare(&b, Whitened::pearson())?,
            epsilon = 1e-12
        );
    }

    /// rsatoolbox pools with unwhitened norms, so its bound can be exceeded.
    #[test]
    fn no_model_beats_the_whitened_ceiling(seed in 0..1000_u64) {
        let subjects = (0..4)
            .map(|index| distances(&gaussian(6, 1 + index, 10 * seed + index as u64)))
            .collect_vec();
        let upper = noise_ceiling(&subjects, Whitened::cosine())?.upper();
        for weights in gaussian(30, 4, seed).rows() {
            let values = (0..15)
                .map(|pair| {
                    subjects.iter().zip(weights).map(|(rdm, w)| w.abs() * rdm.values()[pair]).sum()
                })
                .collect_vec();
            let model = Rdm::new(conditions(6), values)?;
            prop_assert!(
                mean(subjects.iter().map(|rdm| rdm.compare(&model, Whitened::cosine()).unwrap()))
                    <= upper + 1e-12
            );
        }
    }

    #[test]
    fn the_whitened_cosine_equals_its_definition(count in 3..7_usize, seed: u64) {
        let factor = gaussian(count, count + 3, seed).to_nalgebra();
        let covariance = &factor * factor.transpose();
        let pairs = (0..count).tuple_combinations::<(_, _)>().collect_vec();
        let contrasts = Matrix::from_fn(pairs.len(), count, |p, c| {
            f64::from(c == pairs[p].0) - f64::from(c == pairs[p].1)
        })?
        .to_nalgebra();
        let precision = (&contrasts * &covariance * contrasts.transpose())
            .map(|v| v * v)
            .try_inverse()
            .unwrap();
        let (a, b) =
            (distances(&gaussian(count, 2, seed / 2)), distances(&gaussian(count, 2, !seed)));
        let vector = |rdm: &Rdm| neurogeom_core::nalgebra::DVector::from_row_slice(rdm.values());
        let inner = |u, v| vector(u).dot(&(&precision * vector(v)));
        let whitened =
            Whitened::cosine()
                .condition_covariance(Matrix::from_fn(count, count, |i, j| covariance[(i, j)])?);
        assert_abs_diff_eq!(
            a.compare(&b, whitened)?,
            inner(&a, &b) / (inner(&a, &a) * inner(&b, &b)).sqrt(),
            epsilon = 1e-9
        );
    }

    #[test]
    fn shapes_ignore_rotation_shift_and_scale(units in 2..30_usize, seed: u64) {
        let x = gaussian(12, units, seed);
        let moved = (x.to_nalgebra()
            * gaussian(units + 2, units, !seed).to_nalgebra().qr().q().transpose()
            * 7.0)
            .add_scalar(3.0);
        prop_assert!(
            linear_cka(&x, &moved)? > 1.0 - 1e-12 && procrustes_distance(&x, &moved)? < 1e-6
        );
    }
}

#[test]
fn contiguous_folds_are_fifths_of_each_conditions_trials() {
    let labels = (0..30).map(|trial| trial % 3).collect_vec();
    let population = labelled(&gaussian(30, 5, 0), &labels);
    let population = population.with_trial_variable("fifth", |trial| trial.index() / 6).unwrap();
    let analysis = Rsa::by(["c"]).metric(Crossnobis::new());
    let contiguous = analysis.clone().fold_order(neurogeom_core::FoldOrder::Contiguous);
    let named = analysis.partition("fifth").run(&population).unwrap();
    assert_abs_diff_eq!(
        contiguous.run(&population).unwrap().values(),
        named.values(),
        epsilon = 1e-12
    );
}

#[test]
fn lists_that_cannot_be_compared_are_refused() {
    let compare = |a: &[f64], b: &[f64]| RdmComparison::compare(&Comparison::Cosine, a, b);
    assert_fails(compare(&[1.0, 2.0, 3.0], &[1.0, 2.0]), "as in the other RDM");
    assert_fails(compare(&[1.0, 2.0, f64::NAN], &[1.0, 2.0, 3.0]), "finite");
}

#[test]
fn a_contrast_of_measures_names_them() {
    let rdm = |seed| {
        let population = Synthetic::cube().units(9).seed(seed).generate().unwrap();
        Rsa::by(["a", "b", "c"]).run(&population).unwrap()
    };
    let rdms = (0..7).map(rdm).collect_vec();
    let report =
        compare_measures(&[("rate", &rdms[..3]), ("timing", &rdms[3..6])], &rdms[6]).unwrap();
    assert_eq!(report.contrasts()[0].names(), ("rate", "timing"));
    let difference = report.means()[0] - report.means()[1];
    assert_eq!(difference > 0.0, report.contrasts()[0].paired().statistic() > 0.0);
}
