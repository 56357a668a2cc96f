//! Decoders that choose inside the training set, regression, pseudo-sessions, and intervals of scores.

use neurogeom_core::axes::CodingAxes;
use neurogeom_core::decoder::{
    BestUnits, Decoder, Lda, NearestCentroid, PoissonBayes, Ridge, Tuned,
};
use neurogeom_core::decoding::{DecodingReport, Regression};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Decoding, Matrix, Population, Table};
use neurogeom_examples::Result;

use crate::data::{Data, Shape, normals};
use crate::{Check, NULLS, Verdict, rejects};

const TRIALS: usize = 100;

/// Two classes of 25 trials, which differ along one axis if planted.
fn two_classes(data: Data, planted: bool, seed: u64) -> Result<Population> {
    let axis = normals(1, 16, "axis", seed)?;
    let shape = Shape { levels: &[2], trials: 25, units: 16, bins: 1 };
    data.generate(&shape, seed, |class, unit, _| {
        0.5 * f64::from(planted && class == 1) * axis[(0, unit)]
    })
}

fn decodes(decoder: impl Decoder + 'static, population: &Population, seed: u64) -> Result<bool> {
    let report = Decoding::of("a").decoder(decoder).nulls(NULLS).seed(seed).run(population)?;
    Ok(rejects(report.accuracy().p().map(|p| p[0])))
}

fn choosing(planted: bool, seed: u64) -> Result<[bool; 4]> {
    let population = two_classes(Data::Poisson, planted, seed)?;
    let analysis = Decoding::of("a").decoder(Lda::new()).nulls(0).resamples(20).seed(seed);
    let (low, high) = analysis.run(&population)?.intervals()[0].interval_95();
    Ok([
        decodes(
            Tuned::over(Tuned::ALPHAS, |alpha| Ridge::new().penalty(alpha)),
            &population,
            seed,
        )?,
        decodes(BestUnits::new(4, NearestCentroid::new()), &population, seed)?,
        decodes(PoissonBayes::new(), &population, seed)?,
        !(low..=high).contains(&0.5),
    ])
}

/// The mean of 13 sets of half the units, each with 3 of the null draws.
fn subsets(data: Data, planted: bool, seed: u64) -> Result<[bool; 1]> {
    let population = two_classes(data, planted, seed)?;
    let groups = GroupComparison::whole().units(8).seed(seed).groups(&population)?;
    let mut reports = Vec::new();
    for draw in 0..13 {
        let subset = groups.draw(0, draw);
        let analysis =
            Decoding::of("a").decoder(NearestCentroid::new()).nulls(NULLS / 13).seed(subset.seed());
        reports.push(analysis.run(&subset.of(&population)?)?);
    }
    let pooled = DecodingReport::pooled(&reports.iter().collect::<Vec<_>>())?;
    Ok([rejects(pooled.accuracy().p().map(|p| p[0]))])
}

/// Columns of variance 1 whose neighbouring rows have this correlation; at 1, random walks.
fn series(columns: usize, correlation: f64, purpose: &str, seed: u64) -> Result<Matrix> {
    let steps = normals(TRIALS, columns, purpose, seed)?;
    let step_size = if correlation < 1.0 { (1.0 - correlation * correlation).sqrt() } else { 0.2 };
    let mut state = steps.row(0).to_vec();
    Ok(Matrix::from_fn(TRIALS, columns, |trial, column| {
        if trial > 0 {
            state[column] = correlation * state[column] + step_size * steps[(trial, column)];
        }
        state[column]
    })?)
}

/// Ten units, half of whose noise has this correlation from trial to trial. They follow `label` if planted.
fn following(label: &[f64], correlation: f64, planted: bool, seed: u64) -> Result<Matrix> {
    let drift = series(10, correlation, "drift", seed)?;
    let noise = normals(TRIALS, 10, "noise", seed)?;
    let gain = if correlation > 0.0 { 0.7 } else { 0.25 };
    Ok(Matrix::from_fn(TRIALS, 10, |trial, unit| {
        gain * f64::from(planted) * label[trial] + drift[(trial, unit)] + noise[(trial, unit)]
    })?)
}

