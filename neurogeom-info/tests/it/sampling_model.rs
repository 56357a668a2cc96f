use neurogeom_info::Fisher;
use neurogeom_info::model::SamplingModel;

/// From an independent implementation, with 512 trials per orientation: δ, contrast, accuracy, I_real and I_shuffle
/// of 32 units, redundancy in the first and the last bin, and I_real of all 256.
const REFERENCE: [[f64; 8]; 9] = [
    [0.0, 3.0, 0.52, 0.008, 0.008, 0.0000, 0.0000, 0.042],
    [0.02, 3.0, 0.57, 0.009, 0.010, 0.0000, 0.0001, 0.038],
    [0.08, 3.0, 0.64, 0.021, 0.049, 0.0007, 0.0032, 0.032],
    [0.0, 6.0, 0.48, 0.022, 0.027, 0.0001, 0.0001, 0.084],
    [0.02, 6.0, 0.69, 0.025, 0.034, 0.0002, 0.0003, 0.075],
    [0.08, 6.0, 0.82, 0.037, 0.118, 0.0028, 0.0138, 0.050],
    [0.0, 10.0, 0.50, 0.047, 0.073, 0.0006, 0.0007, 0.106],
    [0.02, 10.0, 0.90, 0.050, 0.089, 0.0011, 0.0015, 0.094],
    [0.08, 10.0, 0.99, 0.061, 0.275, 0.0119, 0.0343, 0.070],
];

#[test]
fn the_model_reproduces_the_reference_table() {
    for (seed, [delta, contrast, expected @ ..]) in (0..).zip(REFERENCE) {
        let population = SamplingModel::new(delta).seed(seed).generate(&[contrast], 512).unwrap();
        let accuracy = population
            .filter_trials(|trial| trial.get("choice") == trial.get("orientation"))
            .unwrap()
            .trial_count() as f64
            / 1024.0;
        let whole = Fisher::of("contrast").pair(-contrast, contrast, 2.0 * contrast);
        let subsets = whole.clone().subset_size(32).subsets(128);
        let (part, bins, all) = (
            subsets.run(&population).unwrap(),
            subsets.run_over_time(&population).unwrap(),
            whole.run(&population).unwrap(),
        );
        let found = [
            accuracy,
            part.real(),
            part.shuffle(),
            bins[0].redundancy(),
            bins[7].redundancy(),
            all.real(),
        ];
        println!("delta {delta}, contrast {contrast}: {found:.4?}");
        // Both sides are one experiment, so they may differ by 3 √2 standard errors, and by the table's rounding. The
        // error of I_shuffle and of a redundancy is taken as I_real's in proportion, which holds for redundant units.
        let relative = |report: &neurogeom_info::FisherReport| {
            (report.real_variance().unwrap().sqrt() / report.real().abs()).min(0.5)
        };
        let errors = [
            (accuracy * (1.0 - accuracy) / 1024.0).sqrt(),
            found[1] * relative(&part),
            found[2] * relative(&part),
            found[3].abs() * relative(&bins[0]),
            found[4].abs() * relative(&bins[7]),
            found[5] * relative(&all),
        ];
        for (((found, expected), error), rounding) in
            found.iter().zip(expected).zip(errors).zip([5e-3, 5e-4, 5e-4, 1e-4, 1e-4, 5e-4])
        {
            assert!(
                (found - expected).abs() <= 4.25 * error + rounding,
                "delta {delta}, contrast {contrast}: {found} against {expected}"
            );
        }
    }
}

