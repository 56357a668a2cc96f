//! Sham labels on real recordings, with no option set.

use std::path::Path;

use neurogeom::jobs::{
    Compare, DecodeJob, DecoderKind, Job, WithDecoder, WithGrouping, WithInput, WithSeed,
};
use neurogeom_core::axes::{CodingAxes, Encoding, angle, subpopulations};
use neurogeom_core::decoder::Ridge;
use neurogeom_core::decoding::Regression;
use neurogeom_core::dimensionality::SignalDimensions;
use neurogeom_core::null::Null;
use neurogeom_core::rsa::{Crossnobis, ModelRdm, ModelTest, Rsa, Stretching};
use neurogeom_core::subspace::{AreaPair, Cca, ReducedRank};
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Decoding, Geometry, Population};
use neurogeom_examples::Result;
use neurogeom_info::Fisher;
use neurogeom_stats::Streams;

use crate::sham::{Labels, Recording};
use crate::{ALPHA, Check, NULLS, Verdict};

const BLOCKS: Labels = Labels::Blocks(15, 45);

fn verdict(course: &TimeCourse) -> Verdict {
    Verdict::of_p(course.p().map(|p| p[0]))
}

fn decoding(null: Null, population: &Population, seed: u64) -> Result<Verdict> {
    let report = Decoding::of("a")
        .decoder(Ridge::new())
        .null(null)
        .nulls(NULLS)
        .seed(seed)
        .run(population)?;
    let warns = Verdict::with_notes(false, report.notes()).warns;
    Ok(Verdict {
        accuracy: Some(report.accuracy().values()[0]),
        warns,
        ..verdict(report.accuracy())
    })
}

fn regression(null: Null, population: &Population, seed: u64) -> Result<Verdict> {
    Ok(verdict(Regression::of("a").null(null).nulls(NULLS).seed(seed).run(population)?.r2()))
}

/// Whether one unit, which the seed picks, is tuned to `a`.
fn selectivity(null: Null, population: &Population, seed: u64) -> Result<Verdict> {
    let report = Encoding::by(["a"]).null(null).nulls(199).seed(seed).run(population)?;
    Ok(Verdict::of_p(report.has_test(0).then_some(report.p("a")?[seed as usize % 40])))
}

fn rdm(null: Null, rsa: &Rsa, population: &Population, seed: u64) -> Result<Verdict> {
    let rdms = rsa.run_over_time(population)?;
    let test = ModelTest::of(ModelRdm::of_variable(rdms[0].conditions(), "a")?)
        .null(null)
        .nulls(199)
        .seed(seed);
    Ok(verdict(test.run_on(rsa, population, &rdms)?.course()))
}

fn dimensions(null: Null, population: &Population, seed: u64) -> Result<Verdict> {
    let report =
        SignalDimensions::by(["a", "b"]).null(null).nulls(NULLS).seed(seed).run(population)?;
    Ok(Verdict::of_claim((!report.noise().is_empty()).then(|| report.dimensions()[0] > 0)))
}

/// `a` has these labels, and is coded with this gain if planted. `b` has four interleaved values, and `c` and `d` two.
fn labelled(
    recording: &Recording,
    labels: Labels,
    gain: f64,
    planted: bool,
    seed: u64,
) -> Result<Population> {
    let mut excerpt = recording.excerpt(seed)?;
    let values = excerpt.label("a", labels)?;
    for (name, levels) in [("b", 4), ("c", 2), ("d", 2)] {
        excerpt.label(name, Labels::Interleaved(levels))?;
    }
    excerpt.plant(planted, &values, gain)?;
    excerpt.population()
}

fn blocked_context(population: &Population, seed: u64) -> Result<[Verdict; 8]> {
    let null = Null::Automatic;
    let geometry = Geometry::by(["a", "c", "d"])
        .decoder(Ridge::new())
        .max_dichotomies(1)
        .nulls(NULLS)
        .seed(seed)
        .run(population)?;
    let context = geometry.named("a").ok_or("no dichotomy is named a")?;
    let groups = subpopulations(population, "a", ALPHA)?;
    Ok([
        rdm(null, &Rsa::by(["a", "b"]), population, seed)?,
        rdm(null, &Rsa::by(["a", "b"]).metric(Crossnobis::new()), population, seed)?,
        dimensions(null, population, seed)?,
        Verdict::of_p(context.decoding().p()),
        Verdict::of_p(context.ccgp().p()),
        Verdict::of_p(context.parallelism().p()),
        selectivity(null, population, seed)?,
        Verdict::of_claim(
            (!groups.p().is_empty()).then(|| groups.unmodulated().len() < groups.groups().len()),
        ),
    ])
}

