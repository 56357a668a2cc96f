//! Contrasts between groups, trends over sessions, and models over subjects.

use neurogeom_core::decoder::NearestCentroid;
use neurogeom_core::groups::{GroupComparison, GroupReport, Resampled};
use neurogeom_core::rsa::{Comparison, ModelRdm, Rsa, compare_models};
use neurogeom_core::{Decoding, Matrix, Population, Session, Table};
use neurogeom_examples::Result;

use crate::data::{Data, Shape, normals};
use crate::{ALPHA, Check, Verdict};

/// Fewer than the default, for speed. That only adds noise, which the resampling sees.
const SUBSETS: usize = 4;
/// The spread of the units' effects, in standard deviations of their noise.
const TUNING: f64 = 0.3;
/// How much stronger the effects are in the second group, if an effect is planted.
const GAIN: f64 = 4.0;

fn by(variable: &str) -> GroupComparison {
    GroupComparison::by(variable).draws(SUBSETS)
}

fn decoding(
    comparison: GroupComparison,
    population: &Population,
    seed: u64,
) -> Result<GroupReport> {
    let comparison = comparison.conditions(["a"]).seed(seed);
    Ok(comparison.run(population, |part, seed| {
        let analysis = Decoding::of("a").decoder(NearestCentroid::new()).nulls(0).seed(seed);
        Ok(analysis.run(part)?.accuracy().values().to_vec())
    })?)
}

fn differ(comparison: GroupComparison, population: &Population, seed: u64) -> Result<[Verdict; 1]> {
    let report = decoding(comparison, population, seed)?;
    Ok([Verdict::with_notes(report.contrasts()[0].p_corrected()[0] <= ALPHA, report.notes())])
}

/// One session of 50 trials in each class of `a`. Each unit's effect is drawn anew, and multiplied by `gain`.
fn session(data: Data, units: usize, gain: f64, seed: u64) -> Result<Session> {
    let effects = normals(1, units, "tuning", seed)?;
    let shape = Shape { levels: &[2], trials: 50, units, bins: 1 };
    let population = data.generate(&shape, seed, |class, unit, _| {
        gain * TUNING * class as f64 * effects[(0, unit)]
    })?;
    Ok(population.sessions()[0].clone().with_name(seed.to_string()))
}

fn gain(is_raised: bool) -> f64 {
    if is_raised { GAIN } else { 1.0 }
}

/// Twelve units of area 0, and `others` of area 1, recorded together. Each area has shared noise of its own.
fn two_areas(others: usize, sharing: f64, planted: bool, seed: u64) -> Result<Population> {
    let trials = 100;
    let units = 12 + others;
    let area = |unit: usize| usize::from(unit >= 12);
    let traits = normals(2, units, "tuning", seed)?;
    let shared = normals(trials, 2, "shared noise", seed)?;
    let noise = normals(trials, units, "noise", seed)?;
    let activity = Matrix::from_fn(trials, units, |trial, unit| {
        let effect =
            gain(planted && area(unit) == 1) * TUNING * traits[(0, unit)] * (trial % 2) as f64;
        effect + sharing * traits[(1, unit)] * shared[(trial, area(unit))] + noise[(trial, unit)]
    })?;
    let session =
        Session::new(&activity, Table::new().with("a", (0..trials).map(|trial| trial % 2))?)?;
    Ok(session.with_units(Table::new().with("area", (0..units).map(area))?)?.into())
}

/// The same units in `b` = 0 and in the other `stages` - 1 levels of `b`, which form one group.
fn two_stages(
    data: Data,
    levels: &'static [usize],
    planted: bool,
    seed: u64,
) -> Result<[Verdict; 1]> {
    let effects = normals(1, 12, "tuning", seed)?;
    let shape = Shape { levels, trials: 50, units: 12, bins: 1 };
    let population = data.generate(&shape, seed, |condition, unit, _| {
        let class = condition / levels[1];
        let stage = condition % levels[1];
        gain(planted && stage > 0) * TUNING * class as f64 * effects[(0, unit)]
    })?;
    let staged = population.with_trial_variable("late", |trial| trial.number("b") > Some(0.0))?;
    differ(by("late"), &staged, seed)
}

fn separate_sessions(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let sessions = [
        session(Data::Gaussian, 12, 1.0, 2 * seed)?,
        session(Data::Gaussian, 36, gain(planted), 2 * seed + 1)?,
    ];
    differ(by("session"), &Population::from_sessions(sessions)?, seed)
}

