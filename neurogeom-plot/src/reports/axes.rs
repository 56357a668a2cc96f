//! Coding axes, and the units that make them up.

use itertools::Itertools;
use neurogeom_core::axes::{
    AxesReport, ContextAxes, EncodingReport, GatingReport, Subpopulations, UnitWeights,
};

use super::{ALPHA, Plot, numbered};
use crate::{Chart, Colour, Figure, Marker, Series};

/// Figures of pairs of variables stop at this many.
const MOST_PAIRS: usize = 6;

/// A point per unit.
fn scatter(x_label: String, x: &[f64], y_label: String, y: &[f64]) -> Chart {
    Chart::new(x_label, y_label)
        .size(420, 400)
        .equal_scales(true)
        .level("", 0.0)
        .with(Series::vertical("", 0.0))
        .with(Series::markers("units", Marker::Speck, x.iter().copied().zip(y.iter().copied())))
}

/// For each variable, the units' coefficients in order, or the p-values if it has more than two labels.
impl Plot for EncodingReport {
    fn figure(&self) -> Figure {
        let mut charts = Vec::new();
        for variable in self.variables() {
            let p = self.p(variable).unwrap_or_default();
            let (label, values) = match self.vector(variable) {
                Ok(vector) => ("coefficient", vector.values().to_vec()),
                Err(_) => ("−log10 p", p.iter().map(|p| -p.max(1e-300).log10()).collect()),
            };
            let order =
                (0..values.len()).sorted_by(|&a, &b| values[a].total_cmp(&values[b])).collect_vec();
            let points = |is_tuned: bool| {
                let ranks =
                    order.iter().enumerate().filter(|&(_, &unit)| (p[unit] <= ALPHA) == is_tuned);
                ranks.map(|(rank, &unit)| (rank as f64 + 1.0, values[unit])).collect_vec()
            };
            let chart = Chart::new(format!("unit, ranked by {label}"), label)
                .title(variable)
                .size(420, 320)
                .x_counts(true);
            charts.push(
                chart
                    .level("", 0.0)
                    .with(Series::markers("p ≤ 0.05, uncorrected", Marker::Speck, points(true)))
                    .with(
                        Series::markers("others", Marker::Speck, points(false))
                            .colour(Colour::GREY),
                    ),
            );
        }
        Figure::grid(3, charts)
    }
}

/// Each variable's effect along its axis, and the angles between axes.
impl Plot for AxesReport {
    fn figure(&self) -> Figure {
        // Names are too long for the rows of pairs, so the axes are numbered.
        let number =
            |name: &str| 1 + self.axes().iter().position(|axis| axis.name() == name).unwrap_or(0);
        let label = |name: &str| format!("{}: {}", number(name), name.replace(" when ", ", "));
        let bins = self.axes().first().map_or(0, |axis| axis.course().len());
        let effects = if bins > 1 {
            let y_label = "held-out effect along the axis (z-scores)";
            let (chart, places) = super::time_chart(self.times(), bins, y_label);
            let mut chart = chart.level("", 0.0);
            for axis in self.axes() {
                chart = chart.line(
                    label(axis.name()),
                    places.iter().copied().zip(axis.course().iter().copied()),
                );
            }
            chart
        } else {
            let rows = self.axes().iter().zip((0..).map(f64::from));
            let bars = rows.map(|(axis, y)| [(0.0, y - 0.3), (axis.strength(), y + 0.3)]);
            Chart::new("strength (z-scores a unit)", "")
                .rows(self.axes().iter().map(|axis| label(axis.name())))
                .with(Series::bars("", bars))
        };
        let effects = Figure::from(effects.size(760, 340));
        if self.pairs().is_empty() {
            return effects;
        }
        let rows = || self.pairs().iter().zip((0..).map(f64::from));
        let points = rows().filter_map(|(pair, y)| Some((pair.angle()?.to_degrees(), y)));
        let bars = rows().filter_map(|(pair, y)| {
            let (low, high) = pair.interval()?;
            Some([(low.to_degrees(), y), (high.to_degrees(), y)])
        });
        let names = self.pairs().iter().map(|pair| {
            let (first, second) = pair.names();
            format!("{} and {}", number(first), number(second))
        });
        let angles = Chart::new("angle (degrees)", "axes")
            .size(760, 130 + 28 * self.pairs().len().min(200) as u32)
            .rows(names)
            .include_x(0.0)
            .include_x(180.0)
            .with(Series::vertical("orthogonal", 90.0))
            .with(Series::segments("95% interval", bars).colour(Colour::nth(0)))
            .with(Series::markers("", Marker::Dot, points).colour(Colour::nth(0)));
        effects.above(angles)
    }
}

