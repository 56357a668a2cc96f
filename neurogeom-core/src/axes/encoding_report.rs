//! Each unit's coefficients and selectivity.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::Digits;

use crate::null::NullChoice;
use crate::numerics::{cosine, dot};
use crate::{Error, Note, Result};

/// One variable's regression coefficient in every unit.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CodingVector {
    pub(super) values: Vec<f64>,
    pub(super) errors: Vec<f64>,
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

/// The result of [`Encoding::run`](super::Encoding::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct EncodingReport {
    pub(super) variables: Vec<String>,
    pub(super) alpha: f64,
    pub(super) intercepts: Vec<f64>,
    pub(super) vectors: Vec<Option<CodingVector>>,
    /// A row per unit.
    pub(super) p: Vec<Vec<f64>>,
    pub(super) null_models: Vec<NullChoice>,
    pub(super) notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(EncodingReport {
    variables: Vec<String>,
    alpha: f64,
    intercepts: Vec<f64>,
    vectors: Vec<Option<CodingVector>>,
    p: Vec<Vec<f64>>,
    #[serde(default)]
    null_models: Vec<NullChoice>,
    #[serde(default)]
    notes: Vec<Note>,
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

    /// Each variable's null, and why.
    pub fn null_models(&self) -> &[NullChoice] {
        &self.null_models
    }

    /// Whether the variable with this number has a [valid test](NullChoice::has_test).
    pub fn has_test(&self, variable: usize) -> bool {
        self.null_models.get(variable).is_none_or(NullChoice::has_test)
    }

    /// What should be known about the tests.
    pub fn notes(&self) -> &[Note] {
        &self.notes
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

    /// Each unit's uncorrected p-value for a variable. A silent unit has 1, and so has every unit where the variable
    /// has no [test](Self::has_test).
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
        writeln!(f, "strength  tuned   pure     null  variable")?;
        for (index, (name, vector)) in self.variables.iter().zip(&self.vectors).enumerate() {
            let strength = vector
                .as_ref()
                .map_or(String::new(), |vector| format!("{:.4}", Digits::of(vector.strength())));
            let tuned = self.p.iter().filter(|p| p[index] <= self.alpha).count();
            let pure = selectivity.iter().filter(|unit| **unit == Selectivity::Pure(name)).count();
            let [tuned, pure] = [tuned, pure]
                .map(|count| if self.has_test(index) { count.to_string() } else { "no p".into() });
            let null = self.null_models.get(index).map_or("", NullChoice::name);
            writeln!(f, "{strength:>8}  {tuned:>5}  {pure:>5}  {null:>7}  {name}")?;
        }
        let mixed = selectivity.iter().filter(|unit| matches!(unit, Selectivity::Mixed(_))).count();
        write!(
            f,
            "{mixed} of {} units have mixed selectivity at p <= {}.",
            self.p.len(),
            self.alpha
        )?;
        Note::write_all(f, &self.notes)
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
                .with(
                    "p",
                    self.p.iter().map(|unit| unit.get(index).filter(|_| self.has_test(index))),
                )
                .labelled("variable", name)
        };
        self.variables.iter().zip(&self.vectors).enumerate().map(of_variable).collect()
    }
}