/// Sixteen sessions, each with a gain of its own that follows a `nuisance`. `learning` follows the nuisance too,
/// and raises the gain only if planted. Four sessions are early and twelve late.
fn many_sessions(planted: bool, seed: u64) -> Result<[bool; 2]> {
    let draws = normals(16, 3, "sessions", seed)?;
    let mut sessions = Vec::new();
    let mut staged = Vec::new();
    for (index, row) in draws.rows().enumerate() {
        let nuisance = row[0];
        let learning = row[0] + row[1];
        let own_seed = 16 * seed + index as u64;
        let with_gain = |gain: f64| -> Result<Session> {
            let population = Population::from(session(Data::Gaussian, 8, gain, own_seed)?)
                .with_trial_variable("nuisance", |_| nuisance)?
                .with_trial_variable("learning", |_| learning)?
                .with_trial_variable("late", |_| index >= 4)?;
            Ok(population.sessions()[0].clone())
        };
        sessions.push(with_gain(2.0 * (0.3 * nuisance + 0.6 * f64::from(planted) * row[1]).exp())?);
        staged.push(with_gain(gain(planted && index >= 4) * (0.3 * row[2]).exp())?);
    }
    let by_stage = by("late").resample([Resampled::Sessions]);
    let trend = by("session").against("learning").controls(["nuisance"]).resamples(0);
    let trend = decoding(trend, &Population::from_sessions(sessions)?, seed)?;
    Ok([
        differ(by_stage, &Population::from_sessions(staged)?, seed)?[0].rejects,
        trend.trend().is_some_and(|trend| trend.p_corrected()[0] <= ALPHA),
    ])
}

/// Eight subjects, whose conditions differ by `a` if planted, against the models of `a`, `b` and `c`.
fn models(planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let shape = Shape { levels: &[2, 2, 2], trials: 6, units: 10, bins: 1 };
    let mut subjects = Vec::new();
    for subject in 0..8 {
        let effect = |condition: usize, _, _| 0.3 * f64::from(planted && condition >= 4);
        subjects.push(Rsa::by(["a", "b", "c"]).run(&Data::Gaussian.generate(
            &shape,
            8 * seed + subject,
            effect,
        )?)?);
    }
    let mut models = Vec::new();
    for name in ["a", "b", "c"] {
        models.push((name.to_string(), ModelRdm::of_variable(subjects[0].conditions(), name)?));
    }
    let report = compare_models(&subjects, &models, Comparison::Pearson)?;
    Ok([
        report.models().iter().any(|model| model.p_corrected() <= ALPHA).into(),
        report.contrasts().iter().any(|contrast| contrast.p_corrected() <= ALPHA).into(),
    ])
}

pub(crate) fn checks() -> Vec<Check> {
    const AREAS: [(&str, bool); 1] = [("contrast of areas", true)];
    const STAGES: [(&str, bool); 1] = [("contrast of stages", true)];
    let areas = |others: usize| {
        move |planted, seed| differ(by("area"), &two_areas(others, 0.7, planted, seed)?, seed)
    };
    let over_units = |planted, seed| {
        differ(by("area").resample([Resampled::Units]), &two_areas(36, 0.0, planted, seed)?, seed)
    };
    vec![
        Check::new("equal sizes", AREAS, areas(12)),
        Check::new("three times the units", AREAS, areas(36)),
        // Only with many subsets do the parts of a halving share them.
        Check::new("three times the units, the default 20 subsets", AREAS, |planted, seed| {
            differ(GroupComparison::by("area"), &two_areas(36, 0.7, planted, seed)?, seed)
        }),
        Check::new(
            "three times the units, no shared noise",
            [("contrast of areas, units only", true)],
            over_units,
        ),
        Check::new(
            "three times the units",
            [("contrast of two sessions", true)],
            separate_sessions,
        ),
        Check::new("equal sizes", STAGES, |planted, seed| {
            two_stages(Data::Gaussian, &[2, 2], planted, seed)
        }),
        Check::new("three times the trials", STAGES, |planted, seed| {
            two_stages(Data::Gaussian, &[2, 4], planted, seed)
        }),
        Check::new(Data::Pseudo, STAGES, |planted, seed| {
            two_stages(Data::Pseudo, &[2, 2], planted, seed)
        }),
        Check::new(Data::Drift, [("contrast of stages", true)], |planted, seed| {
            two_stages(Data::Drift, &[2, 2], planted, seed)
        }),
        Check::new(
            "16 sessions",
            [("contrast over sessions", true), ("trend, with a nuisance controlled", true)],
            many_sessions,
        ),
        Check::new(
            "8 subjects",
            [("any of 3 models above 0", true), ("any contrast of 3 models", true)],
            models,
        ),
    ]
}
