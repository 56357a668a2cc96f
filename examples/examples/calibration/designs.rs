//! Designs in which trials or units are not independent, and the test of shared dimensions.

use neurogeom_core::decoder::Ridge;
use neurogeom_core::null::Null;
use neurogeom_core::subspace::{AreaPair, Cca};
use neurogeom_core::{Decoding, Geometry, Matrix, Population, PseudoTrials, Split, Table};
use neurogeom_examples::Result;

use crate::data::{Data, Shape, normals};
use crate::{Check, NULLS, Verdict, rejects};

fn decoding(analysis: Decoding, population: &Population, seed: u64) -> Result<Verdict> {
    let report = analysis.decoder(Ridge::new()).nulls(NULLS).seed(seed).run(population)?;
    Ok(Verdict::with_notes(rejects(report.accuracy().p().map(|p| p[0])), report.notes()))
}

/// Twelve animals of 8 to 19 trials, each with an offset as large as half the noise. `a` is a property of the
/// animal, and `b` alternates within it.
fn animals(planted: bool, seed: u64) -> Result<Population> {
    let units = 12;
    let animal: Vec<usize> = (0..12).flat_map(|animal| vec![animal; 8 + animal]).collect();
    let offsets = normals(12, units, "animals", seed)?;
    let axis = normals(1, units, "axis", seed)?;
    let noise = normals(animal.len(), units, "noise", seed)?;
    let activity = Matrix::from_fn(animal.len(), units, |trial, unit| {
        let effect = 0.7 * f64::from(planted && animal[trial] % 2 == 1) * axis[(0, unit)];
        effect + 0.5 * offsets[(animal[trial], unit)] + noise[(trial, unit)]
    })?;
    let trials = Table::new()
        .with("animal", animal.iter().copied())?
        .with("a", animal.iter().map(|animal| animal % 2))?
        .with("b", (0..animal.len()).map(|trial| trial % 2))?;
    Ok(Population::new(&activity, trials)?)
}

fn label_per_group(planted: bool, seed: u64) -> Result<[Verdict; 3]> {
    let population = animals(planted, seed)?;
    let split = Split::grouped("animal", 6);
    let geometry = Geometry::by(["a", "b"]).split(split.clone()).decoder(Ridge::new());
    let report = geometry.nulls(NULLS).seed(seed).run(&population)?;
    let score = report.named("a").ok_or("no dichotomy is named a")?.decoding();
    Ok([
        decoding(Decoding::of("a").split(split), &population, seed)?,
        Verdict::with_notes(rejects(score.p()), report.notes()),
        decoding(Decoding::of("a"), &population, seed)?,
    ])
}

/// So many trials of each of two classes, which differ along one axis if planted.
fn two_classes(data: Data, trials: usize, planted: bool, seed: u64) -> Result<Population> {
    let shape = Shape { levels: &[2], trials, units: 12, bins: 1 };
    let axis = normals(1, shape.units, "axis", seed)?;
    data.generate(&shape, seed, |class, unit, _| {
        0.4 * f64::from(planted && class == 1) * axis[(0, unit)]
    })
}

/// Two areas of six units, which share nothing, or if planted one weak signal.
fn shared_dimensions(data: Data, planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let shape = Shape { levels: &[2], trials: 100, units: 6, bins: 1 };
    let signal = normals(200, 1, "shared", seed)?;
    let area = |seed: u64| -> Result<Matrix> {
        let noise = data.generate(&shape, seed, |_, _, _| 0.0)?;
        let noise = &noise.sessions()[0].bins()[0];
        let gain = if data == Data::Poisson { 1.0 } else { 0.5 } * f64::from(planted);
        Ok(Matrix::from_fn(200, 6, |trial, unit| noise[(trial, unit)] + gain * signal[(trial, 0)])?)
    };
    let pair = AreaPair::from_matrices(&area(2 * seed)?, &area(2 * seed + 1)?)?;
    let folds = Cca::new().run(&pair)?;
    let halves = Cca::new().run_half_splits(&pair, 40, seed)?;
    Ok([
        Verdict::with_notes(folds.dimensions() > 0, folds.notes()),
        Verdict::with_notes(halves.dimensions() > 0, halves.notes()),
    ])
}

pub(crate) fn checks() -> Vec<Check> {
    let tests = [
        ("decoding, grouped", true),
        ("geometry's decoding, grouped", true),
        ("decoding, groups not named", false),
    ];
    let mut checks = vec![Check::new("a label per group", tests, label_per_group)];
    let tests = [("decoding, 200 trials", true), ("decoding, 200 trials, shuffle", false)];
    checks.push(Check::new(Data::Drift, tests, |planted, seed| {
        let population = two_classes(Data::Drift, 100, planted, seed)?;
        let shuffled = Decoding::of("a").null(Null::Shuffle);
        Ok([
            decoding(Decoding::of("a"), &population, seed)?,
            decoding(shuffled, &population, seed)?,
        ])
    }));
    checks.push(Check::new(
        Data::Gaussian,
        [("decoding, drawn per unit", true)],
        |planted, seed| {
            let analysis = Decoding::of("a").pseudo_trials(PseudoTrials::per_unit());
            Ok([decoding(analysis, &two_classes(Data::Gaussian, 30, planted, seed)?, seed)?])
        },
    ));
    for data in [Data::Gaussian, Data::Poisson, Data::Drift] {
        let experiment = move |planted, seed| shared_dimensions(data, planted, seed);
        let tests = ["CCA finds a dimension", "CCA finds one, by half-splits"];
        checks.push(Check::new(data, tests.map(|name| (name, true)), experiment));
    }
    checks
}