fn information(population: &Population, _seed: u64) -> Result<[Verdict; 1]> {
    let interval = Fisher::of("a").run(population)?.real_interval(0.95).ok();
    Ok([Verdict::of_claim(interval.map(|(low, _)| low > 0.0))])
}

/// The task `a` comes in blocks. Both stimulus variables are coded, and if planted each more in its own task.
fn stretching(recording: &Recording, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let mut excerpt = recording.excerpt(seed)?;
    let task = excerpt.label("a", BLOCKS)?;
    for (name, own_task) in [("b", 0.0), ("c", 1.0)] {
        let levels = excerpt.label(name, Labels::Interleaved(3))?;
        let gain = |task: f64| if planted && task == own_task { 2.2 } else { 1.0 };
        let values: Vec<f64> =
            levels.iter().zip(&task).map(|(level, &task)| (level - 1.0) * gain(task)).collect();
        excerpt.plant(true, &values, 0.3)?;
    }
    let test = Stretching::of("b", "c").nulls(NULLS).seed(seed);
    let report = test.test_trials(&excerpt.population()?, "a", 0, &Rsa::by(["b", "c"]))?;
    let has_test = report.null_model().is_some_and(|null| null.has_test());
    Ok([Verdict::of_p(has_test.then(|| report.tests()[0].p()))])
}

/// Two variables in blocks have axes 30° apart. With `planted`, the interval is judged against 90° instead.
fn angle_interval(recording: &Recording, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let mut excerpt = recording.excerpt(seed)?;
    let first = excerpt.direction();
    let turned = first
        .iter()
        .zip(excerpt.direction())
        .map(|(along, across)| 0.75_f64.sqrt() * along + 0.5 * across);
    let directions = [first.clone(), turned.collect()];
    for (name, direction) in ["a", "b"].into_iter().zip(&directions) {
        let values = excerpt.label(name, BLOCKS)?;
        excerpt.add(&values, direction, 0.5)?;
    }
    // The analysis z-scores the units, which turns the axes a little.
    let centred = excerpt.activity.centred().column_products();
    let [a, b] = directions.map(|own| {
        (0..own.len()).map(|unit| own[unit] / centred[(unit, unit)].sqrt()).collect::<Vec<_>>()
    });
    let truth = if planted { std::f64::consts::FRAC_PI_2 } else { angle(&a, &b)? };
    // Now and then the two sequences never meet in some combination.
    let Ok(report) =
        CodingAxes::of(["a", "b"]).resamples(399).seed(seed).run(&excerpt.population()?)
    else {
        return Ok([Verdict::of_claim(None)]);
    };
    Ok([Verdict::of_claim(
        report.pairs()[0].interval().map(|(low, high)| !(low..=high).contains(&truth)),
    )])
}

/// Two areas of ten units. The second is from another recording, and if planted they share one signal.
fn shared_dimensions(
    recordings: &[Recording; 2],
    planted: bool,
    seed: u64,
) -> Result<[Verdict; 3]> {
    let signal =
        Labels::Slow(0.0).draw(crate::sham::TRIALS, &mut Streams::new(seed, "shared").draw(0));
    let area = |recording: &Recording, seed| -> Result<_> {
        let mut excerpt = recording.excerpt(seed)?;
        excerpt.plant(planted, &signal, 0.4)?;
        Ok(excerpt.activity.select_columns(&Vec::from_iter(0..10)))
    };
    let pair = AreaPair::from_matrices(
        &area(&recordings[0], 2 * seed)?,
        &area(&recordings[1], 2 * seed + 1)?,
    )?;
    let found = [
        Cca::new().run(&pair)?.dimensions(),
        Cca::new().run_half_splits(&pair, 40, seed)?.dimensions(),
        ReducedRank::new().run(&pair)?.dimensions(),
    ];
    Ok(found.map(|dimensions| (dimensions > 0).into()))
}

