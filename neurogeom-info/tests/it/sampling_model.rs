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
