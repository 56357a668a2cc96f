//! The geometry scores, and output gating.

use neurogeom_core::axes::{OutputGating, subpopulations};
use neurogeom_core::decoder::Ridge;
use neurogeom_core::null::{LabelShuffle, Null};
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Geometry, Population};
use neurogeom_examples::Result;

use crate::data::{ALL, Data, Shape, normals};
use crate::{ALPHA, Check, NULLS, Verdict, rejects};

const SQUARE: Shape = Shape { levels: &[2, 2], trials: 16, units: 12, bins: 1 };

/// No signal at all, or `a` along one axis.
fn square(data: Data, planted: bool, seed: u64) -> Result<Population> {
    let axis = normals(1, SQUARE.units, "axis", seed)?;
    data.generate(&SQUARE, seed, |condition, unit, _| {
        0.6 * f64::from(planted && condition >= 2) * axis[(0, unit)]
    })
}

/// Whether the decoding, CCGP, parallelism and abstraction index of `a` are significant.
fn scores(analysis: Geometry, population: &Population, seed: u64) -> Result<[Verdict; 4]> {
    let report = analysis.nulls(NULLS).seed(seed).run(population)?;
    let row = report.named("a").ok_or("no dichotomy is named a")?;
    Ok([row.decoding(), row.ccgp(), row.parallelism(), row.abstraction_index()]
        .map(|score| Verdict::with_notes(rejects(score.p()), report.notes())))
}

pub(crate) fn checks() -> Vec<Check> {
    let square_geometry = || Geometry::by(["a", "b"]);
    let mut checks = Vec::new();
    for data in ALL {
        let names = ["decoding", "CCGP", "parallelism", "abstraction index"];
        let tests = names.map(|name| (name, true));
        checks.push(Check::new(data, tests, move |planted, seed| {
            scores(square_geometry(), &square(data, planted, seed)?, seed)
        }));
    }
    let shuffled = ["decoding, shuffle", "parallelism, shuffle", "abstraction index, shuffle"];
    checks.push(Check::new(
        Data::Drift,
        shuffled.map(|name| (name, false)),
        move |planted, seed| {
            let [decoding, _, parallelism, index] = scores(
                square_geometry().null(Null::Shuffle),
                &square(Data::Drift, planted, seed)?,
                seed,
            )?;
            Ok([decoding, parallelism, index])
        },
    ));
    let per_unit =
        [("parallelism, shuffle per unit", false), ("abstraction index, shuffle per unit", false)];
    checks.push(Check::new(Data::Gaussian, per_unit, move |planted, seed| {
        let analysis =
            square_geometry().decoder(Ridge::new()).label_null(LabelShuffle::new().per_unit(true));
        let [_, _, parallelism, index] =
            scores(analysis, &square(Data::Gaussian, planted, seed)?, seed)?;
        Ok([parallelism, index])
    }));
    let cube = [("CCGP", true), ("parallelism", true), ("any of 35 dichotomies abstract", true)];
    checks.push(Check::new("random geometry", cube, |planted, seed| {
        let shape = if planted { Synthetic::cube() } else { Synthetic::random() };
        let population = shape.units(12).trials(10).noise(0.8).seed(seed).generate()?;
        let report = Geometry::by(["a", "b", "c"])
            .decoder(Ridge::new())
            .nulls(NULLS)
            .seed(seed)
            .run(&population)?;
        let row = report.named("a").ok_or("no dichotomy is named a")?;
        let any = report.dichotomies().iter().any(|row| row.is_abstract(ALPHA) == Some(true));
        Ok([rejects(row.ccgp().p()), rejects(row.parallelism().p()), any])
    }));
    checks.extend(ALL.map(|data| {
        Check::new(data, [("output gating", true)], move |planted, seed| {
            gating(data, planted, seed)
        })
    }));
    checks
}

/// Context `a` lowers the baseline of every third unit. All units code `b`; if planted, those ones only in
/// that context.
fn gating(data: Data, planted: bool, seed: u64) -> Result<[bool; 1]> {
    let shape = Shape { trials: 30, units: 36, ..SQUARE };
    let lowered = |condition: usize, unit: usize| -1.2 * f64::from(unit % 3 == condition / 2);
    let groups = subpopulations(
        &data.generate(&shape, !seed, |condition, unit, _| lowered(condition, unit))?,
        "a",
        0.05,
    )?;
    let tuning = normals(1, shape.units, "tuning", seed)?;
    let response = data.generate(&shape, seed, |condition, unit, _| {
        let gain = if planted && unit % 3 == 1 - condition / 2 { 0.5 } else { 1.0 };
        gain * (condition % 2) as f64 * tuning[(0, unit)]
    })?;
    let report = OutputGating::of("b").nulls(NULLS).seed(seed).run(&response, &groups)?;
    Ok([report
        .populations()
        .iter()
        .any(|group| group.context() == Some(&0.into()) && rejects(group.p()))])
}
