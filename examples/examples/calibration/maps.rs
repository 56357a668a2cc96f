//! Tests that correct over time: decoding and cluster tests. A rejection is any significant point.

use neurogeom_core::decoder::Ridge;
use neurogeom_core::null::Null;
use neurogeom_core::{Decoding, Matrix, Population};
use neurogeom_examples::Result;
use neurogeom_stats::Design;
use neurogeom_stats::cluster::{ClusterTest, Grid, GroupStatistic, Measure, Tfce};

use crate::data::{ALL, Data, Shape, normals};
use crate::{ALPHA, Check, NULLS, Verdict};

const COURSE: Shape = Shape { levels: &[2], trials: 24, units: 8, bins: 8 };
const MAPS: Shape = Shape { levels: &[2], trials: 16, units: 40, bins: 1 };

fn decoding(analysis: Decoding, data: Data, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let axis = normals(1, COURSE.units, "axis", seed)?;
    let population = data.generate(&COURSE, seed, |class, unit, bin| {
        0.5 * f64::from(planted && class == 1 && bin >= 4) * axis[(0, unit)]
    })?;
    let report = analysis.decoder(Ridge::new()).nulls(NULLS).seed(seed).run(&population)?;
    Ok([Verdict::with_notes(report.accuracy().onset(ALPHA).is_some(), report.notes())])
}

/// Two groups of maps, which are the trials of two conditions.
fn groups(data: Data, planted: bool, seed: u64) -> Result<[Vec<Vec<f64>>; 2]> {
    let population: Population = data.generate(&MAPS, seed, |group, point, _| {
        f64::from(planted && group == 0 && (10..18).contains(&point))
    })?;
    let rows = |group: usize| {
        population.select_trials("a", [group]).map(|part| part.sessions()[0].bins()[0].to_rows())
    };
    Ok([rows(0)?, rows(1)?])
}

fn any_point(test: ClusterTest, design: &Design, seed: u64) -> Result<Verdict> {
    let result = test.permutations(199).seed(seed).run(design, &Grid::line(MAPS.units))?;
    Ok(Verdict {
        warns: !result.notes().is_empty(),
        ..(result.p().iter().any(|&p| p <= ALPHA)).into()
    })
}

/// Twelve subjects in three conditions. Subjects differ three times as much as their noise.
fn repeated(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let baselines = normals(12, MAPS.units, "subjects", seed)?;
    let mut conditions = Vec::new();
    for condition in 0..3 {
        let noise = normals(12, MAPS.units, &format!("condition {condition}"), seed)?;
        let effect =
            |point: usize| f64::from(planted && condition == 2 && (10..18).contains(&point));
        conditions.push(Matrix::from_fn(12, MAPS.units, |subject, point| {
            3.0 * baselines[(subject, point)] + noise[(subject, point)] + effect(point)
        })?);
    }
    Ok([any_point(ClusterTest::new(), &Design::repeated(&conditions)?, seed)?])
}

pub(crate) fn checks() -> Vec<Check> {
    let mut checks = Vec::from(ALL.map(|data| {
        Check::new(data, [("decoding over time", true)], move |planted, seed| {
            decoding(Decoding::of("a"), data, planted, seed)
        })
    }));
    checks.push(Check::new(
        Data::Drift,
        [("decoding over time, shuffle", false)],
        |planted, seed| decoding(Decoding::of("a").null(Null::Shuffle), Data::Drift, planted, seed),
    ));
    for data in [Data::Gaussian, Data::Poisson, Data::Unequal, Data::Drift] {
        let tests = ["cluster mass", "cluster extent", "cluster TFCE"]
            .map(|name| (name, data != Data::Drift));
        checks.push(Check::new(data, tests, move |planted, seed| {
            let design = Design::independent(groups(data, planted, seed)?)?;
            let [mass, extent, tfce] = [Measure::Mass, Measure::Extent, Measure::Tfce(Tfce::new())]
                .map(|measure| any_point(ClusterTest::new().measure(measure), &design, seed));
            Ok([mass?, extent?, tfce?])
        }));
    }
    checks.push(Check::new(Data::Poisson, [("cluster mass, paired", true)], |planted, seed| {
        let [first, second] = groups(Data::Poisson, planted, seed)?;
        Ok([any_point(ClusterTest::new(), &Design::paired(first, second)?, seed)?])
    }));
    checks.push(Check::new("12 subjects", [("cluster mass, repeated-measures F", true)], repeated));
    let tests = [
        ("cluster mass", true),
        ("cluster mass, Welch's t", true),
        ("cluster mass, equal variances assumed", false),
    ];
    checks.push(Check::new("smaller group twice as noisy", tests, |planted, seed| {
        let [mut small, large] = groups(Data::Unequal, planted, seed)?;
        for value in small.iter_mut().flatten() {
            *value *= 2.0;
        }
        let design = Design::independent([small, large])?;
        Ok([
            any_point(ClusterTest::new(), &design, seed)?,
            any_point(ClusterTest::new().statistic(GroupStatistic::Welch), &design, seed)?,
            any_point(ClusterTest::new().equal_variances(true), &design, seed)?,
        ])
    }));
    checks
}
