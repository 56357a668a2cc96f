//! Sessions within animals, days that follow one another, and stimuli as a sample.

use std::path::Path;

use neurogeom::jobs::reports::ComparedReport;
use neurogeom::prelude::*;
use neurogeom_core::rand::seq::{SliceRandom, index};
use neurogeom_core::rsa::{ModelComparison, ModelRdm};
use neurogeom_examples::Result;
use neurogeom_stats::Streams;

use crate::data::normals;
use crate::sham::{Labels, Recording};
use crate::{ALPHA, Check, Verdict};

/// Whether any contrast or trend is significant.
pub(crate) fn finds<R>(report: &ComparedReport<R>) -> Verdict {
    let Some(comparison) = report.comparison() else { return Verdict::of_claim(None) };
    let contrasts = comparison.contrasts().iter().flat_map(|contrast| contrast.p_corrected());
    let mut all =
        contrasts.chain(comparison.trend().into_iter().flat_map(|trend| trend.p_corrected()));
    Verdict::with_notes(all.any(|&p| p <= ALPHA), comparison.notes())
}

/// Sixty trials of ten units whose code for `a` has this length, with constant trial variables.
fn session(gain: f64, about: &[(&str, f64)], seed: u64) -> Result<Session> {
    let noise = normals(60, 10, "noise", seed)?;
    let activity =
        Matrix::from_fn(60, 10, |trial, unit| noise[(trial, unit)] + gain * (trial % 2) as f64)?;
    let mut trials = Table::new().with("a", (0..60).map(|trial| trial % 2))?;
    for &(name, value) in about {
        trials = trials.with(name, [value; 60])?;
    }
    Ok(Session::new(&activity, trials)?.with_name(format!("{seed:08}")))
}

/// The mean strength over all sessions that animals of the first genotype could give, by simulating 4,000.
fn mean_strength() -> Result<f64> {
    static MEAN: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
    if let Some(&mean) = MEAN.get() {
        return Ok(mean);
    }
    let draws = normals(4000, 2, "all animals", 0)?;
    let mut sum = 0.0;
    for (own, seed) in draws.rows().zip(1 << 32..) {
        let session = session(0.8 * (0.3 * own[0] + 0.15 * own[1]).exp(), &[], seed)?;
        sum += neurogeom::axes::CodingAxes::of(["a"]).resamples(0).run(&session.into())?.axes()[0]
            .strength();
    }
    Ok(*MEAN.get_or_init(|| sum / draws.nrows() as f64))
}

/// Eight animals with three sessions each. The gain varies by animal and by session, and if planted by genotype.
fn animals(planted: bool, seed: u64) -> Result<[Verdict; 5]> {
    let draws = normals(8, 4, "animals", seed)?;
    let mut sessions = Vec::new();
    for (animal, own) in draws.rows().enumerate() {
        let genotype = (animal % 2) as f64;
        for day in 1..=3 {
            let gain = 0.8 * (0.3 * own[0] + 0.15 * own[day] + f64::from(planted) * genotype).exp();
            sessions.push(session(
                gain,
                &[("mouse", animal as f64), ("genotype", genotype)],
                24 * seed + sessions.len() as u64,
            )?);
        }
    }
    let job = AxesJob::of(["a"])
        .data(Population::from_sessions(sessions)?)
        .bootstrap(0)
        .seed(seed)
        .compared();
    let contrast = job.clone().each("genotype");
    let trend = job.each("session").against("genotype");
    let [named, unnamed, named_trend, unnamed_trend] =
        [contrast.clone().subject("mouse"), contrast, trend.clone().subject("mouse"), trend]
            .map(|job| job.run());
    let mean = named?;
    let (low, high) =
        mean.report().comparison().ok_or("no comparison")?.groups()[0].estimates()[0].interval_95();
    // With `planted` the value is a false one, which the interval should exclude.
    let truth = mean_strength()? * if planted { 2.0 } else { 1.0 };
    Ok([
        finds(mean.report()),
        finds(unnamed?.report()),
        finds(named_trend?.report()),
        finds(unnamed_trend?.report()),
        (!(low..=high).contains(&truth)).into(),
    ])
}

/// So many days whose gain has this correlation from one to the next, against a learning curve.
fn days(count: usize, correlation: f64, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let states = Labels::Slow(correlation).draw(count, &mut Streams::new(seed, "days").draw(0));
    let mut sessions = Vec::new();
    for (day, state) in states.iter().enumerate() {
        let learning = 1.0 - (-3.0 * day as f64 / count as f64).exp();
        let gain = 0.5 * (0.25 * state + 1.5 * f64::from(planted) * learning).exp();
        sessions.push(session(gain, &[("learning", learning)], 32 * seed + day as u64)?);
    }
    let job = FisherJob::of("a").data(Population::from_sessions(sessions)?).seed(seed).compared();
    let outcome = job.each("session").against("learning").run()?;
    let trend = outcome.report().comparison().and_then(|all| all.trend());
    Ok([Verdict::of_p(trend.map(|trend| trend.tests()[0].p()))])
}

