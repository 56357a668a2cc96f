//! Groups that differ in strength or in make-up, but not in what is compared; and comparisons over time.

use neurogeom::prelude::*;
use neurogeom_core::rsa::Stretching;
use neurogeom_core::subspace::{AreaPair, LaggedCca};
use neurogeom_examples::Result;

use crate::data::normals;
use crate::levels::finds;
use crate::{Check, NULLS, Verdict};

/// Two areas of 30 units. `signal` is given the trial, the area, a unit's three random weights, and the bin.
fn areas(
    trials: Table,
    bins: usize,
    seed: u64,
    signal: impl Fn(usize, usize, &[f64], usize) -> f64,
) -> Result<Population> {
    let count = trials.nrows();
    let weights = normals(60, 3, "tuning", seed)?;
    let noise = normals(count * bins, 60, "noise", seed)?;
    let bin = |bin: usize| {
        Matrix::from_fn(count, 60, |trial, unit| {
            noise[(bin * count + trial, unit)] + signal(trial, unit / 30, weights.row(unit), bin)
        })
    };
    let session =
        Session::from_bins((0..bins).map(bin).collect::<neurogeom::CoreResult<_>>()?, trials)?;
    let population = Population::from(
        session.with_units(Table::new().with("area", (0..60).map(|unit| unit / 30))?)?,
    );
    Ok(population.with_times(Window::new(0.0, 0.02 * bins as f64)?.bins(0.02, 0.02)?)?)
}

fn cycling(trials: usize, levels: usize) -> Result<Table> {
    Ok(Table::new().with("a", (0..trials).map(|trial| trial % levels))?)
}

fn decoding(population: Population, seed: u64) -> DecodeJob {
    DecodeJob::of("a").data(population).decoder(DecoderKind::Ridge).nulls(0).seed(seed)
}

/// Gains of 0.3, and if planted 0.51 in one area.
fn two_gains(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let gain = |area| if planted && area == 1 { 0.51 } else { 0.3 };
    let population = areas(cycling(100, 2)?, 1, seed, |trial, area, own, _| {
        gain(area) * own[0] * (trial % 2) as f64
    })?;
    Ok([finds(decoding(population, seed).compared().each("area").run()?.report())])
}

/// A code in the last five of ten bins, which if planted is stronger in one area.
fn two_courses(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let gain = |area, bin| f64::from(bin >= 5) * if planted && area == 1 { 0.9 } else { 0.3 };
    let population = areas(cycling(100, 2)?, 10, seed, |trial, area, own, bin| {
        gain(area, bin) * own[0] * (trial % 2) as f64
    })?;
    Ok([finds(
        decoding(population, seed)
            .decoder(DecoderKind::Centroid)
            .compared()
            .each("area")
            .run()?
            .report(),
    )])
}

/// Both codes rise over 80 ms, one to three times the strength. If planted, that one starts 60 ms later.
fn latencies(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let gain = |area: usize, bin: usize| {
        let start = if planted && area == 1 { 6.0 } else { 3.0 };
        [0.5, 1.5][area] * ((bin as f64 - start) / 4.0).clamp(0.0, 1.0)
    };
    let population = areas(cycling(200, 2)?, 15, seed, |trial, area, own, bin| {
        gain(area, bin) * own[0] * (trial % 2) as f64
    })?;
    let job = decoding(population, seed)
        .decoder(DecoderKind::Centroid)
        .compared()
        .each("area")
        .latency(true);
    let outcome = job.run()?;
    Ok([Verdict::of_p(outcome.report().latency().map(|all| all.contrasts()[0].p_corrected()[0]))])
}

/// Eight conditions on a circle, three times as large in one area. If planted, they lie on a line there.
fn dimensions(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let population = areas(cycling(160, 8)?, 1, seed, |trial, area, own, _| {
        let (sine, cosine) = (std::f64::consts::FRAC_PI_4 * (trial % 8) as f64).sin_cos();
        [0.35, 1.05][area] * (own[0] * cosine + own[1] * sine * f64::from(!planted || area == 0))
    })?;
    let job = DimensionalityJob::of(["a"]).data(population).nulls(19).seed(seed);
    Ok([finds(job.compared().each("area").run()?.report())])
}

/// The context that is trained on is a tenth of one stage and most of the other.
fn training_sets(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let stage = |trial: usize| trial / 2 % 2;
    let is_trained = |trial: usize| trial / 4 % 10 < [1, 8][stage(trial)];
    let trials = cycling(800, 2)?
        .with("stage", (0..800).map(stage))?
        .with("context", (0..800).map(is_trained))?;
    let gain = |trial| if planted && stage(trial) == 1 { 0.6 } else { 0.25 };
    let population =
        areas(trials, 1, seed, |trial, _, own, _| gain(trial) * own[0] * (trial % 2) as f64)?;
    let job =
        decoding(population, seed).decoder(DecoderKind::Centroid).train_where(("context", true));
    Ok([finds(job.compared().each("stage").unit_draws(4).run()?.report())])
}

