//! Each unit's activity regressed on the task variables.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use neurogeom_stats::Digits;
use neurogeom_stats::classical::LeastSquares;

use crate::error::{Error, Result};
use crate::numerics::{cosine, dot};
use crate::{Conditions, Population, Value};

/// The linear model activity = μ + Σ xᵥ Δᵥ + noise, fitted to each unit on its own session's trials.
///
/// A variable with two values is coded −½ and +½ in sorted order, so its coding vector Δ is the second
/// value's mean minus the first's (Stroud et al., 2025). A numeric variable with more values is used
/// as it is. A text variable with more is tested by F, and has no single vector.
///
/// ```
/// use neurogeom_core::{axes::Encoding, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(25).noise(0.1).generate()?;
/// let report = Encoding::by(["a", "b", "c"]).run(&population)?;
/// // The cube's edges are 2 long, and at right angles.
/// assert!((report.vector("a")?.strength() - 2.0 / 5.0).abs() < 0.01);
/// assert!(report.vector("a")?.overlap(report.vector("b")?)? < 0.02);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Encoding {
    variables: Vec<String>,
    alpha: f64,
}

impl Encoding {
    /// The regression on `variables`.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { variables: variables.into_iter().map(Into::into).collect(), alpha: 0.05 }
    }

    /// Sets the uncorrected level at which a unit counts as selective for a variable; by default
    /// 0.05.
    #[must_use]
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Fits every unit.
    ///
    /// # Errors
    /// If a variable is unknown, has missing values, or in some session is constant or determined by
    /// the others; a session has too few trials; or the level is not between 0 and 1.
    pub fn run(&self, population: &Population) -> Result<EncodingReport> {
        crate::error::check_level(self.alpha)?;
        let conditions = Conditions::new(population, &self.variables)?;
        // Each predictor's value in each condition, and the coefficients of each variable.
        let mut predictors = Vec::new();
        let mut spans = Vec::<Range<usize>>::new();
        for variable in 0..self.variables.len() {
            let first = 1 + predictors.len();
            predictors.extend(code(&conditions, variable));
            spans.push(first..1 + predictors.len());
        }
        let vectors =
            spans.iter().map(|span| (span.len() == 1).then(CodingVector::default)).collect();
        let mut report = EncodingReport {
            variables: self.variables.clone(),
            alpha: self.alpha,
            intercepts: Vec::new(),
            vectors,
            p: Vec::new(),
        };
        for (index, session) in population.sum_bins().sessions().iter().enumerate() {
            let by_trial = |values: &Vec<f64>| {
                conditions.labels(index).iter().map(|&c| values[c]).collect_vec()
            };
            let model = LeastSquares::new(
                session.trial_count(),
                &predictors.iter().map(by_trial).collect_vec(),
            )
            .map_err(|cause| {
                let names = spans
                    .iter()
                    .zip(&self.variables)
                    .flat_map(|(span, name)| span.clone().map(move |_| name))
                    .join(", ");
                Error::InvalidData(format!(
                    "session `{}` cannot be regressed on the predictors {names}: {cause}",
                    session.name()
                ))
            })?;
            for unit in session.bins()[0].transpose().rows() {
                let fit = model.fit(unit)?;
                report.intercepts.push(fit.coefficients()[0]);
                for (vector, span) in report.vectors.iter_mut().zip(&spans) {
                    let Some(vector) = vector else { continue };
                    vector.values.push(fit.coefficients()[span.start]);
                    vector.errors.push(fit.standard_errors()[span.start]);
                }
                report.p.push(
                    spans
                        .iter()
                        .map(|span| fit.f_test_of(&span.clone().collect_vec()).map(|test| test.p()))
                        .try_collect()?,
                );
            }
        }
        Ok(report)
    }
}

/// A variable's predictors, each with a value per condition.
fn code(conditions: &Conditions, variable: usize) -> Vec<Vec<f64>> {
    let (levels, level_of) = conditions.levels(variable);
    let predictor =
        |value: &dyn Fn(usize) -> f64| level_of.iter().map(|&level| value(level)).collect();
    match levels.iter().map(Value::as_number).collect::<Option<Vec<f64>>>() {
        _ if levels.len() <= 2 => vec![predictor(&|level| level as f64 - 0.5)],
        Some(numbers) => vec![predictor(&|level| numbers[level])],
        None => (1..levels.len())
            .map(|own| predictor(&|level| f64::from(level == own) - (levels.len() as f64).recip()))
            .collect(),
    }
}

/// One variable's regression coefficient in every unit.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CodingVector {
    values: Vec<f64>,
    errors: Vec<f64>,
}

impl CodingVector {
    /// The coefficients.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Their standard errors.
    pub fn standard_errors(&self) -> &[f64] {
        &self.errors
    }

    /// The coding strength ‖Δ‖ / √units. Noise alone makes it positive.
    pub fn strength(&self) -> f64 {
        (dot(&self.values, &self.values) / self.values.len().max(1) as f64).sqrt()
    }

