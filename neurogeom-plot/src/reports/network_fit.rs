//! A fitted network's scores, and its activity beside the recording's.

use neurogeom_core::Matrix;
use neurogeom_rnn::{NetworkFitReport, RankScore};

use super::{Plot, time_chart};
use crate::{Chart, Colour, Figure, Marker, Series};

fn by_rank(report: &NetworkFitReport) -> Chart {
    let points = |score: fn(&RankScore) -> Option<f64>| {
        report.scores().iter().filter_map(move |own| Some((own.rank() as f64, score(own)?)))
    };
    Chart::new("rank (0 is no recurrence)", "R²")
        .x_counts(true)
        .include_y(0.0)
        .size(420, 380)
        .line("held out", points(RankScore::r2))
        .line("fitted", points(|own| Some(own.fitted_r2())))
        .level("noise ceiling", report.ceiling().unwrap_or(f64::NAN))
}

/// Conditions are spread from the lowest to the highest at the end of the recording.
fn courses(
    report: &NetworkFitReport,
    number: usize,
    recorded: &Matrix,
    predicted: &Matrix,
) -> Chart {
    const SHOWN: usize = 5;
    let y_label = format!("principal component {number}");
    let (chart, places) = time_chart(report.times(), recorded.ncols(), y_label);
    let last = |(row, _): &(&[f64], &[f64])| row.last().copied().unwrap_or(0.0);
    let mut rows: Vec<_> = recorded.rows().zip(predicted.rows()).collect();
    rows.sort_by(|a, b| last(a).total_cmp(&last(b)));
    let shown = SHOWN.min(rows.len());
    let mut chart = chart.title(format!("{shown} of the fitted conditions")).size(420, 380);
    for index in 0..shown {
        let (recorded, predicted) = rows[index * (rows.len() - 1) / (shown - 1).max(1)];
        let along = |values: &[f64]| places.iter().copied().zip(values.to_vec());
        let name = |name: &'static str| if index == 0 { name } else { "" };
        chart = chart
            .with(
                Series::markers(name("recorded"), Marker::Dot, along(recorded))
                    .colour(Colour::nth(index)),
            )
            .with(Series::line(name("network"), along(predicted)).colour(Colour::nth(index)));
    }
    chart
}

impl Plot for NetworkFitReport {
    fn figure(&self) -> Figure {
        let components = self.leading_courses().zip(1..);
        let over_time = components
            .map(|((recorded, predicted), number)| courses(self, number, recorded, predicted));
        Figure::row(std::iter::once(by_rank(self)).chain(over_time))
    }
}