#[test]
fn energies_are_those_of_the_simulated_trials() {
    // At contrast 0, only a trial's own noise can predict its units' activity.
    let model = SamplingModel::new(0.0).seed(3);
    let (population, energies) =
        (model.generate(&[0.0], 400).unwrap().sum_bins(), model.energies(&[0.0], 400).unwrap());
    let activity = &population.sessions()[0].bins()[0];
    // The gain varies between trials, so compare orientations within each.
    let summed = |units: &[f64], at: usize| units[16 * at - 8..16 * at + 8].iter().sum::<f64>();
    let near: Vec<f64> =
        activity.rows().map(|units| summed(units, 4) - summed(units, 12)).collect();
    let energy: Vec<f64> = energies.iter().map(|trial| trial[(0, 4)] - trial[(0, 12)]).collect();
    let test = neurogeom_stats::classical::spearman(&near, &energy, neurogeom_stats::Tail::Upper);
    let test = test.unwrap();
    assert!(test.p() < 1e-3, "{test}");
}

/// The share of correct choices, and the preferred angle of the unit that tells the stimuli apart best.
fn accuracy_and_best_angle(model: SamplingModel) -> (f64, f64) {
    let population = model.generate(&[10.0], 150).unwrap().sum_bins();
    let correct = population.filter_trials(|trial| trial.get("choice") == trial.get("orientation"));
    let conditions = neurogeom_core::Conditions::new(&population, ["orientation"]).unwrap();
    let means = conditions.means(&population).unwrap();
    // The population vector of the second stimulus minus the first, at doubled angles.
    let (mut x, mut y) = (0.0, 0.0);
    for unit in 0..256 {
        let (sin, cos) = (std::f64::consts::TAU * unit as f64 / 256.0).sin_cos();
        x += cos * (means[(1, unit)] - means[(0, unit)]);
        y += sin * (means[(1, unit)] - means[(0, unit)]);
    }
    (correct.unwrap().trial_count() as f64 / 300.0, y.atan2(x).to_degrees().rem_euclid(360.0) / 2.0)
}

#[test]
fn the_task_turns_with_its_orientation_and_is_lost_when_misaligned() {
    let eighth = std::f64::consts::FRAC_PI_4;
    let (accuracy, angle) = accuracy_and_best_angle(SamplingModel::new(0.08).orientation(eighth));
    assert!(accuracy > 0.93 && (angle - 135.0).abs() < 3.0, "{accuracy}, {angle}");
    let (accuracy, _) = accuracy_and_best_angle(SamplingModel::new(0.08).misalignment(eighth));
    assert!((accuracy - 0.5).abs() < 0.1, "{accuracy}");
    assert!(SamplingModel::new(0.08).orientation(f64::NAN).generate(&[1.0], 1).is_err());
}

#[test]
fn the_bootstrap_of_the_learning_index_has_the_spread_of_new_sessions() {
    use neurogeom_info::behaviour::{Kernel, OrientedNoise};

    let session = |seed: u64| {
        let noise = OrientedNoise::new(16, 0.2, 0.1).unwrap();
        let energies = noise.trials(&[(0.0, 0.0); 300], 2, seed).unwrap();
        // The second frame is the observer's own noise, and is not given to the fit.
        let evidence =
            |trial: &neurogeom_core::Matrix| 0.4 * (trial[(0, 0)] - trial[(0, 6)]) + trial[(1, 3)];
        let choices: Vec<bool> = energies.iter().map(|trial| evidence(trial) > 0.0).collect();
        (energies.iter().map(|trial| trial.select_rows(&[0])).collect::<Vec<_>>(), choices)
    };
    let index = |seed| {
        let (energies, choices) = session(seed);
        Kernel::new(0.0).run(&energies, &choices).unwrap().learning_index()
    };
    let sessions = neurogeom_stats::NullDistribution::new((0..40).map(index).collect()).unwrap();
    let (energies, choices) = session(0);
    let resampled = Kernel::new(0.0).bootstrap(&energies, &choices, 100, 0).unwrap();
    let ratio = resampled.sd() / sessions.sd();
    assert!((0.6..1.6).contains(&ratio), "{ratio}");
    assert!(Kernel::new(0.0).bootstrap(&energies, &choices, 0, 0).is_err());
}