fn regression(correlation: f64, planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let label = series(1, correlation, "label", seed)?.column(0);
    let population = Population::new(
        &following(&label, correlation, planted, seed)?,
        Table::new().with("y", &label)?,
    )?;
    let verdict = |analysis: Regression| -> Result<Verdict> {
        let report = analysis.nulls(NULLS).seed(seed).run(&population)?;
        Ok(Verdict::with_notes(rejects(report.r2().p().map(|p| p[0])), report.notes()))
    };
    Ok([verdict(Regression::of("y"))?, verdict(Regression::of("y").period(8.0))?])
}

/// The label comes in blocks from a known rule, and activity is a random walk, which no shift allows for.
fn pseudo_sessions(planted: bool, seed: u64) -> Result<[bool; 1]> {
    let smooth = series(NULLS + 1, 0.8, "labels", seed)?;
    let mut table = Table::new();
    let mut first = Vec::new();
    for sequence in 0..=NULLS {
        let values = smooth.column(sequence);
        let is_high =
            |value: &f64| values.iter().filter(|other| *other < value).count() >= TRIALS / 2;
        let labels: Vec<f64> = values.iter().map(|value| f64::from(is_high(value))).collect();
        table = table.with(&sequence.to_string(), &labels)?;
        if sequence == 0 {
            first = labels;
        }
    }
    let population = Population::new(&following(&first, 1.0, planted, seed)?, table)?;
    let analysis = Decoding::of("0")
        .decoder(Ridge::new())
        .pseudo_sessions((1..=NULLS).map(|index| index.to_string()));
    Ok([rejects(analysis.seed(seed).run(&population)?.accuracy().p().map(|p| p[0]))])
}

/// `a` and `b` each move twelve units: different ones, or if planted with six in common.
fn angle(data: Data, planted: bool, seed: u64) -> Result<[bool; 1]> {
    let start = if planted { 6 } else { 12 };
    let shape = Shape { levels: &[2, 2], trials: 30, units: 24, bins: 1 };
    let population = data.generate(&shape, seed, |condition, unit, _| {
        let a = f64::from(condition / 2 == 1 && unit < 12);
        0.6 * (a + f64::from(condition % 2 == 1 && (start..start + 12).contains(&unit)))
    })?;
    let report = CodingAxes::of(["a", "b"]).resamples(399).seed(seed).run(&population)?;
    let (low, high) = report.pairs()[0].interval().ok_or("there is no interval")?;
    Ok([!(low..=high).contains(&std::f64::consts::FRAC_PI_2)])
}

pub(crate) fn checks() -> Vec<Check> {
    const REGRESSIONS: [(&str, bool); 2] = [("regression", true), ("regression, circular", true)];
    let choices = [
        "decoding, tuned penalty",
        "decoding, best units",
        "decoding, Poisson",
        "accuracy's interval",
    ];
    let mut checks = vec![
        Check::new(Data::Poisson, choices.map(|name| (name, true)), choosing),
        Check::new(Data::Gaussian, REGRESSIONS, |planted, seed| regression(0.0, planted, seed)),
        Check::new("drift and a slow label", REGRESSIONS, |planted, seed| {
            regression(0.9, planted, seed)
        }),
        Check::new(
            "random walk and blocks",
            [("decoding, pseudo-sessions", true)],
            pseudo_sessions,
        ),
    ];
    for data in [Data::Gaussian, Data::Pseudo] {
        checks.push(Check::new(
            data,
            [("decoding, mean over sets of units", true)],
            move |planted, seed| subsets(data, planted, seed),
        ));
        checks.push(Check::new(data, [("interval of an angle", true)], move |planted, seed| {
            angle(data, planted, seed)
        }));
    }
    checks
}
