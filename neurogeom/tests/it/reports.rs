//! Every report has a table and a figure, and survives JSON. If `NEUROGEOM_FIGURES` names a folder,
//! the figures of the real recordings are saved there, to be looked at.

use std::path::PathBuf;

use neurogeom::axes::{Encoding, OutputGating, SelectionAxes, Specialization, subpopulations};
use neurogeom::dimensionality::{Pca, SignalDimensions};
use neurogeom::info::behaviour::{
    Count, Kernel, OrientedNoise, Psychometric, behavioural_information,
};
use neurogeom::info::units::{noise_correlations, sensitivity};
use neurogeom::jobs::Bins;
use neurogeom::prelude::*;
use neurogeom::rnn::{Architecture, Simulation, Training, task::GoNoGo};
use neurogeom::rsa::{RdmBootstrap, Stretching, noise_ceiling};
use neurogeom::spike::SpikeDistance;
use neurogeom::stats::classical::{inverse_variance_pool, welch_t};
use neurogeom::stats::{Bootstrap, Permutation, statistic};
use neurogeom::subspace::{AreaPair, Cca, ReducedRank};
use neurogeom::time::psth;
use neurogeom::{Condition, Result, serde_json};
use serde::{Serialize, de::DeserializeOwned};

use crate::support::{real_data, reversal};

/// Where to keep the figures, if anywhere.
struct Gallery(Option<PathBuf>);

impl Gallery {
    fn kept() -> Self {
        Self(std::env::var_os("NEUROGEOM_FIGURES").map(PathBuf::from))
    }

    fn check<R: Serialize + DeserializeOwned + ToTable + Plot>(
        &self,
        name: &str,
        report: &R,
    ) -> Result<()> {
        let svg = report.figure().to_svg();
        assert!(svg.contains("<text") && !svg.contains("NaN") && !svg.contains("inf,"), "{name}");
        assert_eq!(round_trip(name, report)?.figure().to_svg(), svg, "{name}");
        self.keep(name, report)
    }

    fn keep(&self, name: &str, report: &impl Plot) -> Result<()> {
        if let Some(folder) = &self.0 {
            report.figure().save(folder.join(name).with_extension("png"))?;
        }
        Ok(())
    }
}

fn round_trip<R: Serialize + DeserializeOwned + ToTable>(name: &str, report: &R) -> Result<R> {
    let text = serde_json::to_string(report)?;
    let restored: R = serde_json::from_str(&text).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(serde_json::to_string(&restored)?, text, "{name}");
    let table = Table::from(report.to_table());
    assert!(table.nrows() > 0, "{name}");
    assert_eq!(Table::from(restored.to_table()), table, "{name}");
    Ok(restored)
}

