//! Capacity and similarity under sham labels, and models that are weighted to fit.

use std::path::Path;

use neurogeom::manifold::{Capacity, Metric, Similarity};
use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::rsa::{Comparison, ModelComparison, Rdm};
use neurogeom_core::{Condition, Matrix, Population, Table};
use neurogeom_examples::Result;
use neurogeom_stats::Streams;

use crate::data::normal;
use crate::sham::{Labels, Recording, TRIALS};
use crate::{ALPHA, Check, NULLS, Verdict};

const CONDITIONS: usize = 12;

/// Two areas of 20 units. Each has a geometry of this `strength`, and if `planted` it is the same one.
fn areas(
    recording: &Recording,
    in_blocks: bool,
    strength: f64,
    planted: bool,
    seed: u64,
) -> Result<[Population; 2]> {
    let mut excerpt = recording.excerpt(seed)?;
    let rng = &mut Streams::new(seed, "geometry").draw(0);
    let mut labels: Vec<usize> = Labels::Interleaved(CONDITIONS as u8)
        .draw(TRIALS, rng)
        .iter()
        .map(|&own| own as usize)
        .collect();
    if in_blocks {
        // Each condition has four blocks, in a random order.
        let mut order = Vec::from_iter(0..CONDITIONS).repeat(4);
        order.shuffle(rng);
        labels = (0..TRIALS).map(|trial| order[trial * order.len() / TRIALS]).collect();
    }
    for _ in 0..2 {
        let places = Matrix::from_fn(2, CONDITIONS, |_, _| normal(rng))?;
        let direction = excerpt.direction();
        for area in 0..2 {
            let own = places.row(if planted { 0 } else { area });
            let within = direction
                .iter()
                .enumerate()
                .map(|(unit, weight)| weight * f64::from(unit / 20 == area));
            let values: Vec<f64> = labels.iter().map(|&label| own[label]).collect();
            excerpt.add(&values, &within.collect::<Vec<_>>(), strength)?;
        }
    }
    let area = |first: usize| {
        let activity = excerpt.activity.select_columns(&Vec::from_iter(first..first + 20));
        Population::new(&activity, Table::new().with("a", labels.iter().copied())?)
    };
    Ok([area(0)?, area(20)?])
}

fn similarities([first, second]: &[Population; 2], seed: u64) -> Result<[Verdict; 3]> {
    let of = |metric: Metric| {
        let analysis =
            Similarity::by(["a"]).metric(metric).recorded_together(true).nulls(NULLS).seed(seed);
        analysis.run(&[("first", first), ("second", second)])
    };
    let (cka, shape) = (of(Metric::Cka)?, of(Metric::Shape(1.0))?);
    let interval = cka.pairs()[0].estimates().first().map(|own| own.interval_95());
    Ok([
        Verdict::of_p(cka.p(0).map(|p| p[0])),
        Verdict::of_p(shape.p(0).map(|p| p[0])),
        Verdict::of_claim(interval.map(|(low, _)| low > 0.0)),
    ])
}

/// Six subjects share a geometry of 18 conditions. If `planted`, two of three models are its parts.
fn weighted_model(planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let rng = &mut Streams::new(seed, "weighted").draw(0);
    let conditions: Vec<Condition> =
        (0..18).map(|image| Condition::new([("image", image)])).collect();
    let places = Matrix::from_fn(18, 5, |_, _| normal(rng))?;
    let mut subjects = Vec::new();
    for _ in 0..6 {
        let own = Matrix::from_fn(18, 2, |image, axis| places[(image, axis)] + 0.5 * normal(rng))?;
        subjects.push(Rdm::from_coordinates(&conditions[..], &own)?);
    }
    let mut models = Vec::new();
    for axis in if planted { 0..3 } else { 2..5 } {
        models.push((
            axis.to_string(),
            Rdm::from_coordinates(&conditions[..], &places.select_columns(&[axis]))?.into(),
        ));
    }
    let report = ModelComparison::new().weighted(true).seed(seed).run(
        &subjects,
        &models,
        Comparison::Pearson,
    )?;
    Ok([(report.models()[3].mean().t_test(neurogeom_stats::Tail::Upper).p() <= ALPHA).into()])
}

pub(crate) fn checks(data: &Path) -> Result<Vec<Check>> {
    let mut checks = vec![Check::new(
        "6 subjects, 18 conditions",
        [("a weighted model above 0", true)],
        weighted_model,
    )];
    for name in ["steinmetz-visual", "allen-natural-scenes"] {
        let Some(recording) = Recording::load(data, name)? else { continue };
        for (design, in_blocks) in [("12 interleaved", false), ("12 in blocks", true)] {
            let own = recording.clone();
            checks.push(Check::new(
                format!("{name}; {design}"),
                [("capacity", true)],
                move |planted, seed| {
                    let [area, _] =
                        areas(&own, in_blocks, 0.6 * f64::from(planted), planted, seed)?;
                    let analysis = Capacity::by(["a"])
                        .points(4)
                        .draws(10)
                        .shared_directions(0)
                        .nulls(19)
                        .seed(seed);
                    Ok([Verdict::of_p(analysis.run(&area)?.course().p().map(|p| p[0]))])
                },
            ));
            for (geometry, strength) in [("no geometry", 0.0), ("unrelated geometries", 0.4)] {
                let own = recording.clone();
                let tests =
                    ["similarity, CKA", "similarity, shape", "similarity's interval above 0"]
                        .map(|name| (name, true));
                checks.push(Check::new(
                    format!("{name}; {design}, {geometry}"),
                    tests,
                    move |planted, seed| {
                        similarities(
                            &areas(
                                &own,
                                in_blocks,
                                if planted { 0.4 } else { strength },
                                planted,
                                seed,
                            )?,
                            seed,
                        )
                    },
                ));
            }
        }
    }
    Ok(checks)
}
