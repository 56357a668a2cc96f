//! Sensory and selection axes.

use std::fmt;

use super::{angle, orthonormalize};
use crate::decoder::{Decoder, Logistic};
use crate::error::{Error, Result};

use crate::{Conditions, Decoding, Matrix, Note, Population, Value};

/// Splits the coding of a two-valued stimulus into what is always there and what its relevance adds
/// (Barbosa et al., 2023, Fig. 1).
///
/// The *sensory* axis is a decoder's weights in the contexts where the stimulus is irrelevant. The
/// *selection* axis is its weights in the relevant context, made orthogonal to the sensory axis by
/// QR. Weights are averaged over time bins. Units are used as given, so that both contexts share one
/// space; see [`Population::z_scored`]. Project other trials than those fitted, or noise will seem to
/// separate along the axes.
///
/// ```
/// use neurogeom_core::{axes::SelectionAxes, synthetic::Synthetic, time::psth};
///
/// let population = Synthetic::distorted_cube(1.0).units(20).noise(0.3).generate()?;
/// let axes = SelectionAxes::of("a").relevant_when("b", 1).run(&population)?;
/// let trajectories = psth(&population, ["a", "b"])?.project(axes.axes())?;
/// assert_eq!((trajectories.len(), trajectories[0].ncols()), (4, 2));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SelectionAxes {
    stimulus: String,
    relevant: Option<(String, Value)>,
    decoding: Decoding,
}

impl SelectionAxes {
    /// The axes of the trial variable `stimulus`.
    pub fn of(stimulus: impl Into<String>) -> Self {
        let stimulus = stimulus.into();
        Self {
            decoding: Decoding::of(&stimulus).decoder(Logistic::new()).z_score(false),
            stimulus,
            relevant: None,
        }
    }

    /// Says in which context the stimulus is relevant. This is required.
    #[must_use]
    pub fn relevant_when(self, context: impl Into<String>, value: impl Into<Value>) -> Self {
        Self { relevant: Some((context.into(), value.into())), ..self }
    }

    /// Sets the linear decoder; by default [`Logistic`].
    #[must_use]
    pub fn decoder(self, decoder: impl Decoder + 'static) -> Self {
        Self { decoding: self.decoding.decoder(decoder), ..self }
    }

    /// Balances other variables, such as a second stimulus; see [`Decoding::balance`].
    #[must_use]
    pub fn balance(self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { decoding: self.decoding.balance(variables), ..self }
    }

    /// Sets the seed of the pseudo-trials; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { decoding: self.decoding.seed(seed), ..self }
    }

    /// Finds the axes.
    ///
    /// # Errors
    /// If the relevant context was not given, or is the only one; the stimulus does not have two
    /// values in each; the two decoders' weights are parallel; or as for [`Decoding::weights`].
    pub fn run(&self, population: &Population) -> Result<ContextAxes> {
        let (context, value) = self
            .relevant
            .as_ref()
            .ok_or_else(|| Error::option("the relevant context", "unset", "given"))?;
        let conditions = Conditions::new(population, [&self.stimulus, context])?;
        conditions.two_levels(0)?;
        let others: Vec<Value> =
            conditions.levels(1).0.into_iter().filter(|other| other != value).collect();
        let weights = |values: &[Value]| {
            self.decoding.clone().train_where(context, values).weights(population)
        };
        let relevant = weights(std::slice::from_ref(value))?;
        let irrelevant = weights(&others)?;
        let raw = Matrix::stack(&[irrelevant.mean_axes(), relevant.mean_axes()]);
        let mut notes = [irrelevant.notes(), relevant.notes()].concat();
        notes.dedup();
        Ok(ContextAxes {
            angle: angle(raw.row(0), raw.row(1))?,
            axes: orthonormalize(&raw)?,
            notes,
        })
    }
}

/// The result of [`SelectionAxes::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ContextAxes {
    axes: Matrix,
    angle: f64,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(ContextAxes {
    axes: Matrix,
    angle: f64,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl ContextAxes {
    fn is_whole(&self) -> bool {
        self.axes.nrows() == 2
    }
}

impl ContextAxes {
    /// The sensory and the selection axis, as orthonormal rows.
    pub fn axes(&self) -> &Matrix {
        &self.axes
    }

    /// The sensory axis.
    pub fn sensory(&self) -> &[f64] {
        self.axes.row(0)
    }

    /// The selection axis.
    pub fn selection(&self) -> &[f64] {
        self.axes.row(1)
    }

    /// The angle in radians between the two contexts' decoders, before QR. Noise alone makes it
    /// positive; test it by decoding across contexts.
    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for ContextAxes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "The decoders of the relevant and irrelevant contexts are {:.1}° apart.",
            self.angle.to_degrees()
        )?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `unit`, a column of the population: its `sensory` and `selection` weight.
impl crate::ToTable for ContextAxes {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with("unit", 0..self.axes.ncols())
            .with("sensory", self.sensory())
            .with("selection", self.selection())
    }
}
