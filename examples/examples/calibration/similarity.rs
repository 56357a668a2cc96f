//! Tests of RDMs against a model, and of stretching.

use neurogeom_core::rsa::{Comparison, Crossnobis, Metric, Rdm, RdmTest, Rsa, Stretching};
use neurogeom_examples::Result;

use crate::data::{ALL, Data, Shape, normals};
use crate::{ALPHA, Check, NULLS};

const LINE: Shape = Shape { levels: &[8], trials: 12, units: 16, bins: 1 };
const TASKS: Shape = Shape { levels: &[2, 4, 4], trials: 6, units: 24, bins: 1 };

/// The model puts the conditions along a line, in the order in which unequal counts grow.
fn against_model(data: Data, planted: bool, seed: u64) -> Result<[bool; 2]> {
    let axis = normals(1, LINE.units, "axis", seed)?;
    let population = data.generate(&LINE, seed, |place, unit, _| {
        0.1 * f64::from(planted) * place as f64 * axis[(0, unit)]
    })?;
    let test = |analysis: Rsa| -> Result<bool> {
        let rdm = analysis.run(&population)?;
        let model = Rdm::from_coordinates(
            rdm.conditions(),
            &(0..8).map(|place| [f64::from(place)]).collect::<Vec<_>>(),
        )?;
        Ok(RdmTest::new().nulls(NULLS).seed(seed).run(&rdm, &model, Comparison::Spearman)?.p()
            <= ALPHA)
    };
    Ok([
        test(Rsa::by(["a"]).metric(Metric::Euclidean))?,
        test(Rsa::by(["a"]).metric(Crossnobis::new()))?,
    ])
}

/// Units are tuned to `b` and `c`. If planted, task `a` turns the irrelevant one down.
fn stretching(data: Data, planted: bool, seed: u64) -> Result<[bool; 3]> {
    let tuning = normals(2, TASKS.units, "tuning", seed)?;
    let population = data.generate(&TASKS, seed, |condition, unit, _| {
        let term = |feature: usize, level: usize| {
            let gain = if planted && feature != condition / 16 { 0.6 } else { 1.0 };
            0.3 * gain * (level as f64 - 1.5) * tuning[(feature, unit)]
        };
        term(0, condition / 4 % 4) + term(1, condition % 4)
    })?;
    let (rsa, analysis) = (
        Rsa::by(["b", "c"]).metric(Metric::SquaredEuclidean),
        Stretching::of("b", "c").nulls(NULLS).seed(seed),
    );
    let (first, second) =
        (population.select_trials("a", [0])?, population.select_trials("a", [1])?);
    let by_trials = analysis.test_trials(&population, "a", 0, &rsa)?;
    let by_units = analysis.test_units(&rsa.run_per_unit(&first)?, &rsa.run_per_unit(&second)?)?;
    let matched = analysis.matched_pairs(&rsa.run(&first)?, &rsa.run(&second)?)?;
    Ok([by_trials.tests()[0].p(), by_units.tests()[0].p(), matched.tests()[0].p()]
        .map(|p| p <= ALPHA))
}

pub(crate) fn checks() -> Vec<Check> {
    let models = ALL.map(|data| {
        let tests =
            [("RDM test, Euclidean", data != Data::Unequal), ("RDM test, crossnobis", true)];
        Check::new(data, tests, move |planted, seed| against_model(data, planted, seed))
    });
    let stretches = ALL.map(|data| {
        let tests = [
            ("stretching, by trials", data != Data::Drift),
            ("stretching, by units", true),
            ("stretching, matched pairs", false),
        ];
        Check::new(data, tests, move |planted, seed| stretching(data, planted, seed))
    });
    models.into_iter().chain(stretches).collect()
}
