//! 95% intervals. A false positive is one that misses the true value; power is the share that exclude 0.

use neurogeom_core::rsa::{Comparison, Rdm, RdmBootstrap};
use neurogeom_examples::Result;
use neurogeom_info::Fisher;
use neurogeom_info::behaviour::{Count, Psychometric, Sigmoid};
use neurogeom_stats::Streams;
use neurogeom_stats::{Bootstrap, IntervalMethod, statistic};
use rand_distr::{Binomial, Distribution};

use crate::data::{Data, Shape, normals};
use crate::{Check, Verdict};

const Z: f64 = 1.959964;
const PAIR: Shape = Shape { levels: &[2], trials: 50, units: 10, bins: 1 };
const SAMPLES: Shape = Shape { levels: &[2], trials: 12, units: 1, bins: 1 };

fn excludes((low, high): (f64, f64), truth: f64, planted: bool) -> bool {
    !(low..=high).contains(&if planted { 0.0 } else { truth })
}

/// Only unit 0 is tuned, with a slope of 1.
fn fisher(data: Data, planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let population = data.generate(&PAIR, seed, |stimulus, unit, _| {
        f64::from(unit == 0) * (stimulus as f64 - 0.5)
    })?;
    // The first diagonal entry of the inverse of (2 I + s sᵀ) / 3, for signs s.
    let truth = if matches!(data, Data::Poisson | Data::Drift) {
        1.0
    } else {
        1.5 * (1.0 - 1.0 / (2 + PAIR.units) as f64)
    };
    let report = Fisher::of("a").resamples(100).seed(seed).run(&population)?;
    let (Some(bootstrap), Ok(interval)) = (report.bootstrap(), report.real_interval(0.95)) else {
        return Ok([Verdict::of_claim(None); 2]);
    };
    let reach = Z * bootstrap.real.sqrt();
    let covering = excludes(interval, truth, planted);
    let symmetric = excludes((report.real() - reach, report.real() + reach), truth, planted);
    // The printed report points from its standard errors to the interval.
    let warns = report.to_string().contains("interval");
    Ok([Verdict::with_notes(covering, report.notes()), Verdict { warns, ..symmetric.into() }])
}

/// Six levels, with the 75% threshold at 3. Power is the share of intervals that exclude 2.
fn psychometric(trials: usize, planted: bool, seed: u64) -> Result<[bool; 1]> {
    let rng = &mut Streams::new(seed, "responses").draw(0);
    let mut counts = Vec::new();
    for level in [0.5_f64, 1.5, 2.5, 3.5, 5.0, 7.0] {
        // A lapse rate of 2% puts 75% at this share of the rise.
        let offset = (0.25_f64 / 0.23).ln();
        let rise = (1.0 + (-(level - 3.0) / 0.7 - offset).exp()).recip();
        let correct = Binomial::new(trials as u64, 0.5 + 0.48 * rise)?.sample(rng);
        counts.push(Count::new(level, correct as usize, trials)?);
    }
    let fit = Psychometric::proportion_correct()
        .sigmoid(Sigmoid::Logistic)
        .resamples(399)
        .seed(seed)
        .run(&counts)?;
    let (low, high) = fit.threshold_interval(0.75, 0.95)?;
    Ok([!(low..=high).contains(&if planted { 2.0 } else { 3.0 })])
}

fn mean_difference(data: Data, planted: bool, seed: u64) -> Result<[Verdict; 3]> {
    let population = data.generate(&SAMPLES, seed, |group, _, _| f64::from(group == 0))?;
    let values = |group: usize| {
        population.select_trials("a", [group]).map(|part| part.sessions()[0].bins()[0].column(0))
    };
    let samples = [values(0)?, values(1)?];
    let truth = if data == Data::Poisson { 2.0 } else { 1.0 };
    let [percentile, bca, expanded] =
        [IntervalMethod::Percentile, IntervalMethod::Bca, IntervalMethod::Expanded].map(|method| {
            let result = Bootstrap::new()
                .method(method)
                .resamples(999)
                .seed(seed)
                .run(&samples, statistic::mean_difference)?;
            let warns = result.to_string().contains("too narrow");
            result
                .interval(0.95)
                .map(|interval| Verdict { warns, ..excludes(interval, truth, planted).into() })
        });
    Ok([percentile?, bca?, expanded?])
}

/// Eight subjects' RDMs, which are noise, or if planted share a part with the model.
fn over_subjects(planted: bool, seed: u64) -> Result<[bool; 1]> {
    let rows = normals(9, 28, "RDMs", seed)?;
    let conditions = Rdm::numbered(&[[0.0; 8]; 8])?.conditions().to_vec();
    let subject = |row: usize| {
        let values = rows
            .row(row)
            .iter()
            .zip(rows.row(8))
            .map(|(own, model)| own + 0.2 * f64::from(planted) * model);
        Rdm::new(conditions.clone(), values.collect::<Vec<_>>())
    };
    let (subjects, model) = (
        (0..8).map(subject).collect::<Result<Vec<_>, _>>()?,
        Rdm::new(conditions.clone(), rows.row(8))?,
    );
    let result =
        RdmBootstrap::over_subjects().seed(seed).run(&subjects, &model, Comparison::Pearson)?;
    Ok([excludes(result.interval(0.95)?, 0.0, planted)])
}

pub(crate) fn checks() -> Vec<Check> {
    let mut checks = Vec::new();
    for data in [Data::Gaussian, Data::Poisson, Data::Unequal, Data::Drift] {
        let tests = [("Fisher interval", true), ("Fisher ± 1.96 bootstrap errors", false)];
        checks.push(Check::new(data, tests, move |planted, seed| fisher(data, planted, seed)));
    }
    for data in [Data::Gaussian, Data::Poisson, Data::Unequal] {
        let tests = [
            ("bootstrap, percentile", false),
            ("bootstrap, BCa", false),
            ("bootstrap, expanded", true),
        ];
        checks.push(Check::new(data, tests, move |planted, seed| {
            mean_difference(data, planted, seed)
        }));
    }
    for trials in [30, 150] {
        let experiment = move |planted, seed| psychometric(trials, planted, seed);
        checks.push(Check::new(
            format!("{trials} trials a level"),
            [("psychometric threshold", true)],
            experiment,
        ));
    }
    checks.push(Check::new("8 subjects", [("RDM bootstrap", true)], over_subjects));
    checks
}
