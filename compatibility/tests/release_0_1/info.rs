use neurogeom_info::behaviour::{Count, Psychometric, Sigmoid};
use neurogeom_info::{
    BiasCorrected, Error, Fisher, FisherEstimator, Responses, Result, model::GaussianPopulation,
};

use crate::{Outcome, assert_near};

/// The information of the best single unit, which must reach a floor.
struct BestUnit {
    floor: f64,
}

impl FisherEstimator for BestUnit {
    fn information(&self, responses: &Responses, units: &[usize]) -> Result<f64> {
        let mut best = 0.0;
        for &unit in units {
            best = BiasCorrected::new().alone(responses, unit)?.max(best);
        }
        if best < self.floor {
            return Err(Error::Custom("no unit reaches the floor".into()));
        }
        Ok(best)
    }
}

#[test]
fn limiting_correlations_halve_the_information() -> Outcome {
    let model = GaussianPopulation::new(5).information(4.0).limiting(0.25).seed(1);
    let population = model.generate(&[(0.0, 1000), (1.0, 1000)])?;
    let report = Fisher::of("stimulus").pair(0, 1, 1.0).run(&population)?;
    assert_near(report.real(), 2.0, 0.5);
    assert_near(report.shuffle(), model.shuffle()?, 0.8);
    assert!(report.redundancy() > 0.0);
    Ok(())
}

#[test]
fn an_estimator_finds_the_best_unit_and_its_error_reaches_the_caller() -> Outcome {
    let model = GaussianPopulation::new(5).information(4.0).seed(2);
    let population = model.generate(&[(0.0, 1000), (1.0, 1000)])?;
    let run = |floor| Fisher::of("stimulus").estimator(BestUnit { floor }).run(&population);
    // With unit variances, a unit's information is its squared slope.
    let best = model.slopes()?.iter().map(|slope| slope * slope).fold(0.0, f64::max);
    assert_near(run(0.0)?.real(), best, 0.25 * best);
    let error = run(100.0).unwrap_err();
    assert!(matches!(error, Error::Custom(_)) && error.to_string().contains("the floor"));
    Ok(())
}

#[test]
fn a_psychometric_curve_finds_the_planted_threshold() -> Outcome {
    let points = [(1.0, 53), (2.0, 61), (3.0, 75), (4.0, 89), (6.0, 99)];
    let counts = points.map(|(level, correct)| Count::new(level, correct, 100));
    let counts = counts.into_iter().collect::<Result<Vec<_>>>()?;
    let curve = Psychometric::proportion_correct().sigmoid(Sigmoid::Logistic);
    let fit = curve.resamples(40).seed(1).run(&counts)?;
    assert_near(fit.threshold(0.75)?, 3.0, 0.15);
    let (low, high) = fit.threshold_interval(0.75, 0.9)?;
    assert!(2.0 < low && low < 3.0 && 3.0 < high && high < 4.0, "{low} to {high}");
    Ok(())
}
