//! Scores of groups, and single estimates.

use neurogeom_core::groups::GroupReport;
use neurogeom_stats::classical::Estimate;

use super::{Plot, numbered};
use crate::{Chart, Colour, Figure, Marker, Series};

fn interval_bar(estimate: &Estimate, x: f64) -> [(f64, f64); 2] {
    let (low, high) = estimate.interval_95();
    [(x, low), (x, high)]
}

impl Plot for Estimate {
    fn figure(&self) -> Figure {
        let bar = Series::segments("95% interval", [interval_bar(self, 0.0)]).colour(Colour::BLACK);
        Chart::new("", "value")
            .size(300, 360)
            .x_names(["estimate"])
            .with(bar)
            .dots("", [(0.0, self.value())])
            .into()
    }
}

/// The groups side by side, or with several scores, a line for each group.
impl Plot for GroupReport {
    fn figure(&self) -> Figure {
        let groups = self.groups();
        if groups.iter().all(|group| group.scores().len() == 1) {
            let placed = || groups.iter().zip((0..).map(f64::from));
            let bars =
                placed().filter_map(|(group, x)| Some(interval_bar(group.estimates().first()?, x)));
            return Chart::new("group", "score")
                .x_names(groups.iter().map(|group| group.value()))
                .with(Series::segments("95% interval", bars).colour(Colour::BLACK))
                .with(Series::markers(
                    "",
                    Marker::Dot,
                    placed().map(|(group, x)| (x, group.scores()[0])),
                ))
                .into();
        }
        let mut chart = Chart::new("score (index)", "value, with its 95% interval").x_counts(true);
        for (index, group) in groups.iter().enumerate() {
            let ends = group.estimates().iter().map(Estimate::interval_95);
            let band = ends.zip((0..).map(f64::from)).map(|((low, high), x)| (x, low, high));
            chart = chart
                .with(
                    Series::band(if index == 0 { "95% interval" } else { "" }, band)
                        .colour(Colour::nth(index)),
                )
                .with(
                    Series::line(group.value(), numbered(group.scores(), 0))
                        .colour(Colour::nth(index)),
                );
        }
        chart.into()
    }
}
