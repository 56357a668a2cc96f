//! The scores and tests of plain arrays that are not jobs.

use std::sync::Arc;

use clap::ValueEnum;
use neurogeom::decoder::Decoder;
use neurogeom::geometry::{self, Dichotomy};
use neurogeom::jobs::{ComparisonKind, DecoderKind, DecoderOptions, TailKind, WithDecoder};
use neurogeom::rsa::Rdm;
use neurogeom::stats::{Design, Permutation, statistic};
use pyo3::prelude::*;

use crate::callbacks::{PythonDecoder, PythonStatistic};
use crate::convert::{self, Floats};
use crate::errors::{OrRaise, refusal};
use crate::work::{Watch, quietly};

/// A built-in function by its name, or the user's own.
#[derive(FromPyObject)]
pub(crate) enum Choice {
    Named(String),
    Own(Py<PyAny>),
}

fn unknown(keyword: &str, name: &str, names: &[String]) -> PyErr {
    refusal(format!("`{keyword}` cannot be `{name}`; it is one of: {}", names.join(", ")))
}

pub(crate) fn chosen<T: ValueEnum>(keyword: &str, name: &str) -> PyResult<T> {
    T::from_str(&name.replace('_', "-"), false).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().into()).collect();
        unknown(keyword, name, &names)
    })
}

#[pyfunction]
pub(crate) fn parallelism(py: Python<'_>, means: Floats<'_>, side: Vec<usize>) -> PyResult<f64> {
    let means = convert::matrix(&means, "means")?;
    let dichotomy = Dichotomy::new(&side, means.nrows()).or_raise()?;
    quietly(py, move || Ok(geometry::parallelism(&means, &dichotomy)?))
}

#[pyfunction]
pub(crate) fn ccgp(
    py: Python<'_>,
    activity: Floats<'_>,
    conditions: Vec<usize>,
    side: Vec<usize>,
    decoder: Option<Choice>,
) -> PyResult<f64> {
    let activity = convert::matrix(&activity, "activity")?;
    let count = conditions.iter().max().map_or(0, |last| last + 1);
    let dichotomy = Dichotomy::new(&side, count).or_raise()?;
    let watch = Watch::default();
    let options = DecoderOptions::default();
    let decoder: Arc<dyn Decoder> = match decoder {
        None => options.classifier().or_raise()?,
        Some(Choice::Named(name)) => {
            options.decoder(chosen::<DecoderKind>("decoder", &name)?).classifier().or_raise()?
        }
        Some(Choice::Own(fit)) => Arc::new(PythonDecoder { fit, watch: watch.clone() }),
    };
    watch.run(py, 0, None, move || Ok(geometry::ccgp(&activity, &conditions, &dichotomy, decoder)?))
}

#[pyfunction]
pub(crate) fn compare_matrices(
    py: Python<'_>,
    first: Floats<'_>,
    second: Floats<'_>,
    comparison: &str,
) -> PyResult<f64> {
    let comparison: ComparisonKind = chosen("comparison", comparison)?;
    let first = convert::matrix(&first, "first")?;
    let second = convert::matrix(&second, "second")?;
    quietly(py, move || {
        Ok(Rdm::numbered(&first)?
            .compare(&Rdm::numbered(&second)?, &*comparison.to_comparison())?)
    })
}

type BuiltIn = fn(&[&[f64]]) -> f64;

const STATISTICS: [(&str, BuiltIn); 11] = [
    ("mean", statistic::mean),
    ("median", statistic::median),
    ("one_sample_t", statistic::one_sample_t),
    ("mean_difference", statistic::mean_difference),
    ("paired_t", statistic::paired_t),
    ("student_t", statistic::student_t),
    ("welch_t", statistic::welch_t),
    ("anova_f", statistic::anova_f),
    ("repeated_f", statistic::repeated_f),
    ("pearson", statistic::pearson),
    ("spearman", statistic::spearman),
];

fn built_in(name: &str) -> PyResult<BuiltIn> {
    match STATISTICS.iter().find(|(own, _)| *own == name) {
        Some(&(_, function)) => Ok(function),
        None => Err(unknown("statistic", name, &STATISTICS.map(|(own, _)| own.into()))),
    }
}

/// The keywords of a permutation test. Those that are not given keep the library's defaults.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct TestOptions<'py> {
    design: String,
    blocks: Option<Vec<usize>>,
    tail: Option<String>,
    permutations: Option<usize>,
    seed: Option<u64>,
    observer: Bound<'py, PyAny>,
}

impl TestOptions<'_> {
    fn design(&self, samples: &[Vec<f64>]) -> PyResult<Design> {
        let all = samples.iter().map(Vec::as_slice);
        let design = match (self.design.as_str(), samples) {
            ("independent", _) => Design::independent(all),
            ("paired", [first, second]) => Design::paired(&first[..], &second[..]),
            ("paired", _) => Design::repeated(all),
            ("sign_flip", [sample]) => Design::sign_flip(&sample[..]),
            ("correlation", [x, y]) => Design::correlation(x, &y[..]),
            ("sign_flip", _) => return Err(refusal("the design `sign_flip` takes one sample")),
            ("correlation", _) => {
                return Err(refusal("the design `correlation` takes two samples"));
            }
            (other, _) => {
                let names = ["independent", "paired", "sign_flip", "correlation"];
                return Err(unknown("design", other, &names.map(String::from)));
            }
        };
        match &self.blocks {
            Some(blocks) => design.or_raise()?.blocks(blocks).or_raise(),
            None => design.or_raise(),
        }
    }

    fn test(&self) -> PyResult<Permutation> {
        let mut test = Permutation::new();
        if let Some(tail) = &self.tail {
            test = test.tail(chosen::<TailKind>("tail", tail)?.into());
        }
        if let Some(permutations) = self.permutations {
            test = test.permutations(permutations);
        }
        if let Some(seed) = self.seed {
            test = test.seed(seed);
        }
        Ok(test)
    }
}

#[derive(IntoPyObject)]
pub(crate) struct TestResult {
    statistic: f64,
    p: f64,
    null: Vec<f64>,
    is_exact: bool,
}

#[pyfunction]
pub(crate) fn permutation_test(
    py: Python<'_>,
    samples: Vec<Floats<'_>>,
    statistic: Choice,
    options: TestOptions<'_>,
) -> PyResult<TestResult> {
    let design = options.design(&samples.iter().map(convert::values).collect::<Vec<_>>())?;
    let watch = Watch::default();
    let test = options.test()?.progress(watch.clone());
    let observer = Some(&options.observer);
    let result = match statistic {
        Choice::Named(name) => {
            let function = built_in(&name)?;
            watch.run(py, 0, observer, move || Ok(test.run(&design, function)?))?
        }
        Choice::Own(function) => {
            let own = PythonStatistic { function, watch: watch.clone() };
            // More threads would only queue for Python's lock.
            watch.run(py, 1, observer, move || Ok(test.run(&design, own)?))?
        }
    };
    Ok(TestResult {
        statistic: result.statistic(),
        p: result.p(),
        null: result.null().values().to_vec(),
        is_exact: result.is_exact(),
    })
}