/// The first 80 trials, as the mean over 10 sets of 10 units.
fn sets_of_units(population: &Population, seed: u64) -> Result<[Verdict; 2]> {
    let job = DecodeJob::of("a")
        .data(population.filter_trials(|trial| trial.index() < 80)?)
        .decoder(DecoderKind::Ridge);
    let compared = job.nulls(NULLS).seed(seed).compared().sample_units(10).unit_draws(10);
    let of = |split_nulls: bool| -> Result<Verdict> {
        Ok(verdict(
            compared.clone().split_nulls(split_nulls).run()?.report().groups()[0].report().course(),
        ))
    };
    Ok([of(false)?, of(true)?])
}

/// Each test by default, and with the shuffle.
fn interleaved(population: &Population, seed: u64) -> Result<[Verdict; 10]> {
    let mut verdicts = Vec::new();
    let tests: [&dyn Fn(Null) -> Result<Verdict>; 5] = [
        &|null| decoding(null, population, seed),
        &|null| regression(null, population, seed),
        &|null| selectivity(null, population, seed),
        &|null| rdm(null, &Rsa::by(["a", "b"]), population, seed),
        &|null| dimensions(null, population, seed),
    ];
    for test in tests {
        verdicts.extend([test(Null::Automatic)?, test(Null::Shuffle)?]);
    }
    Ok(std::array::from_fn(|index| verdicts[index]))
}