/// `course` has time bins and one session, and `a` and `b` are trial variables with two values.
fn check_population(gallery: &Gallery, course: &Population, [a, b]: [&str; 2]) -> Result<()> {
    let summed = course.sum_bins();
    let decoding = Decoding::of(a).decoder(Ridge::new()).nulls(39);
    gallery.check("decoding", &decoding.run(&summed)?)?;
    gallery.check("decoding-weights", &decoding.weights(course)?)?;
    gallery.check("generalization", &decoding.generalize(true).run(course)?)?;
    let geometry = Geometry::by([a, b]).decoder(Ridge::new()).nulls(19);
    gallery.check("geometry", &geometry.run(&summed)?)?;
    gallery.check("geometry-course", &geometry.run_over_time(course)?)?;
    gallery.check("psth", &psth(course, [a, b])?)?;
    gallery.check("encoding", &Encoding::by([a, b]).run(&summed)?)?;
    gallery.check("specialization", &Specialization::by([a, b]).run(&summed)?)?;
    let relevant = summed.sessions()[0].trials().column(b)?[0].clone();
    gallery.check("selection", &SelectionAxes::of(a).relevant_when(b, relevant).run(&summed)?)?;
    let groups = subpopulations(&summed, b, 0.2)?;
    gallery.check("subpopulations", &groups)?;
    gallery.check("gating", &OutputGating::of(a).nulls(39).run(&summed, &groups)?)?;
    gallery.check("pca", &Pca::fit(&summed.sessions()[0].bins()[0])?)?;
    gallery.check("signal", &SignalDimensions::by([a, b]).nulls(39).run(course)?)?;
    gallery.check("correlations", &noise_correlations(&summed, [a, b])?)?;
    gallery.check("sensitivity", &sensitivity(&summed, a, b)?)?;

    let half = |parity| summed.filter_units(|unit| unit.index() % 2 == parity && unit.index() < 16);
    let pair = AreaPair::new(&half(0)?, &half(1)?)?;
    gallery.check("cca", &Cca::new().folds(4).run(&pair)?)?;
    gallery.check("reduced-rank", &ReducedRank::new().folds(4).run(&pair)?)?;
    gallery.check("fisher", &Fisher::of(a).run(&half(0)?)?)?;
    gallery.check("fisher-sizes", &Fisher::of(a).run_over_sizes(&half(0)?, &[2, 4, 6])?)?;

    let mean_course = |trial: usize| -> Vec<f64> {
        let totals: Vec<f64> =
            course.sessions()[0].bins().iter().map(|bin| bin.row(trial).iter().sum()).collect();
        totals[1..].iter().map(|total| total - totals[0]).collect()
    };
    let changes: Vec<_> = (0..20).map(mean_course).collect();
    let last: Vec<f64> = changes.iter().map(|change| change[change.len() - 1]).collect();
    let design = Design::sign_flip(changes)?;
    gallery.check(
        "clusters",
        &ClusterTest::new().run(&design, &Grid::line(course.bin_count() - 1))?,
    )?;
    gallery.check(
        "family",
        &Permutation::new().permutations(99).run_family(&design, statistic::mean)?,
    )?;
    let test = Permutation::new()
        .permutations(199)
        .run(&Design::sign_flip(last.clone())?, statistic::mean)?;
    gallery.check("permutation", &test)?;
    gallery.check("null", test.null())?;
    gallery
        .check("bootstrap", &Bootstrap::new().resamples(199).run(&[&last[..]], statistic::mean)?)?;
    round_trip("t test", &welch_t(&last[..10], &last[10..], Tail::Both)?)?;
    round_trip("pool", &inverse_variance_pool(&last[..2], &[1.0, 2.0])?)?;
    Ok(())
}

/// `by` gives six conditions or more.
fn check_spikes(gallery: &Gallery, input: Input, by: &[&str]) -> Result<()> {
    let (population, _) = input.population(&Default::default())?;
    let rdm = Rsa::by(by.iter().copied()).run(&population)?;
    gallery.check("rdm", &rdm)?;
    let quarter = |part| {
        Rsa::by(by.iter().copied()).run(&population.filter_units(|unit| unit.index() % 4 == part)?)
    };
    let subjects = (0..4).map(quarter).collect::<Result<Vec<_>, _>>()?;
    let bootstrap = RdmBootstrap::over_subjects().resamples(199);
    gallery.check("rdm-interval", &bootstrap.run(&subjects, &rdm, Comparison::Pearson)?)?;
    round_trip("ceiling", &noise_ceiling(&subjects, Comparison::Pearson)?)?;

    let (spikes, _) = input.spike_recording()?;
    let span = Span::new(0.0, 0.5)?;
    let mut trains = Vec::new();
    for trial in 0..12 {
        let times = spikes.sessions()[0].train(trial, 0).iter().copied();
        trains.push(SpikeTrain::new(
            times.filter(|time| (0.0..0.5).contains(time)).collect::<Vec<_>>(),
            span,
        )?);
    }
    gallery.check("spike-matrix", &SpikeDistance::new().matrix(&trains)?)?;
    gallery.check("spike-profile", &SpikeDistance::new().profile(&trains)?)
}

#[test]
fn reports_of_a_simulated_recording() -> Result<()> {
    let input = Input::file(reversal()).window((0.0, 0.6));

    let (course, _) = input.population(&Bins::default().bin(0.15))?;
    check_population(&Gallery(None), &course, ["value", "context"])?;
    check_spikes(&Gallery(None), input, &["context", "value", "action"])
}

