//! Tests of RDMs against a model, and of stretching.

use neurogeom_core::rsa::{Crossnobis, Metric, ModelTest, Noise, Rdm, Rsa, Stretching};
use neurogeom_examples::Result;
use neurogeom_stats::{Tail, classical::one_sample_t};

use crate::data::{ALL, Data, Shape, normals};
use crate::{ALPHA, Check, NULLS, Verdict};

const LINE: Shape = Shape { levels: &[8], trials: 12, units: 16, bins: 1 };
const TASKS: Shape = Shape { levels: &[2, 4, 4], trials: 6, units: 24, bins: 1 };

/// The model puts the conditions along a line, in the order in which unequal counts grow.
fn against_model(data: Data, planted: bool, seed: u64) -> Result<[Verdict; 3]> {
    let axis = normals(1, LINE.units, "axis", seed)?;
    let population = data.generate(&LINE, seed, |place, unit, _| {
        0.1 * f64::from(planted) * place as f64 * axis[(0, unit)]
    })?;
    let test = |analysis: Rsa| -> Result<Verdict> {
        let rdm = analysis.run(&population)?;
        let model = Rdm::from_coordinates(
            rdm.conditions(),
            &(0..8).map(|place| [f64::from(place)]).collect::<Vec<_>>(),
        )?;
        let report = ModelTest::of(model).nulls(NULLS).seed(seed).run(&analysis, &population)?;
        Ok(Verdict::of_p(report.course().p().map(|p| p[0])))
    };
    Ok([
        test(Rsa::by(["a"]).metric(Metric::Euclidean))?,
        test(Rsa::by(["a"]).metric(Crossnobis::new()))?,
        test(Rsa::by(["a"]).metric(Crossnobis::new().noise(Noise::ShrinkToDiagonal)))?,
    ])
}

/// Whether eight subjects' mean crossnobis distance is above 0, by a t-test. A bias makes it so.
fn above_zero(planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let shape = Shape { levels: &[4], trials: 6, units: 16, bins: 1 };
    let mut subjects = Vec::new();
    for subject in 8 * seed..8 * seed + 8 {
        let means = normals(4, shape.units, "patterns", subject)?;
        let mean = |condition, unit, _| 0.25 * f64::from(planted) * means[(condition, unit)];
        subjects.push(Data::Gaussian.generate(&shape, subject, mean)?);
    }
    let test = |metric: Crossnobis| -> Result<Verdict> {
        let analysis = Rsa::by(["a"]).metric(metric.noise(Noise::ShrinkToDiagonal));
        let rdms =
            subjects.iter().map(|subject| analysis.run(subject)).collect::<Result<Vec<_>, _>>()?;
        let distances: Vec<f64> = rdms.iter().map(|rdm| rdm.values().iter().sum()).collect();
        Ok(Verdict::with_notes(
            one_sample_t(&distances, 0.0, Tail::Upper)?.p() <= ALPHA,
            rdms[0].notes(),
        ))
    };
    Ok([test(Crossnobis::new())?, test(Crossnobis::new().noise_from_all_trials(true))?])
}

/// Units are tuned to `b` and `c`. If planted, task `a` turns the irrelevant one down.
fn stretching(data: Data, planted: bool, seed: u64) -> Result<[Verdict; 3]> {
    let tuning = normals(2, TASKS.units, "tuning", seed)?;
    let population = data.generate(&TASKS, seed, |condition, unit, _| {
        let term = |feature: usize, level: usize| {
            let gain = if planted && feature != condition / 16 { 0.6 } else { 1.0 };
            0.3 * gain * (level as f64 - 1.5) * tuning[(feature, unit)]
        };
        term(0, condition / 4 % 4) + term(1, condition % 4)
    })?;
    let rsa = Rsa::by(["b", "c"]).metric(Metric::SquaredEuclidean);
    let analysis = Stretching::of("b", "c").nulls(NULLS).seed(seed);
    let first = population.select_trials("a", [0])?;
    let second = population.select_trials("a", [1])?;
    let by_trials = analysis.test_trials(&population, "a", 0, &rsa)?;
    let by_units = analysis.test_units(&rsa.run_per_unit(&first)?, &rsa.run_per_unit(&second)?)?;
    let matched = analysis.matched_pairs(&rsa.run(&first)?, &rsa.run(&second)?)?;
    Ok([
        Verdict::with_notes(by_trials.tests()[0].p() <= ALPHA, by_trials.notes()),
        Verdict::with_notes(by_units.tests()[0].p() <= ALPHA, by_units.notes()),
        Verdict::with_notes(matched.tests()[0].p() <= ALPHA, matched.notes()),
    ])
}

pub(crate) fn checks() -> Vec<Check> {
    let models = ALL.map(|data| {
        let tests = [
            ("RDM test, Euclidean", true),
            ("RDM test, crossnobis", true),
            ("RDM test, crossnobis, estimated noise", true),
        ];
        Check::new(data, tests, move |planted, seed| against_model(data, planted, seed))
    });
    let stretches = ALL.map(|data| {
        let tests = [
            ("stretching, by trials", true),
            ("stretching, by units", true),
            ("stretching, matched pairs", false),
        ];
        Check::new(data, tests, move |planted, seed| stretching(data, planted, seed))
    });
    let tests = [
        ("crossnobis above 0, estimated noise", true),
        ("crossnobis above 0, noise from all trials", false),
    ];
    models
        .into_iter()
        .chain([Check::new("8 subjects", tests, above_zero)])
        .chain(stretches)
        .collect()
}
