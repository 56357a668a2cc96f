//! The forms of a dimensionality report.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::dimensionality::SignalReport;
use neurogeom_core::null::NullChoice;
use neurogeom_core::{Matrix, Note, Window};
use neurogeom_io::Array;
use neurogeom_plot::{Chart, Figure, Plot, time_chart};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::vector;
use crate::jobs::{Dimension, LabelledArray, Report};

/// A figure shows no more components than this.
const MOST_SHOWN: usize = 40;

/// The principal components in one time bin.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Spectrum {
    pub(crate) variances: Vec<f64>,
    pub(crate) participation_ratio: f64,
    pub(crate) corrected: Option<f64>,
    pub(crate) above_noise: Option<f64>,
    /// The 95th percentile of the largest noise component.
    pub(crate) noise: Option<f64>,
}

impl Spectrum {
    pub(crate) fn mean(spectra: &[&Self]) -> Self {
        let mean = |value: &dyn Fn(&Self) -> Option<f64>| {
            spectra
                .iter()
                .map(|spectrum| value(spectrum))
                .sum::<Option<f64>>()
                .map(|sum| sum / spectra.len() as f64)
        };
        let components = spectra.iter().map(|spectrum| spectrum.variances.len()).max().unwrap_or(0);
        let variance = |component: usize| {
            mean(&|own| Some(own.variances.get(component).copied().unwrap_or(0.0)))
        };
        Self {
            variances: (0..components).filter_map(variance).collect(),
            participation_ratio: mean(&|own| Some(own.participation_ratio)).unwrap_or_default(),
            corrected: mean(&|own| own.corrected),
            above_noise: mean(&|own| own.above_noise),
            noise: mean(&|own| own.noise),
        }
    }

    /// The variance along each component, from the largest.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// The square of their sum, over the sum of their squares.
    pub fn participation_ratio(&self) -> f64 {
        self.participation_ratio
    }

    /// For condition means of at least four trials, that ratio
    /// [without what noise adds](neurogeom_core::dimensionality::corrected_participation_ratios).
    pub fn corrected_participation_ratio(&self) -> Option<f64> {
        self.corrected
    }

    /// For condition means, the number of components above noise. A mean over subsets need not be whole.
    pub fn above_noise(&self) -> Option<f64> {
        self.above_noise
    }
}

/// The report of a [`DimensionalityJob`](crate::jobs::DimensionalityJob). Its table has a row per bin, and its
/// array is the participation ratio in each.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct DimensionalityJobReport {
    pub(crate) times: Option<Vec<Window>>,
    pub(crate) bins: Vec<Spectrum>,
    pub(crate) null_model: Option<NullChoice>,
    /// A shard's draws.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) unfinished: Option<SignalReport>,
    /// The first principal axes in each bin, and the units that they weigh.
    #[serde(default)]
    pub(crate) axes: Vec<Matrix>,
    #[serde(default)]
    pub(crate) units: Vec<String>,
    pub(crate) notes: Vec<Note>,
}

impl DimensionalityJobReport {
    /// The components in each time bin.
    pub fn bins(&self) -> &[Spectrum] {
        &self.bins
    }

    fn ratios(&self) -> Vec<f64> {
        self.bins.iter().map(Spectrum::participation_ratio).collect()
    }
}

impl fmt::Display for DimensionalityJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_tested = self.bins.iter().any(|bin| bin.above_noise.is_some());
        let what = if is_tested || self.null_model.is_some() {
            "condition means"
        } else {
            "single trials"
        };
        let noise = if is_tested { "  above noise" } else { "" };
        let corrected =
            if self.bins.iter().any(|bin| bin.corrected.is_some()) { "  corrected" } else { "" };
        write!(f, "Dimensions of the {what}:\n\nparticipation ratio{corrected}{noise}  of  bin")?;
        for (index, bin) in self.bins.iter().enumerate() {
            write!(f, "\n{:>19.2}", bin.participation_ratio)?;
            if let Some(corrected) = bin.corrected {
                write!(f, "  {corrected:>9.2}")?;
            }
            if let Some(count) = bin.above_noise {
                write!(f, "  {:>11}", (count * 10.0).round() / 10.0)?;
            }
            let time = self.times.as_ref().and_then(|times| times.get(index));
            write!(
                f,
                " {:>3}  {}",
                bin.variances.len(),
                time.map_or(index.to_string(), Window::to_string)
            )?;
        }
        NullChoice::write(f, self.null_model.as_ref())
    }
}

impl ToTable for DimensionalityJobReport {
    fn to_table(&self) -> Tidy {
        let times = || self.times.iter().flatten();
        Tidy::new()
            .with("bin", 0..self.bins.len())
            .with("time_start", times().map(Window::start))
            .with("time_end", times().map(Window::end))
            .with("participation_ratio", self.ratios())
            .with("above_noise", self.bins.iter().map(Spectrum::above_noise))
            .with("corrected_participation_ratio", self.bins.iter().map(|bin| bin.corrected))
    }
}

/// The components, or with several bins the two counts over time.
impl Plot for DimensionalityJobReport {
    fn figure(&self) -> Figure {
        if let [only] = &self.bins[..] {
            let points = (1..).map(f64::from).zip(only.variances.iter().copied()).take(MOST_SHOWN);
            let mut chart = Chart::new("principal component", "variance (z-scores²)")
                .title(format!("Participation ratio {:.1}", only.participation_ratio))
                .x_counts(true)
                .include_y(0.0);
            if let Some(noise) = only.noise {
                chart = chart.level("95th percentile of the largest noise component", noise);
            }
            return chart.line("", points).into();
        }
        let (chart, places) = time_chart(self.times.as_deref(), self.bins.len(), "dimensions");
        let above_noise =
            places.iter().zip(&self.bins).filter_map(|(&x, bin)| Some((x, bin.above_noise?)));
        chart
            .include_y(0.0)
            .line("participation ratio", places.iter().copied().zip(self.ratios()))
            .line("components above noise", above_noise)
            .into()
    }
}

impl Report for DimensionalityJobReport {
    fn to_json(&self) -> Value {
        json!({
            "times": self.times,
            "null_model": self.null_model,
            "participation_ratio": self.ratios(),
            "corrected_participation_ratio": self.bins.iter().map(|bin| bin.corrected).collect_vec(),
            "above_noise": self.bins.iter().map(Spectrum::above_noise).collect_vec(),
            "variances": self.bins.iter().map(Spectrum::variances).collect_vec(),
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let most = self.axes.iter().map(Matrix::nrows).min().unwrap_or(0);
        let of_bin = |axes: &Matrix| {
            LabelledArray::of_components(
                "principal_axes",
                &axes.select_rows(&(0..most).collect_vec()),
                Dimension::of_units(&self.units),
            )
        };
        Vec::from_iter(LabelledArray::stacked(
            Dimension::of_bins(self.times.as_deref(), self.bins.len()),
            self.axes.iter().map(of_bin),
        ))
    }

    fn to_array(&self) -> Option<Array> {
        vector(&self.ratios())
    }
}