#[test]
fn real_reports() -> Result<()> {
    let Some(steinmetz) = real_data("steinmetz-visual") else { return Ok(()) };
    let input = Input::file(steinmetz).where_unit(("area", "VISp")).time_axis((0.0, 0.01));
    let (mut course, _) = input.population(&Bins::default().bin(0.04))?;
    for side in ["right", "left"] {
        let contrast = format!("contrast_{side}");
        course = course
            .with_trial_variable(side, |trial| trial.get(&contrast) != Some(&Value::from(0)))?;
    }
    let gallery = Gallery::kept();
    check_population(&gallery, &course, ["right", "left"])?;
    let Some(objects) = real_data("zhang-desimone-it") else { return Ok(()) };
    check_spikes(&gallery, Input::file(objects).window((0.0, 0.5)), &["object", "position"])
}

#[test]
fn real_reports_of_behaviour() -> Result<()> {
    let Some(folder) = real_data("roitman-shadlen") else { return Ok(()) };
    let (trials, _) = neurogeom::io::read_table(folder.join("trials.csv"))?.into_parts();
    let mut choices = Vec::new();
    for row in 0..trials.nrows() {
        let number =
            |name| Ok::<_, neurogeom::Error>(trials.column(name)?[row].as_number().unwrap());
        let chose_first = number("trgchoice")? == 1.0;
        let first_was_right = chose_first == (number("correct")? == 1.0);
        let coherence = number("coh")?;
        choices.push((if first_was_right { coherence } else { 0.0 - coherence }, chose_first));
    }
    check_counts(&Gallery::kept(), &Count::of_trials(choices)?)
}

fn check_counts(gallery: &Gallery, counts: &[Count]) -> Result<()> {
    gallery.check("psychometric", &Psychometric::choices().resamples(40).run(counts)?)?;
    gallery.check("behavioural-information", &behavioural_information(counts)?)
}

#[test]
fn reports_of_models() -> Result<()> {
    let points = [(-4.0, 6), (-1.0, 35), (1.0, 66), (4.0, 93)];
    let counts = points.map(|(level, chosen)| Count::new(level, chosen, 100).unwrap());
    check_counts(&Gallery(None), &counts)?;

    let gallery = Gallery::kept();
    let energies = OrientedNoise::new(16, 0.2, 0.1)?.trials(&[(0.0, 0.0); 300], 4, 0)?;
    let choices: Vec<bool> = energies.iter().map(|trial| trial[(0, 0)] > trial[(0, 6)]).collect();
    gallery.check("kernel", &Kernel::new(0.0).run(&energies, &choices)?)?;

    let grid = || (0..16).map(|k| (f64::from(k % 4), f64::from(k / 4)));
    let stimuli: Vec<_> = grid().map(|(x, y)| Condition::new([("x", x), ("y", y)])).collect();
    let stretched = |factor: f64| {
        let points: Vec<_> =
            grid().map(|(x, y)| vec![factor * x + 0.1 * y * y, y / factor]).collect();
        Rdm::from_coordinates(stimuli.clone(), &points)
    };
    let stretching = Stretching::of("x", "y");
    let (first, second) = (
        [stretched(1.3)?, stretched(1.1)?, stretched(1.5)?],
        [stretched(0.8)?, stretched(0.9)?, stretched(0.6)?],
    );
    gallery.check("stretching", &stretching.matched_pairs(&first[0], &second[0])?)?;
    gallery.check("stretching-units", &stretching.test_units(&first, &second)?)?;
    round_trip("attention", &stretching.attention(&first[0])?)?;

    let task = GoNoGo::new();
    let trained = Training::of(task)
        .batch(8)
        .iterations(30)
        .run(&Architecture::low_rank(4, 16, 1, 1).build()?)?;
    // A checkpoint has a file format of its own.
    gallery.keep("training", &trained)?;
    gallery.check("simulated", &Simulation::of(task).trials(16).run(trained.network())?)
}