impl Plot for ContextAxes {
    fn figure(&self) -> Figure {
        scatter(
            "weight on the sensory axis".into(),
            self.sensory(),
            "weight on the selection axis".into(),
            self.selection(),
        )
        .title(format!("Decoders {:.0}° apart", self.angle().to_degrees()))
        .into()
    }
}

impl Plot for UnitWeights {
    fn figure(&self) -> Figure {
        let weights = |variable: &str| self.weights(variable).unwrap_or_default();
        if let [only] = self.variables() {
            return Chart::new("unit (index)", format!("weight for {only}"))
                .x_counts(true)
                .dots("", numbered(weights(only), 0))
                .into();
        }
        let pairs = self.variables().iter().tuple_combinations().take(MOST_PAIRS);
        let chart = |(a, b): (&String, &String)| {
            scatter(format!("weight for {a}"), weights(a), format!("weight for {b}"), weights(b))
        };
        Figure::grid(3, pairs.map(chart))
    }
}

fn group_name(context: Option<&neurogeom_core::Value>) -> String {
    context.map_or("unmodulated".into(), |context| format!("lower in {context}"))
}

impl Plot for Subpopulations {
    fn figure(&self) -> Figure {
        let sizes = self.groups().iter().sorted().dedup_with_count().collect_vec();
        let bars = sizes
            .iter()
            .zip(0..)
            .map(|((size, _), x)| [(f64::from(x) - 0.3, 0.0), (f64::from(x) + 0.3, *size as f64)]);
        let names = sizes.iter().map(|(_, context)| group_name(context.as_ref()));
        Chart::new("activity before the stimulus", "units")
            .x_names(names)
            .with(Series::bars("", bars))
            .into()
    }
}

impl Plot for GatingReport {
    fn figure(&self) -> Figure {
        let mut chart = Chart::new("subpopulation", "gating ratio (own context / other)")
            .x_names(self.populations().iter().map(|group| group_name(group.context())))
            .level("no gating", 1.0);
        for (group, x) in self.populations().iter().zip((0..).map(f64::from)) {
            let interval = group.null().and_then(|null| null.interval(0.95).ok());
            let band = interval
                .into_iter()
                .flat_map(|(low, high)| [(x - 0.2, low, high), (x + 0.2, low, high)]);
            let ringed = group.p().is_some_and(|p| p <= ALPHA).then_some((x, group.ratio()));
            chart = chart
                .with(Series::band("central 95% of random groups", band))
                .with(Series::markers("", Marker::Dot, [(x, group.ratio())]).colour(Colour::nth(0)))
                .with(Series::markers("p ≤ 0.05", Marker::Ring, ringed).colour(Colour::BLACK));
        }
        let courses =
            self.populations().iter().filter(|group| group.course().len() > 1).map(|group| {
                let y_label = "go − no-go along the output axis";
                let (chart, places) =
                    super::time_chart(self.times(), group.course().len(), y_label);
                let mut chart = chart.size(400, 320).level("", 0.0);
                for (index, context) in self.contexts().iter().take(2).enumerate() {
                    let gaps = group.course().iter().map(|gaps| gaps[index]);
                    chart =
                        chart.line(format!("context {context}"), places.iter().copied().zip(gaps));
                }
                chart.title(group_name(group.context()))
            });
        let courses = courses.collect_vec();
        if courses.is_empty() {
            chart.into()
        } else {
            Figure::from(chart).above(Figure::row(courses))
        }
    }
}
