//! Components and subspaces of public recordings, beside the values that their authors' programs give.

use itertools::Itertools;
use neurogeom::latent::spectrum::{self, Sampled};
use neurogeom::latent::{
    Alignment, Method, Trajectories, alignment_index, coefficients, principal_angles, targeted_axes,
};
use neurogeom::prelude::*;
use neurogeom_core::time::psth;

use crate::support::real_data;

fn in_bins(name: &str, start: f64, end: f64) -> Option<Population> {
    let neurogeom::io::Recording::Spikes(spikes) =
        neurogeom::io::Reader::new(real_data(name)?).read().unwrap().into_parts().0
    else {
        panic!("{name} holds spikes");
    };
    Some(spikes.bin(&Window::new(start, end).unwrap().bins(0.05, 0.05).unwrap()).unwrap())
}

#[track_caller]
fn assert_near(found: impl IntoIterator<Item = f64>, expected: &[f64]) {
    let found = found.into_iter().collect_vec();
    assert!(
        found.iter().zip_eq(expected).all(|(a, b)| (a - b).abs() < 1e-6),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn real_demixed_components_are_those_of_the_matlab_toolbox() {
    let Some(population) = in_bins("zhang-desimone-it", -0.5, 0.5) else { return };
    let analysis = Trajectories::by(["object", "position"])
        .method(Method::Demixed)
        .z_score(false)
        .components(20)
        .nulls(0);
    for (ridge, expected) in [
        (0.0, [13.006274, 3.107239, 10.673646, 3.898422, 62.743687]),
        (1e-3, [10.590401, 1.215788, 8.927699, 1.405469, 34.551385]),
    ] {
        let report = analysis.clone().ridge(ridge).run(&population).unwrap();
        let first =
            |name| report.components().iter().find(|own| own.name() == name).unwrap().variance();
        let shares = ["object", "position", "time", "object x position"]
            .map(first)
            .into_iter()
            .chain([report.cumulative_variance()]);
        assert_near(shares.map(|share| 100.0 * share), &expected);
    }
}

#[test]
fn real_components_carry_the_object_only_after_it_is_shown() {
    let analysis = Trajectories::by(["object", "position"]).method(Method::Demixed).nulls(39);
    let Some(before) = in_bins("zhang-desimone-it", -0.5, 0.0) else { return };
    let report = analysis.run(&before).unwrap();
    assert!((0..12).all(|component| report.significant_runs(component).is_empty()), "{report}");
    let report = analysis.run(&in_bins("zhang-desimone-it", 0.0, 0.3).unwrap()).unwrap();
    let object = report.components().iter().position(|own| own.name() == "object").unwrap();
    assert!(!report.significant_runs(object).is_empty(), "{report}");
}

/// Each trial's rank of a number within its session.
fn ranks(population: &Population, variable: &str) -> Vec<usize> {
    let mut ranks = Vec::new();
    for session in population.sessions() {
        let column = session.trials().column(variable).unwrap();
        let levels = column.iter().sorted().dedup().collect_vec();
        ranks.extend(column.iter().map(|value| levels.binary_search(&value).unwrap()));
    }
    ranks
}

/// A row for each condition and bin. Unlike `psth`, it accepts a condition with one trial.
fn condition_means(population: &Population, variables: &[&str]) -> Vec<Vec<f64>> {
    let conditions = neurogeom::Conditions::new(population, variables).unwrap();
    let mut rows = vec![Vec::new(); conditions.count() * population.bin_count()];
    for (index, session) in population.sessions().iter().enumerate() {
        let trials = conditions.trials(index);
        for (row, (trials, bin)) in
            rows.iter_mut().zip(trials.iter().cartesian_product(session.bins()))
        {
            row.extend_from_slice(bin.select_rows(trials).column_means().as_slice());
        }
    }
    rows
}

#[test]
fn real_targeted_axes_are_those_of_the_authors_functions() {
    let Some(mut population) = in_bins("mante-pfc", 0.1, 0.85) else { return };
    for (name, variable) in [("motion", "motion_coherence"), ("colour", "colour_coherence")] {
        let mut ranks = ranks(&population, variable).into_iter();
        population = population.with_trial_variable(name, |_| ranks.next()).unwrap();
    }
    let mut scaled = Vec::new();
    for session in population.sessions() {
        let all: Vec<Vec<f64>> = session.bins().iter().flat_map(Matrix::to_rows).collect();
        let count = all.len() as f64;
        let products = Matrix::from_fn(all.len(), session.unit_count(), |row, unit| all[row][unit])
            .unwrap()
            .centred()
            .column_products();
        let in_bin = |bin: &Matrix| {
            Matrix::from_fn(bin.nrows(), bin.ncols(), |trial, unit| {
                bin[(trial, unit)] * ((count - 1.0) / products[(unit, unit)]).sqrt()
            })
            .unwrap()
        };
        scaled.push(
            Session::from_bins(
                session.bins().iter().map(in_bin).collect(),
                session.trials().clone(),
            )
            .unwrap()
            .with_name(session.name()),
        );
    }
    let slopes = coefficients(
        &Population::from_sessions(scaled).unwrap(),
        ["choice", "motion_coherence", "colour_coherence", "context"],
    )
    .unwrap();
    let means = condition_means(
        &population.select_trials("correct", [1]).unwrap(),
        &["context", "motion", "colour"],
    );
    let found = targeted_axes(&slopes, &means, 12).unwrap();
    let (bins, lengths): (Vec<usize>, Vec<f64>) = found.peaks.into_iter().unzip();
    assert_eq!(bins, [14, 3, 8, 3]);
    assert_near(lengths, &[2.123468, 1.290352, 1.276150, 1.014881]);
    let scaled = Population::new(&means, Table::new()).unwrap().z_scored();
    let scaled = scaled.sessions()[0].bins()[0].as_faer();
    let along = scaled * found.axes.as_faer().transpose();
    assert_near(
        along.col_iter().map(|own| 100.0 * own.squared_norm_l2() / scaled.squared_norm_l2()),
        &[8.001725, 2.441968, 2.575133, 2.749256],
    );
}

#[test]
fn real_alignment_is_that_of_the_authors_function() {
    let Some(population) = in_bins("zhang-desimone-it", -0.5, 0.5) else { return };
    let means = psth(&population.rates().unwrap(), ["object", "position"]).unwrap();
    let range = |unit: usize| {
        let (low, high) =
            means.means().iter().flat_map(|bin| bin.column(unit)).minmax().into_option().unwrap();
        high - low
    };
    let ranges = (0..population.unit_count()).map(range).collect_vec();
    let softened = |row: Vec<f64>| {
        row.iter().zip(&ranges).map(|(rate, range)| rate / (5.0 + range)).collect_vec()
    };
    let [early, late] = [12, 17].map(|first| {
        means.means()[first..first + 3]
            .iter()
            .flat_map(|bin| bin.centred().to_rows())
            .map(softened)
            .collect_vec()
    });
    assert_near(
        [alignment_index(&early, &late, 10).unwrap(), alignment_index(&late, &early, 10).unwrap()],
        &[0.5491358608, 0.5454179441],
    );
    let angles = principal_angles(&early, &late, 10).unwrap();
    assert_near([angles[0].to_degrees(), angles[9].to_degrees()], &[25.159521, 83.479436]);

    let rates = population.rates().unwrap();
    let mut ranges = ranges.iter();
    let mut sessions = Vec::new();
    for session in rates.sessions() {
        let own = ranges.by_ref().take(session.unit_count()).collect_vec();
        let in_bin = |bin: &Matrix| {
            Matrix::from_fn(bin.nrows(), own.len(), |trial, unit| {
                bin[(trial, unit)] / (5.0 + own[unit])
            })
            .unwrap()
        };
        let bins = session.bins().iter().map(in_bin).collect();
        sessions.push(
            Session::from_bins(bins, session.trials().clone()).unwrap().with_name(session.name()),
        );
    }
    let times = rates.times().unwrap().to_vec();
    let softened = Population::from_sessions(sessions).unwrap().with_times(times).unwrap();
    let [early, late] =
        [(0.1, 0.25), (0.35, 0.5)].map(|(start, end)| Window::new(start, end).unwrap());
    let report = Alignment::between(early, late, ["object", "position"]).run(&softened).unwrap();
    let null = report.null().unwrap();
    assert_near([report.index()], &[0.5491358608]);
    assert!((null.mean() - 0.508).abs() < 0.005 && (null.sd() - 0.035).abs() < 0.004, "{report}");
    assert!((report.ceiling() - 0.457).abs() < 0.01, "{report}");
}

#[test]
fn real_spectra_and_participation_ratios_are_those_of_their_definitions() {
    let Some(folder) = real_data("allen-natural-scenes") else { return };
    let population =
        neurogeom::input::Input::file(folder).population(&Default::default()).unwrap().0.sum_bins();
    let session = &population.sessions()[0];
    let images = session.trials().column("image").unwrap();
    let means = |first: usize, step: usize| {
        let of_image = |image: usize| {
            let trials = images
                .iter()
                .positions(|own| *own == Value::from(image))
                .take(34)
                .skip(first)
                .step_by(step)
                .collect_vec();
            let activity = session.bins()[0].select_rows(&trials);
            (0..activity.ncols())
                .map(|unit| activity.column(unit).iter().sum::<f64>() / trials.len() as f64)
                .collect_vec()
        };
        (0..118).map(of_image).collect_vec()
    };
    let [all, even, odd] = [means(0, 1), means(0, 2), means(1, 2)];
    let values = spectrum::cross_validated(&even, &odd).unwrap();
    assert_near(
        values[..3].iter().copied().chain(spectrum::exponent(&values, 11..=50)),
        &[966.436085, 727.583228, 807.765173, 1.542051],
    );
    let ratios = [
        (&all, &all, Sampled::Stimuli),
        (&all, &all, Sampled::StimuliAndUnits),
        (&even, &odd, Sampled::StimuliAndUnits),
    ];
    assert_near(
        ratios.map(|(first, second, sampled)| {
            spectrum::participation_ratio(first, second, sampled).unwrap()
        }),
        &[38.924172, 78.584070, 36.961458],
    );
}