/// A check of tests that are all defaults, or right for these labels.
fn check<const N: usize>(
    recording: &Recording,
    (design, labels, gain): (&str, Labels, f64),
    tests: [&'static str; N],
    run: fn(&Population, u64) -> Result<[Verdict; N]>,
) -> Check {
    let own = recording.clone();
    Check::new(
        format!("{}; {design}", recording.name),
        tests.map(|name| (name, true)),
        move |planted, seed| run(&labelled(&own, labels, gain, planted, seed)?, seed),
    )
}

fn checks_on(recording: &Recording) -> Vec<Check> {
    let decode = |population: &Population, seed| Ok([decoding(Null::Automatic, population, seed)?]);
    let regress = |population: &Population, seed| {
        Ok([
            regression(Null::Automatic, population, seed)?,
            selectivity(Null::Automatic, population, seed)?,
        ])
    };
    let of_context = [
        "RDM of the context",
        "RDM of the context, crossnobis",
        "a dimension above noise",
        "geometry's decoding",
        "CCGP",
        "parallelism",
        "a unit is tuned",
        "any unit is modulated, for gating",
    ];
    let of_interleaved = [
        "decoding",
        "decoding, shuffle",
        "regression",
        "regression, shuffle",
        "a unit is tuned",
        "a unit is tuned, shuffle",
        "RDM",
        "RDM, shuffle",
        "a dimension above noise",
        "a dimension above noise, shuffle",
    ];
    let mut checks = vec![
        check(recording, ("one variable in blocks", BLOCKS, 0.6), of_context, blocked_context),
        check(recording, ("one variable in blocks", BLOCKS, 0.6), ["Fisher interval"], information),
        check(
            recording,
            ("blocks of 30 to 60", Labels::Blocks(30, 60), 0.5),
            ["decoding", "accuracy's interval"],
            |population, seed| {
                let report = Decoding::of("a")
                    .decoder(Ridge::new())
                    .nulls(0)
                    .resamples(10)
                    .seed(seed)
                    .run(population)?;
                let interval = report.intervals().first().map(|estimate| estimate.interval_95());
                let misses =
                    Verdict::of_claim(interval.map(|(low, high)| !(low..=high).contains(&0.5)));
                Ok([decoding(Null::Automatic, population, seed)?, misses])
            },
        ),
        check(
            recording,
            ("interleaved", Labels::Interleaved(2), 0.15),
            of_interleaved,
            interleaved,
        ),
        check(
            recording,
            ("interleaved, 80 trials", Labels::Interleaved(2), 0.25),
            ["decoding, mean over sets of units", "the same, with the nulls split"],
            sets_of_units,
        ),
        check(
            recording,
            ("interleaved, 2 × 2", Labels::Interleaved(2), 0.3),
            ["RDM"],
            |population, seed| Ok([rdm(Null::Automatic, &Rsa::by(["a", "c"]), population, seed)?]),
        ),
    ];
    for design in [
        ("regular blocks of 10", Labels::Blocks(10, 10), 0.3),
        ("blocks that bias the label", Labels::Biased, 0.3),
        ("the sign of a partly slow label", Labels::PartlySlowSign, 0.3),
        ("two or three blocks", Labels::Blocks(115, 200), 0.6),
        ("four or five blocks", Labels::Blocks(70, 100), 0.6),
    ] {
        checks.push(check(recording, design, ["decoding"], decode));
    }
    for design in [
        ("a slow quantity", Labels::Slow(0.95), 0.3),
        ("a partly slow quantity", Labels::PartlySlow, 0.12),
        ("a random walk", Labels::RandomWalk, 0.3),
        ("a learning curve", Labels::LearningCurve, 0.3),
    ] {
        checks.push(check(recording, design, ["regression", "a unit is tuned"], regress));
    }
    let (name, first, second) = (recording.name, recording.clone(), recording.clone());
    let tests = [("stretching, by trials", true)];
    checks.push(Check::new(format!("{name}; tasks in blocks"), tests, move |planted, seed| {
        stretching(&first, planted, seed)
    }));
    let tests = [("interval of an angle", true)];
    checks.push(Check::new(
        format!("{name}; two variables in blocks"),
        tests,
        move |planted, seed| angle_interval(&second, planted, seed),
    ));
    checks
}

/// Each of the recording's short sessions gets labels of its own, and together they are a pseudo-population.
fn separate_sessions(
    recording: &Recording,
    labels: Labels,
    planted: bool,
    seed: u64,
) -> Result<[Verdict; 3]> {
    let rng = &mut Streams::new(seed, "sham").draw(0);
    let long = recording.population.z_scored();
    let mut sessions = Vec::new();
    for session in long.sessions().iter().filter(|session| session.trial_count() >= 60) {
        let values = labels.draw(session.trial_count(), rng);
        let weights: Vec<f64> = (0..session.unit_count())
            .map(|_| 0.4 * f64::from(planted) * crate::data::normal(rng))
            .collect();
        let activity =
            neurogeom_core::Matrix::from_fn(values.len(), weights.len(), |trial, unit| {
                session.bins()[0][(trial, unit)] + values[trial] * weights[unit]
            })?;
        let trials = neurogeom_core::Table::new()
            .with("a", &values)?
            .with("b", Labels::Interleaved(2).draw(values.len(), rng))?;
        sessions.push(neurogeom_core::Session::new(&activity, trials)?.with_name(session.name()));
    }
    let population = Population::from_sessions(sessions)?;
    let null = Null::Automatic;
    Ok([
        decoding(null, &population, seed)?,
        selectivity(null, &population, seed)?,
        dimensions(null, &population, seed)?,
    ])
}

pub(crate) fn checks(data: &Path) -> Result<Vec<Check>> {
    let [Some(visual), Some(scenes), Some(auditory)] = [
        Recording::load(data, "steinmetz-visual")?,
        Recording::load(data, "allen-natural-scenes")?,
        Recording::load(data, "rodgers-a1-pfc")?,
    ] else {
        return Ok(Vec::new());
    };
    let mut checks = checks_on(&visual);
    checks.extend(checks_on(&scenes));
    let tests = [
        "CCA finds a dimension",
        "CCA finds one, by half-splits",
        "reduced-rank regression finds one",
    ];
    let both = [visual, scenes];
    checks.push(Check::new(
        "steinmetz-visual against allen-natural-scenes",
        tests.map(|name| (name, true)),
        move |planted, seed| shared_dimensions(&both, planted, seed),
    ));
    for (design, labels) in
        [("blocks of 8 to 20", Labels::Blocks(8, 20)), ("interleaved", Labels::Interleaved(2))]
    {
        let tests =
            ["decoding", "a unit is tuned", "a dimension above noise"].map(|name| (name, true));
        let own = auditory.clone();
        checks.push(Check::new(format!("{}; {design}", own.name), tests, move |planted, seed| {
            separate_sessions(&own, labels, planted, seed)
        }));
    }
    Ok(checks)
}
