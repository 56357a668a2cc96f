//! The result of a portrait.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_stats::{Digits, Tidy, ToTable};

use crate::analysis::FixedPoint;

/// What a network does under one constant input.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Landscape {
    pub(super) input: Vec<f64>,
    pub(super) fixed_points: Vec<FixedPoint>,
    pub(super) slow_points: Vec<FixedPoint>,
    pub(super) speeds: Vec<f64>,
    pub(super) places: Matrix,
    pub(super) links: Vec<[usize; 2]>,
    pub(super) paths: Vec<Matrix>,
    pub(super) flow: Option<Matrix>,
    pub(super) gains: Vec<Option<f64>>,
}

impl Landscape {
    /// The value of each input channel.
    pub fn input(&self) -> &[f64] {
        &self.input
    }

    /// The fixed points that were found, stable ones first. A search cannot show that there are no others.
    pub fn fixed_points(&self) -> &[FixedPoint] {
        &self.fixed_points
    }

    /// States that move only [slowly](super::Portrait::slow), away from the fixed points, with their eigenvalues.
    pub fn slow_points(&self) -> &[FixedPoint] {
        &self.slow_points
    }

    /// The length of τ dx/dt at each fixed point and then each slow point.
    pub fn speeds(&self) -> &[f64] {
        &self.speeds
    }

    /// Those points × the [drawn axes](PortraitReport::axis_names).
    pub fn places(&self) -> &Matrix {
        &self.places
    }

    /// Pairs of those points between which the way is slow too. A chain of them is a line attractor.
    pub fn links(&self) -> &[[usize; 2]] {
        &self.links
    }

    /// The points of each chain of at least three.
    pub fn lines(&self) -> Vec<Vec<usize>> {
        let mut lines: Vec<Vec<usize>> = Vec::new();
        for link in &self.links {
            let (joined, others): (Vec<_>, Vec<_>) =
                lines.into_iter().partition(|line| link.iter().any(|end| line.contains(end)));
            lines = others;
            lines.push(joined.concat().into_iter().chain(*link).sorted().dedup().collect());
        }
        lines.into_iter().filter(|line| line.len() >= 3).sorted().collect()
    }

    /// For each trial, time bins × the drawn axes. The trials keep their own inputs.
    pub fn paths(&self) -> &[Matrix] {
        &self.paths
    }

    /// For one latent variable, rows of κ and τ dκ/dt. For two, the rows of a
    /// [`flow_field`](crate::analysis::flow_field).
    pub fn flow(&self) -> Option<&Matrix> {
        self.flow.as_ref()
    }

    /// Each population's mean slope φ′(x) over those trials. An input that lowers it shuts that population off.
    pub fn gains(&self) -> &[Option<f64>] {
        &self.gains
    }

    fn points(&self) -> impl Iterator<Item = &FixedPoint> {
        self.fixed_points.iter().chain(&self.slow_points)
    }
}

/// The result of [`Portrait::run`](super::Portrait::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PortraitReport {
    pub(super) landscapes: Vec<Landscape>,
    pub(super) is_latent: bool,
    pub(super) axis_names: Vec<String>,
    pub(super) populations: Vec<usize>,
}

impl PortraitReport {
    /// One for each input.
    pub fn landscapes(&self) -> &[Landscape] {
        &self.landscapes
    }

    /// Whether states are latent variables, and not units. Every other direction then has the eigenvalue −1.
    pub fn is_latent(&self) -> bool {
        self.is_latent
    }

    /// The axes of the figure: up to three latent variables, or the trajectories' principal components.
    pub fn axis_names(&self) -> &[String] {
        &self.axis_names
    }

    /// Each unit's population.
    pub fn populations(&self) -> &[usize] {
        &self.populations
    }
}

impl fmt::Display for PortraitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LISTED: usize = 12;
        let mut lines = Vec::new();
        for own in &self.landscapes {
            let stable = own.fixed_points.iter().filter(|point| point.is_stable()).count();
            lines.push(format!(
                "Under the input {}: {} fixed point(s), of which {stable} stable; {} slow point(s); {} slow line(s)",
                own.input.iter().join(","),
                own.fixed_points.len(),
                own.slow_points.len(),
                own.lines().len(),
            ));
            for (point, place) in own.fixed_points.iter().zip(own.places.rows()).take(MOST_LISTED) {
                lines.push(format!(
                    "  {:<8}  growth {:>6.3}  at {}{}",
                    if point.is_stable() { "stable" } else { "unstable" },
                    point.growth(),
                    place.iter().map(|&value| format!("{:.2}", Digits::of(value))).join(", "),
                    if point.is_at_kink() { ", on a kink" } else { "" },
                ));
            }
            if own.fixed_points.len() > MOST_LISTED {
                lines.push(format!("  and {} more", own.fixed_points.len() - MOST_LISTED));
            }
            if own.gains.len() > 1 {
                let gains = own
                    .gains
                    .iter()
                    .map(|gain| gain.map_or("none".into(), |gain| format!("{gain:.2}")));
                lines.push(format!("  The populations' gains are {}.", gains.format(", ")));
            }
        }
        let axes = self.axis_names.iter().join(", ");
        write!(f, "{}\nGrowth is per time constant. Places are along {axes}.", lines.join("\n"))
    }
}

/// A row per fixed or slow point: its `input`, `kind`, whether it is `stable`, its `growth`, `speed` and each `axis_…`.
impl ToTable for PortraitReport {
    fn to_table(&self) -> Tidy {
        let all = || self.landscapes.iter();
        let points = || all().flat_map(Landscape::points);
        let kinds = |own: &Landscape| {
            [vec!["fixed"; own.fixed_points.len()], vec!["slow"; own.slow_points.len()]].concat()
        };
        let mut table = Tidy::new()
            .with("input", all().flat_map(|own| own.points().map(|_| own.input.iter().join(","))))
            .with("kind", all().flat_map(kinds))
            .with("stable", points().map(FixedPoint::is_stable))
            .with("growth", points().map(FixedPoint::growth))
            .with("speed", all().flat_map(|own| &own.speeds));
        for axis in 0..self.axis_names.len() {
            let places =
                all().flat_map(|own| own.places.rows().map(move |place| place.get(axis).copied()));
            table = table.with(format!("axis_{}", axis + 1), places);
        }
        table
    }
}
