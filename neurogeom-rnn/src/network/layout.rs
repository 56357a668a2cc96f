//! Which weights a network has, and its constants.

use std::ops::Range;

use itertools::Itertools;

use super::constraints::Constraints;
use crate::error::{Result, check_fits, check_not_negative, check_positive, invalid, require};

/// A group of weights. Each is a matrix with a row per unit, except the output bias.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// W, targets × sources. It has no columns unless an area is of full rank.
    Recurrent,
    /// The directions m that the latent variables drive, a column each.
    M,
    /// The directions n that the latent variables read.
    N,
    /// A column per input channel.
    Input,
    /// One column.
    Bias,
    /// A column per output.
    Output,
    /// One column, with a row per output.
    OutputBias,
    /// The states before the first step: one column if they [are trained](crate::Architecture::initial_state), or none.
    InitialState,
}

impl Weights {
    pub(crate) const ALL: [Self; 8] = [
        Self::Recurrent,
        Self::M,
        Self::N,
        Self::Input,
        Self::Bias,
        Self::Output,
        Self::OutputBias,
        Self::InitialState,
    ];
}

/// The noise that each unit's state receives in a step of a = dt/τ; ξ is standard normal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "checkpoint",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Noise {
    /// σ √a ξ (Stroud et al.). An isolated unit has variance σ²/(2 − a), nearly the same at any step.
    Diffusion(f64),
    /// σ a ξ (Barbosa et al.). An isolated unit has variance σ² a/(2 − a).
    Current(f64),
}

impl Noise {
    pub(crate) fn per_step(self, a: f64) -> f64 {
        match self {
            Self::Diffusion(sigma) => sigma * a.sqrt(),
            Self::Current(sigma) => sigma * a,
        }
    }
}

/// What the outputs are linear in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "checkpoint",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Readout {
    /// The rates φ(x).
    Rates,
    /// The sub-threshold states x.
    States,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "checkpoint", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Area {
    pub(crate) name: String,
    pub(crate) units: usize,
    pub(crate) full_rank: bool,
}

/// One rank of a projection between areas, or of an area to itself.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "checkpoint", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Latent {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) cut: bool,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "checkpoint", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Layout {
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    pub(crate) areas: Vec<Area>,
    pub(crate) latents: Vec<Latent>,
    /// Whether n · φ(x) is divided by the source area's size.
    pub(crate) averaged: bool,
    pub(crate) input_area: Option<String>,
    pub(crate) output_area: Option<String>,
    pub(crate) tau: f64,
    pub(crate) noise: Noise,
    pub(crate) readout: Readout,
    #[cfg_attr(feature = "checkpoint", serde(default, skip_serializing_if = "std::ops::Not::not"))]
    pub(crate) has_initial_state: bool,
    /// A checkpoint holds these as tensors.
    #[cfg_attr(feature = "checkpoint", serde(skip))]
    pub(crate) constraints: Constraints,
}

impl Layout {
    pub(crate) fn check(&self) -> Result<()> {
        check_positive("the time constant", self.tau)?;
        check_not_negative("the noise", self.noise.per_step(1.0))?;
        require(self.outputs > 0, "the number of outputs", 0, "at least 1")?;
        require(!self.areas.is_empty(), "the number of areas", 0, "at least 1")?;
        for (index, area) in self.areas.iter().enumerate() {
            require(
                (1..1 << 29).contains(&area.units),
                "the number of units",
                area.units,
                "from 1 to 500 million",
            )?;
            require(
                self.areas[..index].iter().all(|other| other.name != area.name),
                "an area's name",
                &area.name,
                "unique",
            )?;
        }
        let ends = self.latents.iter().flat_map(|latent| [&latent.from, &latent.to]);
        ends.chain(&self.input_area)
            .chain(&self.output_area)
            .try_for_each(|name| self.area(name).map(drop))?;
        Weights::ALL.into_iter().try_for_each(|group| {
            check_fits("the number of weights", &<[_; 2]>::from(self.shape(group)), 1)
        })
    }

    pub(crate) fn units(&self) -> usize {
        self.areas.iter().map(|area| area.units).sum()
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = (&Area, Range<usize>)> {
        self.areas.iter().scan(0, |end, area| {
            *end += area.units;
            Some((area, *end - area.units..*end))
        })
    }

    pub(crate) fn area(&self, name: &str) -> Result<Range<usize>> {
        let found = self.spans().find(|(area, _)| area.name == name).map(|(_, span)| span);
        found.ok_or_else(|| {
            invalid(
                "the area",
                name,
                format!("one of {}", self.areas.iter().map(|area| &area.name).join(", ")),
            )
        })
    }

    pub(crate) fn shape(&self, group: Weights) -> (usize, usize) {
        let units = self.units();
        match group {
            Weights::Recurrent => {
                (units, if self.areas.iter().any(|area| area.full_rank) { units } else { 0 })
            }
            Weights::M | Weights::N => (units, self.latents.len()),
            Weights::Input => (units, self.inputs),
            Weights::Bias => (units, 1),
            Weights::Output => (units, self.outputs),
            Weights::OutputBias => (self.outputs, 1),
            Weights::InitialState => (units, usize::from(self.has_initial_state)),
        }
    }

    /// The factor on each latent variable's n · φ(x).
    pub(crate) fn scales(&self) -> Vec<f64> {
        let scale = |latent: &Latent| match self.area(&latent.from) {
            Ok(source) if !latent.cut => {
                if self.averaged {
                    1.0 / source.len() as f64
                } else {
                    1.0
                }
            }
            _ => 0.0,
        };
        self.latents.iter().map(scale).collect()
    }

    /// The rows of a column that are wired. The others stay 0.
    pub(crate) fn wired(&self, group: Weights, column: usize) -> Range<usize> {
        let area = match group {
            Weights::Recurrent => {
                let own =
                    self.spans().find(|(area, span)| area.full_rank && span.contains(&column));
                return own.map_or(0..0, |(_, span)| span);
            }
            Weights::M => Some(&self.latents[column].to),
            Weights::N => Some(&self.latents[column].from),
            Weights::Input => self.input_area.as_ref(),
            Weights::Output => self.output_area.as_ref(),
            Weights::Bias | Weights::OutputBias | Weights::InitialState => None,
        };
        area.and_then(|name| self.area(name).ok()).unwrap_or(0..self.shape(group).0)
    }

    /// Whether each weight of a group is wired and not masked, row by row.
    pub(crate) fn wiring(&self, group: Weights) -> Vec<bool> {
        let (rows, columns) = self.shape(group);
        let wired = (0..columns).map(|column| self.wired(group, column)).collect_vec();
        let in_areas = (0..rows).flat_map(|row| wired.iter().map(move |span| span.contains(&row)));
        match &self.constraints.masks[group as usize] {
            Some(mask) => {
                in_areas.zip(mask.iter()).map(|(wired, &allowed)| wired && allowed).collect()
            }
            None => in_areas.collect(),
        }
    }
}
