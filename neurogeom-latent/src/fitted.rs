//! Axes that were fitted once, to be saved and applied to other trials.

use neurogeom_core::{Error, Matrix, Population, Result, Session, Table};

use crate::algebra::to_matrix;

/// The axes of a [`TrajectoryReport`](crate::TrajectoryReport), with their units' ids and scaling.
///
/// A trial x has the components W z, where z = (x − centre) × scale.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FittedAxes {
    pub(crate) names: Vec<String>,
    pub(crate) units: Vec<String>,
    pub(crate) centre: Vec<f64>,
    pub(crate) scale: Vec<f64>,
    pub(crate) weights: Matrix,
    pub(crate) encoders: Matrix,
}

impl FittedAxes {
    /// Each component's name.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The ids of the units that were used, in the order of the weights.
    pub fn units(&self) -> &[String] {
        &self.units
    }

    /// What is subtracted from each unit, and what it is then multiplied by.
    pub fn scaling(&self) -> (&[f64], &[f64]) {
        (&self.centre, &self.scale)
    }

    /// Components × units: the decoders that read each component from the scaled units.
    pub fn weights(&self) -> &Matrix {
        &self.weights
    }

    /// Components × units: the direction in which each component moves the scaled units. Only those of demixed
    /// components differ from the weights.
    pub fn encoders(&self) -> &Matrix {
        &self.encoders
    }

    /// Every trial and bin along the axes, as a population whose units are the components. Units are matched by their
    /// ids. Each session must have all of them; the [pseudo-trials](neurogeom_core::engine::Folds::populations) of
    /// separate sessions do.
    ///
    /// # Errors
    /// If a session lacks a unit, which the error names.
    pub fn project(&self, population: &Population) -> Result<Population> {
        self.check()?;
        let is_needed = |unit: usize| self.weights.rows().any(|row| row[unit] != 0.0);
        let components = Table::new().with("name", self.names.iter().map(String::as_str))?;
        let mut sessions = Vec::new();
        for session in population.sessions() {
            let columns = session.columns_of(&self.units, is_needed)?;
            let mut bins = Vec::new();
            for activity in session.bins() {
                let scaled = faer::Mat::from_fn(activity.nrows(), columns.len(), |trial, unit| {
                    columns[unit].map_or(0.0, |at| {
                        (activity[(trial, at)] - self.centre[unit]) * self.scale[unit]
                    })
                });
                bins.push(to_matrix((scaled * self.weights.as_faer().transpose()).as_ref())?);
            }
            sessions.push(
                Session::from_bins(bins, session.trials().clone())?
                    .with_name(session.name())
                    .with_units(components.clone())?,
            );
        }
        let projected = Population::from_sessions(sessions)?;
        population
            .times()
            .map_or(Ok(projected.clone()), |times| projected.with_times(times.to_vec()))
    }

    fn check(&self) -> Result<()> {
        let shape = (self.names.len(), self.units.len());
        let is_whole = (self.weights.nrows(), self.weights.ncols()) == shape
            && self.centre.len() == shape.1
            && self.scale.len() == shape.1;
        if is_whole {
            Ok(())
        } else {
            Err(Error::InvalidData("the axes are damaged: their parts differ in size".into()))
        }
    }
}

#[cfg(feature = "model-file")]
mod file {
    use std::path::Path;

    use neurogeom_core::save::{ModelFile, ModelKind, Tensor};

    use super::{Error, FittedAxes, Result};

    const KIND: ModelKind = ModelKind { key: "axes", name: "file of axes", newest_format: 1 };

    #[derive(serde::Serialize, serde::Deserialize)]
    struct Description {
        names: Vec<String>,
        units: Vec<String>,
    }

    fn damaged(cause: serde_json::Error) -> Error {
        Error::InvalidData(format!("the file of axes is damaged: {cause}"))
    }

    impl FittedAxes {
        /// Saves a safetensors file with the tensors `centre`, `scale`, `weights` and `encoders`, whole or not at all.
        ///
        /// # Errors
        /// If the file cannot be written.
        pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
            let description = Description { names: self.names.clone(), units: self.units.clone() };
            let tensors = [
                ("centre", Tensor::from(&self.centre[..])),
                ("scale", Tensor::from(&self.scale[..])),
                ("weights", Tensor::from(&self.weights)),
                ("encoders", Tensor::from(&self.encoders)),
            ];
            let file = ModelFile {
                format: KIND.newest_format,
                description: serde_json::to_string(&description).map_err(damaged)?,
                tensors: tensors.map(|(name, own)| (name.into(), own)).into(),
            };
            file.save(path.as_ref(), KIND)
        }

        /// Opens saved axes.
        ///
        /// # Errors
        /// If the file is unreadable, damaged, holds something else, or is of a newer format.
        pub fn load(path: impl AsRef<Path>) -> Result<Self> {
            ModelFile::load(path.as_ref(), KIND, |file| {
                let Description { names, units } =
                    serde_json::from_str(&file.description).map_err(damaged)?;
                Ok(Self {
                    centre: file.values("centre", Some(&[units.len()]))?,
                    scale: file.values("scale", Some(&[units.len()]))?,
                    weights: file.matrix("weights", names.len(), units.len())?,
                    encoders: file.matrix("encoders", names.len(), units.len())?,
                    names,
                    units,
                })
            })
        }
    }
}