/// The sessions are dealt into two groups. If planted, every unit of one codes the choice more strongly.
fn dealt_sessions(recording: &Recording, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let mut halves: Vec<usize> =
        (0..recording.population.sessions().len()).map(|session| session % 2).collect();
    halves.shuffle(&mut Streams::new(seed, "dealt").draw(0));
    let mut sessions = Vec::new();
    for (session, half) in recording.population.z_scored().sessions().iter().zip(halves) {
        let choice = session.trials().column("choice")?;
        let added = |trial: usize| {
            0.4 * f64::from(planted && half == 1) * choice[trial].as_number().unwrap_or_default()
        };
        let activity = Matrix::from_fn(200, session.unit_count(), |trial, unit| {
            session.bins()[0][(trial, unit)] + added(trial)
        })?;
        let trials = Table::new().with("choice", &choice[..200])?.with("half", [half; 200])?;
        sessions.push(Session::new(&activity, trials)?.with_name(session.name()));
    }
    let job =
        AxesJob::of(["choice"]).data(Population::from_sessions(sessions)?).bootstrap(0).seed(seed);
    Ok([finds(job.compared().each("half").run()?.report())])
}

/// The judgements of 16 people on 24 images, against two models whose images are scrambled, or if planted one's are
/// not.
fn scrambled_models(matrices: &[Matrix], planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let rng = &mut Streams::new(seed, "images").draw(0);
    let mut pick = || index::sample(rng, 92, 24).into_vec();
    let shown = pick();
    let among = |matrix: usize, images: &[usize]| {
        Rdm::numbered(&matrices[matrix].select_rows(images).select_columns(images))
    };
    let subjects =
        (10..26).map(|matrix| among(matrix, &shown)).collect::<neurogeom::CoreResult<Vec<_>>>()?;
    let first = if planted { shown.clone() } else { pick() };
    let models = [
        ("monkey".into(), ModelRdm::from(among(0, &first)?)),
        ("HMAX".into(), among(30, &pick())?.into()),
    ];
    let report = ModelComparison::new().seed(seed).run(&subjects, &models, Comparison::Pearson)?;
    Ok([report.models()[0].mean().t_test(Tail::Upper).p(), report.contrasts()[0].p_corrected()]
        .map(|p| Verdict::of_p(Some(p))))
}

pub(crate) fn checks(data: &Path) -> Result<Vec<Check>> {
    let of_animals = [
        ("contrast of genotypes", true),
        ("contrast of genotypes, animals not named", false),
        ("trend with genotype", true),
        ("trend with genotype, animals not named", false),
        ("interval of the mean over animals", true),
    ];
    let mut checks = vec![Check::new("8 animals × 3 sessions", of_animals, animals)];
    for (name, count, correlation) in [
        ("20 days, each like the last", 20, 0.8),
        ("20 independent days", 20, 0.0),
        ("6 independent days", 6, 0.0),
    ] {
        checks.push(Check::new(name, [("trend with learning", true)], move |planted, seed| {
            days(count, correlation, planted, seed)
        }));
    }
    for count in [3, 4] {
        let tests = [("trend, which cannot reach 0.05", false)];
        checks.push(Check::new(
            format!("{count} independent days"),
            tests,
            move |planted, seed| days(count, 0.0, planted, seed),
        ));
    }
    if let Some(recording) = Recording::load(data, "mante-pfc")? {
        let tests = [("contrast of groups of sessions", true)];
        checks.push(Check::new(
            "mante-pfc; sessions dealt at random",
            tests,
            move |planted, seed| dealt_sessions(&recording, planted, seed),
        ));
        let (array, _) =
            Reader::new(data.join("kriegeskorte-92/rdms.npy")).read_array()?.into_parts();
        let matrices = array
            .values()
            .chunks(92 * 92)
            .map(|cells| Matrix::new(92, 92, cells))
            .collect::<neurogeom::CoreResult<Vec<_>>>()?;
        let tests = [("a model above 0", true), ("contrast of models", true)];
        checks.push(Check::new(
            "kriegeskorte-92; 24 scrambled images",
            tests,
            move |planted, seed| scrambled_models(&matrices, planted, seed),
        ));
    }
    Ok(checks)
}
