//! How far single units are specialized in the decoders of several variables.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::Streams;

use super::{angle, position};
use crate::decoder::{Readout, readout_options};

use crate::numerics::{dot, normalise};
use crate::sampling::Pool;
use crate::{Matrix, Note, Population, PseudoTrials, Result};

/// Places each unit in the space of its decoder weights for two-valued variables (Bernardi et al.,
/// 2018, S2). A purely selective unit lies on an axis of that space.
///
/// Each variable's decoder is fitted to all trials, with conditions balanced, and its weights are
/// scaled to unit length.
///
/// ```
/// use neurogeom_core::{Geometry, axes::Specialization, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(30).noise(0.4).generate()?;
/// let purity = Specialization::by(["a", "b", "c"]).run(&population)?.pure_selectivity("a")?;
/// let curve = Geometry::by(["a", "b", "c"]).ablation(&population, "a", &purity, &[0, 15])?;
/// assert!(curve[0] > curve[1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Specialization {
    variables: Vec<String>,
    readout: Readout,
    seed: u64,
}

impl Specialization {
    /// The analysis of `variables`.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            readout: Readout::default(),
            seed: 0,
        }
    }

    readout_options!();

    /// Sets the seed of the pseudo-trials; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fits the decoders.
    ///
    /// # Errors
    /// If a variable is unknown, has missing values or does not have two; a combination has no
    /// trials; every unit is silent; or the decoder fails or is not linear.
    pub fn run(&self, population: &Population) -> Result<UnitWeights> {
        let pool = Pool::new(&population.sum_bins(), &self.variables, 1)?;
        pool.conditions.check_crossed(1, "use variables that are fully crossed")?;
        let sample = pool.sample(
            PseudoTrials::default(),
            &mut Streams::new(self.seed, "pseudo-trials").draw(0),
        )?;
        let prepared = self.readout.prepare(sample.gather(&pool.population, 0), &sample.conditions);
        let rows = (0..self.variables.len()).map(|variable| {
            let (_, level_of) = pool.conditions.two_levels(variable)?;
            prepared.linear_weights(|condition| level_of[condition])
        });
        let mut weights = pool.widen(&Matrix::stack(&rows.collect::<Result<Vec<_>>>()?));
        weights.rows_mut().for_each(normalise);
        Ok(UnitWeights { variables: self.variables.clone(), weights, notes: pool.notes })
    }
}

/// The result of [`Specialization::run`]. Methods that take a variable fail if it was not analysed.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct UnitWeights {
    variables: Vec<String>,
    weights: Matrix,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(UnitWeights {
    variables: Vec<String>,
    weights: Matrix,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl UnitWeights {
    fn is_whole(&self) -> bool {
        self.weights.nrows() == self.variables.len()
    }
}

impl UnitWeights {
    /// The variables that were decoded.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// A variable's unit-length weights.
    ///
    /// # Errors
    /// If the variable was not analysed.
    pub fn weights(&self, variable: &str) -> Result<&[f64]> {
        Ok(self.weights.row(position(&self.variables, variable)?))
    }

    /// The angle in radians between two variables' decoders.
    ///
    /// # Errors
    /// If a variable was not analysed, or its weights are all 0.
    pub fn axis_angle(&self, a: &str, b: &str) -> Result<f64> {
        angle(self.weights(a)?, self.weights(b)?)
    }

    /// Each unit's angle in the plane of two variables' absolute weights: 0 if it serves only `a`, π/2
    /// if only `b` (Fig. S4). A unit without weight has 0.
    ///
    /// # Errors
    /// If a variable was not analysed.
    pub fn unit_angles(&self, a: &str, b: &str) -> Result<Vec<f64>> {
        Ok(self
            .weights(a)?
            .iter()
            .zip(self.weights(b)?)
            .map(|(a, b)| b.abs().atan2(a.abs()))
            .collect())
    }

    /// Each unit's pure-selectivity index: the absolute cosine between its weights and the variable's
    /// axis. A unit without weight has 0.
    ///
    /// # Errors
    /// If the variable was not analysed.
    pub fn pure_selectivity(&self, variable: &str) -> Result<Vec<f64>> {
        let index =
            |(weight, total): (&f64, f64)| weight.abs() / total.sqrt().max(f64::MIN_POSITIVE);
        Ok(self.weights(variable)?.iter().zip(self.total()).map(index).collect())
    }

    /// Each unit's sum of squared weights over the variables.
    pub fn total(&self) -> Vec<f64> {
        self.weights.transpose().rows().map(|unit| dot(unit, unit)).collect()
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for UnitWeights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Decoder weights of {} units.", self.weights.ncols())?;
        for (a, b) in self.variables.iter().tuple_combinations() {
            if let Ok(angle) = self.axis_angle(a, b) {
                write!(f, "\n{a} and {b}: {:.1}° apart", angle.to_degrees())?;
            }
        }
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `variable` and `unit`, a column of the population, with its `weight`.
impl crate::ToTable for UnitWeights {
    fn to_table(&self) -> crate::Tidy {
        let of_variable = |(name, weights): (&String, &[f64])| {
            crate::Tidy::new()
                .with("unit", 0..weights.len())
                .with("weight", weights)
                .labelled("variable", name)
        };
        self.variables.iter().zip(self.weights.rows()).map(of_variable).collect()
    }
}