    /// The squared strength less what noise adds. It is unbiased, and so may be negative.
    pub fn unbiased_squared_strength(&self) -> f64 {
        self.strength().powi(2) - dot(&self.errors, &self.errors) / self.errors.len().max(1) as f64
    }

    /// The absolute cosine with another vector; 0 if either is zero.
    ///
    /// # Errors
    /// If the two have different numbers of units.
    pub fn overlap(&self, other: &Self) -> Result<f64> {
        crate::error::check_size(
            "units of the second vector, as of the first",
            self.values.len(),
            other.values.len(),
        )?;
        Ok(cosine(&self.values, &other.values).abs())
    }
}

/// The variables that a unit is significantly tuned to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selectivity<'a> {
    /// None.
    None,
    /// Exactly this one.
    Pure(&'a str),
    /// These two or more.
    Mixed(Vec<&'a str>),
}

/// The result of [`Encoding::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct EncodingReport {
    variables: Vec<String>,
    alpha: f64,
    intercepts: Vec<f64>,
    vectors: Vec<Option<CodingVector>>,
    /// A row per unit.
    p: Vec<Vec<f64>>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(EncodingReport {
    variables: Vec<String>,
    alpha: f64,
    intercepts: Vec<f64>,
    vectors: Vec<Option<CodingVector>>,
    p: Vec<Vec<f64>>,
});

#[cfg(feature = "serde")]
impl EncodingReport {
    fn is_whole(&self) -> bool {
        let variables = self.variables.len();
        self.vectors.len() == variables
            && self.p.iter().all(|unit| unit.len() == variables)
            && self.vectors.iter().flatten().all(|vector| vector.values.len() == self.p.len())
    }
}

impl EncodingReport {
    /// The variables that were fitted.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Each unit's μ: its mean over balanced conditions, with numeric variables at 0.
    pub fn intercepts(&self) -> &[f64] {
        &self.intercepts
    }

    /// The coding vector of a variable.
    ///
    /// # Errors
    /// If it is not in the model, or is text with more than two values.
    pub fn vector(&self, variable: &str) -> Result<&CodingVector> {
        self.vectors[super::position(&self.variables, variable)?].as_ref().ok_or_else(|| {
            Error::InvalidData(format!(
                "`{variable}` has more than two labels, so it has no single coding vector"
            ))
        })
    }

    /// Each unit's uncorrected p-value for a variable. A silent unit has 1.
    ///
    /// # Errors
    /// If the variable is not in the model.
    pub fn p(&self, variable: &str) -> Result<Vec<f64>> {
        let index = super::position(&self.variables, variable)?;
        Ok(self.p.iter().map(|unit| unit[index]).collect())
    }

    /// Each unit's selectivity.
    pub fn selectivity(&self) -> Vec<Selectivity<'_>> {
        let classify = |p: &Vec<f64>| {
            let tuned = self
                .variables
                .iter()
                .zip(p)
                .filter(|(_, p)| **p <= self.alpha)
                .map(|(name, _)| name.as_str())
                .collect_vec();
            match tuned[..] {
                [] => Selectivity::None,
                [only] => Selectivity::Pure(only),
                _ => Selectivity::Mixed(tuned),
            }
        };
        self.p.iter().map(classify).collect()
    }
}

impl fmt::Display for EncodingReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let selectivity = self.selectivity();
        writeln!(f, "strength  tuned   pure  variable")?;
        for (index, (name, vector)) in self.variables.iter().zip(&self.vectors).enumerate() {
            let strength = vector
                .as_ref()
                .map_or(String::new(), |vector| format!("{:.4}", Digits::of(vector.strength())));
            let tuned = self.p.iter().filter(|p| p[index] <= self.alpha).count();
            let pure = selectivity.iter().filter(|unit| **unit == Selectivity::Pure(name)).count();
            writeln!(f, "{strength:>8}  {tuned:>5}  {pure:>5}  {name}")?;
        }
        let mixed = selectivity.iter().filter(|unit| matches!(unit, Selectivity::Mixed(_))).count();
        write!(
            f,
            "{mixed} of {} units have mixed selectivity at p <= {}.",
            self.p.len(),
            self.alpha
        )
    }
}

/// A row per `variable` and `unit`, a column of the population: `p`, and for two labels the `coefficient`
/// with its `standard_error`.
impl crate::ToTable for EncodingReport {
    fn to_table(&self) -> crate::Tidy {
        let of_variable = |(index, (name, vector)): (usize, (&String, &Option<CodingVector>))| {
            crate::Tidy::new()
                .with("unit", 0..self.p.len())
                .with("coefficient", vector.iter().flat_map(CodingVector::values))
                .with("standard_error", vector.iter().flat_map(CodingVector::standard_errors))
                .with("p", self.p.iter().map(|unit| unit.get(index)))
                .labelled("variable", name)
        };
        self.variables.iter().zip(&self.vectors).enumerate().map(of_variable).collect()
    }
}