/// One area's units are tuned to a continuous `rt`; if planted, in one stage only.
fn continuous(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let rt = normals(200, 1, "rt", seed)?.column(0);
    let trials = cycling(200, 2)?.with("rt", &rt)?;
    let population = areas(trials, 1, seed, |trial, area, own, _| {
        0.4 * own[0] * rt[trial] * f64::from(area == 1 && (!planted || trial % 2 == 1))
    })?;
    let job = SelectivityJob::of(["rt"]).data(population).show(0).nulls(99).seed(seed);
    Ok([finds(job.compared().each("a").run()?.report())])
}

/// One geometry at twice the gain in one task. If planted, each task stretches its own variable.
fn gain_of_a_task(planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let level = |trial: usize, variable: u32| trial / 2 / 4_usize.pow(variable) % 4;
    let trials = cycling(256, 2)?
        .with("b", (0..256).map(|trial| level(trial, 0)))?
        .with("c", (0..256).map(|trial| level(trial, 1)))?;
    let population = areas(trials, 1, seed, |trial, _, own, _| {
        let along = |variable: usize| {
            own[variable]
                * (level(trial, variable as u32) as f64 - 1.5)
                * if planted && trial % 2 == variable { 1.6 } else { 1.0 }
        };
        [0.12, 0.24][trial % 2] * (along(0) + along(1))
    })?;
    let report = Stretching::of("b", "c").nulls(NULLS).seed(seed).test_trials(
        &population,
        "a",
        0,
        &Rsa::by(["b", "c"]),
    )?;
    Ok(report.tests().each_ref().map(|test| Verdict::of_p(Some(test.p()))))
}

/// If planted, the second area follows the first's fluctuations two bins later.
fn lags(planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let shared = normals(100, 24, "fluctuations", seed)?;
    let place = |area: usize, bin: usize| {
        if area == 0 {
            bin + 2
        } else if planted {
            bin
        } else {
            bin + 12
        }
    };
    let population = areas(cycling(100, 2)?, 10, seed, |trial, area, own, bin| {
        0.4 * own[0] * shared[(trial, place(area, bin))]
    })?;
    let pair = AreaPair::new(
        &population.select_units("area", [0])?,
        &population.select_units("area", [1])?,
    )?;
    let report = LaggedCca::up_to(0.06).pca(3).nulls(NULLS).seed(seed).run(&pair)?;
    let is_right = report.lag().is_some_and(|lag| !planted || (lag - 0.04).abs() < 1e-9);
    Ok([is_right.into(), Verdict::of_p(report.lead().map(|lead| lead.t_test(Tail::Both).p()))])
}

/// Activity follows a speed that goes with the label, and if planted the label too.
fn confounded(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let noise = normals(100, 1, "speed", seed)?;
    let speed = |trial: usize| noise[(trial, 0)] + (trial % 2) as f64;
    let trials = cycling(100, 2)?.with("speed", (0..100).map(speed))?;
    let population = areas(trials, 1, seed, |trial, _, own, _| {
        own[0] * speed(trial) + 0.5 * f64::from(planted) * own[1] * (trial % 2) as f64
    })?;
    let outcome = decoding(population, seed).regress_out("speed").nulls(NULLS).run()?;
    Ok([Verdict::of_p(outcome.report().course().p().map(|p| p[0]))])
}

pub(crate) fn checks() -> Vec<Check> {
    vec![
        Check::new("30 units, gains 0.3 and 0.51", [("contrast of areas", true)], two_gains),
        Check::new("two areas over 10 bins", [("contrast of courses", true)], two_courses),
        Check::new("one area three times as strong", [("contrast of latencies", true)], latencies),
        Check::new(
            "one area three times as strong",
            [("contrast of dimensionality", true)],
            dimensions,
        ),
        Check::new("unequal training sets", [("contrast of stages", true)], training_sets),
        Check::new("a continuous variable", [("contrast of selectivity", true)], continuous),
        Check::new(
            "one task at twice the gain",
            [("stretching in the weaker task", true), ("stretching in the stronger task", true)],
            gain_of_a_task,
        ),
        Check::new(
            "two areas over 10 bins",
            [("a lag is found", true), ("one area leads", true)],
            lags,
        ),
        Check::new(
            "a confound that goes with the label",
            [("decoding, with it regressed out", true)],
            confounded,
        ),
    ]
}
