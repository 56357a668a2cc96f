//! The figure of each report.

mod axes;
#[cfg(feature = "info")]
mod behaviour;
mod clusters;
mod dimensions;
mod distributions;
mod geometry;
mod groups;
#[cfg(feature = "info")]
mod information;
mod lags;
#[cfg(feature = "manifold")]
mod manifolds;
#[cfg(feature = "rnn")]
mod network;
#[cfg(feature = "rnn")]
mod network_fit;
#[cfg(feature = "rnn")]
mod portrait;
mod similarity;
#[cfg(feature = "spike")]
mod spikes;
mod time;
#[cfg(feature = "latent")]
mod trajectories;

pub use clusters::cluster_figure;
#[cfg(feature = "rnn")]
pub use network::{flow_chart, loadings_chart, loss_chart, sweep_chart, with_trajectories};
pub use similarity::rdm_map;
pub use time::{course_chart, time_axis, time_chart};

use itertools::Itertools;
use neurogeom_core::Condition;

use crate::{Colour, Figure, Point};

/// The level at which figures mark significance, and how they say so.
const ALPHA: f64 = 0.05;
const SIGNIFICANT_CLUSTER: &str = "cluster with p ≤ 0.05";
const NULL_BAND: &str = "central 95% of the null";

/// A result that has a figure.
pub trait Plot {
    /// The figure, which may then be titled, resized, combined and saved.
    fn figure(&self) -> Figure;
}

/// `values` against their places, counted from `first`.
fn numbered(values: &[f64], first: usize) -> impl Iterator<Item = Point> + Clone {
    values.iter().zip(first..).map(|(&value, place)| (place as f64, value))
}

/// A condition's values, without the names of its variables.
fn short_name(condition: &Condition) -> String {
    condition.iter().map(|(_, value)| value).join(", ")
}

/// By their values if they have one variable, and otherwise from the palette.
fn condition_colours(conditions: &[Condition]) -> Vec<Colour> {
    if conditions.iter().all(|condition| condition.iter().len() == 1) {
        return Colour::of_values(
            conditions.iter().flat_map(|own| own.iter().map(|(_, value)| value)),
        );
    }
    (0..conditions.len()).map(Colour::nth).collect()
}

/// The names of the conditions' variables, in the order of [`short_name`].
fn variable_names(conditions: &[Condition]) -> String {
    conditions.iter().take(1).flat_map(Condition::iter).map(|(name, _)| name).join(", ")
}
