//! The result of finding coding axes.

use std::fmt;

use neurogeom_stats::NullDistribution;

use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::{Note, Result, Tidy, ToTable, Window};
use neurogeom_stats::Digits;

/// The direction along which one variable moves the population.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CodingAxis {
    pub(super) name: String,
    pub(super) vector: Vec<f64>,
    pub(super) strength: f64,
    pub(super) course: Vec<f64>,
}

impl CodingAxis {
    /// The variable, and any context, as in `motion when context=colour`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variable's effect on each unit, in z-scores; 0 for a unit that was [left out](AxesReport::left_out).
    pub fn vector(&self) -> &[f64] {
        &self.vector
    }

    /// The root mean square of those effects, without what noise adds.
    pub fn strength(&self) -> f64 {
        self.strength
    }

    /// In each time bin, the variable's effect along the axis, on trials that the axis was not found from. It
    /// is 0 on average if the variable has no effect.
    pub fn course(&self) -> &[f64] {
        &self.course
    }
}

/// Two axes and the angle between them.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AxisPair {
    pub(super) first: String,
    pub(super) second: String,
    pub(super) angle: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
}

impl AxisPair {
    /// The names of the two axes.
    pub fn names(&self) -> (&str, &str) {
        (&self.first, &self.second)
    }

    /// The angle in radians from 0 to π, unless an axis is no longer than its noise.
    pub fn angle(&self) -> Option<f64> {
        self.angle
    }

    /// Its 95% interval over trials or their blocks, if there were resamples and there is a valid test.
    pub fn interval(&self) -> Option<(f64, f64)> {
        self.interval
    }
}

/// The result of [`CodingAxes::run`](super::CodingAxes::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AxesReport {
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) left_out: Vec<usize>,
    pub(super) axes: Vec<CodingAxis>,
    pub(super) pairs: Vec<AxisPair>,
    pub(super) times: Option<Vec<Window>>,
    /// In a shard, each of its resamples' angles.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub(super) resampled: Vec<Vec<f64>>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

/// Stands for the angle of a resample in which an axis has no length.
pub(super) const UNDEFINED: f64 = -1.0;

/// Only shards can be combined. Their own reports have no intervals.
impl Combine for AxesReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let resampled = parts.iter().flat_map(|part| &part.resampled).cloned().collect();
        Self { resampled, ..kind.first_shard(parts)?.clone() }.with_intervals()
    }
}

impl AxesReport {
    /// The units that have no weight, because they are silent or their session was left out.
    pub fn left_out(&self) -> &[usize] {
        &self.left_out
    }

    /// Gives each pair the central 95% of its resampled angles. A resample without one counts as beyond either end.
    pub(super) fn with_intervals(mut self) -> Result<Self> {
        let resampled = std::mem::take(&mut self.resampled);
        for (index, pair) in self.pairs.iter_mut().enumerate().filter(|_| !resampled.is_empty()) {
            let ends = |instead: f64| {
                let angles = resampled.iter().filter_map(|angles| angles.get(index));
                NullDistribution::new(
                    angles.map(|&angle| if angle == UNDEFINED { instead } else { angle }).collect(),
                )?
                .interval(0.95)
            };
            pair.interval = Some((ends(0.0)?.0, ends(std::f64::consts::PI)?.1));
        }
        Ok(self)
    }

    /// What the intervals take as exchangeable, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// The axes, variable by variable.
    pub fn axes(&self) -> &[CodingAxis] {
        &self.axes
    }

    /// Every pair of them.
    pub fn pairs(&self) -> &[AxisPair] {
        &self.pairs
    }

    /// The span of each bin, if known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// A row per pair of axes: `first`, `second`, and in degrees their `angle` with its `low` and `high`. A single
/// axis has one row: its `axis` and `strength`.
impl ToTable for AxesReport {
    fn to_table(&self) -> Tidy {
        if let [only] = &self.axes[..] {
            return Tidy::new().with_all("axis", &only.name).with_all("strength", only.strength);
        }
        let pairs = || self.pairs.iter();
        Tidy::new()
            .with("first", pairs().map(|pair| &pair.first))
            .with("second", pairs().map(|pair| &pair.second))
            .with("angle", pairs().map(|pair| pair.angle.map(f64::to_degrees)))
            .with("low", pairs().map(|pair| pair.interval.map(|(low, _)| low.to_degrees())))
            .with("high", pairs().map(|pair| pair.interval.map(|(_, high)| high.to_degrees())))
    }
}

impl fmt::Display for AxesReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("strength  axis")?;
        for axis in &self.axes {
            write!(f, "\n{:>8.3}  {}", Digits::of(axis.strength), axis.name)?;
        }
        if !self.pairs.is_empty() {
            f.write_str("\n\ndegrees  95% interval  axes")?;
        }
        for AxisPair { first, second, angle, interval } in &self.pairs {
            let angle = angle.map_or("none".into(), |angle| format!("{:.0}", angle.to_degrees()));
            let degrees = |(low, high): (f64, f64)| {
                format!("{:.0} to {:.0}", low.to_degrees(), high.to_degrees())
            };
            write!(
                f,
                "\n{angle:>7}  {:>12}  {first} and {second}",
                interval.map(degrees).unwrap_or_default()
            )?;
        }
        NullChoice::write(f, self.null_model())?;
        Note::write_all(f, &self.notes)
    }
}
